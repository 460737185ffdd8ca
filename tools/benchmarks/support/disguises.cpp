#include "tools/benchmarks/support/disguises.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/problem/dispatch.hpp"
#include "core/problem/sparse.hpp"
#include "tools/benchmarks/support/hard_problems.hpp"
#include "tools/benchmarks/support/random_problems.hpp"

namespace optamp::testing {
namespace {

/// Each unit is free at the price, or held at a limit by a cost on the far side of it.
Natural plant_dispatch(Draws& draws) {
  const int n = 2 + draws.below(5);
  const double price = draws.between(8, 30);
  Natural natural{.shape = Shape::dispatch, .optimum = Vector(n)};
  std::vector<Generator> units;
  for (int i = 0; i < n; ++i) {
    const double power = natural.optimum[i] = draws.between(40, 200);
    const double curvature = draws.between(0.002, 0.02);
    const int side = i == 0 || draws.below(3) > 0 ? 0 : 2 * draws.below(2) - 1;
    const double marginal = price - side * draws.between(0.5, 3);
    units.push_back({.name = fmt::format("G{}", i + 1),
                     .cost = {100, marginal - 2 * curvature * power, curvature},
                     .min = side < 0 ? power : draws.between(0, 0.7) * power,
                     .max = side > 0 ? power : draws.between(1.3, 2.5) * power});
  }
  natural.range = natural.optimum.sum();
  natural.problem = make_dispatch(units, natural.range);
  return natural;
}

/// Chooses the optimum and what is active there, and then the costs that make it optimal.
class Gardener {
 public:
  Gardener(Shape shape, Draws& draws)
      : shape_(shape),
        draws_(draws),
        n_(2 + draws.below(5)),
        linear_(shape == Shape::lp || shape == Shape::tied),
        to_activate_(shape == Shape::lp     ? n_
                     : shape == Shape::tied ? n_ - 1
                                            : draws.below(n_)),
        x_(n_),
        gradient_(Vector::Zero(n_)) {}

  Natural grow() {
    const bool signed_values = draws_.below(3) == 0;
    for (int i = 0; i < n_; ++i) add_variable(i, signed_values);
    while (to_activate_ > 0) add_row(true);
    for (int slack = draws_.below(3) + (shape_ == Shape::qcqp ? 1 : 0); slack > 0; --slack) add_row(false);
    if (shape_ == Shape::infeasible) add_conflict();
    for (int k = 0; k < n_ && !linear_; ++k) {
      if (k % 2 == 0) add_square(objective_row, 0.7 * draws_.vector(n_), gradient_);
      add_square(objective_row, draws_.between(0.6, 1.5) * Vector::Unit(n_, k), gradient_);
    }
    for (int i = 0; i < n_; ++i) builder_.add_linear(objective_row, i, -gradient_[i]);
    return {shape_, builder_.build(), x_, planted_range};
  }

 private:
  void add_variable(int i, bool signed_values) {
    x_[i] = signed_values ? draws_.between(-0.5, 0.5) * planted_range : draws_.between(0.03, 1) * planted_range;
    Variable variable{fmt::format("x{}", i + 1), signed_values ? -planted_range : 0, 1.5 * planted_range};
    if (to_activate_ > (linear_ ? 1 : 0) && draws_.below(3) == 0) {
      const bool upper = draws_.below(3) == 0;
      if (!upper && !signed_values) x_[i] = 0;
      (upper ? variable.max : variable.min) = x_[i];
      gradient_[i] += (upper ? 1 : -1) * draws_.between(0.5, 3);
      activate(Vector::Unit(n_, i));
    }
    builder_.add_variable(variable);
  }

  /// What is left of a direction beside those that are active.
  Vector novelty(Vector direction) const {
    for (const Vector& known : active_) direction -= known.dot(direction) * known;
    return direction;
  }

  void activate(const Vector& direction) {
    active_.push_back(novelty(direction).normalized());
    --to_activate_;
  }

  /// Adds ½(d'x)², and its slope at the optimum to `slope`. Returns its value there.
  double add_square(int row, const Vector& d, Vector& slope) {
    for (int i = 0; i < n_; ++i) {
      for (int k = 0; k < n_; ++k) builder_.add_product(row, i, k, 0.5 * d[i] * d[k]);
    }
    slope += d.dot(x_) * d;
    return 0.5 * std::pow(d.dot(x_), 2);
  }

  int new_row() {
    return builder_.add_constraint({.name = fmt::format("c{}", builder_.draft().constraint_count() + 1)});
  }

  void add_row(bool active) {
    // Active rows that are nearly parallel would make a problem that no precision can pin.
    constexpr double least_novelty = 0.35;
    Vector slope;
    do {
      slope = draws_.vector(n_).unaryExpr([](double a) { return std::abs(a) < 0.2 ? 0 : a; }).normalized();
    } while (slope.norm() == 0 || (active && novelty(slope).norm() < least_novelty));
    const int row = new_row();
    const bool quadratic = shape_ == Shape::qcqp && (row == 0 || draws_.below(2) == 0);
    Vector bent = Vector::Zero(n_);
    double value = 0;
    for (int k = 0; k < n_ && quadratic; ++k)
      value += add_square(row, draws_.between(0.2, 0.6) * Vector::Unit(n_, k), bent);
    for (int i = 0; i < n_; ++i) builder_.add_linear(row, i, slope[i] - bent[i]);
    value += (slope - bent).dot(x_);

    const int form = quadratic ? 0 : draws_.below(active ? 3 : 2);  // Upper bound, lower bound, equality.
    const double slack = active ? 0 : draws_.between(0.5, 4);
    Constraint& constraint = builder_.draft().constraints[row];
    if (form != 1) constraint.max = value + slack;
    if (form != 0) constraint.min = value - slack;
    if (!active) return;
    gradient_ += (form == 1 ? -1 : 1) * draws_.between(0.5, 3) * slope;
    activate(slope);
  }

  /// Two parallel rows, with a gap that may be well under the tolerance.
  void add_conflict() {
    const Vector slope = draws_.vector(n_).normalized();
    const double gap = 0.03 * draws_.magnitude(2);
    for (const bool upper : {true, false}) {
      const int row = new_row();
      for (int i = 0; i < n_; ++i) builder_.add_linear(row, i, slope[i]);
      Constraint& constraint = builder_.draft().constraints[row];
      (upper ? constraint.max : constraint.min) = slope.dot(x_) + (upper ? 0 : gap);
    }
  }

  Shape shape_;
  Draws& draws_;
  int n_;
  bool linear_;
  int to_activate_;
  Vector x_;
  Vector gradient_;  ///< Of the Lagrangian, but for the linear costs.
  std::vector<Vector> active_;
  ProblemBuilder builder_;
};

Natural plant_ridge(Draws& draws) {
  Natural natural = Gardener(Shape::lp, draws).grow();
  natural.shape = Shape::ridge;
  const double ridge = 1e-4 * draws.magnitude(2);
  natural.problem.objective.quadratic.setIdentity();
  natural.problem.objective.quadratic *= ridge;
  natural.problem.objective.linear -= ridge * natural.optimum;
  return natural;
}

/// The same problem in x + shifts.
void shift(Problem& problem, const Vector& shifts) {
  std::vector<Entry> rows = entries_of(problem.rows);
  for (int j = 0; j < problem.constraint_count(); ++j) {
    Constraint& row = problem.constraints[j];
    double moved = problem.rows.row(j).dot(shifts);
    for (const Entry& h : row.quadratic) {
      rows.push_back({j, h.row, -h.value * shifts[h.column]});
      moved -= 0.5 * h.value * shifts[h.row] * shifts[h.column];
    }
    row.min += moved;
    row.max += moved;
  }
  problem.rows = sparse_matrix(problem.constraint_count(), problem.variable_count(), std::move(rows));
  problem.objective.linear -= problem.objective.quadratic * shifts;
  for (int i = 0; i < shifts.size(); ++i) {
    problem.variables[i].min += shifts[i];
    problem.variables[i].max += shifts[i];
  }
}

void write_limits_as_rows(Problem& problem) {
  std::vector<Entry> rows = entries_of(problem.rows);
  for (int i = 0; i < problem.variable_count(); ++i) {
    Variable& variable = problem.variables[i];
    rows.push_back({problem.constraint_count(), i, 1});
    problem.constraints.push_back({variable.name + " floor", std::exchange(variable.min, -infinity)});
    rows.push_back({problem.constraint_count(), i, -2});
    problem.constraints.push_back({variable.name + " ceiling", -2 * std::exchange(variable.max, infinity)});
  }
  problem.rows = sparse_matrix(problem.constraint_count(), problem.variable_count(), std::move(rows));
}

}  // namespace

Natural plant(Shape shape, Draws& draws) {
  if (shape == Shape::ridge) return plant_ridge(draws);
  if (shape == Shape::mpc) return plant_controller(draws);
  if (shape > Shape::shifted) return plant_hard(shape, draws);
  if (shape == Shape::shifted) shape = std::array{Shape::qp, Shape::lp, Shape::qcqp}.at(draws.below(3));
  return shape == Shape::dispatch ? plant_dispatch(draws) : Gardener(shape, draws).grow();
}

Disguise Disguise::drawn(Draws& draws) {
  const auto toss = [&] { return draws.below(2) == 0; };
  return {toss(), toss(), toss(), toss(), toss()};
}

Disguised disguise(const Natural& natural, const Disguise& how, Draws& draws) {
  Problem problem = natural.problem;
  const int n = problem.variable_count();
  // A dispatch has one unit of power, and its row is the plain sum.
  const bool dispatch = natural.shape == Shape::dispatch;
  Vector units = Vector::Ones(n);
  for (int i = 0; i < n && how.units; ++i) units[i] = dispatch && i > 0 ? units[0] : draws.magnitude(3);
  const double loose = std::array{999.0, 1e4, 1e6}.at(draws.below(3));
  for (int i = 0; i < n; ++i) {
    Variable& variable = problem.variables[i];
    if (how.loose_bounds && variable.max > natural.optimum[i]) variable.max = loose;
    if (how.loose_bounds && variable.min < std::min(0.0, natural.optimum[i])) variable.min = -loose;
    variable.min *= units[i];
    variable.max *= units[i];
  }
  const Vector per_unit = units.cwiseInverse();
  Vector factors = Vector::Constant(problem.constraint_count(), dispatch ? units[0] : 1);
  for (int j = 0; j < problem.constraint_count(); ++j) {
    Constraint& row = problem.constraints[j];
    if (how.rows && !dispatch) factors[j] = draws.magnitude(5);
    row.min *= factors[j];
    row.max *= factors[j];
    for (Entry& h : row.quadratic) h.value *= factors[j] * (per_unit[h.row] * per_unit[h.column]);
  }
  if (!dispatch) problem.rows = SparseMatrix(factors.asDiagonal() * problem.rows * per_unit.asDiagonal());

  Objective& objective = problem.objective;
  double factor = how.objective ? draws.magnitude(6) : 1;
  if (how.objective && !dispatch && draws.below(3) == 0) {
    factor = -factor;
    problem.sense = Sense::maximise;
  }
  std::vector<Entry> hessian = entries_of(objective.quadratic);
  for (Entry& h : hessian) h.value *= factor * (per_unit[h.row] * per_unit[h.column]);
  objective.quadratic = sparse_matrix(n, n, std::move(hessian));
  objective.linear = factor * objective.linear.cwiseProduct(per_unit);
  objective.constant = factor * (objective.constant + (how.constant ? 1e7 * draws.magnitude(2) : 0));
  Vector shifts = Vector::Zero(n);
  for (int i = 0; i < n && how.shift; ++i)
    shifts[i] = (draws.below(4) == 0 ? -500 : 500) * draws.magnitude(1) * units[i];
  if (how.shift) shift(problem, shifts);
  if (how.limits_as_rows) write_limits_as_rows(problem);
  return {std::move(problem), units, shifts};
}

double wrongness(const Natural& natural, const Vector& x) {
  if (natural.shape == Shape::infeasible) return infinity;
  if (natural.shape == Shape::mpc) return std::abs(x[0] - natural.optimum[0]) / natural.range;
  const Problem& problem = natural.problem;
  const Vector& cost = problem.objective.linear;
  const bool tied = natural.shape == Shape::tied;
  double worst =
      tied ? std::abs(cost.dot(x - natural.optimum)) / cost.lpNorm<1>() : (x - natural.optimum).cwiseAbs().maxCoeff();
  for (int i = 0; i < x.size(); ++i) {
    // A bound that the planted optimum does not reach may have been loosened.
    const Variable& variable = problem.variables[i];
    if (variable.min == natural.optimum[i] || variable.min == 0) worst = std::max(worst, variable.min - x[i]);
    if (variable.max == natural.optimum[i]) worst = std::max(worst, x[i] - variable.max);
  }
  for (int j = 0; j < problem.constraint_count(); ++j) {
    const Constraint& row = problem.constraints[j];
    Vector slope = problem.rows.row(j).transpose();
    double value = slope.dot(x);
    for (const Entry& h : row.quadratic) {
      value += 0.5 * h.value * x[h.row] * x[h.column];
      slope[h.row] += h.value * x[h.column];
    }
    // The least that the furthest variable must move to meet the row.
    worst = std::max(worst, std::max(row.min - value, value - row.max) / slope.lpNorm<1>());
  }
  return worst / natural.range;
}

}  // namespace optamp::testing
