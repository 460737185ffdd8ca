#include "core/model/far_limits.hpp"

#include <cmath>

#include "core/problem/extras.hpp"
#include "core/problem/nonlinear/terms.hpp"
#include "core/problem/sparse.hpp"

namespace optamp {
namespace {

/// In spans. A transient overshoots by a few at most, and a circuit that needed more could not resolve its answer.
constexpr double far = 50;

template <typename Limits>
void drop_beyond(Limits& limits, double value, double reach) {
  if (reach == 0) return;
  if (limits.min < value - reach) limits.min = -infinity;
  if (limits.max > value + reach) limits.max = infinity;
}

}  // namespace

Problem without_far_limits(const Family& family) {
  Problem problem = *family.problem;
  // A controller's limits protect its plant, at states that no probe has tried too.
  if (extras_of(problem).control) return problem;
  const Vector& x = family.probes[0].optimum.x;
  Vector reach = far * family.extents.scales;
  if (problem.start) reach = reach.cwiseMax(2 * (*problem.start - x).cwiseAbs());
  for (int i = 0; i < problem.variable_count(); ++i) drop_beyond(problem.variables[i], x[i], reach[i]);

  const std::vector<bool> live = live_rows(family.inputs, problem.constraint_count());
  for (int j = 0; j < problem.constraint_count(); ++j) {
    Constraint& row = problem.constraints[j];
    double value = row.constant;
    double swing = 0;
    for_row(problem.rows, j, [&](int i, double a) {
      value += a * x[i];
      swing += std::abs(a) * reach[i];
    });
    for (const Entry& h : row.quadratic) {
      value += 0.5 * h.value * x[h.row] * x[h.column];
      swing += std::abs(h.value) * reach[h.row] * family.extents.scales[h.column];
    }
    // How far a nonlinear row can swing is not known. A bound may go, since each function holds its own argument.
    if (!live[j] && !has_nonlinear_terms(problem, j)) drop_beyond(row, value, swing);
  }
  return problem;
}

}  // namespace optamp
