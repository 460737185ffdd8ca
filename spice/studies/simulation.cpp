#include "spice/studies/simulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <optamp/error.hpp>
#include <utility>

#include "core/design/board_design.hpp"
#include "core/design/reference_run.hpp"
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

/// What is known to be wrong without a further run.
void name_cause(Run& run, const Run& reference) {
  std::string& reason = run.metrics.reason;
  const Status equations = reference.metrics.status;
  run.has_cause = true;
  if (run.judge->optimum().status == OptimumStatus::infeasible) {
    reason = "the problem is infeasible, so there is nothing to settle on: " + reason;
  } else if (equations == Status::settled) {
    run.has_cause = run.judge->problem().binary_count() > 0;  // The judge has a remedy for a search.
  } else if (reference.metrics.reason.starts_with(reason)) {
    reason = reference.metrics.reason;
  } else if (equations != Status::biased || run.metrics.status != equations) {
    reason += "; its equations fail too: " + reference.metrics.reason;
  }
}

/// A circuit may well recover from infeasible inputs, but no remedy on the board keeps it within its range meanwhile.
void blame_profile(Run& run, double seconds) {
  const Design& design = run.compiled->design;
  run.has_cause = true;
  run.metrics.reason = fmt::format(
      "the problem is infeasible at {}, where the profile has {}, and a multiplier then grows without end; keep the "
      "profile within what the limits allow",
      with_prefix(seconds, "s"), inputs_text(design, design.model.inputs_at(seconds)));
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
  const bool equations_settle = reference != nullptr && reference->metrics.status == Status::settled;
  run.metrics = run.judge->measure(run.waveform, equations_settle ? "" : design.dynamics->bias_remedy);
  if (reference != nullptr && run.metrics.status != Status::settled) name_cause(run, *reference);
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
  if (!options.at.empty()) compiled = at_inputs(std::move(compiled), options.at);
  return std::make_shared<const Compiled>(std::move(compiled));
}

std::vector<std::string> engine_names() {
  std::vector<std::string> names;
  for (const Engine& engine : engines) names.emplace_back(engine.name);
  return names;
}

bool is_quick_to_try(const Circuit& circuit) {
  // The native engine takes about a second for a board of this size.
  constexpr size_t most_components = 8000;
  return circuit.level == Level::opamp && circuit.components.size() <= most_components && !circuit.clocking.program &&
         std::ranges::all_of(circuit.parts, [](const Part& part) { return part.vendor_lines.empty(); });
}

const Vector& spans_of(const Run& run) {
  return run.judge && run.judge->spans().size() > 0 ? run.judge->spans() : run.compiled->design.spans;
}

Vector bands_of(const Run& run) {
  const Design& design = run.compiled->design;
  const auto is_stated = [](const Variable& one) { return one.accuracy || one.binary; };
  const bool known =
      (run.judge && run.judge->spans().size() > 0) || std::ranges::all_of(design.problem->variables, is_stated);
  return known ? Vector(design.options.tolerance * spans_of(run)) : Vector();
}

Vector errors_of(const Run& run) {
  return run.metrics.error ? Vector((run.metrics.x - run.judge->optimum().x).cwiseAbs()) : Vector();
}

std::vector<std::string> cautions_of(const Run& run) {
  std::vector<std::string> notes = run.compiled->circuit.cautions;
  if (run.engine.empty() && run.compiled->circuit.level == Level::opamp && run.judge) {
    if (auto cause = run.judge->beyond_resolution()) notes.push_back(std::move(*cause));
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
  const Design& design = run.compiled->design;
  if (const auto& family = design.options.family; family && family->is_sized()) {
    run.judge = std::make_shared<const Judge>(design.problem, family->probes[0].optimum,
                                              Criteria{design.options.tolerance}, family->spans);
  }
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
    if (moving.infeasible_at && run.metrics.status != Status::settled && run.metrics.status != Status::failed)
      blame_profile(run, *moving.infeasible_at);
    const Figures tracking = tracking_figures(moving, spans_of(run), run.waveform);
    run.figures.insert(run.figures.end(), tracking.begin(), tracking.end());
  }
  return runs;
}

}  // namespace optamp
