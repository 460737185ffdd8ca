#include "core/design/pilot.hpp"

#include <algorithm>
#include <cmath>

#include "core/design/reference_run.hpp"
#include "core/dynamics/dynamics.hpp"
#include "core/verdict/family.hpp"

namespace optamp {
namespace {

constexpr double accuracy = 1e-6;
constexpr double fewest_steps = 200;
constexpr int most_values = 400'000;

/// Keeps a step when some state has moved by a set share of its scale, which grows if that keeps too many.
class Sampler {
 public:
  Sampler(Trajectory& run, const Vector& scales)
      : run_(run), scales_(scales), capacity_(std::clamp<size_t>(most_values / scales.size(), 16, 4000)) {}

  void offer(double time, const Vector& state) {
    if (!run_.states.empty() && !moved(run_.states.back(), state)) return;
    keep(time, state);
    while (run_.states.size() > capacity_) thin();
  }

  void keep(double time, const Vector& state) {
    run_.time.push_back(time);
    run_.states.push_back(state);
  }

 private:
  bool moved(const Vector& from, const Vector& to) const {
    return ((to - from).array().abs() > share_ * scales_.array().max(0.1 * to.array().abs())).any();
  }

  void thin() {
    share_ *= 1.5;
    size_t kept = 0;
    for (size_t k = 1; k < run_.states.size(); ++k) {
      if (!moved(run_.states[kept], run_.states[k])) continue;
      run_.time[++kept] = run_.time[k];
      run_.states[kept].swap(run_.states[k]);
    }
    run_.time.resize(kept + 1);
    run_.states.resize(kept + 1);
  }

  Trajectory& run_;
  const Vector& scales_;
  size_t capacity_;
  double share_ = 1e-3;
};

/// The inputs to try. The ends and corners come first, since they decide the ranges; the points between decide the
/// stop time.
std::vector<Vector> trial_inputs(const Design& design) {
  constexpr size_t most_corners = 40;
  const Model& model = design.model;
  const Vector nominal = model.nominal_inputs();
  std::vector<Vector> trials;
  if (const auto& family = design.options.family; family && family->is_sized()) {
    for (size_t k = 1; k < family->probes.size() && k <= most_corners; ++k) trials.push_back(family->probes[k].inputs);
  } else {
    // With no optima to go by: all inputs low, all high, and by turns in each way that the bits of their numbers give.
    const int count = static_cast<int>(nominal.size());
    for (int bit = 0; bit < count; bit = std::max(1, 2 * bit)) {
      for (const bool high : {false, true}) {
        Vector& corner = trials.emplace_back(count);
        for (int k = 0; k < count; ++k) corner[k] = model.inputs[k].near_end(((k & bit) != 0) != high);
      }
    }
  }
  for (size_t k = 0, ends = std::min<size_t>(2, trials.size()); k < ends; ++k)
    trials.emplace_back(0.5 * (nominal + trials[k]));
  return trials;
}

}  // namespace

double pilot_allowance(const Design& design) {
  const double size = design.model.variable_count() + design.model.row_count();
  // A board whose ranges are guessed will overload, and lowering it costs more than a few thousand steps anyway.
  return std::max(std::clamp(2e10 * std::pow(400 / size, 2), 1.5e9, 2e10), design.options.for_board ? 1e7 * size : 0);
}

Trajectory run_pilot(const Design& design, const Vector& initial, const Vector& inputs, double work) {
  Trajectory run{.inputs = inputs};
  if (work < fewest_steps * 100 * design.state_count()) return run;
  const auto equations = design.dynamics->equations(design);
  Vector scales(design.state_count());
  for (int i = 0; i < scales.size(); ++i) scales[i] = design.states[i].estimate;
  Integrator integrator(*equations, initial, inputs, scales, accuracy);
  if (work < fewest_steps * integrator.step_work()) return run;
  if (design.state_count() >= many_states) integrator.start_explicitly();

  Sampler sampler(run, integrator.scales());
  sampler.offer(0, initial);
  // The extremes may fall between the samples, so they are kept too.
  run.low = run.high = initial;
  const Outcome outcome = run_to_rest(rest_of(design, *equations), integrator, {.work = work}, [&] {
    sampler.offer(integrator.time(), integrator.state());
    run.low = run.low.cwiseMin(integrator.state());
    run.high = run.high.cwiseMax(integrator.state());
  });
  if (outcome.ending != Ending::failed && integrator.time() > run.time.back()) {
    sampler.keep(integrator.time(), integrator.state());
  }
  run.at_rest = outcome.ending == Ending::at_rest;
  run.rings = outcome.rings;
  run.work = integrator.work();
  run.steps = integrator.steps();
  return run;
}

bool pilot_live_inputs(Design& design, double work) {
  const std::vector<Vector> trials = trial_inputs(design);
  const std::vector<LiveInput>& inputs = design.model.inputs;
  const bool driven = std::any_of(inputs.begin(), inputs.end(), [](const LiveInput& u) { return !u.profile.empty(); });
  const double each = std::max(work / 4, 0.0);
  bool complete = true;
  const auto add = [&](const Vector& initial, const Vector& values) {
    Trajectory run = run_pilot(design, initial, values, std::min(each, work));
    work -= run.work;
    complete = complete && run.at_rest;
    if (!run.states.empty()) design.pilots.push_back(std::move(run));
  };
  for (const Vector& values : trials) {
    // The first two are needed. Later ones add less and less, and are left out when they cannot be paid for.
    if (design.pilots.size() > 2 && work < 2 * design.pilots[0].work) break;
    add(design.initial_state(), values);
  }
  // A profile may step from one end of the range to the other.
  if (driven && design.pilots.size() > 2) {
    add(Vector(design.pilots[1].states.back()), Vector(design.pilots[2].inputs));
    add(Vector(design.pilots[2].states.back()), Vector(design.pilots[1].inputs));
  }
  return complete;
}

}  // namespace optamp
