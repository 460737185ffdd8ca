#include "core/dynamics/augmented.hpp"

#include <cmath>

#include "core/dynamics/nonlinearities.hpp"
#include "core/dynamics/states.hpp"
#include "core/model/lagrangian.hpp"

namespace optamp {
namespace {

/// The states are x and y, and the auxiliaries p.
class Augmented : public PiecewiseEquations {
 public:
  explicit Augmented(const Flow& flow)
      : model_(flow.model),
        n_(model_.variable_count()),
        m_(model_.row_count()),
        step_(flow.gains.at("step")),
        rho_(flow.gains.at("rho")),
        dual_gain_(flow.gains.at("dual_gain")),
        lagrangian_(model_),
        p_(m_),
        passes_(n_ + m_) {}

  void derivative(const double* state, const double* inputs, double* rate) override {
    const Vector& slope = gradient(state, inputs);
    for (int i = 0; i < n_; ++i) {
      rate[i] = clamped(state[i] - step_[i] * slope[i], model_.lower[i], model_.upper[i]) - state[i];
    }
    for (int j = 0; j < m_; ++j) rate[n_ + j] = dual_gain_[j] * (p_[j] - state[n_ + j]);
  }

  void jacobian(const double* state, const double* inputs, Slopes slopes, std::vector<Entry>& entries) override {
    const Vector& slope = gradient(state, inputs);
    const int p = n_ + m_;
    for (int i = 0; i < n_; ++i) {
      passes_[i] = clamp_slope(state[i] - step_[i] * slope[i], model_.lower[i], model_.upper[i], slopes);
      entries.push_back({i, i, passes_[i] - 1});
    }
    for (int j = 0; j < m_; ++j) {
      passes_[n_ + j] = excess_slope(shifted(state, j), width(j), 0, slopes);
      entries.push_back({p + j, n_ + j, passes_[n_ + j]});
      entries.push_back({n_ + j, p + j, dual_gain_[j]});
      entries.push_back({n_ + j, n_ + j, -dual_gain_[j]});
    }
    lagrangian_.for_curvatures(p_.data(), [&](int i, int k, double h) {
      entries.push_back({i, k, -passes_[i] * step_[i] * h});
    });
    lagrangian_.for_row_slopes([&](int j, int i, double a) {
      entries.push_back({i, p + j, -passes_[i] * step_[i] * a});
      entries.push_back({p + j, i, passes_[n_ + j] * rho_[j] * a});
    });
  }

  int auxiliaries() const override { return m_; }
  void variables(const double* state, const double* /*inputs*/, Vector& x) override {
    std::copy_n(state, n_, x.begin());
  }
  Vector multipliers(const double* /*state*/, const double* /*inputs*/) override { return p_; }

 private:
  /// y + ρg and ρ·lo, both measured from ρ·hi, so that a small y is not lost beside a large ρg.
  double shifted(const double* state, int j) const {
    return state[n_ + j] + rho_[j] * (lagrangian_.rows()[j] - model_.row_upper[j]);
  }
  double width(int j) const { return rho_[j] * (model_.row_lower[j] - model_.row_upper[j]); }

  const Vector& gradient(const double* state, const double* inputs) {
    lagrangian_.move_to(state, inputs);
    for (int j = 0; j < m_; ++j) p_[j] = exceeding(shifted(state, j), width(j), 0);
    return lagrangian_.gradient(p_.data());
  }

  const Model& model_;
  int n_;
  int m_;
  const Vector& step_;
  const Vector& rho_;
  const Vector& dual_gain_;
  Lagrangian lagrangian_;
  Vector p_;
  Vector passes_;
};

void choose_augmented(Flow& flow) {
  const Estimates& estimates = flow.estimates;
  const int n = flow.model.variable_count();
  const int m = flow.model.row_count();
  add_variable_states(flow);
  add_multiplier_states(flow);
  if (flow.asked.unscaled) {
    flow.gains = {{"step", Vector::Ones(n)},
                  {"rho", Vector::Constant(m, flow.number("rho"))},
                  {"dual_gain", Vector::Constant(m, flow.given("dual_gain") ? flow.number("dual_gain") : 1)}};
    return;
  }
  const double weight = flow.number("rho") * estimates.primal_weight;
  const Vector& rho = flow.gains["rho"] = weight * estimates.row_scale.cwiseAbs2();
  flow.gains["dual_gain"] = Vector::Constant(m, flow.number("dual_gain"));
  // The largest step that the augmented Lagrangian's curvature allows. A variable that has none drifts across its
  // range in one time constant.
  Vector& step = flow.gains["step"] = diagonal_bound(estimates.curvature, estimates.slopes, rho);
  // But no step may throw a variable across its range many times over, since those weights would eat the speed budget.
  constexpr double most_ranges = 1.5;
  constexpr double most_ranges_by_cost = 8;  // A multiplier may have to balance the cost.
  const Vector swing = estimates.curvature * estimates.size +
                       estimates.slopes.transpose() * rho.cwiseProduct(estimates.slopes * estimates.size);
  const Vector force = (flow.model.cost + flow.model.hessian * flow.model.centre +
                        flow.model.rows.transpose() * estimates.multiplier_centre)
                           .cwiseAbs();
  for (int i = 0; i < n; ++i) {
    const double stiffness = step[i] > 0 ? std::max({step[i], swing[i] / (most_ranges * estimates.size[i]),
                                                     force[i] / (most_ranges_by_cost * estimates.size[i])})
                                         : std::abs(flow.model.cost[i]) / estimates.size[i];
    step[i] = stiffness > 0 ? 1 / stiffness : 1;
  }
}

/// How far the multipliers went against how far the variables did, over what the gains assume. Where no row
/// pushed back, their weights only hold the variables' steps down.
double imbalance(const Flow& flow, const Trajectory& run) {
  const Estimates& estimates = flow.estimates;
  const Vector travel = run.states.back() - run.states.front();
  const double primal = travel.head(estimates.column_scale.size()).cwiseQuotient(estimates.column_scale).norm();
  const double dual = travel.tail(estimates.row_scale.size()).cwiseQuotient(estimates.row_scale).norm();
  const double ratio = dual / primal / (flow.number("rho") * estimates.primal_weight);
  if (!std::isfinite(ratio)) return 1;
  return ratio > 1e-4 ? std::clamp(ratio, 1e-3, 1e3) : 0.1;
}

/// Balances primal and dual by what the pilot saw. A mode of singular value σ has the damping ratio σ/(2√Γ), so while
/// the run does not come to rest, Γ is lowered until even the weakest mode stops ringing.
bool revise_augmented(Flow& flow, const Trajectory& run, int attempt) {
  constexpr int most_attempts = 5;
  constexpr long ringing_steps = 20'000;
  if (attempt >= most_attempts || flow.model.row_count() == 0) return false;
  const double ratio = flow.given("rho") ? 1 : imbalance(flow, run);
  const bool rebalance = ratio > 2 || ratio < 0.5;
  const bool damp = (!run.at_rest || run.steps > ringing_steps) && !flow.given("dual_gain");
  if (rebalance) flow.set_number("rho", flow.number("rho") * ratio);
  if (damp) flow.set_number("dual_gain", flow.number("dual_gain") / 30);
  return rebalance || damp;
}

}  // namespace

const Dynamics& augmented() {
  static const Dynamics dynamics{
      .name = "augmented",
      .summary = "projection on the augmented Lagrangian, for LPs and semidefinite QPs",
      .parameters = {{"rho", "1", "weight of the rows' residuals, relative to what balances the data", {}, 16, 16},
                     {"dual_gain", "0.5", "rate of the multipliers, relative to that of the variables", {}, 16, 16}},
      .preference = 25,
      .stands_in = true,
      .objection = needs_convexity,
      .choose = choose_augmented,
      .revise = revise_augmented,
      .equations = make_equations<Augmented>,
  };
  return dynamics;
}

}  // namespace optamp
