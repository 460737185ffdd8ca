#include "core/dynamics/projection.hpp"

#include "core/dynamics/dual_ascent.hpp"
#include "core/dynamics/nonlinearities.hpp"
#include "core/dynamics/states.hpp"

namespace optamp {
namespace {

class Projection : public DualAscent {
 public:
  explicit Projection(const Flow& flow) : DualAscent(flow), passes_(n) {}

  void derivative(const double* state, const double* inputs, double* rate) override {
    const Vector& slope = gradient(state, state, inputs);
    for (int i = 0; i < n; ++i)
      rate[i] = clamped(state[i] - step[i] * slope[i], model.lower[i], model.upper[i]) - state[i];
    multiplier_rates(state, rate);
  }

  void jacobian(const double* state, const double* inputs, Slopes slopes, std::vector<Entry>& entries) override {
    const Vector& slope = gradient(state, state, inputs);
    for (int i = 0; i < n; ++i) {
      passes_[i] = clamp_slope(state[i] - step[i] * slope[i], model.lower[i], model.upper[i], slopes);
      entries.push_back({i, i, passes_[i] - 1});
    }
    add_coupling(state, passes_, ones, slopes, entries);
  }

  void variables(const double* state, const double* /*inputs*/, Vector& x) override {
    std::copy_n(state, n, x.begin());
  }

 private:
  Vector passes_;
};

void choose_projection(Flow& flow) {
  choose_dual_ascent_gains(flow);
  add_variable_states(flow);
  add_multiplier_states(flow);
}

}  // namespace

const Dynamics& projection() {
  static const Dynamics dynamics{
      .name = "projection",
      .summary = "a clamp before each integrator keeps the bounds",
      .parameters = dual_ascent_parameters("3", "0.6"),
      .preference = 30,
      .stands_in = true,
      .objection = needs_strict_convexity,
      .choose = choose_projection,
      .revise = revise_dual_ascent,
      .equations = make_equations<Projection>,
  };
  return dynamics;
}

}  // namespace optamp
