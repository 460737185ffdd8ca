#include "core/design/reference_run.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/dynamics/states.hpp"
#include "core/model/prices.hpp"
#include "core/verdict/recorder.hpp"

namespace optamp {
namespace {

constexpr double default_work = 4e10;
constexpr double work_per_state = 2e6;  // Some ten thousand steps of a large banded problem.
constexpr int most_halvings = 10;

/// A state's range; but its box where that is less, since a variable's error is measured against that.
Vector state_scales(const Design& design) {
  Vector scales(design.state_count());
  for (int i = 0; i < scales.size(); ++i) {
    const State& state = design.states[i];
    scales[i] = state.certain ? std::min(state.range, 2 * state.estimate) : state.range;
  }
  return scales;
}

/// Where a variable's signal is many times its span, an error in any state shows that much more.
double tightening(const Design& design) {
  double share = 1;
  for (int i = 0; i < design.model.variable_count() && i < design.state_count(); ++i) {
    const State& state = design.states[i];
    if (state.certain || (design.model.surveyed && state.family == variable_family))
      share = std::min(share, 10 * state.estimate / state.range);
  }
  return std::max(1e-4, share * std::min(1.0, 100 * design.asked.tolerance));
}

Course course_of(const Design& design, std::optional<double> timeout) {
  Course course{.work = timeout ? infinity : std::max(default_work, work_per_state * design.state_count()),
                .timeout = timeout};
  if (design.options.stop) course.stop = *design.options.stop * design.time_scale;
  for (const LiveInput& input : design.model.inputs) {
    for (const double seconds : input.profile.time) course.corners.push_back(seconds * design.time_scale);
  }
  std::sort(course.corners.begin(), course.corners.end());
  return course;
}

}  // namespace

Waveform run_ode(const Design& design, std::optional<double> timeout) {
  constexpr long few_steps = 1500;
  const Dynamics& dynamics = *design.dynamics;
  if (dynamics.reference != nullptr) {
    auto own =
        dynamics.reference(design, {design.spans, design.time_scale, design.row_sum, design.options.stop, timeout});
    if (own) return std::move(*own);
  }
  if (dynamics.finest_tolerance < design.options.tolerance && design.piloted && design.pilots[0].steps <= few_steps &&
      !design.options.stop) {
    Design finer = design;
    finer.options.tolerance = dynamics.finest_tolerance;
    finer.asked.tolerance = std::min(finer.asked.tolerance, dynamics.finest_tolerance);
    if (Waveform run = integrate_equations(finer, timeout); run.ending == Ending::at_rest) return run;
  }
  return integrate_equations(design, timeout);
}

Rest rest_of(const Design& design, Equations& equations) {
  const auto distance = [&design, &equations](const Vector& first, const Vector& second, const double* inputs) {
    const auto variables = [&](const Vector& state) {
      Vector x(design.model.variable_count());
      Vector result;
      equations.variables(state.data(), inputs, x);
      design.model.problem_variables(x, result);
      return result;
    };
    return (variables(first) - variables(second)).cwiseQuotient(design.spans).cwiseAbs().maxCoeff();
  };
  return {design.options.tolerance, distance};
}

Waveform integrate_equations(const Design& design, std::optional<double> timeout, const OdeAccuracy& accuracy) {
  const Model& model = design.model;
  const auto equations = design.dynamics->equations(design);
  const Course course = course_of(design, timeout);
  InputSchedule schedule;
  if (!course.corners.empty()) {
    schedule = [&](double time, Vector& inputs) { inputs = model.inputs_at(time / design.time_scale); };
  }
  Integrator integrator(*equations, design.initial_state(), model.inputs_at(0), state_scales(design),
                        accuracy.step * tightening(design), schedule);
  integrator.start_explicitly();

  Recorder recorder({design.spans.data(), static_cast<size_t>(design.spans.size())}, accuracy.resolution);
  Vector x(model.variable_count());
  const auto read = [&](double time, const Vector& state, Vector& variables) {
    equations->variables(state.data(), integrator.inputs_at(time).data(), x);
    model.problem_variables(x, variables);
  };
  const auto record = [&](double time, const Vector& variables) {
    recorder.add(time / design.time_scale, {variables.data(), static_cast<size_t>(variables.size())});
  };
  // A step of high order bends, and a clamp puts corners in it, so it is halved until each piece is straight.
  std::vector<Vector> ends(most_halvings + 1);
  Vector last;
  double last_time = 0;
  read(0, integrator.state(), last);
  record(0, last);
  const auto record_until = [&](const auto& self, double time, int depth) -> void {
    while (depth < most_halvings) {
      const double middle = 0.5 * (last_time + time);
      read(middle, integrator.state_at(middle), ends[depth + 1]);
      const double bend =
          (ends[depth + 1] - 0.5 * (last + ends[depth])).cwiseQuotient(design.spans).cwiseAbs().maxCoeff();
      if (bend <= recorder.resolution()) break;
      self(self, middle, depth + 1);
    }
    record(time, ends[depth]);
    last = ends[depth];
    last_time = time;
  };
  Outcome outcome = run_to_rest(rest_of(design, *equations), integrator, course, [&] {
    read(integrator.time(), integrator.state(), ends[0]);
    record_until(record_until, integrator.time(), 0);
  });
  Waveform waveform = std::move(recorder).finish();
  waveform.ending = outcome.ending;
  waveform.reason = std::move(outcome.reason);
  if (const Matrix map = price_map(*design.problem, model); map.rows() > 0 && outcome.ending != Ending::failed) {
    const Vector inputs = integrator.inputs_at(integrator.time());
    Vector rate(design.state_count());
    equations->derivative(integrator.state().data(), inputs.data(), rate.data());
    const Vector multipliers = equations->multipliers(integrator.state().data(), inputs.data());
    const Vector prices = multipliers.size() > 0 ? Vector(map * multipliers) : Vector();
    waveform.readings.assign(prices.begin(), prices.end());
  }
  return waveform;
}

}  // namespace optamp
