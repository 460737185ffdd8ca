#include "core/verdict/yardstick.hpp"

#include <algorithm>
#include <cmath>

#include "core/problem/evaluation.hpp"
#include "core/problem/median.hpp"
#include "core/problem/nonlinear/differentiator.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/terms.hpp"
#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

/// Binaries are rounded, and a fixed variable has nothing to be wrong about.
bool can_err(const Variable& variable) { return !variable.binary && variable.min < variable.max; }

/// The cost that the binaries' choice stands for: what it changes from all of them at 0, or else the least that one
/// does.
double cost_of_choice(const Problem& problem, const Neighbourhood& at, const Vector& spans) {
  Vector idle = at.x;
  for (int i = 0; i < idle.size(); ++i) {
    if (problem.variables[i].binary) idle[i] = problem.variables[i].min;
  }
  if (const double change = std::abs(cost_change(problem, idle, at.x)); change > 0) return change;
  double least = infinity;
  for (const Summand& term : cost_terms(problem, at)) least = std::min(least, term.weight(spans[term.variable]));
  for (const Entry& h : entries_of(problem.objective.quadratic))
    least = std::min(least, std::abs(h.value) * spans[h.row] * spans[h.column]);
  return std::isfinite(least) ? least : 0;
}

}  // namespace

Vector row_sizes(const Problem& problem, const Neighbourhood& at, const Vector& spans) {
  Vector sizes = Vector::Zero(problem.constraint_count());
  for (int j = 0; j < sizes.size(); ++j) {
    double largest = std::abs(at.rows[j]);
    for (const Summand& term : row_terms(problem, at, j)) {
      const double weight = term.weight(spans[term.variable]);
      if (can_err(problem.variables[term.variable])) sizes[j] += weight;
      largest = std::max(largest, weight);
    }
    // A product whose factors are both zero has no slope.
    double products = 0;
    for (const Entry& h : problem.constraints[j].quadratic) {
      const double weight = std::abs(h.value) * spans[h.row] * spans[h.column];
      if (can_err(problem.variables[h.row]) && can_err(problem.variables[h.column])) products += weight / 2;
      largest = std::max(largest, weight);
    }
    if (sizes[j] == 0) sizes[j] = products > 0 ? products : threshold::binary_row_share * largest;
  }
  return sizes;
}

double cost_size(const Problem& problem, const Neighbourhood& at, const Vector& spans) {
  std::vector<Summand> terms = cost_terms(problem, at);
  std::erase_if(terms, [&](const Summand& term) { return !can_err(problem.variables[term.variable]); });
  std::vector<double> weights;
  weights.reserve(terms.size());
  for (const Summand& term : terms) weights.push_back(term.weight(spans[term.variable]));
  const double most = threshold::dearest_term * median(weights);
  double size = 0;
  for (size_t k = 0; k < terms.size(); ++k) {
    const int i = terms[k].variable;
    size += at.pinned[i] && !problem.variables[i].accuracy ? std::min(weights[k], most) : weights[k];
  }
  return problem.binary_count() > 0 ? std::max(size, cost_of_choice(problem, at, spans)) : size;
}

double cost_change(const Problem& problem, const Vector& from, const Vector& to) {
  const Objective& objective = problem.objective;
  double change = Vector(objective.quadratic * Vector(0.5 * (from + to)) + objective.linear).dot(to - from);
  if (has_nonlinear_terms(problem, objective_row))
    change += nonlinear_values(problem, to).objective - nonlinear_values(problem, from).objective;
  for (const PiecewiseCost& cost : problem.objective.piecewise)
    change += piecewise_value(cost, to[cost.variable]) - piecewise_value(cost, from[cost.variable]);
  return change;
}

}  // namespace optamp
