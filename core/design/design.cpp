#include "core/design/design.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>
#include <utility>

#include "core/design/amplitude.hpp"
#include "core/design/load_range.hpp"
#include "core/design/parallel_rows.hpp"
#include "core/design/pilot.hpp"
#include "core/design/speed_budget.hpp"
#include "core/model/far_limits.hpp"
#include "core/optimum/few_rows.hpp"
#include "core/problem/extras.hpp"
#include "core/problem/input_selection.hpp"
#include "core/problem/nonlinear/terms.hpp"
#include "core/verdict/judge.hpp"

namespace optamp {
namespace {

constexpr double stop_margin = 2;
constexpr double finest_tolerance = 1e-7;
/// Where no pilot run came to rest, a netlist runs for this many time constants of the speed budget: enough to show an
/// oscillation, or a guess at what is enough to settle.
constexpr double ringing_run = 1e3;
constexpr double blind_run = 2e4;
constexpr double longest_blind_run = 1e8;

void validate(const DesignOptions& options) {
  const auto require = [](const char* name, double value, double least, double most) {
    if (value >= least && value <= most) return;
    throw Error(ErrorCode::usage, fmt::format("{} is {:g}", name, value),
                fmt::format("give a value from {:g} to {:g}", least, most));
  };
  require("the rate", options.rate, 1e-6, 1e12);
  require("the full scale", options.full_scale, 0.01, 1000);
  require("the tolerance", options.tolerance, finest_tolerance, 0.5);
  require("the number of ADC bits", options.adc_bits, 2, 24);
  require("the number of DAC bits", options.dac_bits, 2, 24);
  if (options.stop) require("the stop time", *options.stop, 1e-15, 1e12);
}

/// The tolerance; or, if it is less, the one whose automatic bands would meet every stated accuracy.
double signal_tolerance(const Design& design) {
  const double tolerance = design.options.tolerance;
  const auto& family = design.options.family;
  const Vector spans =
      family && family->is_sized() ? aimed_spans(*family) : Vector(design.model.to_problem * design.estimates.size);
  const Vector stated = with_stated_accuracy(spans, *design.problem, tolerance);
  const double share = (spans.array() > 0).select(stated.cwiseQuotient(spans), 1).minCoeff();
  return std::clamp(share * tolerance, finest_tolerance, tolerance);
}

/// Gains and scaling for the design's present parameters, from one nominal pilot run.
void attempt(Design& design, double work) {
  design.gains.clear();
  design.states.clear();
  design.pilots.clear();
  design.piloted = false;
  design.dynamics->choose(design);
  size_signals(design);
  Trajectory run = run_pilot(design, design.initial_state(), design.model.nominal_inputs(), work);
  if (!run.states.empty()) {
    design.piloted = run.at_rest;
    design.pilots.push_back(std::move(run));
    size_signals(design);
  }
  relieve_budget(design);
  design.row_sum = largest_row_sum(design);
}

/// The time to rest in units of the speed budget.
double slowness(const Design& design) {
  return design.piloted ? design.pilots[0].time.back() * design.row_sum : infinity;
}

/// Keeps the best of the dynamics' attempts, and returns the work that is left.
double search(Design& design, double work) {
  const bool revises = design.dynamics->revise != nullptr && !design.options.unscaled;
  const double each = work / (revises ? 6 : 2);
  attempt(design, each);
  if (design.pilots.empty()) return 0;
  work -= design.pilots[0].work;
  if (!revises) return work;
  Design trial = design;
  for (int round = 0; work >= each && design.dynamics->revise(trial, trial.pilots[0], round); ++round) {
    // Once one attempt has come to rest, a better one needs no more than a few times its work.
    attempt(trial, design.piloted ? std::min(each, 1e8 + 4 * design.pilots[0].work) : each);
    if (trial.pilots.empty()) break;
    work -= trial.pilots[0].work;
    if (slowness(trial) < slowness(design) || !design.piloted) design = trial;
  }
  return work;
}

Waveform waveform_of(const Design& design, const Trajectory& run) {
  const auto equations = design.dynamics->equations(design);
  Waveform waveform{.width = design.problem->variable_count()};
  Vector x(design.model.variable_count());
  Vector variables;
  for (size_t k = 0; k < run.states.size(); ++k) {
    equations->variables(run.states[k].data(), run.inputs.data(), x);
    design.model.problem_variables(x, variables);
    waveform.append(run.time[k], {variables.data(), static_cast<size_t>(variables.size())});
  }
  return waveform;
}

void set_times(Design& design) {
  design.time_scale = design.options.unscaled ? 1 : design.options.rate / design.row_sum;
  if (design.pilots.empty() || !design.pilots[0].at_rest) {
    const double seen = design.pilots.empty() ? 0 : design.pilots[0].time.back();
    // Only a dynamics that objects to the problem is known to ring for ever.
    const bool rings = !design.pilots.empty() && design.pilots[0].rings &&
                       design.dynamics->objection(*design.problem, classify(*design.problem));
    design.rest_time = design.stop_time =
        (rings ? ringing_run : std::clamp(4 * seen * design.row_sum, blind_run, longest_blind_run)) / design.row_sum;
    return;
  }
  design.rest_time = design.pilots[0].time.back();
  double slowest = design.rest_time;
  for (const Trajectory& run : design.pilots)
    slowest = std::max(slowest, arrival_time(design, waveform_of(design, run)));
  design.stop_time = stop_margin * slowest;
}

}  // namespace

std::shared_ptr<const Family> family_of(const std::shared_ptr<const Problem>& problem, const DesignOptions& options) {
  constexpr int most_unknowns = 3000;
  constexpr long most_entries = 100'000;
  if (options.family && options.family->problem == problem) return options.family;
  const bool large = problem->variable_count() + problem->constraint_count() > most_unknowns ||
                     problem->rows.nonZeros() + problem->objective.quadratic.nonZeros() > most_entries;
  // Nothing but the optima tells where a function must be exact.
  if (problem->binary_count() > 0 || (large && nonlinear_terms(*problem) == nullptr)) return nullptr;
  std::vector<LiveInput> inputs = select_inputs(*problem, options.live, options.profiles);
  const auto sets_range = [](const std::string& request) { return request.starts_with("demand="); };
  if (extras_of(*problem).grid && !extras_of(*problem).inputs.empty() &&
      std::none_of(options.live.begin(), options.live.end(), sets_range))
    stop_before_prices_soar(*problem, inputs[0]);
  return std::make_shared<const Family>(survey(problem, std::move(inputs), find_optimum(*problem)));
}

Design make_design(std::shared_ptr<const Problem> problem, const Dynamics& dynamics, const DesignOptions& options) {
  validate(options);
  if (const auto objection = dynamics.objection(*problem, classify(*problem)); objection && objection->firm) {
    throw Error(ErrorCode::not_applicable, fmt::format("{} does not apply: {}", dynamics.name, objection->reason),
                "`optamp info` lists the dynamics that do", {problem->file});
  }
  Design design;
  design.problem = std::move(problem);
  design.dynamics = &dynamics;
  design.options = options;
  design.asked = {options.tolerance, options.unscaled,   options.seed,     options.adc_bits,
                  options.dac_bits,  options.parameters, options.for_board};
  design.parameters = resolve_parameters(dynamics, options.parameters);
  const Family* family = (design.options.family = family_of(design.problem, options)).get();
  // The equations as printed keep every limit.
  const bool sized = family != nullptr && family->is_sized() && !options.unscaled;
  std::vector<LiveInput> inputs =
      family != nullptr ? family->inputs : select_inputs(*design.problem, options.live, options.profiles);
  if (extras_of(*design.problem).grid && !options.unscaled) {
    // A line is left out only with a proof, and never for lying far from the optimum.
    const Problem screened = optimum::without_idle_limits(*design.problem, inputs);
    design.model = make_model(screened, std::move(inputs), dynamics.presolve, sized ? family : nullptr);
  } else if (sized && dynamics.presolve == Presolve::full) {
    design.model = make_model(without_far_limits(*family), std::move(inputs), dynamics.presolve, family);
  } else {
    design.model = make_model(*design.problem, std::move(inputs), dynamics.presolve, sized ? family : nullptr);
  }
  design.estimates = estimate(design.model);
  design.asked.tolerance = signal_tolerance(design);
  if (dynamics.schedule != nullptr) {
    dynamics.choose(design);
    size_boxed_signals(design);
    const Schedule schedule = dynamics.schedule(design);
    design.row_sum = schedule.row_sum;
    design.rest_time = design.stop_time = schedule.duration;
    design.time_scale = options.rate / design.row_sum;
    return design;
  }

  const double work = search(design, pilot_allowance(design));
  const size_t nominal_runs = design.pilots.size();
  const bool live = design.piloted && !design.model.inputs.empty();
  if (live) design.piloted = pilot_live_inputs(design, work);
  if (design.piloted && options.for_board && !options.unscaled) pilot_parallel_rows(design);
  if (live || design.pilots.size() > nominal_runs) {
    size_signals(design);
    relieve_budget(design);
    design.row_sum = largest_row_sum(design);
  }
  set_times(design);
  return design;
}

double arrival_time(const Design& design, const Waveform& run) {
  constexpr double band = 2e-3;
  return std::min(run.time.back(), 2 * settling_time(run, design.spans, std::min(band, design.options.tolerance / 5)));
}

std::optional<double> slowest_pilot_settling(const Design& design) {
  if (!design.piloted) return std::nullopt;
  const Vector spans = settling_spans(*design.problem, design.spans);
  double slowest = 0;
  for (const Trajectory& run : design.pilots)
    slowest = std::max(slowest, settling_time(waveform_of(design, run), spans, design.options.tolerance));
  return slowest / design.time_scale;
}

Design with_rate(Design design, double rate) {
  design.options.rate = rate;
  design.time_scale = rate / design.row_sum;
  return design;
}

Design with_clock_period(Design design, double seconds) {
  const double stretch = seconds * design.time_scale / design.clock_period;
  for (double* time : {&design.clock_period, &design.rest_time, &design.stop_time}) *time *= stretch;
  return design;
}

}  // namespace optamp
