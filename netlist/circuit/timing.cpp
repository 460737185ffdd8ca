#include "netlist/circuit/timing.hpp"

#include <algorithm>
#include <cmath>

namespace optamp {

Transient time_transient(const BlockGraph& graph, double rate, double start) {
  const double slowdown = graph.rate / rate;
  double driven = 0;
  for (const LiveInput& input : graph.inputs) {
    if (!input.profile.empty()) driven = std::max(driven, input.profile.time.back());
  }
  Transient transient{.start = start, .still = driven < graph.stop.value_or(HUGE_VAL) ? driven : 0};
  transient.rest = start + graph.stop.value_or(driven + slowdown * graph.rest_time);
  transient.stop = graph.stop ? transient.rest : round_up(start + driven + slowdown * graph.stop_time);
  // The simulator's own error control shortens the steps. This only keeps it from striding over a whole transient.
  transient.max_step = round_up(std::max(transient.rest / 100, transient.stop / 5000));
  return transient;
}

double round_up(double value) {
  const double digit = std::pow(10.0, std::floor(std::log10(value)) - 1);
  return std::ceil(value / digit * (1 - 1e-12)) * digit;
}

}  // namespace optamp
