#include "core/verdict/spans.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/optimum/derivatives.hpp"
#include "core/problem/classification.hpp"
#include "core/problem/extras.hpp"
#include "core/problem/nonlinear/differentiator.hpp"
#include "core/problem/nonlinear/local_model.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/boxes.hpp"
#include "core/verdict/terms.hpp"
#include "core/verdict/thresholds.hpp"
#include "core/verdict/yardstick.hpp"

namespace optamp {
namespace {

/// The variables whose curvature tells the problem's scale. One that rests on a bound at a price far above the others'
/// is a penalty, and is left out.
std::vector<int> curved_variables(const Problem& problem, const Neighbourhood& at, const Vector& pull) {
  const auto energy = [&](int i) { return pull[i] * pull[i] / std::abs(at.curvature.coeff(i, i)); };
  std::vector<int> curved;
  double of_free = 0;
  double least_held = infinity;
  for (int i = 0; i < problem.variable_count(); ++i) {
    const Variable& variable = problem.variables[i];
    if (variable.binary || variable.min == variable.max || at.curvature.coeff(i, i) == 0) continue;
    curved.push_back(i);
    if (!at.pinned[i]) of_free = std::max(of_free, energy(i));
    if (at.pinned[i]) least_held = std::min(least_held, energy(i));
  }
  const double most = threshold::steep_price * (of_free > 0 ? of_free : least_held);
  std::erase_if(curved, [&](int i) { return energy(i) > most; });
  return curved;
}

/// Without its limits, the problem would be at least as cheap as its optimum inside an ellipsoid, whose half width
/// along xᵢ is √(g'H⁻¹g · (H⁻¹)ᵢᵢ). 0 for a variable that has no curvature.
Vector curvature_spans(const Problem& problem, const Neighbourhood& at) {
  const int n = problem.variable_count();
  // The gradient as the limits' prices give it, which is exactly 0 where none binds.
  const Vector pull = at.jacobian.transpose() * at.row_prices + at.bound_prices;
  const std::vector<int> curved = curved_variables(problem, at, pull);
  std::vector<int> place(n, -1);
  for (int k = 0; k < std::ssize(curved); ++k) place[curved[k]] = k;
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
  spans(curved) = (threshold::ellipsoid_growth * compliance.energy / limits * compliance.diagonal).cwiseSqrt();
  return spans;
}

/// How far variable i can go before a nonlinear cost differs from its parabola by half of that; 0 if it never does, or
/// does from the first, as x⁴ does.
double parabolic_reach(const Problem& posed, const Neighbourhood& at, int i, double terms) {
  constexpr int most_doublings = 60;
  constexpr int halvings = 20;
  const double bend = at.curvature.coeff(i, i);
  const auto fits = [&](double step) {
    return std::ranges::all_of(std::array{step, -step}, [&](double change) {
      const double rise =
          cost_change(posed, at.x, at.x + change * Vector::Unit(at.x.size(), i)) - at.gradient[i] * change;
      return std::abs(rise / (0.5 * bend * change * change) - 1) < 0.5;
    });
  };
  double near = std::sqrt(threshold::last_digits * terms / std::abs(bend));
  if (bend == 0 || !fits(near)) return 0;
  for (int doublings = 0; fits(2 * near); ++doublings) {
    if (doublings == most_doublings) return 0;
    near *= 2;
  }
  double far = 2 * near;
  for (int k = 0; k < halvings; ++k) (fits((near + far) / 2) ? near : far) = (near + far) / 2;
  return near;
}

Vector nonlinear_spans(const Problem& posed, const Problem& problem, const Neighbourhood& at) {
  // Each takes about a hundred values of the whole cost. The other variables get theirs from these.
  constexpr int most_variables = 100;
  Vector spans = Vector::Zero(at.x.size());
  if (!has_nonlinear_terms(posed, objective_row)) return spans;
  const double terms = nonlinear_values(posed, at.x).objective_size + optimum::objective_terms(problem, at.x);
  for (int i = 0; i < std::min(problem.variable_count(), most_variables); ++i)
    spans[i] = parabolic_reach(posed, at, i, terms);
  return spans;
}

/// The limits that bind at a vertex make a cone, which looks the same at every magnification. So only those that are
/// not reached can give it a size.
Vector vertex_lengths(const Problem& problem, const Vector& x) {
  Vector lengths = Vector::Zero(x.size());
  for (int i = 0; i < lengths.size(); ++i) {
    const double origin = origin_of(problem.variables[i], x[i]);
    if (std::isfinite(origin)) lengths[i] = distance_in(problem.variables[i], origin, x[i]);
    if (problem.variables[i].binary) lengths[i] = 1;
  }
  return lengths;
}

/// For each variable, the least change that reaches a limit which the optimum does not.
Vector clearances(const Problem& posed, const Neighbourhood& at) {
  Vector least = Vector::Constant(at.x.size(), infinity);
  const auto offer = [&](int i, double change) {
    const double distance = distance_in(posed.variables[i], at.x[i] + change, at.x[i]);
    if (distance > 0) least[i] = std::min(least[i], distance);
  };
  for (int i = 0; i < least.size(); ++i) {
    for (const double bound : {posed.variables[i].min, posed.variables[i].max}) offer(i, bound - at.x[i]);
  }
  for (const Entry& a : entries_of(at.jacobian)) {
    const Constraint& row = posed.constraints[a.row];
    if (a.value == 0 || at.row_prices[a.row] != 0 || row.min == row.max) continue;
    for (const double limit : {row.min, row.max}) offer(a.column, (limit - at.rows[a.row]) / a.value);
  }
  return least.array().isFinite().select(least, 0);
}

/// Whether the curvature is a mere ridge on an LP: it puts the cost's own minimum far beyond every variable's distance
/// from its origin, and some box is loose or does not hold that minimum.
bool is_all_but_linear(const Vector& pulls, const Vector& lengths, const Vector& boxes) {
  const auto tells = pulls.array() > 0 && lengths.array() > 0;
  const auto far = pulls.array() > threshold::all_but_linear * lengths.array();
  const auto unboxed = pulls.array() > boxes.array() || boxes.array() > 2 * threshold::loose_bound;
  return (!tells || far).all() && (tells && unboxed).any();
}

/// Fills the gaps in `spans`.
void fill(Vector& spans, const Vector& more) { spans = (spans.array() > 0).select(spans, more); }

}  // namespace

Outlook::Outlook(const Problem& whole, const Optimum& optimum, const std::vector<LiveInput>& inputs)
    : posed(whole), local(with_rows_as_bounds(local_model(whole, optimum.x), inputs)), at(local, optimum) {}

Spans automatic_spans(const Outlook& outlook, const Vector& travel) {
  const Problem& problem = outlook.local;
  const Neighbourhood& at = outlook.at;
  const int n = problem.variable_count();
  const auto spread = [&](const Vector& lengths) {
    return spread_lengths(problem, at, lengths, threshold::matched_share);
  };
  Vector boxes(n);
  for (int i = 0; i < n; ++i) boxes[i] = problem.variables[i].max - problem.variables[i].min;

  const Vector lengths = vertex_lengths(problem, at.x);
  Vector pulls = curvature_spans(problem, at);
  const bool ridge = is_all_but_linear(pulls, lengths, boxes);
  if (pulls.isZero(0)) pulls = nonlinear_spans(outlook.posed, problem, at);
  if (ridge) pulls.setZero();
  const Vector direct = pulls.cwiseMax(travel).cwiseMin(boxes);
  const Vector own = (pulls.array() > 0).select(direct, spread(direct));

  const Vector bends = ridge ? Vector::Zero(n) : Vector(at.curvature.diagonal());
  const auto of_linear = [&](const Vector& values) -> Vector { return (bends.array() == 0).select(values, 0); };
  // A narrow range of the inputs must not make an LP harder than none.
  Vector spans = pulls.isZero(0) ? Vector(own.cwiseMax(spread(of_linear(lengths)))) : own;
  fill(spans, of_linear(clearances(outlook.posed, at)));
  fill(spans, boxes.array().isFinite().select(boxes, 0));
  if (problem.start) fill(spans, spread((*problem.start - at.x).cwiseAbs()));
  fill(spans, Vector::Ones(n));

  std::vector<bool> guessed(n);
  for (int i = 0; i < n; ++i) {
    // A plan's first move is asked for over the whole range of states, whichever of them is the nominal one.
    if (i < extras_of(problem).judged && travel[i] > 0) spans[i] = travel[i];
    if (boxes[i] > 0 && (spans[i] > boxes[i] || travel[i] >= threshold::whole_box * boxes[i])) spans[i] = boxes[i];
    if (problem.variables[i].binary) spans[i] = 1;
    guessed[i] = boxes[i] > 0 && threshold::whole_box * spans[i] > own[i];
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
