#include "spice/studies/points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optamp/error.hpp>
#include <utility>

#include "core/design/reference_run.hpp"
#include "core/dynamics/control/program.hpp"
#include "core/problem/input_selection.hpp"
#include "core/problem/text.hpp"
#include "core/verdict/family.hpp"
#include "netlist/circuit/timing.hpp"
#include "spice/studies/tracking.hpp"

namespace optamp {
namespace {

void allow_time(Compiled& compiled) {
  const Design& design = compiled.design;
  Transient& transient = compiled.circuit.transient;
  if (design.options.stop || !design.piloted || has_profile(design)) return;
  const Waveform reference = run_ode(design);
  if (reference.ending != Ending::at_rest) return;
  const double needed = arrival_time(design, reference);
  // The margin that the stop time leaves over the slowest pilot run.
  const double margin = 2 * (transient.stop - transient.start) * design.time_scale / design.stop_time;
  transient.rest = std::max(transient.rest, transient.start + needed);
  transient.stop = std::max(transient.stop, round_up(transient.start + margin * needed));
}

std::shared_ptr<const Problem> problem_at(const Design& design, const Vector& inputs) {
  return std::make_shared<const Problem>(
      with_inputs(*design.problem, design.model.inputs, {inputs.begin(), inputs.end()}));
}

}  // namespace

Compiled at_inputs(Compiled compiled, const Vector& inputs) {
  Circuit& circuit = compiled.circuit;
  compiled.design.model.moved_inputs = inputs;
  for (int k = 0; k < std::ssize(circuit.inputs); ++k) circuit.inputs[k].live.value = inputs[k];
  for (Component& source : circuit.components) {
    if (source.input >= 0) source.value = circuit.inputs[source.input].scale.volts(inputs[source.input]);
  }
  if (compiled.design.controller) {
    auto program = std::make_shared<ControlProgram>(*compiled.design.controller);
    for (int k = 0; k < std::ssize(program->settings); ++k) program->settings[k].value = inputs[k];
    compiled.design.controller = compiled.graph.controller = circuit.clocking.program = std::move(program);
  }
  allow_time(compiled);
  return compiled;
}

Compiled at_inputs(Compiled compiled, const std::map<std::string, double>& moves) {
  const std::vector<double> values = moved_values(compiled.design.model.inputs, moves);
  return at_inputs(std::move(compiled), Vector(Vector::Map(values.data(), std::ssize(values))));
}

std::vector<TestPoint> points_of(const std::shared_ptr<const Compiled>& compiled, const Optimum& optimum,
                                 const StudyOptions& options) {
  const Design& design = compiled->design;
  if (options.points > 1 && has_profile(design))
    throw Error(ErrorCode::usage, "--points holds the inputs still, but one follows a profile",
                "leave out --points or --input");
  const bool moved = design.model.moved_inputs.size() > 0;
  std::shared_ptr<const Family> family = design.options.family;
  if (!family) {
    family = std::make_shared<const Family>(
        survey(design.problem, design.model.inputs, moved ? find_optimum(*design.problem) : optimum));
  }
  const auto judge = [&](std::shared_ptr<const Problem> problem, const Optimum& its_optimum) {
    // The members of a binary family differ too much to share their spans.
    const Spans spans = problem->binary_count() > 0 ? Spans() : family->spans;
    return std::make_shared<const Judge>(std::move(problem), its_optimum,
                                         Criteria{design.options.tolerance, options.accept}, spans);
  };
  std::vector<TestPoint> points = {
      {compiled, judge(moved ? problem_at(design, design.model.moved_inputs) : design.problem, optimum)}};
  for (const Probe& probe : test_points(*family, options.points - 1, design.options.seed)) {
    points.push_back({std::make_shared<const Compiled>(at_inputs(*compiled, probe.inputs)),
                      judge(problem_at(design, probe.inputs), probe.optimum)});
  }
  return points;
}

void add_envelope(Run& run, const std::vector<TestPoint>& points, const std::vector<Metrics>& figures) {
  Envelope envelope{.points = static_cast<int>(points.size())};
  const auto badness = [&](size_t k) {
    return std::pair(figures[k].status, figures[k].error.value_or(figures[k].cost_gap.value_or(0)));
  };
  size_t worst = 0;
  size_t slowest = 0;
  for (size_t k = 0; k < points.size(); ++k) {
    envelope.settled += figures[k].status == Status::settled ? 1 : 0;
    envelope.worst_error = std::max(envelope.worst_error, figures[k].error);
    envelope.worst_cost_gap = std::max(envelope.worst_cost_gap, figures[k].cost_gap);
    if (badness(k) > badness(worst)) worst = k;
    if (figures[k].settling_time > figures[slowest].settling_time) slowest = k;
  }
  envelope.worst_inputs = points[worst].inputs();
  if (envelope.settled == envelope.points) {
    envelope.slowest_settling_time = figures[slowest].settling_time;
    envelope.slowest_inputs = points[slowest].inputs();
  } else if (worst > 0) {
    run.metrics.status = figures[worst].status;
    run.metrics.reason =
        fmt::format("at {}, {}", inputs_text(run.compiled->design, envelope.worst_inputs), figures[worst].reason);
  }
  run.envelope = std::move(envelope);
}

std::string inputs_text(const Design& design, const Vector& inputs) {
  constexpr int most_shown = 6;
  std::vector<std::string> words;
  for (int k = 0; k < std::min<long>(inputs.size(), most_shown); ++k)
    words.push_back(fmt::format("{}={:.5g}", printable(design.model.inputs[k].name, 40), inputs[k]));
  if (inputs.size() > most_shown) words.emplace_back("…");
  return join(words);
}

}  // namespace optamp
