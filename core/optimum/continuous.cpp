#include "core/optimum/continuous.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimum/certificates.hpp"
#include "core/optimum/derivatives.hpp"
#include "core/optimum/presolve.hpp"
#include "core/optimum/second_order.hpp"
#include "core/optimum/stationary.hpp"
#include "core/optimum/units.hpp"
#include "core/problem/classification.hpp"
#include "core/problem/evaluation.hpp"

namespace optamp::optimum {
namespace {

constexpr int most_starts = 12;
/// Once a local minimum is known, the search for a better one ends after this much.
constexpr Work most_search_work = 3e6;
constexpr const char* beyond_precision =
    "the problem's numbers span too many orders of magnitude to verify an optimum; try other units";

struct Verdict {
  OptimumStatus status = OptimumStatus::unknown;
  Stationary at;
  bool unique = false;
  std::string note;
};

Verdict unbounded() {
  return {.status = OptimumStatus::unbounded,
          .note = "the objective improves without end along a feasible ray; a bound or a constraint may be missing"};
}

/// Solves one problem whose numbers are near 1.
class Solver {
 public:
  Solver(const Problem& problem, bool ask_unique, Work& work)
      : problem_(problem), convex_(classify(problem).convex()), ask_unique_(ask_unique), work_(work) {}

  Verdict solve() {
    Vector start = seeded_start(problem_, 0);
    Stationary first = find_stationary(problem_, start, work_);
    if (!first.exact()) {
      if (!first.usable()) {
        const Feasibility feasibility = find_feasible(problem_, work_);
        if (!feasibility.conflict.empty()) return {.status = OptimumStatus::infeasible, .note = feasibility.conflict};
        if (feasibility.point && has_falling_ray(problem_, *feasibility.point, work_)) return unbounded();
        feasible_ = feasibility.point.has_value();
        if (feasible_ && !convex_) start = *feasibility.point;
      }
      first = improved(problem_, start, first, work_);
    }
    // What counts as convex may curve down a little, by the rounding of its data.
    if (!convex_ || (first.usable() && is_saddle(problem_, first.point))) return search(first);
    return first.usable() ? optimal(first) : unknown(first);
  }

 private:
  Verdict optimal(const Stationary& at) {
    return {OptimumStatus::optimal, at, ask_unique_ && is_only_minimum(problem_, at.point, work_)};
  }

  Verdict unknown(const Stationary& at) const {
    const char* note = feasible_ || at.usable()
                           ? "the problem is feasible, but Ipopt reached no minimum that could be verified; the best "
                             "value may not be attained, so try bounds on every variable"
                           : "no feasible point was found, though none was ruled out; try a feasible `start`";
    return {.at = at, .note = note};
  }

  /// Keeps the point if it is the best local minimum so far. Returns whether it is a global one.
  bool consider(const Stationary& at) {
    if (!at.usable()) return false;
    const Standing standing = standing_of(problem_, at.point);
    if (standing == Standing::global || standing == Standing::saddle) return standing == Standing::global;
    const double value = objective_value(problem_, at.point.x);
    const double tie = 1e-8 * (1 + std::abs(value));
    if (value < best_value_ - tie) {
      best_ = {OptimumStatus::local, at, standing == Standing::strict};
      best_value_ = value;
    } else if (value <= best_value_ + tie && (at.point.x - best_.at.point.x).norm() > 1e-4) {
      best_.unique = false;
    }
    return false;
  }

  Verdict search(const Stationary& first) {
    if (consider(first)) return optimal(first);
    const Work limit = work_ + most_search_work;
    int starts = 1;
    for (; starts < most_starts && (starts < 3 || work_ < limit); ++starts) {
      const Vector start = starts == 1 && problem_.start ? *problem_.start : seeded_start(problem_, starts);
      const Stationary next = find_stationary(problem_, start, work_);
      if (consider(next)) return optimal(next);
      if (next.usable() || feasible_) continue;
      feasible_ = primal_error(problem_, next.point.x) <= 1e-8;
    }
    const Stationary& anchor = best_.status == OptimumStatus::local ? best_.at : first;
    if (anchor.usable() && has_falling_ray(problem_, anchor.point.x, work_)) return unbounded();
    if (best_.status != OptimumStatus::local) return unknown(first);
    best_.note = fmt::format(
        "the problem is not convex: this is the best local optimum from {} starts, and a better one may exist", starts);
    return best_;
  }

  const Problem& problem_;
  const bool convex_;
  const bool ask_unique_;
  Work& work_;
  bool feasible_ = false;
  Verdict best_;
  double best_value_ = infinity;
};

bool has_point(const Verdict& verdict) {
  return verdict.status == OptimumStatus::optimal || verdict.status == OptimumStatus::local;
}

/// The verdict on a presolved problem, with its point in that problem's units.
Verdict solve_in(const Problem& problem, const Units& units, bool ask_unique, Work& work) {
  const Problem scaled = in_units(problem, units);
  Verdict verdict = Solver(scaled, ask_unique, work).solve();
  Point& point = verdict.at.point;
  if (point.x.size() != problem.variable_count()) return verdict;
  point.x = point.x.cwiseProduct(units.variables);
  point.y = units.objective * point.y.cwiseQuotient(units.rows);
  if (!has_point(verdict)) return verdict;
  // Units that are far too large would make a wrong point look right, so it is checked as its user will see it.
  const double allowed_gap =
      1e-7 * std::max(1.0, std::abs(objective_value(problem, point.x))) + 1e-14 * objective_terms(problem, point.x);
  if (violation(problem, point.x) <= 1e-7 && verdict.at.gap * units.objective <= allowed_gap) return verdict;
  return {.at = verdict.at, .note = beyond_precision};
}

bool is_final(const Verdict& verdict) {
  return has_point(verdict) ? verdict.at.exact() : verdict.status != OptimumStatus::unknown;
}

/// A penalty that the optimum avoids can make the objective's unit so large that the other costs lose digits.
Verdict sharpened(const Problem& problem, const Units& units, const Verdict& verdict, bool ask_unique, Work& work) {
  if (verdict.status != OptimumStatus::optimal) return verdict;
  const double share = objective_terms(problem, verdict.at.point.x) / units.objective;
  if (share < 1e-12 || share > 1e-5) return verdict;
  const Verdict next = solve_in(problem, units_near(problem, units, verdict.at.point.x), ask_unique, work);
  return next.status == OptimumStatus::optimal && next.at.exact() ? next : verdict;
}

/// Tries natural units, then the author's, and after each the units that suit the point it came to.
Verdict solve_presolved(const Problem& problem, bool ask_unique, Work& work) {
  if (problem.variables.empty()) {
    return {OptimumStatus::optimal, {{.y = Vector::Zero(problem.constraint_count())}, 0}, true};
  }
  const Units natural = natural_units(problem);
  Verdict best = solve_in(problem, natural, ask_unique, work);
  if (is_final(best)) return sharpened(problem, natural, best, ask_unique, work);
  // Units that follow a point on its way to infinity would make anything look converged.
  const auto in_reach = [&](const Vector& x) {
    return x.size() > 0 && (x.cwiseQuotient(natural.variables).array().abs() < 1e10).all();
  };
  const auto retry = [&](const Units& units) {
    const Verdict next = solve_in(problem, units, ask_unique, work);
    const bool better = !has_point(best) || next.at.error < best.at.error;
    if (has_point(next) && in_reach(next.at.point.x) && better) best = next;
    return next.at.point.x;
  };
  if (in_reach(best.at.point.x)) retry(units_near(problem, natural, best.at.point.x));
  if (is_final(best) || has_point(best)) return best;
  const Units stated = stated_units(problem);
  const Vector x = retry(stated);
  if (!has_point(best) && in_reach(x)) retry(units_near(problem, stated, x));
  return best;
}

}  // namespace

Optimum solve_continuous(const Problem& problem, bool ask_unique, Work& work) {
  work += 100 + static_cast<Work>(problem.variable_count() + problem.rows.nonZeros());
  const Presolve presolve(problem);
  if (!presolve.conflict().empty()) return {.status = OptimumStatus::infeasible, .note = presolve.conflict()};
  const Verdict verdict = solve_presolved(presolve.reduced(), ask_unique, work);
  Optimum result{.status = verdict.status, .unique = verdict.unique, .note = verdict.note};
  if (!has_point(verdict)) return result;
  result.x = presolve.full_x(verdict.at.point.x);
  result.objective = objective_value(problem, result.x);
  result.multipliers = -presolve.full_y(result.x, verdict.at.point.y);
  if (violation(problem, result.x) <= 1e-6 && std::isfinite(*result.objective)) return result;
  return {.note = beyond_precision};
}

}  // namespace optamp::optimum
