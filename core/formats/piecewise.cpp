#include "core/formats/piecewise.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/problem/validation.hpp"

namespace optamp {
namespace {

/// How far the digits of some numbers may be from the truth.
struct Rounding {
  /// Half a unit in the last decimal place that any of them uses.
  explicit Rounding(const std::vector<double>& numbers) {
    double place = 1;
    for (const double number : numbers) {
      while (place > 1e-9 && std::abs(number / place - std::round(number / place)) > 1e-6) place /= 10;
    }
    error = place / 2;
    // Short numbers such as 10 and 12.5 are exact more often than rounded, unlike 33.33.
    most_share = place < 0.05 ? 5e-3 : place < 0.5 ? 5e-4 : 1e-4;
  }

  /// How far that can lift a point above a chord, where a unit of the numbers is `weight` of a cost of this `size`.
  double lift(double weight, double size) const { return std::min(2 * error * weight, most_share * size); }

  double error = 0;
  double most_share = 0;  ///< Of a cost, that is put down to it.
};

}  // namespace

void tidy_piecewise(PiecewiseCost& cost, std::string_view name, int line) {
  PiecewiseCost kept{.variable = cost.variable};
  for (size_t k = 0; k < cost.x.size(); ++k) {
    if (k > 0 && cost.x[k] == cost.x[k - 1] && cost.cost[k] == cost.cost[k - 1]) continue;
    kept.x.push_back(cost.x[k]);
    kept.cost.push_back(cost.cost[k]);
  }
  // A unit with one output has one point, and any slope will do.
  if (kept.x.size() == 1 && cost.x.size() > 1)
    kept = {cost.variable, {kept.x[0], kept.x[0] + 1}, {kept.cost[0], kept.cost[0]}};
  check_piecewise(kept, name, line);
  cost = kept;

  const auto slope = [&](size_t from, size_t to) {
    return (cost.cost[to] - cost.cost[from]) / (cost.x[to] - cost.x[from]);
  };
  std::vector<size_t> hull;
  for (size_t k = 0; k < cost.x.size(); ++k) {
    while (hull.size() > 1 && slope(hull[hull.size() - 2], hull.back()) > slope(hull.back(), k)) hull.pop_back();
    hull.push_back(k);
  }
  const Rounding of_outputs(cost.x);
  const Rounding of_costs(cost.cost);
  for (size_t h = 1; h < hull.size(); ++h) {
    const size_t from = hull[h - 1];
    const double chord = slope(from, hull[h]);
    for (size_t k = from + 1; k < hull[h]; ++k) {
      const double excess = cost.cost[k] - cost.cost[from] - chord * (cost.x[k] - cost.x[from]);
      const double size = std::max(std::abs(cost.cost[from]), std::abs(cost.cost[hull[h]]));
      const double explained = of_costs.lift(1, size) + of_outputs.lift(std::abs(chord), size);
      if (excess > std::max(explained, 1e-7 * size)) return;
    }
  }
  kept = {.variable = cost.variable};
  for (const size_t k : hull) {
    kept.x.push_back(cost.x[k]);
    kept.cost.push_back(cost.cost[k]);
  }
  cost = kept;
}

}  // namespace optamp
