#include "core/verdict/yardstick.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/optimum/assembly.hpp"
#include "core/optimum/derivatives.hpp"
#include "core/problem/classification.hpp"
#include "core/problem/evaluation.hpp"
#include "core/problem/nonlinear/differentiator.hpp"
#include "core/problem/nonlinear/local_model.hpp"
#include "core/problem/sparse.hpp"

namespace optamp {
namespace {

/// How much one variable weighs in the objective or in a row.
struct Summand {
  int variable = 0;
  double slope = 0;
  double bend = 0;

  double weight(double change) const { return change * (slope + 0.5 * bend * change); }
  double change(double weight) const { return 2 * weight / (slope + std::sqrt(slope * slope + 2 * bend * weight)); }
};

using Terms = std::vector<Summand>;

/// The objective or a row.
struct Total {
  Terms terms;
  bool binds = true;
};

Terms row_terms(const Problem& problem, const Neighbourhood& at, int row) {
  Terms terms;
  const std::vector<Entry>& hessian = problem.constraints[row].quadratic;
  auto h = hessian.begin();
  for_row(at.jacobian, row, [&](int i, double a) {
    while (h != hessian.end() && std::pair(h->row, h->column) < std::pair(i, i)) ++h;
    const double bend = h != hessian.end() && h->row == i && h->column == i ? std::abs(h->value) : 0;
    if (a != 0 || bend > 0) terms.push_back({i, std::abs(a), bend});
  });
  return terms;
}

Terms cost_terms(const Problem& problem, const Neighbourhood& at) {
  Terms terms;
  for (int i = 0; i < problem.variable_count(); ++i) {
    const Summand term{i, std::abs(at.gradient[i]), std::abs(problem.objective.quadratic.coeff(i, i))};
    if (term.slope > 0 || term.bend > 0) terms.push_back(term);
  }
  return terms;
}

/// For each variable, the changes that match another's term: the least over the totals that bind, and the greatest over
/// all. Rows that do not bind have one say together, through the one that asks least.
struct Matches {
  Matches(const std::vector<Total>& totals, const std::vector<bool>& pinned, const Vector& sizes)
      : least(Vector::Constant(sizes.size(), infinity)), most(Vector::Zero(sizes.size())) {
    Vector slack = most;
    for (const auto& [terms, binds] : totals) {
      // The two largest, so that each variable finds another's: first of those that move, then of those that are
      // pinned. A pinned term counts last, since it may be a big M.
      std::array<std::array<double, 2>, 2> largest{};
      for (const Summand& term : terms) {
        auto& [first, second] = largest.at(pinned[term.variable] ? 1 : 0);
        second = std::max(second, term.weight(sizes[term.variable]));
        if (second > first) std::swap(first, second);
      }
      for (const Summand& term : terms) {
        const int i = term.variable;
        const auto other = [&](bool of_pinned) {
          const auto [first, second] = largest.at(of_pinned ? 1 : 0);
          return of_pinned == pinned[i] && term.weight(sizes[i]) == first ? second : first;
        };
        const double weight = other(false) > 0 ? other(false) : other(true);
        if (weight == 0) continue;
        if (binds) least[i] = std::min(least[i], term.change(weight));
        if (!binds) slack[i] = std::max(slack[i], term.change(weight));
        most[i] = std::max(most[i], term.change(std::max(weight, other(true))));
      }
    }
    least = (slack.array() > 0).select(least.cwiseMin(slack), least);
  }

  Vector least;
  Vector most;
};

double nearest_other_limit(const Problem& problem, const Neighbourhood& at, const SparseMatrix& columns, int i) {
  double nearest = 1;
  const auto offer = [&](double distance) {
    if (distance > 0) nearest = std::min(nearest, distance);
  };
  offer(std::abs(problem.variables[i].min));
  offer(std::abs(problem.variables[i].max));
  for_row(columns, i, [&](int j, double a) {
    const Constraint& row = problem.constraints[j];
    if (a == 0 || at.row_prices[j] != 0) return;
    for (const double limit : {row.min, row.max}) offer(std::abs((limit - row.constant) / a));
  });
  return nearest;
}

/// The size of a sum that has the value `value`, less its constant.
double size_of(const Problem& problem, const Terms& terms, double value, const Vector& x, const Vector& spans) {
  std::vector<double> weights;
  double size = std::abs(value);
  for (const Summand& term : terms) {
    const Variable& variable = problem.variables[term.variable];
    if (variable.binary || variable.min == variable.max) continue;
    size = std::max(size, term.weight(std::abs(x[term.variable])));
    weights.push_back(term.weight(spans[term.variable]));
  }
  std::sort(weights.begin(), weights.end());
  return weights.empty() ? size : std::max(size, weights[(weights.size() - 1) / 2]);
}

/// A weight for each variable that follows its unit, and no row's: geometric means, after Curtis and Reid.
Vector unit_weights(const Problem& problem, const Neighbourhood& at) {
  constexpr int rounds = 50;
  const int m = problem.constraint_count();
  std::vector<Entry> logs;
  for (const Entry& a : entries_of(problem.rows)) logs.push_back({a.row, a.column, std::log(std::abs(a.value))});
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

/// The least weighted sum of squares over the optima of a convex problem. They all keep each pressed limit, the
/// product of the Lagrangian's Hessian with x, and the objective's linear part.
Problem smallest_optimum(const Problem& problem, const Neighbourhood& at) {
  optimum::Assembly face;
  const Vector weights = unit_weights(problem, at);
  for (int i = 0; i < problem.variable_count(); ++i) {
    Variable variable = problem.variables[i];
    if (at.pinned[i]) variable.min = variable.max = at.x[i];
    face.add_product(objective_row, face.add_variable(variable), i, weights[i] * weights[i]);
  }
  const auto keep = [&](const SparseMatrix& matrix, int row, double slack) {
    double value = 0;
    double terms = 0;
    for_row(matrix, row, [&](int i, double a) {
      value += a * at.x[i];
      terms += std::abs(a * at.x[i]);
    });
    if (std::abs(value) <= 1e-14 * terms) value = 0;
    const int kept = face.add_constraint({.min = value - slack * terms, .max = value + slack * terms});
    for_row(matrix, row, [&](int i, double a) { face.add_linear(kept, i, a); });
  };
  for (int j = 0; j < problem.constraint_count(); ++j) {
    if (at.row_prices[j] != 0) {
      keep(at.jacobian, j, 0);
    } else {
      const int kept = face.add_constraint(problem.constraints[j]);
      for_row(problem.rows, j, [&](int i, double a) { face.add_linear(kept, i, a); });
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

}  // namespace

Optimum plainest_optimum(const Problem& problem, Optimum optimum) {
  // A second solve of a larger problem would cost more than its run.
  constexpr int most_variables = 2000;
  if (!optimum.objective || problem.binary_count() > 0) return optimum;
  if (zero_is_as_good(problem, optimum)) {
    optimum.x.setZero();
  } else if (!optimum.unique && problem.variable_count() <= most_variables && problem.objective.piecewise.empty() &&
             classify(problem).convex()) {
    const Problem local = local_model(problem, optimum.x);
    const Optimum smallest = find_optimum(smallest_optimum(local, Neighbourhood(local, optimum)));
    if (smallest.objective && (nonlinear_terms(problem) == nullptr || ties(problem, local, optimum.x, smallest.x)))
      optimum.x = smallest.x;
  }
  return optimum;
}

Vector spans_at(const Problem& problem, const Neighbourhood& at, const Vector& sizes, SpanRule rule) {
  // Each round reaches one row further from the variables that are not zero.
  constexpr int most_rounds = 50;
  const int n = problem.variable_count();
  std::vector<Total> totals = {{cost_terms(problem, at)}};
  for (int j = 0; j < problem.constraint_count(); ++j) {
    const Constraint& row = problem.constraints[j];
    totals.push_back({row_terms(problem, at, j), at.row_prices[j] != 0 || row.min == row.max});
  }

  // A value that is rounding beside some term says nothing of its neighbours, and may be a zero.
  Vector known = sizes;
  const Vector largest = Matches(totals, at.pinned, sizes).most;
  for (int i = 0; i < n; ++i) {
    if (!at.pinned[i] && sizes[i] <= threshold::rounding * largest[i]) known[i] = 0;
  }
  Vector spans = Vector::Zero(n);
  for (int round = 0; round < most_rounds; ++round) {
    const Vector matches = Matches(totals, at.pinned, known).least;
    bool found = false;
    for (int i = 0; i < n; ++i) {
      if (spans[i] > 0 || (known[i] == 0 && std::isinf(matches[i]))) continue;
      const bool zero = known[i] == 0 && sizes[i] <= threshold::rounding * matches[i];
      const double matched = std::isinf(matches[i]) ? sizes[i] : rule.share * matches[i];
      spans[i] = zero ? matched : std::clamp(matched, sizes[i], rule.widest * sizes[i]);
      if (problem.variables[i].binary) spans[i] = 1;
      if (known[i] == 0) known[i] = problem.variables[i].binary ? 1 : spans[i] / rule.share;
      found = true;
    }
    if (!found) break;
  }
  const SparseMatrix columns = at.jacobian.transpose();
  for (int i = 0; i < n; ++i) {
    if (spans[i] == 0) spans[i] = std::max(sizes[i], nearest_other_limit(problem, at, columns, i));
  }
  return spans;
}

Vector row_sizes(const Problem& problem, const Neighbourhood& at, const Vector& spans) {
  Vector sizes(problem.constraint_count());
  for (int j = 0; j < sizes.size(); ++j) {
    double value = 0;
    double largest = std::abs(at.rows[j]);
    for_row(at.jacobian, j, [&](int i, double a) {
      const Variable& variable = problem.variables[i];
      if (!variable.binary && variable.min < variable.max) value += a * at.x[i];
      largest = std::max(largest, std::abs(a) * spans[i]);
    });
    // A product whose factors are both zero has no slope.
    for (const Entry& h : problem.constraints[j].quadratic)
      largest = std::max(largest, std::abs(h.value) * spans[h.row] * spans[h.column]);
    sizes[j] = size_of(problem, row_terms(problem, at, j), value, at.x, spans);
    if (sizes[j] == 0) sizes[j] = threshold::binary_row_share * largest;
  }
  return sizes;
}

double cost_size(const Problem& problem, const Neighbourhood& at, const Vector& spans) {
  Vector idle = at.x;
  for (int i = 0; i < idle.size(); ++i) {
    if (problem.variables[i].min < problem.variables[i].max) idle[i] = 0;
  }
  const Terms terms = cost_terms(problem, at);
  double size = size_of(problem, terms, cost_change(problem, idle, at.x), at.x, spans);
  // Binaries alone, whose best pattern costs nothing: the least that one of them changes it by.
  double least = infinity;
  for (const Summand& term : terms) least = std::min(least, term.weight(spans[term.variable]));
  for (const Entry& h : entries_of(problem.objective.quadratic))
    least = std::min(least, std::abs(h.value) * spans[h.row] * spans[h.column]);
  if (size == 0 && std::isfinite(least)) size = least;
  return size;
}

double cost_change(const Problem& problem, const Vector& from, const Vector& to) {
  const Objective& objective = problem.objective;
  double change = Vector(objective.quadratic * Vector(0.5 * (from + to)) + objective.linear).dot(to - from);
  if (has_nonlinear_terms(problem, objective_row))
    change += nonlinear_values(problem, to).objective - nonlinear_values(problem, from).objective;
  for (const PiecewiseCost& cost : problem.objective.piecewise)
    change += piecewise_value(cost, to[cost.variable]) - piecewise_value(cost, from[cost.variable]);
  return change;
}

}  // namespace optamp
