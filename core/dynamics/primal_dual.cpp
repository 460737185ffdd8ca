#include "core/dynamics/primal_dual.hpp"

#include <cmath>

#include "core/dynamics/dual_ascent.hpp"
#include "core/dynamics/nonlinearities.hpp"
#include "core/dynamics/states.hpp"

namespace optamp {
namespace {

class PrimalDual : public DualAscent {
 public:
  explicit PrimalDual(const Flow& flow)
      : DualAscent(flow), bounds_(finite_bounds(model)), bound_gain_(flow.gains.at("bound_gain")) {}

  void derivative(const double* state, const double* inputs, double* rate) override {
    const Vector& slope = gradient(state, state, inputs);
    for (int i = 0; i < n; ++i) rate[i] = -step[i] * slope[i];
    multiplier_rates(state, rate);
    int k = n + model.row_count();
    for (const Bound& bound : bounds_) {
      rate[bound.variable] -= step[bound.variable] * bound.side * state[k];
      rate[k] = held_rate(drive(bound, state), state[k]);
      ++k;
    }
  }

  void jacobian(const double* state, const double* inputs, Slopes slopes, std::vector<Entry>& entries) override {
    gradient(state, state, inputs);
    add_coupling(state, ones, ones, slopes, entries);
    int k = n + model.row_count();
    for (const Bound& bound : bounds_) {
      const int i = bound.variable;
      const bool held = is_held(drive(bound, state), state[k], slopes);
      entries.push_back({i, k, -step[i] * bound.side});
      entries.push_back({k, i, held ? 0 : bound_gain_[i] * bound.side});
      entries.push_back({k, k, held ? -hold : 0});
      ++k;
    }
  }

  void variables(const double* state, const double* /*inputs*/, Vector& x) override {
    std::copy_n(state, n, x.begin());
  }

 private:
  double drive(const Bound& bound, const double* state) const {
    return bound_gain_[bound.variable] * bound.side * (state[bound.variable] - bound.value);
  }

  std::vector<Bound> bounds_;
  const Vector& bound_gain_;
};

/// What a bound's multiplier is at the middle of the range that the data give the row's; zero where they give none.
/// From zero, a nearly flat variable would leave its box by thousands of spans before the multiplier caught up.
Vector central_forces(const Flow& flow, double side) {
  const Model& model = flow.model;
  if (!flow.estimates.multipliers_certain || flow.asked.unscaled) return Vector::Zero(model.variable_count());
  Lagrangian lagrangian(model);
  lagrangian.move_to(model.centre.data(), model.nominal_inputs().data());
  const Vector& gradient = lagrangian.gradient(flow.estimates.multiplier_centre.data());
  return (-side * gradient - flow.estimates.curvature * flow.estimates.size).cwiseMax(0);
}

void choose_primal_dual(Flow& flow) {
  const Model& model = flow.model;
  const Estimates& estimates = flow.estimates;
  // Only a variable's own curvature damps its loop with a bound's multiplier, whose frequency is about 1.
  choose_dual_ascent_gains(flow, flow.number("quality"));
  add_variable_states(flow);
  add_multiplier_states(flow);

  const Vector& step = flow.gains.at("step");
  const Vector pull = estimates.slopes.transpose() * estimates.multiplier_size + estimates.curvature * estimates.size;
  Vector& bound_gain = flow.gains["bound_gain"] = Vector::Ones(model.variable_count());
  if (!flow.asked.unscaled) bound_gain = flow.number("bound_gain") * step.cwiseInverse();
  const Vector at_maximum = central_forces(flow, 1);
  const Vector at_minimum = central_forces(flow, -1);
  for (const Bound& bound : finite_bounds(model)) {
    const int i = bound.variable;
    flow.states.push_back(
        {.meaning =
             (bound.side > 0 ? "multiplier of the maximum of " : "multiplier of the minimum of ") + model.names[i],
         .group = i,
         .initial = (bound.side > 0 ? at_maximum : at_minimum)[i],
         .estimate = pull[i] > 0 ? pull[i] : estimates.size[i] / step[i],
         .family = other_family});
  }
}

std::vector<Parameter> primal_dual_parameters() {
  std::vector<Parameter> all = dual_ascent_parameters("4", "0.7");
  all.push_back({"bound_gain", "0.7", "loop gain of each bound's multiplier", {}, 16, 16});
  all.push_back({"quality", "5", "the highest Q of a bound's loop; lower rings less, and overshoots more", {}, 4, 8});
  return all;
}

}  // namespace

std::vector<Bound> finite_bounds(const Model& model) {
  std::vector<Bound> bounds;
  for (int i = 0; i < model.variable_count(); ++i) {
    if (std::isfinite(model.upper[i])) bounds.push_back({i, 1, model.upper[i]});
    if (std::isfinite(model.lower[i])) bounds.push_back({i, -1, model.lower[i]});
  }
  return bounds;
}

const Dynamics& primal_dual() {
  static const Dynamics dynamics{
      .name = "primal-dual",
      .summary = "a multiplier and an integrator for every bound",
      .parameters = primal_dual_parameters(),
      .preference = 10,
      .objection = needs_strict_convexity,
      .choose = choose_primal_dual,
      .revise = revise_dual_ascent,
      .equations = make_equations<PrimalDual>,
  };
  return dynamics;
}

}  // namespace optamp
