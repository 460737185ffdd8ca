#include "core/optimum/conditioning.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimum/units.hpp"

namespace optamp::optimum {
namespace {

/// The least and the greatest of some sizes, of which zeros and infinities do not count.
struct Spread {
  void add(double size) {
    size = std::abs(size);
    if (size == 0 || std::isinf(size)) return;
    least = std::min(least, size);
    most = std::max(most, size);
  }
  /// Their middle, but no more than a million below the greatest.
  double unit() const {
    return most == 0 ? 1 : power_of_two_near(std::max(std::sqrt(least) * std::sqrt(most), 1e-6 * most));
  }

  double least = infinity;
  double most = 0;
};

/// sign·row ≤ limit, as one side of a row.
struct Side {
  LinearRow& row;
  double sign;

  double limit() const { return sign > 0 ? row.max : -row.min; }
};

/// The least that a side's terms add up to: the sum of the finite ones, and how many are not.
struct Least {
  Least(const Side& side, const std::vector<Variable>& box) {
    for (const auto& [j, a] : side.row.terms) {
      const double term = of(side.sign * a, box[j]);
      if (std::isinf(term)) ++unbounded;
      if (std::isfinite(term)) sum += term;
      if (std::isfinite(term)) magnitude += std::abs(term);
    }
  }
  static double of(double a, const Variable& variable) {
    return a == 0 ? 0 : a * (a > 0 ? variable.min : variable.max);
  }

  double sum = 0;
  double magnitude = 0;
  int unbounded = 0;
};

void narrow(const Side& side, std::vector<Variable>& box) {
  if (std::isinf(side.limit())) return;
  const Least least(side, box);
  const double rounding = 1e-12 * (least.magnitude + std::abs(side.limit()));
  for (const auto& [j, coefficient] : side.row.terms) {
    const double a = side.sign * coefficient;
    const double own = Least::of(a, box[j]);
    if (a == 0 || box[j].binary || least.unbounded > (std::isinf(own) ? 1 : 0)) continue;
    const double reach = (side.limit() + rounding - least.sum + (std::isinf(own) ? 0 : own)) / a;
    if (a > 0) box[j].max = std::max(box[j].min, std::min(box[j].max, reach));
    if (a < 0) box[j].min = std::min(box[j].max, std::max(box[j].min, reach));
  }
}

/// In a·x + M·y ≤ b, one value of y may make the row idle. Its M then need be no larger than makes it just so.
void shrink(const Side& side, const std::vector<Variable>& box) {
  auto& terms = side.row.terms;
  const auto size = [&](const auto& term) { return box[term.first].binary ? std::abs(term.second) : 0; };
  const auto largest =
      std::max_element(terms.begin(), terms.end(), [&](const auto& a, const auto& b) { return size(a) < size(b); });
  if (largest == terms.end() || size(*largest) == 0) return;
  const double big = side.sign * std::exchange(largest->second, 0);
  const Least negated({side.row, -side.sign}, box);
  // The limits on the other terms where the row is tight and where it is idle; twice the room, for the tolerances.
  const double tight = side.limit() - std::max(big, 0.0);
  const double needed = 2 * std::max(-negated.sum - tight, 0.0) + 1e-9 * negated.magnitude;
  const double kept = negated.unbounded > 0 ? std::abs(big) : std::min(std::abs(big), needed);
  largest->second = side.sign * std::copysign(kept, big);
  if (big > 0 && kept < big) (side.sign > 0 ? side.row.max : side.row.min) = side.sign * (tight + kept);
}

}  // namespace

std::vector<double> least_sizes(const Milp& milp) {
  std::vector<Spread> spreads(milp.variables.size());
  for (size_t j = 0; j < spreads.size(); ++j) {
    spreads[j].add(milp.variables[j].min);
    spreads[j].add(milp.variables[j].max);
  }
  // A row's size is that of its least term whose size is known, so sizes spread to variables with no bounds.
  for (int pass = 0; pass < 4; ++pass) {
    const std::vector<Spread> known = spreads;
    for (const LinearRow& row : milp.rows) {
      Spread size;
      size.add(row.min);
      size.add(row.max);
      for (const auto& [j, a] : row.terms) {
        if (milp.variables[j].binary) size.add(a);
        if (!milp.variables[j].binary && pass > 0) size.add(a * known[j].least);
      }
      for (const auto& [j, a] : row.terms) {
        // Later passes only overrule what a big M has suggested.
        if (pass == 0 || size.least / std::abs(a) < 1e-4 * known[j].least) spreads[j].add(size.least / a);
      }
    }
  }
  std::vector<double> sizes(spreads.size(), 1);
  for (size_t j = 0; j < sizes.size(); ++j) {
    if (!milp.variables[j].binary && spreads[j].most > 0) sizes[j] = power_of_two_near(spreads[j].least);
  }
  return sizes;
}

void shrink_big_terms(Milp& milp, double cutoff) {
  for (LinearRow& row : milp.rows) {
    std::erase_if(row.terms, [&](const auto& term) {
      const Variable& variable = milp.variables[term.first];
      if (variable.min != variable.max) return false;
      row.min -= term.second * variable.min;
      row.max -= term.second * variable.min;
      return true;
    });
  }
  LinearRow cost{.max = cutoff};
  for (size_t j = 0; j < milp.cost.size(); ++j) {
    if (milp.cost[j] != 0) cost.terms.emplace_back(static_cast<int>(j), milp.cost[j]);
  }
  std::vector<Variable> box = milp.variables;
  for (int pass = 0; pass < 8; ++pass) {
    narrow({cost, 1}, box);
    for (LinearRow& row : milp.rows) {
      for (const double sign : {1, -1}) narrow({row, sign}, box);
    }
  }
  for (LinearRow& row : milp.rows) {
    if (std::isinf(row.min) != std::isinf(row.max)) shrink({row, std::isinf(row.min) ? 1.0 : -1.0}, box);
    std::erase_if(row.terms, [](const auto& term) { return term.second == 0; });
  }
}

int dwarfing_binary(const Milp& milp, const LinearRow& row, const std::vector<double>& sizes) {
  // CBC holds a binary within 1e-7 of its bounds, so beyond this ratio that passes a hundredth of another term.
  constexpr double safe_ratio = 1e5;
  int largest = -1;
  double big = 0;
  Spread continuous;
  Spread all;
  for (const auto& [j, a] : row.terms) {
    all.add(a * sizes[j]);
    if (!milp.variables[j].binary) continuous.add(a * sizes[j]);
    if (!milp.variables[j].binary || std::abs(a) <= big) continue;
    largest = j;
    big = std::abs(a);
  }
  return big > (continuous.most > 0 ? safe_ratio * continuous.most : 10 * safe_ratio * all.least) ? largest : -1;
}

double rescale(Milp& milp, const std::vector<double>& sizes) {
  for (LinearRow& row : milp.rows) {
    Spread spread;
    for (auto& [j, a] : row.terms) spread.add(a *= sizes[j]);
    const double unit = spread.unit();
    for (auto& term : row.terms) term.second /= unit;
    row.min /= unit;
    row.max /= unit;
  }
  Spread spread;
  for (size_t j = 0; j < sizes.size(); ++j) {
    milp.variables[j].min /= sizes[j];
    milp.variables[j].max /= sizes[j];
    spread.add(milp.cost[j] *= sizes[j]);
  }
  // Costs of some hundreds keep CBC's absolute tolerances far below any difference that matters.
  const double unit = spread.unit() / 256;
  for (double& cost : milp.cost) cost /= unit;
  return unit;
}

}  // namespace optamp::optimum
