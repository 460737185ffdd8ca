/// Smooth expressions over one graph, in which equal subexpressions are one node.
///
///     ExpressionGraph graph;
///     const Expression x = graph.variable(0, {0, 10});
///     const Expression cost = 2 * graph.apply({Function::Kind::exp}, x) + graph.product(x, x);
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "core/problem/nonlinear/function.hpp"

namespace optamp {

/// constant + Σ weight·node.
struct Expression {
  struct Term {
    int node = 0;
    double weight = 1;
  };

  double constant = 0;
  std::vector<Term> terms;

  /// Adds factor·other.
  Expression& add(double factor, const Expression& other);
  /// Sorts the terms by node, joins those of one node, and drops those that cancel.
  Expression& tidy();
};

inline Expression operator*(double factor, const Expression& other) {
  return std::move(Expression{}.add(factor, other));
}
inline Expression operator+(Expression first, const Expression& second) { return std::move(first.add(1, second)); }
inline Expression operator-(Expression first, const Expression& second) { return std::move(first.add(-1, second)); }

/// The k for which first = k·second, of two tidy expressions that have terms.
std::optional<double> ratio_of(const Expression& first, const Expression& second);

struct ExpressionNode {
  enum class Kind : std::uint8_t { variable, product, function };

  Kind kind = Kind::variable;
  int variable = -1;
  Function function;
  Expression first;   ///< A function's argument, or a factor. Both are tidy, and read earlier nodes only.
  Expression second;  ///< The other factor.
  Interval range;     ///< Within the variables' bounds.

  bool is(Function::Kind wanted) const { return kind == Kind::function && function.kind == wanted; }
};

/// Each operation simplifies as it goes, so that x·x·x is a cube and x·log(x/c) an entropy. It throws `Error` for a
/// constant outside a function's domain, and for a graph past the limit on size.
class ExpressionGraph {
 public:
  Expression variable(int index, Interval bounds);
  Expression product(Expression first, Expression second);
  Expression quotient(Expression above, Expression below);
  Expression power(Expression base, Expression exponent);
  Expression apply(Function function, Expression argument);

  int size() const { return static_cast<int>(nodes_.size()); }
  const ExpressionNode& operator[](int node) const { return nodes_[node]; }

  Interval range(const Expression& expression) const;
  bool is_affine(const Expression& expression) const;
  /// The node, where a tidy expression is a multiple of one; else null. Valid until the graph grows.
  const ExpressionNode* sole_node(const Expression& expression) const;
  /// Counts so many terms against the limit on size.
  void charge(size_t terms);

 private:
  Expression intern(ExpressionNode node);
  std::optional<Expression> joined_powers(const Expression& first, const Expression& second);
  std::optional<Expression> times_logarithms(const Expression& affine, const Expression& other);
  std::optional<Expression> simpler_power(double exponent, const Expression& base);
  std::optional<Expression> simpler_logarithm(const Expression& argument);

  std::vector<ExpressionNode> nodes_;
  std::map<std::vector<double>, int> known_;
  size_t charged_ = 0;
  size_t operations_ = 0;
  int depth_ = 0;
};

}  // namespace optamp
