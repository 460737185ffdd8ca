#include "core/dynamics/dual_ascent.hpp"

#include <cmath>

#include "core/dynamics/nonlinearities.hpp"

namespace optamp {

std::vector<Parameter> dual_ascent_parameters(const char* step, const char* dual_gain) {
  return {{"step", step, "most spans that the multipliers' range may move a variable by in one step", {}, 2, 16},
          {"dual_gain", dual_gain, "loop gain of each multiplier", {}, 16, 64}};
}

std::optional<Objection> needs_strict_convexity(const Problem& problem, const Classification& kind) {
  if (auto objection = needs_convexity(problem, kind)) return objection;
  if (kind.nonlinear) {
    if (problem.constraints.empty() || (kind.objective == Curvature::strictly_convex && kind.convex()))
      return std::nullopt;
    return Objection{"the problem could not be shown strictly convex, so the circuit may oscillate", false};
  }
  if (kind.objective == Curvature::strictly_convex || kind.has_quadratic_rows()) return std::nullopt;
  return Objection{"the objective is not strictly convex, so the circuit would oscillate", false};
}

void choose_dual_ascent_gains(Flow& flow, double slowest) {
  const int n = flow.model.variable_count();
  const int m = flow.model.row_count();
  Vector& step = flow.gains["step"] = Vector::Ones(n);
  Vector& dual_gain = flow.gains["dual_gain"] =
      Vector::Constant(m, flow.given("dual_gain") ? flow.number("dual_gain") : 1);
  if (flow.asked.unscaled) return;

  // A step of 1/curvature gives every variable the same time constant. But the multipliers would throw a nearly flat
  // variable across its box many times over, and that gain would use up the speed budget.
  const Estimates& estimates = flow.estimates;
  Vector curvature = diagonal_bound(estimates.curvature, SparseMatrix(0, n), Vector());
  // Where the diagonal dominates, it alone sets the step: x then drops out of x − a∇L, and saves an inverter.
  const Vector diagonal = estimates.curvature.diagonal();
  curvature = (curvature.array() < 1.5 * diagonal.array()).select(diagonal, curvature);
  const double most_spans = flow.number("step");
  Vector pull = estimates.slopes.transpose() * estimates.multiplier_size;
  for (int i = 0; i < n; ++i) {
    if (curvature[i] == 0 && pull[i] == 0) pull[i] = std::abs(flow.model.cost[i]);
    double stiffness = std::max(curvature[i], pull[i] / (most_spans * estimates.size[i]));
    if (curvature[i] > 0) stiffness = std::min(stiffness, std::max(1.0, slowest) * curvature[i]);
    if (stiffness > 0) step[i] = 1 / stiffness;
  }
  // Each multiplier's loop, s² + s + Γ·Σa·(∂g/∂x)², is critically damped at a loop gain of ¼.
  const Vector response = diagonal_bound(SparseMatrix(m, m), estimates.slopes.transpose(), step);
  for (int j = 0; j < m; ++j) dual_gain[j] = flow.number("dual_gain") / (response[j] > 0 ? response[j] : 1);
}

bool revise_dual_ascent(Flow& flow, const Trajectory& run, int attempt) {
  Estimates& estimates = flow.estimates;
  // A lower gain leaves the decay of a lightly damped loop as it is, with far fewer cycles.
  const bool damped = Vector(estimates.curvature.diagonal()).minCoeff() > 0;
  if (run.rings && !run.at_rest && damped && attempt < 3 && !flow.given("dual_gain")) {
    flow.set_number("dual_gain", flow.number("dual_gain") / 30);
    return true;
  }
  if (attempt > 0 || !run.at_rest || estimates.multipliers_certain) return false;
  const int n = flow.model.variable_count();
  const Vector restoring = estimates.curvature * estimates.size;
  bool lowered = false;
  for (int j = 0; j < flow.model.row_count(); ++j) {
    // Less than what moves its softest variable across its range would gain nothing.
    double enough = infinity;
    for_row(estimates.slopes, j, [&](int i, double slope) { enough = std::min(enough, restoring[i] / slope); });
    const double centre = estimates.multiplier_centre[j];
    const double needed = std::max({enough, run.high[n + j] - centre, centre - run.low[n + j]});
    if (needed == 0 || needed > 0.5 * estimates.multiplier_size[j]) continue;
    estimates.multiplier_size[j] = needed;
    lowered = true;
  }
  return lowered;
}

DualAscent::DualAscent(const Flow& flow)
    : PiecewiseEquations(flow.model.variable_count() + flow.model.row_count()),
      model(flow.model),
      n(model.variable_count()),
      step(flow.gains.at("step")),
      ones(Vector::Ones(n)),
      dual_gain_(flow.gains.at("dual_gain")),
      lagrangian_(model),
      row_gains_(model.row_count()) {}

const Vector& DualAscent::gradient(const double* x, const double* state, const double* inputs) {
  lagrangian_.move_to(x, inputs);
  return lagrangian_.gradient(state + n);
}

void DualAscent::multiplier_rates(const double* state, double* rate) {
  for (int j = 0; j < model.row_count(); ++j) {
    const double gain = dual_gain_[j];
    const double multiplier = state[n + j];
    const double drive = gain * (lagrangian_.rows()[j] - model.row_upper[j]);
    if (model.is_equality(j)) {
      rate[n + j] = drive;
    } else if (std::isinf(model.row_lower[j])) {
      rate[n + j] = held_rate(drive, multiplier);
    } else {
      rate[n + j] = exceeding(multiplier + drive, gain * (model.row_lower[j] - model.row_upper[j]), 0) - multiplier;
    }
  }
}

void DualAscent::add_coupling(const double* state, const Vector& row_slopes, const Vector& column_slopes, Slopes slopes,
                              std::vector<Entry>& entries) {
  for (int j = 0; j < model.row_count(); ++j) {
    const double gain = dual_gain_[j];
    const double multiplier = state[n + j];
    const double drive = gain * (lagrangian_.rows()[j] - model.row_upper[j]);
    double active = 1;
    double decay = 0;
    if (std::isinf(model.row_lower[j])) {
      active = is_held(drive, multiplier, slopes) ? 0 : 1;
      decay = hold;
    } else if (!model.is_equality(j)) {
      active = excess_slope(multiplier + drive, gain * (model.row_lower[j] - model.row_upper[j]), 0, slopes);
      decay = 1;
    }
    row_gains_[j] = active * gain;
    entries.push_back({n + j, n + j, (active - 1) * decay});
  }
  lagrangian_.for_curvatures(state + n, [&](int i, int k, double h) {
    entries.push_back({i, k, -row_slopes[i] * step[i] * h * column_slopes[k]});
  });
  lagrangian_.for_row_slopes([&](int j, int i, double slope) {
    entries.push_back({i, n + j, -row_slopes[i] * step[i] * slope});
    entries.push_back({n + j, i, row_gains_[j] * slope * column_slopes[i]});
  });
}

}  // namespace optamp
