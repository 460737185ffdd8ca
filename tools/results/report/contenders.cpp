#include "tools/results/report/contenders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "core/problem/text.hpp"
#include "netlist/assembly/assembly.hpp"
#include "netlist/drawing/svg.hpp"
#include "spice/studies/points.hpp"
#include "spice/studies/tracking.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {
namespace {

std::string hardware_phrase(const Compiled& compiled) {
  const bool ideal = compiled.circuit.level == Level::ideal;
  std::map<std::string, int> counts = ideal ? count_blocks(compiled.graph) : count_parts(compiled.circuit);
  const std::string multipliers = counts["multiplier"] > 0 ? " and " + counted(counts["multiplier"], "multiplier") : "";
  return fmt::format("{} ({}{} among them)", counted(hardware_count(compiled), ideal ? "ideal block" : "part"),
                     ideal ? counted(counts["integrator"], "integrator") : counted(counts["opamp"], "op-amp"),
                     multipliers);
}

std::string accuracy_phrase(const Run& run) {
  const Metrics& metrics = run.metrics;
  std::string text;
  if (const auto tracking = tracking_error(run.figures))
    text = ", follows the moving optimum within " + percent(*tracking) + " of span";
  if (metrics.error) return text + ", and ends " + percent(*metrics.error) + " of span from the optimum";
  if (metrics.cost_gap)
    return text + ", and ends with its objective " + percent(*metrics.cost_gap) + " from the optimum's";
  return text;
}

std::string range_sentence(const Run& run) {
  const Design& design = run.compiled->design;
  if (run.envelope && run.envelope->points > 1) {
    return fmt::format(" Its slowest of {} values of the inputs is {}, at {}.", run.envelope->points,
                       with_prefix(*run.envelope->slowest_settling_time, "s"),
                       inputs_text(design, run.envelope->slowest_inputs));
  }
  const auto slowest = design.pilots.size() > 1 ? slowest_pilot_settling(design) : std::nullopt;
  if (!slowest) return {};
  return fmt::format(" Over the range of its inputs, its equations take up to {}; --points runs the circuit there.",
                     with_prefix(*slowest, "s"));
}

}  // namespace

std::vector<Contender> contenders_of(const Result& result) {
  std::vector<Contender> contenders;
  for (const Run& run : result.runs) {
    if (!contenders.empty() && contenders.back().judged->compiled == run.compiled)
      contenders.back() = {&run, contenders.back().judged};
    else
      contenders.push_back({&run});
    for (const Run& reference : result.references)
      if (reference.compiled == run.compiled) contenders.back().reference = &reference;
  }
  return contenders;
}

size_t leader_of(const std::vector<Contender>& contenders) {
  const auto rank = [](const Contender& one) {
    return std::tuple(!one.settled(), one.settled() ? *one.judged->metrics.settling_time : 0.0, !one.has_waveform(),
                      hardware_count(one.compiled()));
  };
  const auto ahead = [&](const Contender& a, const Contender& b) { return rank(a) < rank(b); };
  return std::min_element(contenders.begin(), contenders.end(), ahead) - contenders.begin();
}

std::string percent(double share) { return figure_text(100 * share, 2) + "%"; }

std::string verdict(const Result& result) {
  const std::vector<Contender> contenders = contenders_of(result);
  const Contender& leader = contenders[leader_of(contenders)];
  const Run& run = *leader.judged;
  const std::string hardware = hardware_phrase(leader.compiled());
  const size_t count = contenders.size();
  if (run.engine.empty()) {
    return fmt::format("The {} architecture {} {}; nothing was simulated.", run.dynamics(),
                       count > 1 ? fmt::format("is the smallest of {}, with", count) : "needs", hardware);
  }
  const std::string engine = run.engine == reference_engine ? "by the reference ODE"
                             : run.engine == "spice"        ? "in ngspice"
                                                            : "in the " + run.engine + " engine";
  if (!leader.settled()) {
    return fmt::format("{}he {} architecture, with {}, ends as “{}” {}{}",
                       count > 1 ? fmt::format("None of the {} settles on the optimum. T", count) : "T", run.dynamics(),
                       hardware, to_string(run.metrics.status), engine,
                       run.metrics.reason.empty() ? "." : ": " + run.metrics.reason + ".");
  }
  const auto settled =
      std::count_if(contenders.begin(), contenders.end(), [](const Contender& one) { return one.settled(); });
  const std::string standing = count == 1     ? ","
                               : settled == 1 ? fmt::format(" is the only one of {} that settles:", count)
                                              : fmt::format(" is the fastest of {}:", count);
  std::string text = fmt::format("{} {} architecture{} with {}{} settles to {} in {} {}{}.",
                                 result.montecarlo ? "At nominal values, the" : "The", run.dynamics(), standing,
                                 hardware, count == 1 ? "," : " it", band_phrase(leader.compiled().design),
                                 with_prefix(*run.metrics.settling_time, "s"), engine, accuracy_phrase(run)) +
                     range_sentence(run);
  const Contender* smallest = &leader;
  for (const Contender& one : contenders)
    if (one.settled() && hardware_count(one.compiled()) < hardware_count(smallest->compiled())) smallest = &one;
  if (smallest == &leader) return settled > 1 ? text + " None that settles is smaller." : text;
  return text + fmt::format(" The smallest that settles is {}, with {} and {}.", smallest->judged->dynamics(),
                            counted(hardware_count(smallest->compiled()),
                                    leader.compiled().circuit.level == Level::ideal ? "block" : "part"),
                            with_prefix(*smallest->judged->metrics.settling_time, "s"));
}

}  // namespace optamp
