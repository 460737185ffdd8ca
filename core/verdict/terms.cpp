#include "core/verdict/terms.hpp"

#include <algorithm>
#include <array>
#include <tuple>
#include <utility>

#include "core/problem/sparse.hpp"
#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

/// The objective or a row.
struct Total {
  /// Rows that bind tie the variables' units together. Costs differ widely by design, and a slack row may be any.
  enum Rank { binding_row, cost, slack_row };

  std::vector<Summand> terms;
  Rank rank = cost;
};

/// For each variable, the changes that match another's term: the least over its totals of the first rank that has one,
/// and the greatest over all.
struct Matches {
  Matches(const std::vector<Total>& totals, const std::vector<bool>& pinned, const Vector& sizes)
      : least(Vector::Constant(sizes.size(), infinity)), most(Vector::Zero(sizes.size())) {
    std::vector<Total::Rank> ranks(sizes.size(), Total::slack_row);
    for (const auto& [terms, rank] : totals) {
      // The two largest, so that each variable finds another's: first of those that move, then of those that are
      // pinned. A pinned term counts last, since it may be a big M.
      std::array<std::array<double, 2>, 2> largest{};
      for (const Summand& term : terms) {
        auto& [first, second] = largest.at(pinned[term.variable] ? 1 : 0);
        second = std::max(second, term.weight(sizes[term.variable]));
        if (second > first) std::swap(first, second);
      }
      for (const Summand& term : terms) {
        const int i = term.variable;
        const auto other = [&](bool of_pinned) {
          const auto [first, second] = largest.at(of_pinned ? 1 : 0);
          return of_pinned == pinned[i] && term.weight(sizes[i]) == first ? second : first;
        };
        const double weight = other(false) > 0 ? other(false) : other(true);
        if (weight == 0) continue;
        std::tie(ranks[i], least[i]) = std::min(std::pair(ranks[i], least[i]), std::pair(rank, term.change(weight)));
        most[i] = std::max(most[i], term.change(std::max(weight, other(true))));
      }
    }
  }

  Vector least;
  Vector most;
};

}  // namespace

std::vector<Summand> row_terms(const Problem& problem, const Neighbourhood& at, int row) {
  std::vector<Summand> terms;
  const std::vector<Entry>& hessian = problem.constraints[row].quadratic;
  auto h = hessian.begin();
  for_row(at.jacobian, row, [&](int i, double a) {
    while (h != hessian.end() && std::pair(h->row, h->column) < std::pair(i, i)) ++h;
    const double bend = h != hessian.end() && h->row == i && h->column == i ? std::abs(h->value) : 0;
    if (a != 0 || bend > 0) terms.push_back({i, std::abs(a), bend});
  });
  return terms;
}

std::vector<Summand> cost_terms(const Problem& problem, const Neighbourhood& at) {
  std::vector<Summand> terms;
  for (int i = 0; i < problem.variable_count(); ++i) {
    const Summand term{i, std::abs(at.gradient[i]), std::abs(problem.objective.quadratic.coeff(i, i))};
    if (term.slope > 0 || term.bend > 0) terms.push_back(term);
  }
  return terms;
}

Vector spread_lengths(const Problem& problem, const Neighbourhood& at, const Vector& lengths, double share) {
  // Each round reaches one row further.
  constexpr int most_rounds = 50;
  const int n = problem.variable_count();
  std::vector<Total> totals = {{cost_terms(problem, at)}};
  for (int j = 0; j < problem.constraint_count(); ++j) {
    const Constraint& row = problem.constraints[j];
    const bool binds = at.row_prices[j] != 0 || row.min == row.max;
    totals.push_back({row_terms(problem, at, j), binds ? Total::binding_row : Total::slack_row});
  }

  // A length that is rounding beside some term says nothing of its neighbours.
  Vector known = lengths;
  const Vector largest = Matches(totals, at.pinned, lengths).most;
  for (int i = 0; i < n; ++i) {
    if (!at.pinned[i] && lengths[i] <= threshold::rounding * largest[i]) known[i] = 0;
  }
  Vector spread = Vector::Zero(n);
  for (int round = 0; round < most_rounds; ++round) {
    const Vector matches = Matches(totals, at.pinned, known).least;
    bool found = false;
    for (int i = 0; i < n; ++i) {
      if (spread[i] > 0 || (known[i] == 0 && std::isinf(matches[i]))) continue;
      spread[i] = std::max(lengths[i], std::isinf(matches[i]) ? 0 : share * matches[i]);
      if (known[i] == 0) known[i] = spread[i] / share;
      found = true;
    }
    if (!found) break;
  }
  return spread;
}

}  // namespace optamp
