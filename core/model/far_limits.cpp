#include "core/model/far_limits.hpp"

#include <algorithm>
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

/// A controller's limits protect its plant, at states that no probe has tried too. So none is dropped; but one that
/// lies beyond all plans by several times their range is brought in to half of that range, where a circuit can resolve
/// it.
Problem with_nearer_input_limits(const Family& family) {
  constexpr double far_ranges = 2;
  Problem problem = *family.problem;
  const int inputs = extras_of(problem).judged;
  for (int input = 0; input < inputs; ++input) {
    const auto steps = Eigen::seq(input, Eigen::last, inputs);
    double low = infinity;
    double high = -infinity;
    for (const Probe& probe : family.probes) {
      low = std::min(low, probe.optimum.x(steps).minCoeff());
      high = std::max(high, probe.optimum.x(steps).maxCoeff());
    }
    const double range = high - low;
    for (int i = input; i < problem.variable_count() && range > 0; i += inputs) {
      Variable& planned = problem.variables[i];
      if (planned.min < low - far_ranges * range) planned.min = low - range / 2;
      if (planned.max > high + far_ranges * range) planned.max = high + range / 2;
    }
  }
  return problem;
}

}  // namespace

Problem without_far_limits(const Family& family) {
  if (extras_of(*family.problem).control) return with_nearer_input_limits(family);
  Problem problem = *family.problem;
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
