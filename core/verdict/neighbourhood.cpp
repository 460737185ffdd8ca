#include "core/verdict/neighbourhood.hpp"

#include <algorithm>
#include <cmath>

#include "core/optimum/derivatives.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

/// The slopes of the segments below and above x, within the variable's bounds. They differ only at a corner.
std::pair<double, double> slopes_at(const PiecewiseCost& cost, const Variable& variable, double x) {
  const double near = threshold::rounding * (cost.x.back() - cost.x.front());
  const auto slope = [&](double at) {
    const auto k = std::upper_bound(cost.x.begin() + 1, cost.x.end() - 1, at) - cost.x.begin();
    return (cost.cost[k] - cost.cost[k - 1]) / (cost.x[k] - cost.x[k - 1]);
  };
  return {slope(x - near < variable.min ? x + near : x - near), slope(x + near > variable.max ? x - near : x + near)};
}

template <typename Limits>
bool reaches(const Limits& limits, double value, double terms) {
  return std::min(value - limits.min, limits.max - value) <= threshold::rounding * terms;
}

}  // namespace

Neighbourhood::Neighbourhood(const Problem& problem, const Optimum& optimum)
    : x(optimum.x),
      rows(optimum::row_values(problem, x)),
      gradient(optimum::objective_gradient(problem, x)),
      jacobian(optimum::row_jacobian(problem, x)),
      row_prices(optimum.multipliers.size() > 0 ? optimum.multipliers : Vector::Zero(rows.size())),
      bound_prices(Vector::Zero(x.size())) {
  const int n = problem.variable_count();
  // The terms of each variable's optimality condition, beside which a price may be rounding.
  Vector forces = problem.objective.linear.cwiseAbs();
  for (const Entry& h : entries_of(problem.objective.quadratic)) forces[h.row] += std::abs(h.value * x[h.column]);
  std::vector<bool> at_corner(n);
  for (const PiecewiseCost& cost : problem.objective.piecewise) {
    const auto [below, above] = slopes_at(cost, problem.variables[cost.variable], x[cost.variable]);
    const double steeper = std::abs(below) > std::abs(above) ? below : above;
    gradient[cost.variable] += steeper;
    forces[cost.variable] += std::abs(steeper);
    if (below != above) at_corner[cost.variable] = true;
  }

  Vector reduced = gradient;
  // A shift makes the terms of the gradient as large as one likes, so only their last digits are in doubt.
  const Vector doubt = threshold::last_digits * forces + threshold::rounding * gradient.cwiseAbs();
  Vector rounding = doubt;
  for (int j = 0; j < problem.constraint_count(); ++j) {
    double size = std::abs(rows[j]);
    bool pressed = false;
    for_row(jacobian, j, [&](int i, double a) {
      size += std::abs(a * x[i]);
      pressed = pressed || std::abs(a * row_prices[j]) > doubt[i];
    });
    if (!pressed || !reaches(problem.constraints[j], rows[j], size)) row_prices[j] = 0;
    for_row(jacobian, j, [&](int i, double a) {
      reduced[i] -= a * row_prices[j];
      rounding[i] += threshold::rounding * std::abs(a * row_prices[j]);
    });
  }
  curvature = optimum::lagrangian_hessian(problem, -row_prices);
  for (int i = 0; i < n; ++i) {
    const Variable& variable = problem.variables[i];
    if (!at_corner[i] && std::abs(reduced[i]) > rounding[i] && reaches(variable, x[i], std::abs(x[i])))
      bound_prices[i] = reduced[i];
    pinned.push_back(variable.binary || variable.min == variable.max || bound_prices[i] != 0);
  }
}

}  // namespace optamp
