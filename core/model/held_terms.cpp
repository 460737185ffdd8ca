#include "core/model/held_terms.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <random>
#include <utility>
#include <vector>

#include "core/problem/nonlinear/differentiator.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/family.hpp"

namespace optamp {
namespace {

using Kind = Function::Kind;

/// With no optimum to go by, the start stands in for it, and may be this much flatter.
constexpr double blind_bend = 1e6;

/// The terms see only the sum of a variable's segments, so the first takes it all.
Vector in_model(const Model& model, const Vector& x) {
  Vector result = Vector::Zero(model.variable_count());
  for (int i = 0; i < x.size(); ++i) {
    if (const SparseMatrix::InnerIterator first(model.to_problem, i); first) result[first.col()] = x[i];
  }
  return result;
}

/// `seen` is where the optima have the argument, and `swing` how far their spans move it.
Interval hold_of(const Function& function, Interval seen, double swing, double bend) {
  // An optimum may lie on the edge of a domain. It is then moved by a hundredth of the usual tolerance.
  constexpr double nearest_edge = 1e-4;
  if (function.kind == Kind::exp) return {-infinity, seen.high + std::log(bend)};
  if (function.kind != Kind::power && !function.needs_positive()) return {};
  // The curvature goes as this power of the argument.
  const double order = function.kind == Kind::log ? -2 : function.kind == Kind::entropy ? -1 : function.exponent - 2;
  if (function.is_polynomial() && order <= 1) return {};
  const double factor = std::pow(bend, 1 / std::max(std::abs(order), 1.0));
  if (order > 0) {
    const double far = std::max(factor * std::max(-seen.low, seen.high), swing / 2);
    return {function.is_polynomial() ? -far : 1e-9 * far, far};
  }
  if (seen.high < 0 && !function.needs_positive()) return {-infinity, seen.high / factor};
  const bool on_edge = seen.low < 1e-3 * nearest_edge * swing;
  return {on_edge ? nearest_edge * swing : seen.low / factor, infinity};
}

std::vector<Interval> holds_of(const NonlinearTerms& terms, const std::vector<Vector>& points, const Vector& spans,
                               double bend) {
  std::vector<Interval> seen(terms.graph.size(), {infinity, -infinity});
  std::vector<double> swings(seen.size());
  Differentiator at(terms);
  for (const Vector& point : points) {
    at.move_to(point.data());
    for (int k = 0; k < terms.graph.size(); ++k) {
      const double u = at.value(terms.graph[k].first);
      double swing = 0;
      at.for_slopes(terms.graph[k].first, [&](int i, double slope) { swing += std::abs(slope) * spans[i]; });
      if (std::isfinite(u)) seen[k] = {std::min(seen[k].low, u), std::max(seen[k].high, u)};
      if (std::isfinite(swing)) swings[k] = std::max(swings[k], swing);
    }
  }
  std::vector<Interval> holds(seen.size());
  for (int k = 0; k < terms.graph.size(); ++k) {
    if (terms.graph[k].kind != ExpressionNode::Kind::function) continue;
    holds[k] = hold_of(terms.graph[k].function, seen[k].low <= seen[k].high ? seen[k] : Interval{1, 1},
                       swings[k] > 0 ? swings[k] : 1, bend);
  }
  return holds;
}

/// Each point, a little to either side, so that a flat spot does not pass for no curvature at all.
std::vector<Vector> scattered(const std::vector<Vector>& points, const Vector& spans) {
  constexpr size_t count = 8;
  constexpr double share = 0.05;
  std::mt19937 random(1);
  std::vector<Vector> result;
  for (size_t k = 0; k < count; ++k) {
    Vector& point = result.emplace_back(points[k % points.size()]);
    for (int i = 0; i < point.size(); ++i) point[i] += (random() % 2 == 0 ? share : -share) * spans[i];
  }
  return result;
}

/// Per row, with each held function as curved as at its hold.
std::map<int, std::vector<Entry>> mean_curvatures(const Model& model) {
  const NonlinearTerms& terms = *model.nonlinear;
  const double share = 1.0 / static_cast<double>(model.typical_points.size());
  Differentiator at(terms);
  std::map<int, std::vector<Entry>> hessians;
  for (const Vector& point : model.typical_points) {
    at.move_to(point.data());
    for (int k = 0; k < terms.graph.size(); ++k) {
      const ExpressionNode& node = terms.graph[k];
      if (node.kind == ExpressionNode::Kind::function)
        at.set_bend(k, node.function.bend(std::clamp(at.value(node.first), terms.holds[k].low, terms.holds[k].high)));
    }
    for (const auto& [row, sum] : terms.rows) {
      std::vector<Entry>& hessian = hessians[row];
      at.for_curvatures(sum, [&](int i, int k, double h) { hessian.push_back({i, k, share * h}); });
      compress(hessian);
    }
  }
  return hessians;
}

}  // namespace

void add_nonlinear_terms(Model& model, const Problem& problem, const Family* family) {
  NonlinearTerms wanted = *nonlinear_terms(problem);
  const std::map<int, Expression> given = std::exchange(wanted.rows, {});
  if (given.contains(objective_row))
    wanted.rows[objective_row] = (problem.sense == Sense::maximise ? -1 : 1) * given.at(objective_row);
  for (int j = 0; j < model.row_count(); ++j) {
    const auto [source, sign] = model.row_sources[j];
    if (given.contains(source)) wanted.rows[j] = sign * given.at(source);
  }
  // Some dynamics let a variable pass its bounds, so the graph may not count on them.
  NonlinearTerms terms = substituted(wanted, [&](ExpressionGraph& graph, const ExpressionNode& node) {
    Expression sum{model.origin[node.variable]};
    for_row(model.to_problem, node.variable, [&](int k, double weight) { sum.add(weight, graph.variable(k, {})); });
    return sum;
  });
  std::vector<Vector> points;
  Vector spans;
  if (model.surveyed) {
    for (const Probe& probe : family->probes) points.push_back(in_model(model, probe.optimum.x));
    spans = in_model(model, family->spans.widths.cwiseMin(family->extents.scales));
  } else {
    points = {model.start, model.centre};
    spans = model.centre.cwiseAbs().cwiseMax(1).cwiseMin(model.upper - model.lower);
  }
  terms.holds = holds_of(terms, points, spans, model.surveyed ? steepest_bend : blind_bend);
  model.nonlinear = std::make_shared<const NonlinearTerms>(std::move(terms));
  model.typical_points = scattered(points, spans);
}

Model quadratic_stand_in(const Model& model) {
  const int n = model.variable_count();
  const Vector& x = model.centre;
  Model result = model;
  result.nonlinear.reset();
  std::map<int, std::vector<Entry>> hessians = mean_curvatures(model);
  std::vector<Entry> linear = entries_of(model.rows);
  Differentiator at(*model.nonlinear);
  at.move_to(x.data());
  for (const auto& entry : model.nonlinear->rows) {
    const int row = entry.first;
    double constant = at.value(entry.second);
    const auto add_slope = [&](int i, double slope) {
      constant -= slope * x[i];
      if (row == objective_row) {
        result.cost[i] += slope;
      } else {
        linear.push_back({row, i, slope});
      }
    };
    at.for_slopes(entry.second, add_slope);
    for (const Entry& h : hessians[row]) {
      add_slope(h.row, -h.value * x[h.column]);
      constant -= 0.5 * h.value * x[h.row] * x[h.column];
    }
    if (row == objective_row) {
      result.hessian += sparse_matrix(n, n, std::move(hessians[row]));
      continue;
    }
    result.row_lower[row] -= constant;
    result.row_upper[row] -= constant;
    if (!hessians[row].empty()) result.quadratic_rows.push_back(quadratic_row(row, std::move(hessians[row])));
  }
  result.rows = sparse_matrix(model.row_count(), n, std::move(linear));
  return result;
}

}  // namespace optamp
