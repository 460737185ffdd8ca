#include "core/verdict/spans.hpp"

#include <algorithm>
#include <cmath>

#include "core/problem/classification.hpp"
#include "core/problem/extras.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/boxes.hpp"
#include "core/verdict/terms.hpp"
#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

/// Without its limits, the problem would be at least as cheap as its optimum inside an ellipsoid. This is the half
/// width of that along each variable that has curvature, over the root of the number of limits.
Vector curvature_spans(const Problem& problem, const Neighbourhood& at) {
  const int n = problem.variable_count();
  // The gradient as the limits' prices give it, which is exactly 0 where none binds.
  const Vector pull = at.jacobian.transpose() * at.row_prices + at.bound_prices;
  std::vector<int> curved;
  std::vector<int> place(n, -1);
  for (int i = 0; i < n; ++i) {
    const Variable& variable = problem.variables[i];
    if (variable.binary || variable.min == variable.max || at.curvature.coeff(i, i) == 0) continue;
    place[i] = static_cast<int>(curved.size());
    curved.push_back(i);
  }
  const Vector force = pull(curved);
  Vector spans = Vector::Zero(n);
  if (force.isZero(0)) return spans;

  const double sign = problem.sense == Sense::minimise ? 1 : -1;
  std::vector<Entry> entries;
  for (const Entry& h : entries_of(at.curvature)) {
    if (place[h.row] >= 0 && place[h.column] >= 0) entries.push_back({place[h.row], place[h.column], sign * h.value});
  }
  const auto count = static_cast<int>(curved.size());
  const Compliance compliance = compliance_of(sparse_matrix(count, count, std::move(entries)), force);
  // Where the optimum is near zero, nothing but the other variables can show that a price is rounding.
  const double reach = Vector(at.x(curved)).cwiseAbs2().cwiseQuotient(compliance.diagonal).maxCoeff();
  if (compliance.energy <= std::pow(threshold::last_digits, 2) * reach) return spans;

  const auto nonzeros = [](const Vector& values) { return static_cast<double>((values.array() != 0).count()); };
  const double limits = std::clamp(nonzeros(at.row_prices) + nonzeros(at.bound_prices(curved)),
                                   nonzeros(force) / threshold::variables_per_limit, nonzeros(force));
  spans(curved) = (compliance.energy / limits * compliance.diagonal).cwiseSqrt();
  return spans;
}

/// The limits that bind at a vertex make a cone, which looks the same at every magnification. So only those that are
/// not reached can give it a size.
Vector vertex_lengths(const Problem& problem, const Neighbourhood& at) {
  Vector lengths = Vector::Zero(problem.variable_count());
  for (int i = 0; i < lengths.size(); ++i) {
    const double origin = origin_of(problem.variables[i], at.x[i]);
    if (at.curvature.coeff(i, i) == 0 && std::isfinite(origin))
      lengths[i] = distance_in(problem.variables[i], origin, at.x[i]);
    if (problem.variables[i].binary) lengths[i] = 1;
  }
  return lengths;
}

/// Fills the gaps in `spans`.
void fill(Vector& spans, const Vector& more) { spans = (spans.array() > 0).select(spans, more); }

}  // namespace

Spans automatic_spans(const Problem& problem, const Neighbourhood& at, const Vector& travel) {
  const int n = problem.variable_count();
  const auto spread = [&](const Vector& lengths) {
    return spread_lengths(problem, at, lengths, threshold::matched_share);
  };
  Vector boxes(n);
  for (int i = 0; i < n; ++i) boxes[i] = problem.variables[i].max - problem.variables[i].min;

  // A cost that is all but linear has a scale far beyond where the rows let a variable go.
  const Vector room = feasible_widths(problem);
  const auto confine = [&](const Vector& lengths) -> Vector {
    return (room.array() > 0 && lengths.array() > threshold::far_nearer * room.array()).select(room, lengths);
  };
  const Vector curved = confine(curvature_spans(problem, at));
  const Vector own = curved.cwiseMax(travel).cwiseMin(boxes);
  Vector spans = (curved.array() > 0).select(own, spread(own));
  std::vector<bool> guessed(n);
  for (int i = 0; i < n; ++i) guessed[i] = spans[i] == 0 && boxes[i] > 0 && !problem.variables[i].binary;

  // A narrow range of the inputs must not make an LP harder than none.
  if (curved.isZero(0)) spans = spans.cwiseMax(spread(vertex_lengths(problem, at)));
  fill(spans, confine(boxes.array().isFinite().select(boxes, 0)));
  if (problem.start) fill(spans, spread((*problem.start - at.x).cwiseAbs()));
  fill(spans, Vector::Ones(n));

  for (int i = 0; i < n; ++i) {
    // A plan's first move is asked for over the whole range of states, whichever of them is the nominal one.
    if (i < extras_of(problem).judged && travel[i] > 0) spans[i] = travel[i];
    if (boxes[i] > 0 && (spans[i] > boxes[i] || travel[i] >= threshold::whole_box * boxes[i])) spans[i] = boxes[i];
    if (problem.variables[i].binary) spans[i] = 1;
  }
  return {std::move(spans), std::move(guessed)};
}

Vector with_stated_accuracy(Vector spans, const Problem& problem, double tolerance) {
  for (int i = 0; i < spans.size(); ++i) {
    const Variable& variable = problem.variables[i];
    if (variable.accuracy && !variable.binary) spans[i] = *variable.accuracy / tolerance;
  }
  return spans;
}

}  // namespace optamp
