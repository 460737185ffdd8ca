#include "core/verdict/boxes.hpp"

#include <algorithm>
#include <cmath>

#include "core/problem/nonlinear/terms.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

bool is_linear(const Problem& problem, int row) {
  return problem.constraints[row].quadratic.empty() && !has_nonlinear_terms(problem, row);
}

/// Narrows a variable to low ≤ a·x ≤ high. Limits that cross by a rounding meet.
void narrow(Variable& variable, double a, double low, double high) {
  const double least = std::max(variable.min, std::min(low / a, high / a));
  variable.max = std::max(variable.min, std::min(variable.max, std::max(low / a, high / a)));
  variable.min = std::min(least, variable.max);
}

}  // namespace

Problem with_rows_as_bounds(Problem problem, const std::vector<LiveInput>& inputs) {
  const std::vector<bool> live = live_rows(inputs, problem.constraint_count());
  for (int j = 0; j < problem.constraint_count(); ++j) {
    if (live[j] || problem.rows.row(j).nonZeros() != 1 || !is_linear(problem, j)) continue;
    Constraint& row = problem.constraints[j];
    for_row(problem.rows, j, [&](int i, double a) {
      if (a == 0 || problem.variables[i].binary) return;
      narrow(problem.variables[i], a, row.min - row.constant, row.max - row.constant);
      row.min = -infinity;
      row.max = infinity;
    });
  }
  return problem;
}

double origin_of(const Variable& variable, double x) {
  const double end = x - variable.min <= variable.max - x ? variable.min : variable.max;
  const double middle = 0.5 * (variable.min + variable.max);
  const double origin = threshold::far_nearer * std::abs(x - middle) < std::abs(x - end) ? middle : end;
  const bool no_limit = std::abs(x - origin) > threshold::loose_bound * std::max(1.0, std::abs(x));
  return no_limit && std::isfinite(origin) ? 0 : origin;
}

double distance_in(const Variable& variable, double from, double to) {
  const double distance = std::abs(to - from);
  // A solver's zero is not exact either. A wide box may be no limit at all, so it counts for no more than 1.
  const double size = std::max(std::abs(to), std::min(1.0, variable.max - variable.min));
  return std::isinf(distance) || distance > threshold::last_digits * size ? distance : 0;
}

}  // namespace optamp
