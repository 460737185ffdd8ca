#include "core/problem/nonlinear/expression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>

namespace optamp {
namespace {

using Kind = Function::Kind;
using NodeKind = ExpressionNode::Kind;

constexpr size_t most_expression_terms = 20'000'000;
/// Each takes as much memory as twenty terms.
constexpr size_t most_operations = 3'000'000;
/// Simplifications call each other, and a chain of shared nodes could carry that on without bound.
constexpr int deepest_simplification = 50;

Expression of_node(int node) { return {0, {{node, 1}}}; }

void check_finite(const Expression& expression) {
  if (std::isfinite(expression.constant) &&
      std::all_of(expression.terms.begin(), expression.terms.end(),
                  [](const Expression::Term& term) { return std::isfinite(term.weight); }))
    return;
  throw Error(ErrorCode::limit, "an expression has a coefficient that is not finite", "try other units");
}

/// Divides by what would keep equal factors from being one node, and returns that.
double take_scale(Expression& factor) {
  const double lead = factor.terms[0].weight;
  const double scale = factor.terms.size() == 1 && factor.constant == 0 ? lead : std::abs(lead);
  factor.constant /= scale;
  for (Expression::Term& term : factor.terms) term.weight /= scale;
  return scale;
}

void append_key(const Expression& expression, std::vector<double>& key) {
  check_finite(expression);
  key.insert(key.end(), {static_cast<double>(expression.terms.size()), expression.constant});
  for (const auto& [node, weight] : expression.terms) key.insert(key.end(), {static_cast<double>(node), weight});
}

class Deeper {
 public:
  explicit Deeper(int& depth) : depth_(++depth) {}
  ~Deeper() { --depth_; }
  Deeper(const Deeper&) = delete;
  Deeper& operator=(const Deeper&) = delete;

  bool may_simplify() const { return depth_ < deepest_simplification; }

 private:
  int& depth_;
};

}  // namespace

Expression& Expression::add(double factor, const Expression& other) {
  if (factor == 0) return *this;
  constant += factor * other.constant;
  for (const Term& term : other.terms) terms.push_back({term.node, factor * term.weight});
  return *this;
}

Expression& Expression::tidy() {
  std::stable_sort(terms.begin(), terms.end(), [](const Term& a, const Term& b) { return a.node < b.node; });
  std::vector<Term> joined;
  for (const Term& term : terms) {
    if (joined.empty() || joined.back().node != term.node) joined.push_back({term.node, 0});
    joined.back().weight += term.weight;
  }
  std::erase_if(joined, [](const Term& term) { return term.weight == 0; });
  terms = std::move(joined);
  check_finite(*this);
  return *this;
}

std::optional<double> ratio_of(const Expression& first, const Expression& second) {
  if (first.terms.size() != second.terms.size() || first.terms.empty()) return std::nullopt;
  const double ratio = first.terms[0].weight / second.terms[0].weight;
  const auto agree = [&](double a, double b) { return std::abs(a - ratio * b) <= 1e-15 * std::abs(a); };
  for (size_t k = 0; k < first.terms.size(); ++k) {
    if (first.terms[k].node != second.terms[k].node || !agree(first.terms[k].weight, second.terms[k].weight))
      return std::nullopt;
  }
  return agree(first.constant, second.constant) ? std::optional(ratio) : std::nullopt;
}

void ExpressionGraph::charge(size_t terms) {
  charged_ += terms;
  if (charged_ <= most_expression_terms) return;
  throw Error(ErrorCode::limit, "the expressions have more terms than the limit of 20,000,000 when written out",
              "give a long sum a variable of its own");
}

Interval ExpressionGraph::range(const Expression& expression) const {
  Interval sum{expression.constant, expression.constant};
  for (const auto& [node, weight] : expression.terms) sum = sum + Interval{weight, weight} * nodes_[node].range;
  return sum;
}

bool ExpressionGraph::is_affine(const Expression& expression) const {
  return std::all_of(expression.terms.begin(), expression.terms.end(),
                     [&](const Expression::Term& term) { return nodes_[term.node].kind == NodeKind::variable; });
}

const ExpressionNode* ExpressionGraph::sole_node(const Expression& expression) const {
  return expression.terms.size() == 1 && expression.constant == 0 ? &nodes_[expression.terms[0].node] : nullptr;
}

Expression ExpressionGraph::intern(ExpressionNode node) {
  std::vector<double> key = {static_cast<double>(node.kind), static_cast<double>(node.variable),
                             static_cast<double>(node.function.kind), node.function.exponent};
  append_key(node.first, key);
  append_key(node.second, key);
  const auto [place, is_new] = known_.emplace(std::move(key), size());
  if (is_new && node.kind != NodeKind::variable && ++operations_ > most_operations) {
    throw Error(ErrorCode::limit, "the expressions have more functions and products than the limit of 3,000,000",
                "split the problem");
  }
  if (is_new) nodes_.push_back(std::move(node));
  return of_node(place->second);
}

Expression ExpressionGraph::variable(int index, Interval bounds) {
  return intern({.variable = index, .range = bounds});
}

std::optional<Expression> ExpressionGraph::joined_powers(const Expression& first, const Expression& second) {
  const ExpressionNode* a = sole_node(first);
  const ExpressionNode* b = sole_node(second);
  if (a != nullptr && b != nullptr && a->is(Kind::exp) && b->is(Kind::exp))
    return apply({Kind::exp}, a->first + b->first);
  const auto as_power = [](const ExpressionNode* node, const Expression& whole) {
    return node != nullptr && node->is(Kind::power) ? std::pair(node->first, node->function.exponent)
                                                    : std::pair(whole, 1.0);
  };
  const auto [base, p] = as_power(a, first);
  const auto [other_base, q] = as_power(b, second);
  const std::optional<double> ratio = ratio_of(other_base, base);
  if (!ratio) return std::nullopt;
  // √x·√x is x only where x is not negative.
  const bool keeps_domain = (is_whole(p) && is_whole(q)) || range(base).low >= 0 || !is_whole(p + q);
  if (!keeps_domain || (*ratio < 0 && !is_whole(q))) return std::nullopt;
  return std::pow(*ratio, q) * apply({Kind::power, p + q}, base);
}

/// Multiplies out a sum that holds a logarithm, to bring an entropy to light.
std::optional<Expression> ExpressionGraph::times_logarithms(const Expression& affine, const Expression& other) {
  const auto is_log = [&](const Expression::Term& term) { return nodes_[term.node].is(Kind::log); };
  if (!is_affine(affine) || std::none_of(other.terms.begin(), other.terms.end(), is_log)) return std::nullopt;
  if (const ExpressionNode* logarithm = sole_node(other)) {
    const std::optional<double> ratio = ratio_of(affine, logarithm->first);
    if (!ratio) return std::nullopt;
    return *ratio * apply({Kind::entropy}, logarithm->first);
  }
  Expression sum = other.constant * affine;
  for (const auto& [node, weight] : other.terms) sum.add(weight, product(affine, of_node(node)));
  return sum;
}

Expression ExpressionGraph::product(Expression first, Expression second) {
  const Deeper deeper(depth_);
  charge(first.terms.size() + second.terms.size());
  if (first.tidy().terms.empty()) return first.constant * second;
  if (second.tidy().terms.empty()) return second.constant * first;
  const double scale = take_scale(first) * take_scale(second);
  if (deeper.may_simplify()) {
    if (const auto simpler = joined_powers(first, second)) return scale * *simpler;
    if (const auto simpler = times_logarithms(first, second)) return scale * *simpler;
    if (const auto simpler = times_logarithms(second, first)) return scale * *simpler;
  }
  if (second.terms.back().node < first.terms.back().node) std::swap(first, second);
  const Interval values = range(first) * range(second);
  return scale *
         intern({.kind = NodeKind::product, .first = std::move(first), .second = std::move(second), .range = values});
}

Expression ExpressionGraph::quotient(Expression above, Expression below) {
  if (!below.tidy().terms.empty()) return product(std::move(above), apply({Kind::power, -1}, std::move(below)));
  if (below.constant == 0) throw Error(ErrorCode::bad_value, "an expression divides by zero", "correct it");
  charge(above.terms.size());
  above.constant /= below.constant;
  for (Expression::Term& term : above.terms) term.weight /= below.constant;
  return above;
}

Expression ExpressionGraph::power(Expression base, Expression exponent) {
  if (exponent.tidy().terms.empty()) return apply({Kind::power, exponent.constant}, std::move(base));
  return apply({Kind::exp}, product(std::move(exponent), apply({Kind::log}, std::move(base))));
}

std::optional<Expression> ExpressionGraph::simpler_power(double exponent, const Expression& base) {
  if (exponent == 0) return Expression{1};
  if (exponent == 1) return base;
  if (sole_node(base) == nullptr) return std::nullopt;
  const auto [place, weight] = base.terms[0];
  if (weight != 1) {
    const double factor = std::pow(weight, exponent);
    if (!std::isnormal(factor)) return std::nullopt;
    return factor * apply({Kind::power, exponent}, of_node(place));
  }
  const ExpressionNode node = nodes_[place];
  if (node.is(Kind::exp)) return apply({Kind::exp}, exponent * node.first);
  if (!node.is(Kind::power)) return std::nullopt;
  const double inner = node.function.exponent;
  if (!(is_whole(inner) && is_whole(exponent)) && range(node.first).low < 0) return std::nullopt;
  return apply({Kind::power, inner * exponent}, node.first);
}

std::optional<Expression> ExpressionGraph::simpler_logarithm(const Expression& argument) {
  if (sole_node(argument) == nullptr || argument.terms[0].weight < 0) return std::nullopt;
  const ExpressionNode node = *sole_node(argument);
  const Expression scale{std::log(argument.terms[0].weight)};
  if (node.is(Kind::exp)) return scale + node.first;
  if (range(node.first).low < 0 || range(node.second).low < 0) return std::nullopt;
  if (node.is(Kind::power)) return scale + node.function.exponent * apply({Kind::log}, node.first);
  if (node.kind != NodeKind::product) return std::nullopt;
  const Expression first = apply({Kind::log}, node.first);
  return scale + first + apply({Kind::log}, node.second);
}

Expression ExpressionGraph::apply(Function function, Expression argument) {
  const Deeper deeper(depth_);
  charge(argument.terms.size());
  check_finite({function.exponent});
  if (argument.tidy().terms.empty()) {
    const double value = function.value(argument.constant);
    if (std::isfinite(value)) return {value};
    throw Error(ErrorCode::bad_value,
                fmt::format("an expression takes the {} of {:g}, which has no finite value", function.name(),
                            argument.constant),
                "correct it");
  }
  if (deeper.may_simplify()) {
    if (const auto simpler = function.kind == Kind::power ? simpler_power(function.exponent, argument)
                             : function.kind == Kind::log ? simpler_logarithm(argument)
                                                          : std::nullopt)
      return *simpler;
  }
  const Interval values = function.values(range(argument));
  return intern({.kind = NodeKind::function, .function = function, .first = std::move(argument), .range = values});
}

}  // namespace optamp
