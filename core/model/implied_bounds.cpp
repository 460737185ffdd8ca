#include "core/model/implied_bounds.hpp"

#include <algorithm>
#include <cmath>

#include "core/problem/sparse.hpp"

namespace optamp {
namespace {

/// One side of the range of a sum, some of whose terms may have no end.
struct Extreme {
  double finite = 0;
  int endless = 0;

  void add(double term) {
    if (std::isfinite(term)) {
      finite += term;
    } else {
      ++endless;
    }
  }
  /// The sum of all terms but this one; `end` if that is not finite.
  double without(double term, double end) const {
    if (std::isfinite(term)) return endless > 0 ? end : finite - term;
    return endless > 1 ? end : finite;
  }
};

struct RowRange {
  Extreme least;
  Extreme most;

  void add(std::initializer_list<double> corners) {
    least.add(std::min(corners));
    most.add(std::max(corners));
  }
};

double times(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

std::vector<RowRange> row_ranges(const Model& model, const Vector& lower, const Vector& upper) {
  std::vector<RowRange> ranges(model.row_count());
  for (const Entry& a : entries_of(model.rows))
    ranges[a.row].add({a.value * lower[a.column], a.value * upper[a.column]});
  for (const QuadraticRow& row : model.quadratic_rows) {
    for (const Entry& h : entries_of(row.hessian)) {
      const int i = row.support[h.row];
      const int k = row.support[h.column];
      const auto term = [&](double x, double y) { return 0.5 * h.value * times(x, y); };
      const double nearest = std::clamp(0.0, lower[i], upper[i]);
      ranges[row.row].add({term(lower[i], lower[k]), term(upper[i], upper[k]),
                           i == k ? term(nearest, nearest) : term(lower[i], upper[k]),
                           i == k ? term(nearest, nearest) : term(upper[i], lower[k])});
    }
  }
  for (const Entry& link : model.row_inputs) {
    const LiveInput& input = model.inputs[link.row];
    ranges[link.column].add({link.value * (input.value - input.low), link.value * (input.value - input.high)});
  }
  return ranges;
}

/// Bounds that cross belong to an infeasible problem, which the run will show; those that meet leave no signal.
void offer(const Model& model, Bounds& bounds, int i, double low, double high) {
  low = std::max(low, bounds.first[i]);
  high = std::min(high, bounds.second[i]);
  if (model.binary[i] || high - low <= 1e-9 * std::min(std::abs(low), std::abs(high))) return;
  bounds.first[i] = low;
  bounds.second[i] = high;
}

void narrow_by_rows(const Model& model, Bounds& bounds) {
  const auto [lower, upper] = Bounds(bounds);
  const std::vector<RowRange> ranges = row_ranges(model, lower, upper);
  for (const Entry& a : entries_of(model.rows)) {
    const int i = a.column;
    const RowRange& range = ranges[a.row];
    const double small = a.value * (a.value > 0 ? lower[i] : upper[i]);
    const double large = a.value * (a.value > 0 ? upper[i] : lower[i]);
    double low = (model.row_lower[a.row] - range.most.without(large, infinity)) / a.value;
    double high = (model.row_upper[a.row] - range.least.without(small, -infinity)) / a.value;
    if (a.value < 0) std::swap(low, high);
    offer(model, bounds, i, low, high);
  }
}

void narrow_by_curvature(const Model& model, Bounds& bounds) {
  const int n = model.variable_count();
  std::vector<bool> pushed_up(n);
  std::vector<bool> pushed_down(n);
  for (const Entry& a : entries_of(model.rows)) {
    if (std::isfinite(model.row_lower[a.row])) (a.value > 0 ? pushed_up : pushed_down)[a.column] = true;
    if (std::isfinite(model.row_upper[a.row])) (a.value > 0 ? pushed_down : pushed_up)[a.column] = true;
  }
  for (const QuadraticRow& row : model.quadratic_rows) {
    for (const int i : row.support) pushed_up[i] = pushed_down[i] = true;
  }
  // The objective's slope in each variable, less its own curvature's part.
  std::vector<RowRange> slopes(n);
  for (const Entry& h : entries_of(model.hessian)) {
    if (h.row != h.column) slopes[h.row].add({h.value * bounds.first[h.column], h.value * bounds.second[h.column]});
  }
  for (const Entry& link : model.cost_inputs) {
    const LiveInput& input = model.inputs[link.row];
    slopes[link.column].add({link.value * (input.low - input.value), link.value * (input.high - input.value)});
  }
  for (int i = 0; i < n && model.piecewise.empty(); ++i) {
    const double curvature = model.hessian.coeff(i, i);
    if (curvature <= 0) continue;
    const double low = -(model.cost[i] + slopes[i].most.without(0, infinity)) / curvature;
    const double high = -(model.cost[i] + slopes[i].least.without(0, -infinity)) / curvature;
    if (!pushed_up[i]) offer(model, bounds, i, -infinity, high);
    if (!pushed_down[i]) offer(model, bounds, i, low, infinity);
  }
}

/// Each round carries a bound one row further.
constexpr int rounds = 4;

}  // namespace

Bounds bounds_from_rows(const Model& model) {
  Bounds bounds(model.lower, model.upper);
  for (int round = 0; round < rounds; ++round) narrow_by_rows(model, bounds);
  return bounds;
}

Bounds implied_bounds(const Model& model) {
  Bounds bounds(model.lower, model.upper);
  for (int round = 0; round < rounds; ++round) {
    narrow_by_rows(model, bounds);
    narrow_by_curvature(model, bounds);
  }
  return bounds;
}

}  // namespace optamp
