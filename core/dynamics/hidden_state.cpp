#include "core/dynamics/hidden_state.hpp"

#include "core/dynamics/dual_ascent.hpp"
#include "core/dynamics/nonlinearities.hpp"
#include "core/dynamics/states.hpp"

namespace optamp {
namespace {

class HiddenState : public DualAscent {
 public:
  explicit HiddenState(const Flow& flow) : DualAscent(flow), x_(n), passes_(n) {}

  void derivative(const double* state, const double* inputs, double* rate) override {
    variables(state, inputs, x_);
    const Vector& slope = gradient(x_.data(), state, inputs);
    for (int i = 0; i < n; ++i) rate[i] = x_[i] - state[i] - step[i] * slope[i];
    multiplier_rates(state, rate);
  }

  void jacobian(const double* state, const double* inputs, Slopes slopes, std::vector<Entry>& entries) override {
    variables(state, inputs, x_);
    gradient(x_.data(), state, inputs);
    for (int i = 0; i < n; ++i) {
      passes_[i] = clamp_slope(state[i], model.lower[i], model.upper[i], slopes);
      entries.push_back({i, i, passes_[i] - 1});
    }
    add_coupling(state, ones, passes_, slopes, entries);
  }

  void variables(const double* state, const double* /*inputs*/, Vector& x) override {
    for (int i = 0; i < n; ++i) x[i] = clamped(state[i], model.lower[i], model.upper[i]);
  }

 private:
  Vector x_;
  Vector passes_;
};

void choose_hidden_state(Flow& flow) {
  choose_dual_ascent_gains(flow);
  add_variable_states(flow, "hidden state of ");
  // Beyond the box, the hidden state holds the step that the multipliers ask for.
  const Vector pull = flow.estimates.slopes.transpose() * flow.estimates.multiplier_size;
  for (int i = 0; i < flow.model.variable_count(); ++i) {
    flow.states[i].unseen = flow.gains.at("step")[i] * pull[i];
  }
  add_multiplier_states(flow);
}

}  // namespace

const Dynamics& hidden_state() {
  static const Dynamics dynamics{
      .name = "hidden-state",
      .summary = "a clamp after each integrator keeps the bounds",
      .parameters = dual_ascent_parameters("5", "1"),
      .preference = 20,
      .stands_in = true,
      .objection = needs_strict_convexity,
      .choose = choose_hidden_state,
      .revise = revise_dual_ascent,
      .equations = make_equations<HiddenState>,
  };
  return dynamics;
}

}  // namespace optamp
