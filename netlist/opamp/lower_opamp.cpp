#include "netlist/opamp/lower_opamp.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>

#include "circuits/graph/function_fitting.hpp"
#include "core/problem/text.hpp"
#include "netlist/assembly/converters.hpp"
#include "netlist/circuit/clocking.hpp"
#include "netlist/circuit/flags.hpp"
#include "netlist/circuit/timing.hpp"
#include "netlist/opamp/board.hpp"
#include "netlist/opamp/damping.hpp"
#include "netlist/opamp/loop_gain.hpp"
#include "netlist/opamp/plan.hpp"
#include "netlist/opamp/timing.hpp"

namespace optamp {
namespace {

void check_swings(const Network& network, const BlockGraph& graph, const Kit& kit) {
  constexpr double diode_drop = 0.75;
  for (const NodeId id : network.order()) {
    const Node& node = network.nodes[id];
    const Part& part = id == unity ? kit.opamp : node.model->driver(kit);
    const double swing = loaded_swing(part) - (node.one_sided ? diode_drop : 0);
    if (node.volts() <= swing) continue;
    throw Error(ErrorCode::usage,
                fmt::format("'{}' would hit a rail: it needs {:.3g} V, and a loaded {} gives it {:.3g} V",
                            printable(node.title), node.volts(), part.name, swing),
                !std::isfinite(graph.full_scale) ? "leave out --unscaled"
                : id == unity                    ? "choose an --opamp with more swing"
                                                 : "lower --full-scale, or choose an --opamp with more swing");
  }
}

/// Rounds down to two digits.
double round_down(double rate) {
  const double unit = std::pow(10.0, std::floor(std::log10(rate)) - 1);
  return std::floor(rate / unit) * unit;
}

double choose_rate(const Network& network, const BlockGraph& graph, const SpeedLimit& limit,
                   std::optional<double> rate) {
  const double most = std::isfinite(limit.speedup) ? round_down(limit.speedup * graph.rate) : rate.value_or(graph.rate);
  // An unscaled design keeps the time scale of its equations.
  if (!rate) rate = std::isfinite(graph.full_scale) ? most : graph.rate;
  if (*rate > most)
    throw Error(ErrorCode::usage,
                fmt::format("a rate of {:.3g}/s is too fast: {} allows up to {:.3g}/s", *rate, limit.cause, most),
                fmt::format("give --rate {:g} or less, or choose a faster --opamp", most));
  for (const Node& node : network.nodes) {
    if (!node.state || node.operands[0].sum.empty()) continue;
    // All branches in parallel, with the largest capacitor; past this, the weaker ones are more than a T can give.
    const double ohms = graph.rate / (*rate * node.gain * network.total_gain(node.operands[0].sum) * most_farads);
    if (ohms > most_ohms && *rate * ohms / most_ohms > most)
      throw Error(
          ErrorCode::not_applicable,
          fmt::format(
              "no rate suits the parts: {} allows up to {:.3g}/s, at which '{}' would need more than 1 MΩ and 10 µF",
              limit.cause, most, printable(node.title)),
          "choose a faster --opamp, or another dynamics");
    if (ohms > most_ohms)
      throw Error(ErrorCode::usage,
                  fmt::format("a rate of {:.3g}/s is too slow for '{}', which would need more than 1 MΩ and 10 µF",
                              *rate, printable(node.title)),
                  fmt::format("give --rate {:.2g} or more", 1.1 * *rate * ohms / most_ohms));
  }
  return *rate;
}

}  // namespace

Circuit lower_opamp(const BlockGraph& graph, const OpampOptions& options, std::optional<double> rate) {
  if (has_functions(graph)) {
    const FittedFunctions fitted = fit_functions(graph);
    Circuit circuit = lower_opamp(fitted.graph, options, rate);
    circuit.notes.push_back(fitted.note());
    if (!fitted.enough) circuit.cautions.push_back(fitted.note());
    return circuit;
  }
  const Kit kit(options);
  Plan plan = plan_stages(graph, kit);
  check_swings(plan.network, graph, kit);
  std::vector<double> rest = operating_point(plan.network, known_points(graph)[0]).signals;
  // The compensation follows from the resistors, and the time scale from the compensation. So a trial board comes
  // first.
  const double trial = undamped_speed_limit(plan.network, kit, graph.lag_allowance).speedup;
  Board(graph, kit, plan.network, std::isfinite(trial) ? trial : 1, rest).measure_lags(plan.network);
  const SpeedLimit limit = speed_limit(plan.network, graph, kit);
  const double speedup = choose_rate(plan.network, graph, limit, rate) / graph.rate;

  const double power_up = power_up_time(plan.network, kit);
  Board board(graph, kit, std::move(plan.network), speedup, std::move(rest));
  board.hold_reset(power_up);
  Circuit circuit = std::move(board).finish();
  set_flags_apart(circuit, graph);

  // Lags take away some damping, so the circuit may need longer than its equations.
  Transient& transient = circuit.transient;
  transient = time_transient(graph, circuit.rate, transient.start);
  if (!graph.stop) transient.stop = time_transient(graph, circuit.rate * damping_margin, transient.start).stop;
  // ngspice's shortest step is 1e-11 of its longest, and an amplifier that powers up needs steps of 10 ps.
  transient.max_step = std::min(transient.max_step, 0.2);
  // The trapezoidal rule rings at a rectifier, and the default tolerances are too wide for the charge of 100 pF.
  transient.method = "gear";
  transient.options = {{"reltol", 1e-5}, {"abstol", 1e-9}, {"chgtol", 1e-11}, {"trtol", 1}};

  circuit.drifts = graph.conserves;
  if (plan.omissions.unbuildable) circuit.cautions.push_back(plan.omissions.notes.back());
  circuit.notes = std::move(plan.omissions.notes);
  if (graph.controller) {
    const double settling = circuit.clocking.period;
    add_converters(circuit, kit.adc, kit.dac);
    if (!graph.stop) transient.rest += (circuit.clocking.period / settling - 1) * (transient.rest - transient.start);
    set_clocked_analysis(circuit);
  }
  circuit.margin = least_phase_margin(circuit);
  if (const auto margin = circuit.margin; margin && margin->degrees < wanted_phase_margin) {
    const Component& amplifier = circuit.components[margin->amplifier];
    circuit.notes.push_back(fmt::format(
        "no compensation gives {} at '{}' more than {:.0f} degrees of phase margin, so it may ring; choose another "
        "--opamp",
        amplifier.reference, printable(circuit.stages[amplifier.stage].title), std::floor(margin->degrees)));
  }
  if (!limit.cause.empty())
    circuit.notes.push_back(
        fmt::format("{} allows a rate of up to {:.3g}/s", limit.cause, round_down(limit.speedup * graph.rate)));
  return circuit;
}

}  // namespace optamp
