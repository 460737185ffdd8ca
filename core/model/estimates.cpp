#include "core/model/estimates.hpp"

#include <algorithm>
#include <cmath>

#include "core/model/held_terms.hpp"
#include "core/model/lagrangian.hpp"
#include "core/problem/sparse.hpp"

namespace optamp {
namespace {

constexpr int geometric_rounds = 4;
constexpr int ruiz_rounds = 10;

/// The root mean square of the entries that are not zero; 0 if there are none.
double typical(const Vector& values) {
  const auto count = (values.array() != 0).count();
  return count == 0 ? 0 : values.norm() / std::sqrt(static_cast<double>(count));
}

/// How far the quadratic part can move each slope of each row, within `size` of the centre.
std::vector<Entry> slope_swings(const Model& model, const Vector& size) {
  std::vector<Entry> swings;
  for (const QuadraticRow& row : model.quadratic_rows) {
    for (const Entry& h : entries_of(row.hessian)) {
      swings.push_back({row.row, row.support[h.row], std::abs(h.value) * size[row.support[h.column]]});
    }
  }
  return swings;
}

/// Divides each row and each column by the square root of `measure(least, most)` of its entries.
template <typename Measure>
void balance_once(const std::vector<Entry>& entries, Vector& rows, Vector& columns, Measure measure) {
  const auto m = rows.size();
  Vector least = Vector::Constant(m + columns.size(), infinity);
  Vector most = Vector::Zero(least.size());
  for (const Entry& entry : entries) {
    const double value = entry.value * rows[entry.row] * columns[entry.column];
    for (const Eigen::Index line : {static_cast<Eigen::Index>(entry.row), m + entry.column}) {
      least[line] = std::min(least[line], value);
      most[line] = std::max(most[line], value);
    }
  }
  for (Eigen::Index line = 0; line < least.size(); ++line) {
    if (most[line] > 0) (line < m ? rows[line] : columns[line - m]) /= std::sqrt(measure(least[line], most[line]));
  }
}

/// Starts from the boxes and the curvatures, which tell a variable's unit where the rows cannot.
Vector first_column_scale(const Model& model) {
  const int n = model.variable_count();
  Vector scale = Vector::Ones(n);
  const Vector diagonal = model.hessian.diagonal();
  Vector widths = model.upper - model.lower;
  if (model.surveyed) widths = widths.cwiseMin(2 * most_spare_range * model.reach);
  const bool bounded = model.surveyed ? (model.upper - model.lower).allFinite()
                                      : std::find(model.boxed.begin(), model.boxed.end(), false) == model.boxed.end();
  if (bounded && widths.minCoeff() > 0) return widths;
  if (diagonal.minCoeff() > 0) scale = diagonal.cwiseSqrt().cwiseInverse();
  return scale;
}

double usual_reach(const Model& model, const Vector& column_scale) {
  const Vector ratios = model.reach.cwiseQuotient(column_scale);
  return median({ratios.begin(), ratios.end()});
}

void equilibrate(const Model& model, Estimates& result) {
  const std::vector<Entry> entries = entries_of(result.slopes);
  Vector& rows = result.row_scale = Vector::Ones(model.row_count());
  Vector& columns = result.column_scale = first_column_scale(model);
  const auto normalise_rows = [&] {
    for (int j = 0; j < model.row_count(); ++j) {
      double squares = 0;
      for_row(result.slopes, j, [&](int i, double a) { squares += std::pow(a * columns[i], 2); });
      rows[j] = squares > 0 ? 1 / std::sqrt(squares) : 1;
    }
  };
  const bool untold = (columns.array() == 1).all();
  for (int round = 0; untold && round < geometric_rounds; ++round) {
    balance_once(entries, rows, columns,
                 [](double least, double most) { return std::sqrt(std::max(least, 1e-6 * most) * most); });
  }
  for (int round = 0; untold && round < ruiz_rounds; ++round) {
    balance_once(entries, rows, columns, [](double /*least*/, double most) { return most; });
  }
  if (model.surveyed) {
    // What balances the rows is quickest, but only as far as each variable keeps its resolution.
    const Vector reach = model.reach / usual_reach(model, columns);
    columns = columns.cwiseMax(reach / most_spare_range).cwiseMin(most_spare_range * reach);
  }
  normalise_rows();
}

/// A row such as x ≤ 1e9 says nothing of the size of x. It is told by being met, and by a gap to all nearer rows.
void forget_distant_rows(const Model& model, const Vector& rows_at_centre, Vector& distances) {
  constexpr double gap = 1e5;
  std::vector<double> sorted(distances.begin(), distances.end());
  std::sort(sorted.begin(), sorted.end());
  double furthest = 1;
  for (const double distance : sorted) {
    if (distance <= gap * furthest) furthest = std::max(furthest, distance);
  }
  for (int j = 0; j < distances.size(); ++j) {
    const bool met = rows_at_centre[j] >= model.row_lower[j] && rows_at_centre[j] <= model.row_upper[j];
    if (met && distances[j] > furthest) distances[j] = 0;
  }
}

void size_variables(const Model& model, const Vector& rows_at_centre, const Vector& gradient, Estimates& result) {
  const int n = model.variable_count();
  // In equilibrated units: the distance to each row, the width of each box, or the way to the objective's own minimum.
  Vector distances(model.row_count());
  for (int j = 0; j < model.row_count(); ++j) {
    const double to_upper = std::abs(model.row_upper[j] - rows_at_centre[j]);
    const double nearer = std::min(to_upper, std::abs(model.row_lower[j] - rows_at_centre[j]));
    distances[j] = std::isfinite(nearer) ? nearer * result.row_scale[j] : 0;
  }
  forget_distant_rows(model, rows_at_centre, distances);
  Vector widths = Vector::Zero(n);
  Vector descents = Vector::Zero(n);
  for (int i = 0; i < n; ++i) {
    const double curvature = std::abs(model.hessian.coeff(i, i));
    if (model.boxed[i]) widths[i] = 0.5 * (model.upper[i] - model.lower[i]) / result.column_scale[i];
    if (curvature > 0) descents[i] = std::abs(gradient[i]) / curvature / result.column_scale[i];
  }
  double usual = 0;
  for (const Vector* evidence : {&distances, &widths, &descents}) {
    std::vector<double> values;
    std::copy_if(evidence->begin(), evidence->end(), std::back_inserter(values), [](double v) { return v > 0; });
    if (usual == 0) usual = median(std::move(values));
  }
  if (usual == 0) usual = 1 / median({result.column_scale.begin(), result.column_scale.end()});
  result.size.resize(n);
  if (model.surveyed) usual = usual_reach(model, result.column_scale);
  for (int i = 0; i < n; ++i) {
    double& size = result.size[i] = result.column_scale[i] * (widths[i] > 0 ? widths[i] : usual);
    const double reach = model.reach[i];
    if (widths[i] == 0 && reach > 0)
      size = model.surveyed ? std::clamp(size, reach, most_spare_range * reach) : std::min(size, reach);
  }
}

/// The prices at which one variable crosses its box, and how far that moves the row.
struct Crossing {
  double low = infinity;
  double high = -infinity;
  double travel = 0;
};

/// How far from `centre` the price can go. A variable with a tiny coefficient leaves its bound only at a huge price,
/// which the row reaches only in the last sliver of its range. So it counts only as far as the others make likely.
double price_reach(const std::vector<Crossing>& crossings, double centre, double whole_travel) {
  constexpr double slight_share = 0.2;  // Of the mean travel.
  constexpr double furthest_outlier = 3;
  const auto reach = [&](const Crossing& one) { return std::max(one.high - centre, centre - one.low); };
  double bulk = 0;
  for (const Crossing& one : crossings) {
    if (one.travel * static_cast<double>(crossings.size()) >= slight_share * whole_travel)
      bulk = std::max(bulk, reach(one));
  }
  double size = bulk;
  for (const Crossing& one : crossings) {
    if (bulk == 0 || reach(one) <= furthest_outlier * bulk) size = std::max(size, reach(one));
  }
  return size;
}

/// With one row and every variable boxed, the multiplier is −(∂f/∂xᵢ)/(∂g/∂xᵢ) for some point of the box.
void bound_single_multiplier(const Model& model, const Vector& slopes, const Vector& gradient,
                             const Vector& gradient_swing, Estimates& result) {
  Vector slope_swing = Vector::Zero(slopes.size());
  for (const Entry& swing : slope_swings(model, result.size)) slope_swing[swing.column] += swing.value;
  std::vector<Crossing> crossings;
  double weighted = 0;
  double weights = 0;
  for (int i = 0; i < slopes.size(); ++i) {
    if (slopes[i] == 0 && slope_swing[i] == 0) continue;
    if (!model.boxed[i] || slope_swing[i] > 0.7 * std::abs(slopes[i])) return;
    Crossing& crossing = crossings.emplace_back(Crossing{.travel = std::abs(slopes[i]) * result.size[i]});
    for (const double df : {gradient[i] - gradient_swing[i], gradient[i] + gradient_swing[i]}) {
      for (const double dg : {slopes[i] - slope_swing[i], slopes[i] + slope_swing[i]}) {
        crossing.low = std::min(crossing.low, -df / dg);
        crossing.high = std::max(crossing.high, -df / dg);
      }
    }
    weights += crossing.travel;
    weighted -= crossing.travel * gradient[i] / slopes[i];
  }
  if (weights == 0) return;
  const bool equality = model.is_equality(0);
  const double centre = equality ? weighted / weights : 0;
  const double size = price_reach(crossings, centre, weights);
  result.multiplier_centre[0] = centre;
  if (size <= 1e-9 * std::abs(centre)) return;
  result.multiplier_size[0] = size;
  result.multipliers_certain = equality;
}

SparseMatrix curvature_at(const Model& model, const Lagrangian& lagrangian, const Estimates& result) {
  const Vector multipliers = result.multipliers_certain
                                 ? Vector(result.multiplier_centre)
                                 : Vector(result.multiplier_centre.cwiseAbs() + result.multiplier_size);
  std::vector<Entry> entries;
  lagrangian.for_curvatures(multipliers.data(), [&](int i, int k, double h) {
    entries.push_back({i, k, std::abs(h)});
  });
  return sparse_matrix(model.variable_count(), model.variable_count(), std::move(entries));
}

}  // namespace

Estimates estimate(const Model& model) {
  if (model.nonlinear) return estimate(quadratic_stand_in(model));
  const int n = model.variable_count();
  const int m = model.row_count();
  Lagrangian lagrangian(model);
  lagrangian.move_to(model.centre.data(), model.nominal_inputs().data());
  Estimates result{.size = Vector::Ones(n), .multiplier_centre = Vector::Zero(m)};
  const Vector gradient = lagrangian.gradient(result.multiplier_centre.data());
  std::vector<Entry> central_slopes;
  lagrangian.for_row_slopes([&](int j, int i, double slope) { central_slopes.push_back({j, i, slope}); });
  compress(central_slopes);

  // The slopes of a quadratic row depend on the sizes, which depend on the slopes.
  for (int round = 0; round < (model.quadratic_rows.empty() ? 1 : 6); ++round) {
    std::vector<Entry> slopes = slope_swings(model, result.size);
    for (Entry& swing : slopes) swing.value *= 0.5;
    for (const Entry& slope : central_slopes) slopes.push_back({slope.row, slope.column, std::abs(slope.value)});
    result.slopes = sparse_matrix(m, n, std::move(slopes));
    const Vector earlier = result.size;
    equilibrate(model, result);
    size_variables(model, lagrangian.rows(), gradient, result);
    for (int i = 0; i < n && !model.quadratic_rows.empty() && !model.surveyed; ++i) {
      if (!model.boxed[i]) result.size[i] = std::sqrt(result.size[i] * earlier[i]);
    }
  }

  Vector gradient_swing = Vector::Zero(n);
  for (const Entry& h : entries_of(model.hessian)) gradient_swing[h.row] += std::abs(h.value) * result.size[h.column];
  for (const Entry& link : model.cost_inputs) {
    const LiveInput& input = model.inputs[link.row];
    gradient_swing[link.column] += std::max(input.high - input.value, input.value - input.low);
  }
  const double usual_size = typical(result.size.cwiseQuotient(result.column_scale));
  double usual_force = typical((gradient.cwiseAbs() + gradient_swing).cwiseProduct(result.column_scale));
  if (usual_force == 0) usual_force = usual_size;
  result.multiplier_size = usual_force * result.row_scale;
  result.primal_weight = usual_force / usual_size;
  if (m == 1) {
    Vector slopes = Vector::Zero(n);
    for (const Entry& slope : central_slopes) slopes[slope.column] = slope.value;
    bound_single_multiplier(model, slopes, gradient, gradient_swing, result);
    result.primal_weight = result.multiplier_size[0] / result.row_scale[0] / (usual_size * std::sqrt(n));
  }
  result.curvature = curvature_at(model, lagrangian, result);
  return result;
}

Vector diagonal_bound(const SparseMatrix& curvature, const SparseMatrix& slopes, const Vector& weights) {
  Vector diagonal = curvature.diagonal();
  for (int j = 0; j < slopes.rows(); ++j)
    for_row(slopes, j, [&](int i, double a) { diagonal[i] += weights[j] * a * a; });
  const Vector scale = diagonal.unaryExpr([](double d) { return d > 0 ? 1 / std::sqrt(d) : 1.0; });
  const Vector through_rows = weights.cwiseProduct(slopes * scale);
  return (curvature * scale + slopes.transpose() * through_rows).cwiseQuotient(scale);
}

}  // namespace optamp
