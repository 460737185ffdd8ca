#include "core/verdict/extents.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/verdict/boxes.hpp"
#include "core/verdict/terms.hpp"
#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

/// An origin may lie this many spans from the optima. From further, the parts' errors alone would fill a band of 1%.
constexpr double most_spans = 4 * most_spare_range;
/// A product's error grows as the square of its range.
constexpr double most_spans_in_a_product = most_spare_range;
/// A box that the optimum fills is kept until no choice of parts could resolve the band in it.
constexpr double most_spans_in_a_box = 0.01 / threshold::resolution;

double round_number_beside(const Variable& variable, double low, double high, double span) {
  const double step = std::pow(10.0, std::floor(std::log10(2 * span)));
  const double below = step * std::floor((low - span) / step);
  return below >= variable.min ? below : std::min(step * std::ceil((high + span) / step), variable.max);
}

double origin_for(const Variable& variable, double low, double high, double span, bool in_product) {
  const double x = 0.5 * (low + high);
  const double zero = std::clamp(0.0, variable.min, variable.max);
  double origin = origin_of(variable, x);
  if (threshold::far_nearer * std::abs(x - zero) < std::abs(x - origin)) origin = zero;
  const double distance = std::abs(x - origin);
  const bool fills_box = variable.max - variable.min <= most_spare_range * distance;
  const double most = fills_box ? most_spans_in_a_box : in_product ? most_spans_in_a_product : most_spans;
  return distance <= most * span ? origin : round_number_beside(variable, low, high, span);
}

}  // namespace

Extents extents_of(const Outlook& outlook, const Vector& low, const Vector& high, const Vector& spans) {
  const Problem& problem = outlook.local;
  const int n = problem.variable_count();
  std::vector<bool> in_product(n);
  for (const Constraint& row : problem.constraints) {
    for (const Entry& h : row.quadratic) in_product[h.row] = true;
  }
  Vector origins(n);
  Vector distances(n);
  for (int i = 0; i < n; ++i) {
    const Variable& variable = problem.variables[i];
    origins[i] = origin_for(variable, low[i], high[i], spans[i], in_product[i]);
    distances[i] = distance_in(variable, std::min(low[i], origins[i]), std::max(high[i], origins[i]));
  }
  Vector scales = spread_lengths(problem, outlook.at, distances, 1).cwiseMin(2 * spans).cwiseMax(distances);
  if (scales.minCoeff() == 0) {
    // Those optima lie on their origins, and a span may be as wide as a bound that stands for "none".
    const Vector own = origins.cwiseAbs();
    const Vector sizes = (own.array() > 0).select(own, spread_lengths(problem, outlook.at, own, 1));
    scales = (scales.array() > 0).select(scales, spans.cwiseMin((sizes.array() > 0).select(sizes, 1)));
  }
  return {std::move(origins), std::move(scales)};
}

}  // namespace optamp
