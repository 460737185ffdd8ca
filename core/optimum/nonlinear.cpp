#include "core/optimum/nonlinear.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optamp/error.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/optimum/assembly.hpp"
#include "core/optimum/continuous.hpp"
#include "core/optimum/derivatives.hpp"
#include "core/optimum/second_order.hpp"
#include "core/optimum/stationary.hpp"
#include "core/optimum/units.hpp"
#include "core/problem/classification.hpp"
#include "core/problem/evaluation.hpp"
#include "core/problem/nonlinear/differentiator.hpp"
#include "core/problem/nonlinear/local_model.hpp"
#include "core/problem/text.hpp"

namespace optamp::optimum {
namespace {

constexpr int most_nonlinear_starts = 12;
/// Once a local minimum is known, the search for a better one ends after this much.
constexpr Work most_nonlinear_work = 3e6;
/// The solver squares values and slopes, so it overflows from about the root of the largest double.
constexpr double overflowing_size = 1e150;

Vector within_bounds(const Problem& problem, Vector x) {
  for (int i = 0; i < x.size(); ++i) x[i] = std::clamp(x[i], problem.variables[i].min, problem.variables[i].max);
  return x;
}

/// Ipopt gives up at a start where some function has no value. So each argument that is outside its domain, or that
/// overflows, is moved in along its gradient.
Vector into_domain(const Problem& problem, Vector x) {
  constexpr int most_sweeps = 30;
  constexpr double largest_exponent = 40;
  const NonlinearTerms& terms = *nonlinear_terms(problem);
  Differentiator at(terms);
  x = within_bounds(problem, std::move(x));
  for (int sweep = 0; sweep < most_sweeps; ++sweep) {
    at.move_to(x.data());
    Vector moved = x;
    for (int k = 0; k < terms.graph.size(); ++k) {
      const ExpressionNode& node = terms.graph[k];
      if (node.kind != ExpressionNode::Kind::function) continue;
      const double u = at.value(node.first);
      const bool outside = node.function.needs_positive() ? u <= 0 : u == 0 && node.function.exponent < 0;
      if (!outside && !(node.is(Function::Kind::exp) && u > largest_exponent)) continue;
      const double target = std::min(1.0, terms.graph.range(node.first).high / 2);
      double squares = 0;
      at.for_slopes(node.first, [&](int /*i*/, double slope) { squares += slope * slope; });
      at.for_slopes(node.first, [&](int i, double slope) {
        if (const double step = (target - u) * slope / squares; std::isfinite(step)) moved[i] += step;
      });
    }
    moved = within_bounds(problem, std::move(moved));
    if (moved == x) break;
    x = std::move(moved);
  }
  return x;
}

Problem scaled_by(const Problem& problem, const Units& units) {
  Problem scaled = in_units(problem, units);
  NonlinearTerms terms =
      substituted(*nonlinear_terms(problem), [&](ExpressionGraph& graph, const ExpressionNode& node) {
        const Variable& variable = scaled.variables[node.variable];
        return units.variables[node.variable] * graph.variable(node.variable, {variable.min, variable.max});
      });
  for (auto& [row, sum] : terms.rows) sum = 1 / (row == objective_row ? units.objective : units.rows[row]) * sum;
  set_nonlinear_terms(scaled, std::move(terms));
  return scaled;
}

/// A point that meets the first-order conditions, in units in which it is near 1.
struct Candidate {
  Problem scaled;
  Units units;
  Stationary at;

  Vector x() const { return at.point.x.cwiseProduct(units.variables); }
};

/// The data of a nonlinear problem say little of its units. So a first run finds the region, and the problem's local
/// model there gives the units of the next.
Candidate descend(const Problem& problem, const Vector& start, Work& work) {
  constexpr int most_rounds = 3;
  Vector x = run_ipopt(problem, into_domain(problem, start),
                       {.tolerance = 1e-8, .adaptive = false, .rescale = true, .iterations = 500}, work)
                 .x;
  Candidate best;
  for (int round = 0; round < most_rounds && !best.at.exact(); ++round) {
    // Units that follow a point on its way to infinity would make anything look converged.
    if (!(x.array().abs() < 1e12).all()) break;
    const Problem local = local_model(problem, x);
    const Units stated = stated_units(local);
    Candidate next{.units = round == 1 && best.at.usable() ? stated : units_near(local, stated, x)};
    next.scaled = scaled_by(problem, next.units);
    const Vector from = x.cwiseQuotient(next.units.variables);
    next.at = improved(next.scaled, from, find_stationary(next.scaled, from, work), work);
    x = next.x();
    if (next.at.error < best.at.error && violation(problem, x) <= 1e-7) best = std::move(next);
  }
  return best;
}

/// Newton's method stalls short of the flat minimum of a fourth power, and what it leaves would pass for a value.
Vector with_zeros(const Problem& problem, const Candidate& found) {
  Vector x = found.x();
  for (const double small : {1e-2, 1e-6}) {
    Vector plain = within_bounds(problem, (x.array().abs() < small * std::max(1.0, x.cwiseAbs().mean())).select(0, x));
    if (plain != x && violation(problem, plain) <= violation(problem, x) &&
        objective_value(problem, plain) <= objective_value(problem, x))
      return plain;
  }
  return x;
}

/// The slope of exp(−x) is soon too small to tell from zero. Returns a variable along which the cost still falls.
std::optional<int> runaway(const Problem& problem, const Vector& x) {
  constexpr int most_variables = 2000;
  const Expression& cost = nonlinear_terms(problem)->of(objective_row);
  if (cost.terms.empty() || x.size() > most_variables) return std::nullopt;
  Differentiator at(*nonlinear_terms(problem));
  const auto slope_in = [&](const Vector& point, int i) {
    double slope = problem.objective.linear[i] + problem.objective.quadratic.row(i).dot(point);
    at.move_to(point.data());
    at.for_slopes(cost, [&](int k, double part) { slope += k == i ? part : 0; });
    return slope;
  };
  for (int i = 0; i < x.size(); ++i) {
    if (std::abs(x[i]) < 1 || std::isfinite(x[i] > 0 ? problem.variables[i].max : problem.variables[i].min)) continue;
    Vector further = x;
    further[i] *= 2;
    if (x[i] * slope_in(x, i) < 0 && x[i] * slope_in(further, i) < 0 &&
        objective_value(problem, further) <= objective_value(problem, x) &&
        violation(problem, further) <= violation(problem, x))
      return i;
  }
  return std::nullopt;
}

/// The bounds and the rows' quadratic parts, with no objective.
Problem bare_rows(const Problem& problem) {
  Problem plain = Assembly(problem).build();
  plain.objective = {SparseMatrix(plain.variable_count(), plain.variable_count()),
                     Vector::Zero(plain.variable_count())};
  return plain;
}

/// A point that meets the bounds and the quadratic rows, or why there is none.
Optimum meet_quadratic_rows(const Problem& problem, Work& work) {
  Problem plain = bare_rows(problem);
  for (const auto& [j, sum] : nonlinear_terms(problem)->rows) {
    if (j == objective_row) continue;
    plain.constraints[j].min = -infinity;
    plain.constraints[j].max = infinity;
  }
  return solve_continuous(plain, false, work);
}

int variable_under(const ExpressionGraph& graph, int node) {
  return graph[nodes_under(graph, {0, {{node, 1}}})[0]].variable;
}

/// Throws `Error` if a term of the cost overflows on its way down. A pole or a lack of bounds is no overflow.
void check_fall(const Problem& problem) {
  const NonlinearTerms& terms = *nonlinear_terms(problem);
  std::vector<bool> bounded(terms.graph.size());
  const auto is_bounded = [&](const Expression::Term& term) -> bool { return bounded[term.node]; };
  for (int k = 0; k < terms.graph.size(); ++k) {
    const ExpressionNode& node = terms.graph[k];
    const bool may_overflow = node.kind == ExpressionNode::Kind::product || node.is(Function::Kind::exp) ||
                              (node.is(Function::Kind::power) && node.function.exponent > 0);
    bounded[k] = std::isfinite(node.range.high - node.range.low) ||
                 (may_overflow && std::ranges::all_of(node.first.terms, is_bounded) &&
                  std::ranges::all_of(node.second.terms, is_bounded));
  }
  for (const Expression::Term& term : terms.of(objective_row).terms) {
    if (!is_bounded(term) || terms.graph.range({0, {term}}).low > -overflowing_size) continue;
    throw Error(ErrorCode::limit,
                fmt::format("an expression in '{}' overflows within the bounds, and no optimum was found",
                            printable(problem.variables[variable_under(terms.graph, term.node)].name)),
                "narrow the bounds, or try other units", {problem.file});
  }
}

/// Throws `Error` if a term is larger than `most` at this point. A pole is no overflow.
void check_size_at(const Problem& problem, const Vector& x, double most) {
  const NonlinearTerms& terms = *nonlinear_terms(problem);
  Differentiator at(terms);
  at.move_to(x.data());
  for (int k = 0; k < terms.graph.size(); ++k) {
    const double argument = at.value(terms.graph[k].first);
    if (!(std::abs(at.value({0, {{k, 1}}})) > most) || !std::isnormal(argument)) continue;
    const int i = variable_under(terms.graph, k);
    throw Error(ErrorCode::limit,
                fmt::format("an expression overflows where '{}' is {:g}, and no optimum was found",
                            printable(problem.variables[i].name), x[i]),
                "narrow the bounds, or try other units", {problem.file});
  }
}

/// Why no point is feasible, where that can be shown: by the quadratic rows alone, or by the least total violation of
/// convex ones.
std::string conflict_of(const Problem& problem, Work& work) {
  if (const Optimum rest = meet_quadratic_rows(problem, work); rest.status == OptimumStatus::infeasible)
    return rest.note;
  Assembly assembly(bare_rows(problem));
  NonlinearTerms rows = *nonlinear_terms(problem);
  rows.rows.erase(objective_row);
  for (const auto& [j, sum] : rows.rows) {
    for (const double side : {1.0, -1.0}) {
      const int slack = assembly.add_variable({.min = 0});
      assembly.add_linear(j, slack, side);
      assembly.add_linear(objective_row, slack, 1);
    }
  }
  Problem elastic = assembly.build();
  set_nonlinear_terms(elastic, rows);
  if (rows.rows.empty() || !classify(elastic).convex()) return {};
  const Candidate least = descend(elastic, seeded_start(elastic, 0), work);
  if (!least.at.usable()) return {};
  const Vector x = least.x().head(problem.variable_count());
  const Vector values = row_values(problem, x);
  const Vector sizes = nonlinear_values(problem, x).row_sizes;
  std::vector<std::string> names;
  for (const auto& [j, sum] : rows.rows) {
    const Constraint& row = problem.constraints[j];
    if (std::abs(values[j] - std::clamp(values[j], row.min, row.max)) > 1e-6 * std::max(1.0, sizes[j]))
      names.push_back("'" + row.name + "'");
  }
  if (names.empty()) return {};
  return fmt::format("{} cannot be met beside the other rows and the bounds", printable(join(names), 200));
}

Optimum optimum_at(const Problem& problem, const Candidate& found, OptimumStatus status, bool unique) {
  Optimum result{.status = status, .x = with_zeros(problem, found), .unique = unique};
  result.objective = objective_value(problem, result.x);
  // Rounding would make a row that costs nothing look pressed.
  const Vector y = (found.at.point.y.array().abs() > 1e-10).select(found.at.point.y, 0);
  result.multipliers = -found.units.objective * y.cwiseQuotient(found.units.rows);
  return result;
}

}  // namespace

Optimum solve_nonlinear(const Problem& problem) {
  if (problem.binary_count() > 0)
    return {.note = "a piecewise-linear cost that is not convex cannot be solved beside nonlinear terms"};
  const bool convex = classify(problem).convex();
  Work work = 0;
  Optimum best;
  int starts = 0;
  for (; starts < (convex ? 3 : most_nonlinear_starts) && (starts < 3 || work < most_nonlinear_work); ++starts) {
    const int seed = problem.start ? starts - 1 : starts;
    const Candidate found = descend(problem, seed < 0 ? *problem.start : seeded_start(problem, seed), work);
    if (!found.at.usable()) continue;
    if (const std::optional<int> i = runaway(problem, found.x())) {
      best.note =
          fmt::format("the objective goes on improving as '{}' grows, so its best value is not attained; bound it",
                      printable(problem.variables[*i].name));
      continue;
    }
    Point point = found.at.point;
    const Optimum next = optimum_at(problem, found, OptimumStatus::local, false);
    point.x = next.x.cwiseQuotient(found.units.variables);
    const Problem local = local_model(found.scaled, point.x);
    if (convex) return optimum_at(problem, found, OptimumStatus::optimal, is_only_minimum(local, point, work));
    const Standing standing = standing_of(local, point);
    if (standing == Standing::saddle) continue;
    const double tie = 1e-8 * (found.units.objective + std::abs(*next.objective));
    if (!best.objective || *next.objective < *best.objective - tie) {
      best = next;
      best.unique =
          standing == Standing::strict || (standing == Standing::global && is_only_minimum(local, point, work));
    } else if (*next.objective <= *best.objective + tie &&
               (next.x - best.x).cwiseQuotient(found.units.variables).norm() > 1e-2) {
      best.unique = false;
    }
  }
  if (best.objective) {
    best.note = fmt::format(
        "the problem could not be shown convex: this is the best local optimum from {} starts, and a better one may "
        "exist",
        starts);
  } else if (std::string conflict = conflict_of(problem, work); !conflict.empty()) {
    best = {.status = OptimumStatus::infeasible, .note = std::move(conflict)};
  } else if (best.note.empty()) {
    check_size_at(problem, seeded_start(problem, 0), overflowing_size);
    // This point may lie far out along any ray that the rows leave open, so only a true overflow counts there.
    if (const Optimum met = meet_quadratic_rows(problem, work); met.objective)
      check_size_at(problem, met.x, std::numeric_limits<double>::max());
    check_fall(problem);
    best.note =
        "Ipopt reached no minimum that could be verified; the objective may improve without end, or have no slope at "
        "its best point; try bounds on every variable, or a feasible `start`";
  }
  return best;
}

}  // namespace optamp::optimum
