#include "core/verdict/plainest_optimum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimum/assembly.hpp"
#include "core/optimum/derivatives.hpp"
#include "core/problem/classification.hpp"
#include "core/problem/evaluation.hpp"
#include "core/problem/nonlinear/local_model.hpp"
#include "core/problem/nonlinear/terms.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/boxes.hpp"
#include "core/verdict/terms.hpp"
#include "core/verdict/thresholds.hpp"
#include "core/verdict/yardstick.hpp"

namespace optamp {
namespace {

/// A weight for each variable that follows its unit, and no row's: geometric means, after Curtis and Reid.
Vector unit_weights(const Problem& problem, const Neighbourhood& at) {
  constexpr int rounds = 50;
  const int m = problem.constraint_count();
  std::vector<Entry> logs;
  for (const Entry& a : entries_of(at.jacobian)) {
    const Constraint& row = problem.constraints[a.row];
    if (a.value != 0 && (at.row_prices[a.row] != 0 || row.min == row.max))
      logs.push_back({a.row, a.column, std::log(std::abs(a.value))});
  }
  for (const Summand& term : cost_terms(problem, at)) {
    logs.push_back(term.bend > 0 ? Entry{m + 1, term.variable, 0.5 * std::log(term.bend)}
                                 : Entry{m, term.variable, std::log(term.slope)});
  }
  const auto means = [&](int count, int Entry::*own, int Entry::*other, const Vector& others) {
    Vector sums = Vector::Zero(count);
    Vector counts = Vector::Zero(count);
    for (const Entry& entry : logs) {
      sums[entry.*own] += entry.value - others[entry.*other];
      ++counts[entry.*own];
    }
    return Vector(sums.cwiseQuotient(counts.cwiseMax(1)));
  };
  Vector columns = Vector::Zero(problem.variable_count());
  for (int round = 0; round < rounds; ++round) {
    columns = means(problem.variable_count(), &Entry::column, &Entry::row,
                    means(m + 2, &Entry::row, &Entry::column, columns));
  }
  return columns.array().exp();
}

/// The least weighted sum of squares of x − origins over the optima of a convex problem, in that difference. They all
/// keep each pressed limit, the product of the Lagrangian's Hessian with x, and the objective's linear part.
Problem nearest_optimum(const Problem& problem, const Neighbourhood& at, const Vector& weights, const Vector& origins) {
  optimum::Assembly face;
  const Vector x = at.x - origins;
  for (int i = 0; i < problem.variable_count(); ++i) {
    Variable variable = problem.variables[i];
    if (at.pinned[i]) variable.min = variable.max = at.x[i];
    variable.min -= origins[i];
    variable.max -= origins[i];
    face.add_product(objective_row, face.add_variable(variable), i, weights[i] * weights[i]);
  }
  const auto keep = [&](const SparseMatrix& matrix, int row, double slack) {
    double value = 0;
    double terms = 0;
    for_row(matrix, row, [&](int i, double a) {
      value += a * x[i];
      terms += std::abs(a * x[i]);
    });
    if (std::abs(value) <= 1e-14 * terms) value = 0;
    const int kept = face.add_constraint({.min = value - slack * terms, .max = value + slack * terms});
    for_row(matrix, row, [&](int i, double a) { face.add_linear(kept, i, a); });
  };
  const Vector rows_at_origins = optimum::row_values(problem, origins);
  const SparseMatrix slopes_at_origins = optimum::row_jacobian(problem, origins);
  for (int j = 0; j < problem.constraint_count(); ++j) {
    if (at.row_prices[j] != 0) {
      keep(at.jacobian, j, 0);
    } else {
      Constraint row = problem.constraints[j];
      row.constant = rows_at_origins[j];
      const int kept = face.add_constraint(std::move(row));
      for_row(slopes_at_origins, j, [&](int i, double a) { face.add_linear(kept, i, a); });
    }
  }
  for (int i = 0; i < problem.variable_count(); ++i) {
    if (at.curvature.coeff(i, i) != 0) keep(at.curvature, i, 0);
  }
  keep(SparseMatrix(at.gradient.transpose().sparseView()), 0, 0.01 * threshold::rounding);
  return face.build();
}

/// Whether a tie of the local model is one of the problem itself.
bool ties(const Problem& problem, const Problem& local, const Vector& x, const Vector& other) {
  return violation(problem, other) <= threshold::rounding &&
         std::abs(cost_change(problem, x, other)) <= threshold::rounding * optimum::objective_terms(local, x);
}

bool zero_is_as_good(const Problem& problem, const Optimum& optimum) {
  const Vector zero = Vector::Zero(optimum.x.size());
  if (violation(problem, zero) > 0) return false;
  // A solver's point may gain a little by passing a limit.
  const Vector rows = optimum::row_values(problem, optimum.x);
  double gained = 0;
  for (int j = 0; j < optimum.multipliers.size(); ++j) {
    const Constraint& row = problem.constraints[j];
    gained += std::abs(optimum.multipliers[j] * (rows[j] - std::clamp(rows[j], row.min, row.max)));
  }
  return (problem.sense == Sense::minimise ? 1 : -1) * cost_change(problem, optimum.x, zero) <= 2 * gained;
}

/// The points that ties are broken toward: the lower bounds, the middles of the boxes, and last the boxes' points
/// nearest zero, for loose boxes of both kinds in one problem.
std::vector<Vector> tie_breakers(const Problem& problem) {
  std::vector<Vector> points(3, Vector(problem.variable_count()));
  for (int i = 0; i < problem.variable_count(); ++i) {
    const Variable& variable = problem.variables[i];
    const double end = std::isfinite(variable.min) ? variable.min : std::isfinite(variable.max) ? variable.max : 0;
    points[0][i] = end;
    points[1][i] = std::isfinite(variable.max - variable.min) ? 0.5 * (variable.min + variable.max) : end;
    points[2][i] = std::clamp(0.0, variable.min, variable.max);
  }
  return points;
}

Vector break_tie(const Problem& problem, const Optimum& optimum) {
  const Problem local = with_rows_as_bounds(local_model(problem, optimum.x));
  const Neighbourhood at(local, optimum);
  const Vector weights = unit_weights(local, at);
  const std::vector<Vector> points = tie_breakers(local);
  Vector best = optimum.x;
  double least = infinity;
  for (auto point = points.begin(); point != points.end(); ++point) {
    if (std::find(points.begin(), point, *point) != point) continue;
    const Optimum nearest = find_optimum(nearest_optimum(local, at, weights, *point));
    if (!nearest.objective) continue;
    const Vector x = *point + nearest.x;
    double distance = 0;
    for (int i = 0; i < x.size(); ++i) distance += at.pinned[i] ? 0 : weights[i] * std::abs(nearest.x[i]);
    if (threshold::far_nearer * distance >= least) continue;
    if (nonlinear_terms(problem) != nullptr && !ties(problem, local, optimum.x, x)) continue;
    least = distance;
    best = x;
  }
  return best;
}

}  // namespace

Optimum plainest_optimum(const Problem& problem, Optimum optimum) {
  // Further solves of a larger problem would cost more than its run.
  constexpr int most_variables = 2000;
  if (!optimum.objective || problem.binary_count() > 0) return optimum;
  if (!optimum.unique && problem.variable_count() <= most_variables && problem.objective.piecewise.empty() &&
      classify(problem).convex()) {
    optimum.x = break_tie(problem, optimum);
  } else if (zero_is_as_good(problem, optimum)) {
    optimum.x.setZero();
  }
  return optimum;
}

}  // namespace optamp
