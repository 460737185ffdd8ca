#include "core/optimum/units.hpp"

#include <Eigen/IterativeLinearSolvers>
#include <algorithm>
#include <cmath>

#include "core/optimum/derivatives.hpp"
#include "core/problem/sparse.hpp"

namespace optamp::optimum {
namespace {

/// A larger limit of an inequality often stands for no limit.
constexpr double largest_telling_limit = 1e9;
constexpr int reweightings = 6;

double power_of_two(double exponent) { return std::exp2(std::round(std::clamp(exponent, -300.0, 300.0))); }

/// The size that a pair of limits suggests for what lies between them, or zero.
double suggested_size(double min, double max) {
  const double forced = std::abs(std::clamp(0.0, min, max));
  double size = forced;
  for (const double limit : {min, max}) {
    if (std::abs(limit) < largest_telling_limit) size = std::max(size, std::abs(limit));
  }
  return size;
}

/// Brings the logarithms of the scaled numbers near zero, after Curtis and Reid, but in the 1-norm, so that a stray
/// tiny coefficient has no more say than any other.
class LogarithmicFit {
 public:
  /// Asks that value · Π unit[above] / unit[below] be 1. A negative index stands for no unit.
  void add(double weight, double value, int below, int above = -1, int also_above = -1) {
    if (value == 0) return;
    const int equation = static_cast<int>(targets_.size());
    if (below >= 0) terms_.push_back({equation, below, 1});
    for (const int unit : {above, also_above}) {
      if (unit >= 0) terms_.push_back({equation, unit, -1});
    }
    weights_.push_back(weight);
    targets_.push_back(std::log2(std::abs(value)));
  }

  /// A dense Hessian would outvote all else, so its diagonal speaks for it where it has one.
  void add_hessian(const std::vector<Entry>& hessian, int below) {
    std::vector<int> squared;
    for (const Entry& h : hessian) {
      if (h.row == h.column) squared.push_back(h.row);
    }
    const auto is_squared = [&](int j) { return std::binary_search(squared.begin(), squared.end(), j); };
    for (const Entry& h : hessian) {
      const bool spoken_for = h.row != h.column && is_squared(h.row) && is_squared(h.column);
      if (h.row <= h.column && !spoken_for) add(1, h.value, below, h.row, h.column);
    }
  }

  Vector units(int count) const {
    if (targets_.empty()) return Vector::Ones(count);
    const int equations = static_cast<int>(targets_.size());
    const Eigen::SparseMatrix<double> matrix = sparse_matrix(equations, count, terms_);
    const Eigen::Map<const Vector> targets(targets_.data(), equations);
    const Eigen::Map<const Vector> weights(weights_.data(), equations);
    Vector exponents = Vector::Zero(count);
    for (int round = 0; round < reweightings; ++round) {
      const Vector misses = (targets - matrix * exponents).cwiseAbs().cwiseMax(1);
      const Vector roots = weights.cwiseQuotient(misses).cwiseSqrt();
      const Eigen::SparseMatrix<double> weighted = roots.asDiagonal() * matrix;
      Eigen::LeastSquaresConjugateGradient<Eigen::SparseMatrix<double>> solver(weighted);
      solver.setTolerance(1e-7).setMaxIterations(60);
      exponents = Vector(solver.solveWithGuess(Vector(roots.cwiseProduct(targets)), exponents));
    }
    return exponents.unaryExpr(&power_of_two);
  }

 private:
  std::vector<Entry> terms_;
  std::vector<double> targets_;
  std::vector<double> weights_;
};

/// Each row's unit is its largest term.
Vector row_units(const Problem& problem, const Vector& variables) {
  Vector rows(problem.constraint_count());
  for (int i = 0; i < rows.size(); ++i) {
    double largest = 0;
    for_row(problem.rows, i, [&](int j, double a) { largest = std::max(largest, std::abs(a) * variables[j]); });
    for (const Entry& h : problem.constraints[i].quadratic) {
      largest = std::max(largest, std::abs(h.value) * variables[h.row] * variables[h.column]);
    }
    rows[i] = power_of_two_near(largest);
  }
  return rows;
}

/// The geometric mean of the objective's terms, per variable, but not far below the largest.
double objective_unit(const Problem& problem, const Vector& variables) {
  const Vector slopes = problem.objective.linear.cwiseAbs() + problem.objective.quadratic.cwiseAbs() * variables;
  double sum = 0;
  double largest = -infinity;
  int count = 0;
  for (int j = 0; j < slopes.size(); ++j) {
    if (slopes[j] == 0) continue;
    const double exponent = std::log2(slopes[j] * variables[j]);
    sum += exponent;
    largest = std::max(largest, exponent);
    ++count;
  }
  return count > 0 ? power_of_two(std::max(sum / count, largest - 13)) : 1;
}

Units completed(const Problem& problem, Vector variables) {
  for (int j = 0; j < variables.size(); ++j) {
    const Variable& v = problem.variables[j];
    variables[j] = std::min(variables[j], power_of_two_near(std::max(-v.min, v.max)));
  }
  return {variables, row_units(problem, variables), objective_unit(problem, variables)};
}

}  // namespace

double power_of_two_near(double size) { return size > 0 ? power_of_two(std::log2(size)) : 1; }

Units natural_units(const Problem& problem) {
  const int n = problem.variable_count();
  const int objective = n + problem.constraint_count();
  // Bounds may be loose and costs negligible, so they decide only what the rows leave open.
  const double weak = 0.1 / n;
  LogarithmicFit fit;
  for (int j = 0; j < n; ++j) {
    fit.add(weak, suggested_size(problem.variables[j].min, problem.variables[j].max), j);
    fit.add(weak, problem.objective.linear[j], objective, j);
  }
  fit.add_hessian(entries_of(problem.objective.quadratic), objective);
  for (int i = 0; i < problem.constraint_count(); ++i) {
    const Constraint& row = problem.constraints[i];
    fit.add(1, suggested_size(row.min, row.max), n + i);
    for_row(problem.rows, i, [&](int j, double a) { fit.add(1, a, n + i, j); });
    fit.add_hessian(row.quadratic, n + i);
  }
  return completed(problem, fit.units(objective + 1).head(n));
}

Units stated_units(const Problem& problem) { return completed(problem, Vector::Ones(problem.variable_count())); }

Units units_near(const Problem& problem, const Units& before, const Vector& x) {
  const Vector sizes = x.cwiseAbs().cwiseQuotient(before.variables);
  const double least = std::clamp(sizes.mean(), 1e-6, 1.0);
  Units units = completed(problem, sizes.cwiseMax(least).unaryExpr(&power_of_two_near).cwiseProduct(before.variables));
  const double mean_term = objective_terms(problem, x) / problem.variable_count();
  if (mean_term > 0) units.objective = power_of_two_near(std::max(mean_term, 1e-8 * units.objective));
  return units;
}

Problem in_units(Problem problem, const Units& units) {
  const auto columns = units.variables.asDiagonal();
  for (int j = 0; j < problem.variable_count(); ++j) {
    problem.variables[j].min /= units.variables[j];
    problem.variables[j].max /= units.variables[j];
    problem.variables[j].binary = false;
  }
  if (problem.start) problem.start = Vector(problem.start->cwiseQuotient(units.variables));
  Objective& objective = problem.objective;
  objective.constant = 0;
  objective.linear = objective.linear.cwiseProduct(units.variables) / units.objective;
  objective.quadratic = SparseMatrix(columns * objective.quadratic * columns) / units.objective;
  const Vector per_row = units.rows.cwiseInverse();
  problem.rows = SparseMatrix(per_row.asDiagonal() * problem.rows * columns);
  for (int i = 0; i < problem.constraint_count(); ++i) {
    Constraint& row = problem.constraints[i];
    row.min *= per_row[i];
    row.max *= per_row[i];
    for (Entry& h : row.quadratic) h.value *= units.variables[h.row] * units.variables[h.column] * per_row[i];
  }
  return problem;
}

}  // namespace optamp::optimum
