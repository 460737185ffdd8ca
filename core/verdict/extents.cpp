#include "core/verdict/extents.hpp"

#include <algorithm>
#include <cmath>

#include "core/verdict/boxes.hpp"
#include "core/verdict/terms.hpp"
#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

/// From further than this many spans, the parts' errors alone would fill a band of 1%.
constexpr double most_spans = 4 * most_spare_range;

/// Optima that all lie near their origins by chance are resolved to no less than this share of the problem's own scale.
constexpr double finest_scale = 1e-3;

double round_number_beside(const Variable& variable, double low, double high, double span) {
  const double step = std::pow(10.0, std::floor(std::log10(2 * span)));
  const double below = step * std::floor((low - span) / step);
  return below >= variable.min ? below : std::min(step * std::ceil((high + span) / step), variable.max);
}

double origin_for(const Variable& variable, double low, double high, double span) {
  const double x = 0.5 * (low + high);
  const double zero = std::clamp(0.0, variable.min, variable.max);
  double origin = origin_of(variable, x);
  if (threshold::far_nearer * std::abs(x - zero) < std::abs(x - origin)) origin = zero;
  const double distance = std::abs(x - origin);
  const bool fills_box = variable.max - variable.min <= most_spare_range * distance;
  return fills_box || distance <= most_spans * span ? origin : round_number_beside(variable, low, high, span);
}

}  // namespace

Extents extents_of(const Outlook& outlook, const Vector& low, const Vector& high, const Spans& spans) {
  const Problem& problem = outlook.local;
  const int n = problem.variable_count();
  Vector origins(n);
  Vector distances(n);
  for (int i = 0; i < n; ++i) {
    const Variable& variable = problem.variables[i];
    origins[i] = origin_for(variable, low[i], high[i], spans.widths[i]);
    distances[i] = distance_in(variable, std::min(low[i], origins[i]), std::max(high[i], origins[i]));
  }
  Vector scales = spread_lengths(problem, outlook.at, distances, 1).cwiseMin(2 * spans.widths).cwiseMax(distances);
  for (int i = 0; i < n; ++i) {
    // Every optimum lies on its origin, and a span may be as wide as a bound that stands for "none".
    if (scales[i] == 0) scales[i] = std::min(spans.widths[i], origins[i] != 0 ? std::abs(origins[i]) : 1);
    if (!spans.guessed[i]) scales[i] = std::max(scales[i], finest_scale * spans.widths[i]);
  }
  return {std::move(origins), std::move(scales)};
}

}  // namespace optamp
