#include "core/problem/nonlinear/sorting.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <optamp/error.hpp>
#include <utility>
#include <vector>

#include "core/problem/classification.hpp"
#include "core/problem/nonlinear/differentiator.hpp"
#include "core/problem/sparse.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

/// Σ xᵢ·log S is the entropy of S where the xᵢ add up to it, as they do in a mixture.
void gather_entropies(ExpressionGraph& graph, Expression& sum) {
  std::map<int, Expression> cofactors;
  std::map<int, Expression> products;
  for (const auto& [place, weight] : sum.tidy().terms) {
    const ExpressionNode& node = graph[place];
    const ExpressionNode* last = node.kind == ExpressionNode::Kind::product ? graph.sole_node(node.second) : nullptr;
    const ExpressionNode* first = node.kind == ExpressionNode::Kind::product ? graph.sole_node(node.first) : nullptr;
    const bool log_last = last != nullptr && last->is(Function::Kind::log);
    if (!log_last && (first == nullptr || !first->is(Function::Kind::log))) continue;
    const int logarithm = (log_last ? node.second : node.first).terms[0].node;
    cofactors[logarithm].add(weight, log_last ? node.first : node.second);
    products[logarithm].terms.push_back({place, weight});
  }
  for (auto& [logarithm, cofactor] : cofactors) {
    if (const auto ratio = ratio_of(cofactor.tidy(), graph[logarithm].first))
      sum.add(-1, products[logarithm]).add(*ratio, graph.apply({Function::Kind::entropy}, graph[logarithm].first));
  }
  sum.tidy();
}

class Sorter {
 public:
  Sorter(Problem& problem, ExpressionGraph& graph)
      : problem_(problem),
        graph_(graph),
        linear_(entries_of(problem.rows)),
        hessian_(entries_of(problem.objective.quadratic)) {}

  /// Returns what is not quadratic.
  Expression take(int row, const Expression& sum) {
    Expression rest;
    add_affine(row, 1, {sum.constant});
    for (const auto& [node, weight] : sum.terms) {
      if (graph_[node].kind == ExpressionNode::Kind::variable) {
        add_affine(row, weight, {0, {{node, 1}}});
      } else if (const auto [first, second] = affine_factors(graph_, node); first != nullptr) {
        add_product(row, weight, *first, *second);
      } else {
        rest.terms.push_back({node, weight});
      }
    }
    if (row != objective_row) compress(problem_.constraints[row].quadratic);
    return rest;
  }

  void finish() {
    const int n = problem_.variable_count();
    problem_.rows = sparse_matrix(problem_.constraint_count(), n, std::move(linear_));
    problem_.objective.quadratic = sparse_matrix(n, n, std::move(hessian_));
    check_problem(problem_);
  }

 private:
  void add_affine(int row, double factor, const Expression& affine) {
    (row == objective_row ? problem_.objective.constant : problem_.constraints[row].constant) +=
        factor * affine.constant;
    for (const auto& [node, weight] : affine.terms) {
      if (row == objective_row) {
        problem_.objective.linear[graph_[node].variable] += factor * weight;
      } else {
        linear_.push_back({row, graph_[node].variable, factor * weight});
      }
    }
  }

  void add_product(int row, double factor, const Expression& first, const Expression& second) {
    graph_.charge(first.terms.size() * second.terms.size());
    add_affine(row, factor * first.constant, second);
    add_affine(row, factor * second.constant, {0, first.terms});
    std::vector<Entry>& hessian = row == objective_row ? hessian_ : problem_.constraints[row].quadratic;
    for (const Expression::Term& a : first.terms) {
      for (const Expression::Term& b : second.terms) {
        const int i = graph_[a.node].variable;
        const int k = graph_[b.node].variable;
        const double value = factor * (a.weight * b.weight);
        hessian.insert(hessian.end(), {{i, k, value}, {k, i, value}});
      }
    }
  }

  Problem& problem_;
  ExpressionGraph& graph_;
  std::vector<Entry> linear_;
  std::vector<Entry> hessian_;
};

void check_domains(const Problem& problem, const NonlinearTerms& terms) {
  for (int k = 0; k < terms.graph.size(); ++k) {
    const ExpressionNode& node = terms.graph[k];
    if (node.kind != ExpressionNode::Kind::function || !node.function.needs_positive()) continue;
    const double most = terms.graph.range(node.first).high;
    if (most > 0 || (most == 0 && node.function.value(0) == 0)) continue;
    const int variable = terms.graph[nodes_under(terms.graph, node.first)[0]].variable;
    throw Error(ErrorCode::bad_value,
                fmt::format("an expression in '{}' takes the {} of a value that is at most {:g} within the bounds",
                            printable(problem.variables[variable].name), node.function.name(), most),
                "correct it, or the bounds");
  }
}

/// Refuses what is too large for a double wherever the variables are within their bounds.
void check_overflow(const Problem& problem, const NonlinearTerms& terms) {
  const auto check = [&](const Expression& expression) {
    const Interval values = terms.graph.range(expression);
    if (values.low < infinity && values.high > -infinity) return;
    const int variable = terms.graph[nodes_under(terms.graph, expression)[0]].variable;
    throw Error(ErrorCode::limit,
                fmt::format("an expression in '{}' overflows everywhere within the bounds",
                            printable(problem.variables[variable].name)),
                "correct it or the bounds, or try other units");
  };
  for (int k = 0; k < terms.graph.size(); ++k) check({0, {{k, 1}}});
  for (const auto& [row, sum] : terms.rows) check(sum);
}

/// A binary that its bounds leave one value is a constant.
void release_fixed_binaries(Problem& problem) {
  for (Variable& variable : problem.variables) {
    const double lowest = std::max(0.0, std::ceil(variable.min));
    if (!variable.binary || lowest != std::min(1.0, std::floor(variable.max))) continue;
    variable.min = variable.max = lowest;
    variable.binary = false;
  }
}

}  // namespace

void add_expressions(Problem& problem, NonlinearTerms expressions) {
  if (expressions.rows.empty()) return;
  Sorter sorter(problem, expressions.graph);
  for (auto& [row, sum] : expressions.rows) {
    gather_entropies(expressions.graph, sum);
    sum = sorter.take(row, sum);
  }
  sorter.finish();
  std::erase_if(expressions.rows, [](const auto& row) { return row.second.terms.empty(); });
  if (expressions.rows.empty()) return;
  release_fixed_binaries(problem);
  if (problem.binary_count() > 0) {
    throw Error(ErrorCode::unsupported, "the problem has both binary variables and terms that are not quadratic",
                "let those variables run from 0 to 1, or make the terms quadratic");
  }
  NonlinearTerms terms = substituted(expressions, [](ExpressionGraph& graph, const ExpressionNode& node) {
    return graph.variable(node.variable, node.range);
  });
  check_domains(problem, terms);
  check_overflow(problem, terms);
  const Differentiator within_limits(terms);
  set_nonlinear_terms(problem, std::move(terms));
  if (!classify(problem).convex()) {
    problem.notes.emplace_back(
        "The problem could not be shown convex. A circuit is a local method: it rests on a local optimum, which may "
        "depend on the start and need not be the best.");
  }
}

}  // namespace optamp
