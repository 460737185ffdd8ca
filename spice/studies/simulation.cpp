#include "spice/studies/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <optamp/error.hpp>
#include <utility>

#include "core/design/board_design.hpp"
#include "core/design/reference_run.hpp"
#include "core/problem/input_selection.hpp"
#include "core/problem/text.hpp"
#include "core/verdict/family.hpp"
#include "spice/native/engine.hpp"
#include "spice/ngspice/engine.hpp"
#include "spice/studies/memory.hpp"
#include "spice/studies/points.hpp"
#include "spice/studies/tracking.hpp"

namespace optamp {
namespace {

struct Engine {
  const char* name;
  Waveform (*run)(const Compiled&, const StudyOptions&, const RunControl&);
};

Waveform by_ngspice(const Compiled& compiled, const StudyOptions& options, const RunControl& control) {
  constexpr double many_minutes = 180;
  const Circuit& circuit = compiled.circuit;
  if (const double seconds = predicted_ngspice_seconds(circuit); seconds > many_minutes && options.warn) {
    options.warn(fmt::format("{}: ngspice may take {:.0f} minutes or more for {} components; --engine {} is far faster",
                             circuit.dynamics, seconds / 60, circuit.components.size(),
                             circuit.level == Level::ideal ? "ode" : "native"));
  }
  return run_ngspice(circuit, control);
}

Waveform by_reference(const Compiled& compiled, const StudyOptions& /*options*/, const RunControl& control) {
  return run_ode(compiled.design, control.timeout);
}

Waveform by_native(const Compiled& compiled, const StudyOptions& options, const RunControl& control) {
  return run_native(compiled.circuit, control, {.jobs = options.jobs});
}

constexpr Engine engines[] = {
    {reference_engine, by_reference},
    {"spice", by_ngspice},
    {"native", by_native},
};

const Engine& find_engine(const std::string& name) {
  for (const Engine& engine : engines) {
    if (name == engine.name) return engine;
  }
  throw Error(ErrorCode::usage, "there is no engine '" + printable(name) + "'", suggest(name, engine_names()));
}

Figures figures_of(const Design& design, const Waveform& waveform) {
  return design.dynamics->figures != nullptr ? design.dynamics->figures(design, design.time_scale, waveform)
                                             : Figures{};
}

Run run_engine(const TestPoint& point, const Engine& engine, const StudyOptions& options, const Run* reference) {
  const std::shared_ptr<const Compiled>& compiled = point.compiled;
  const Design& design = compiled->design;
  const std::string task = fmt::format("{} ({})", design.dynamics->name, engine.name);
  const auto report = [&](double share) {
    if (options.progress) options.progress(task, share);
  };
  report(0);
  const auto begun = std::chrono::steady_clock::now();
  Run run{.compiled = compiled, .engine = engine.name, .judge = point.judge};
  const auto note = [&](const std::string& text) {
    run.engine_notes.push_back(text);
    if (options.warn) options.warn(text);
  };
  run.waveform = engine.run(*compiled, options, {options.timeout, [&](double share) { report(0.99 * share); }, note});
  run.wall_time = std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
  report(1);

  if (reference != nullptr && run.waveform.ending != Ending::failed && reference->waveform.ending != Ending::failed) {
    // A run that is too short, or a creep that is too slow, shows no movement. Only the equations can tell.
    const bool unproven = design.options.stop || compiled->circuit.level == Level::ideal;
    if (unproven && run.waveform.ending == Ending::at_rest && reference->waveform.ending == Ending::moving) {
      run.waveform.ending = Ending::moving;
      run.waveform.reason = reference->waveform.reason;
    }
    run.deviation = deviation(run.waveform, reference->waveform, design.spans);
  }
  const bool of_parts =
      reference != nullptr && reference->metrics.status == Status::settled && compiled->circuit.level == Level::opamp;
  run.metrics = run.judge->measure(
      run.waveform, of_parts ? "its equations do better, and `montecarlo` shows which parts are the cause"
                             : design.dynamics->bias_remedy);
  if (run.metrics.status != Status::settled && compiled->circuit.level == Level::opamp && reference != nullptr) {
    if (const auto cause = run.judge->beyond_resolution())
      run.metrics.reason = *cause + ". As it is, " + run.metrics.reason;
  }
  run.figures = figures_of(design, run.waveform);
  return run;
}

}  // namespace

std::shared_ptr<const Compiled> compile(std::shared_ptr<const Problem> problem, const Dynamics& dynamics,
                                        const StudyOptions& options) {
  check_memory(*problem, options.lowering.level, 1);
  Compiled compiled{.design = options.lowering.level == Level::opamp
                                  ? make_board_design(problem, dynamics, options.design)
                                  : make_design(std::move(problem), dynamics, options.design)};
  compiled.graph = build_graph(compiled.design);
  compiled.circuit = lower(compiled.graph, options.lowering);
  if (compiled.circuit.rate != compiled.graph.rate)
    compiled.design = with_rate(std::move(compiled.design), compiled.circuit.rate);
  // Real converters lengthen the clock's period.
  if (compiled.design.controller && compiled.circuit.level == Level::opamp)
    compiled.design = with_clock_period(std::move(compiled.design), compiled.circuit.clocking.period);
  if (!options.at.empty()) {
    const std::vector<double> values = moved_values(compiled.design.model.inputs, options.at);
    compiled = at_inputs(std::move(compiled), Eigen::Map<const Vector>(values.data(), std::ssize(values)));
  }
  return std::make_shared<const Compiled>(std::move(compiled));
}

std::vector<std::string> engine_names() {
  std::vector<std::string> names;
  for (const Engine& engine : engines) names.emplace_back(engine.name);
  return names;
}

std::vector<std::string> cautions_of(const Run& run) {
  std::vector<std::string> notes = run.compiled->circuit.cautions;
  const Design& design = run.compiled->design;
  if (run.engine.empty() && run.compiled->circuit.level == Level::opamp && design.options.family) {
    const Family& family = *design.options.family;
    if (auto cause = Judge(design.problem, family.probes[0].optimum, {design.options.tolerance}, family.spans)
                         .beyond_resolution())
      notes.push_back(std::move(*cause));
  }
  if (run.metrics.status == Status::settled && run.judge && !run.judge->optimum().objective)
    notes.emplace_back("the answer is feasible, but no optimum is known to hold its cost against");
  if (!run.waveform.drift.empty() && run.metrics.settling_time)
    notes.push_back(
        run.waveform.drift +
        "; real parts do that where the optimum or its multipliers are not unique, so reset the board for each answer");
  return notes;
}

std::vector<std::string> notes_of(const Run& run) {
  std::vector<std::string> notes = run.compiled->circuit.notes;
  notes.insert(notes.end(), run.engine_notes.begin(), run.engine_notes.end());
  for (std::string& caution : cautions_of(run)) {
    if (std::find(notes.begin(), notes.end(), caution) == notes.end()) notes.push_back(std::move(caution));
  }
  return notes;
}

Run count(std::shared_ptr<const Compiled> compiled) {
  Run run{.compiled = std::move(compiled)};
  run.figures = figures_of(run.compiled->design, run.waveform);
  return run;
}

std::vector<Run> simulate(const std::shared_ptr<const Compiled>& compiled, const std::string& engine,
                          const Optimum& optimum, const StudyOptions& options) {
  const Engine& chosen = find_engine(engine);
  const auto run_at = [&](const TestPoint& point) {
    std::vector<Run> runs;
    runs.push_back(run_engine(point, find_engine(reference_engine), options, nullptr));
    if (engine != reference_engine) runs.push_back(run_engine(point, chosen, options, runs.data()));
    return runs;
  };
  const std::vector<TestPoint> points = points_of(compiled, optimum, options);
  std::vector<Run> runs = run_at(points[0]);
  if (options.points > 1) {
    std::vector<std::vector<Metrics>> figures(runs.size());
    for (size_t e = 0; e < runs.size(); ++e) figures[e].push_back(runs[e].metrics);
    for (size_t k = 1; k < points.size(); ++k) {
      std::vector<Run> further = run_at(points[k]);
      for (size_t e = 0; e < runs.size(); ++e) figures[e].push_back(std::move(further[e].metrics));
    }
    for (size_t e = 0; e < runs.size(); ++e) add_envelope(runs[e], points, figures[e]);
  }
  const MovingOptimum moving = moving_optimum(compiled->design);
  for (Run& run : runs) {
    const Figures tracking = tracking_figures(moving, compiled->design.spans, run.waveform);
    run.figures.insert(run.figures.end(), tracking.begin(), tracking.end());
  }
  return runs;
}

}  // namespace optamp
