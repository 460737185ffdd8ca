#include "netlist/opamp/value_sharing.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <random>
#include <tuple>
#include <utility>

#include "netlist/opamp/reordering.hpp"

namespace optamp {
namespace {

using Form = Branch::Form;

/// The errors of fits that spend all of their tolerances would add up to several times those of the closest fits.
constexpr double tolerance_share = 0.5;
/// No weight errs by more for the sake of a value, since it still shapes the way to the answer.
constexpr double most_error = 0.02;
/// Fits in all. A large board uses every value many times over, and gains little from more than two passes.
constexpr size_t most_fits = 4000;
constexpr size_t most_passes = 80;

/// Equal branches.
struct Item {
  WantedBranch wanted;
  std::vector<size_t> places;
};

class Sharing {
 public:
  Sharing(Series series, double resistor_cost)
      : values_(resistors_between(series, least_ohms, most_ohms)),
        uses_(values_.size()),
        resistor_cost_(resistor_cost) {}

  void count(double ohms, int change) {
    if (const size_t k = place(ohms); k < values_.size() && values_[k] <= ohms * (1 + 1e-9)) uses_[k] += change;
  }

  void count(const Branch& branch, int change) {
    for (int k = 0; k < branch.count(); ++k) count(branch.resistors[k], change);
  }

  /// Takes the cheapest fit. Of several it takes the closest, or else any, which lets the search drift to where two
  /// branches can share a value that neither had.
  void refit(Item& item, const Branch& first, bool closest) {
    Branch& branch = item.wanted.branch;
    count(branch, -1);
    const double ohms = item.wanted.ohms;
    const double allowed = std::max(std::min(tolerance_share * item.wanted.tolerance, most_error),
                                    std::abs(first.ohms() / ohms - 1) + 1e-12);
    const double low = ohms * (1 - allowed);
    const double high = ohms * (1 + allowed);
    double least = HUGE_VAL;
    const auto consider = [&](Form form, size_t a, size_t b, size_t c) {
      const Branch trial{form, {values_[a], form == Form::single ? 0 : values_[b], form == Form::tee ? values_[c] : 0}};
      const int fresh =
          (uses_[a] == 0 ? 1 : 0) + (uses_[b] == 0 && b != a ? 1 : 0) + (uses_[c] == 0 && c != a && c != b ? 1 : 0);
      const double tie =
          closest ? std::abs(trial.ohms() / ohms - 1) / allowed : static_cast<double>(random_() % 1024) / 1024;
      const double cost = fresh + resistor_cost_ * trial.count() * static_cast<double>(item.places.size()) + 1e-3 * tie;
      if (cost >= least) return;
      least = cost;
      branch = trial;
    };
    const Branch last = branch;
    if (first.form == Form::tee) {
      // The arms stay about as large as they were: the source bears their load, and strays bypass larger ones.
      const auto arm = [&](int k, const auto& visit) {
        for_values(0.8 * first.resistors[k], 1.6 * first.resistors[k], [&](size_t a) {
          if (uses_[a] > 0 || values_[a] == last.resistors[k]) visit(a);
        });
      };
      arm(0, [&](size_t a) {
        arm(1, [&](size_t b) {
          const double sum = values_[a] + values_[b];
          const double product = values_[a] * values_[b];
          if (low > sum)
            for_values(product / (high - sum), product / (low - sum), [&](size_t c) { consider(Form::tee, a, b, c); });
        });
      });
    } else if (first.form == Form::series) {
      for_values(low / 2, high, [&](size_t a) {
        for_values(low - values_[a], high - values_[a], [&](size_t b) { consider(Form::series, a, b, b); });
      });
    } else {
      for_values(low, high, [&](size_t a) { consider(Form::single, a, a, a); });
      if (least > 2 * resistor_cost_)
        for_values(low * (1 + 1e-9), 2 * high, [&](size_t a) {
          const auto partner = [&](double total) {
            return total < values_[a] ? 1 / (1 / total - 1 / values_[a]) : HUGE_VAL;
          };
          for_values(partner(low), partner(high), [&](size_t b) { consider(Form::parallel, a, b, b); });
        });
    }
    count(branch, 1);
  }

 private:
  size_t place(double ohms) const { return std::lower_bound(values_.begin(), values_.end(), ohms) - values_.begin(); }

  template <typename Visit>
  void for_values(double low, double high, const Visit& visit) const {
    for (size_t k = place(low); k < values_.size() && values_[k] <= high; ++k) visit(k);
  }

  std::vector<double> values_;
  std::vector<int> uses_;
  double resistor_cost_;
  std::minstd_rand random_{1};
};

}  // namespace

void share_values(std::vector<WantedBranch>& branches, const std::vector<double>& fixed, Series series,
                  double resistor_cost) {
  if (series == Series::exact || branches.empty()) return;
  std::vector<Item> items;
  std::map<std::tuple<float, Form, double>, size_t> equal;
  for (size_t k = 0; k < branches.size(); ++k) {
    const WantedBranch& wanted = branches[k];
    const auto [entry, fresh] =
        equal.try_emplace({static_cast<float>(wanted.ohms), wanted.branch.form, wanted.branch.ohms()}, items.size());
    if (fresh) items.push_back({wanted});
    Item& item = items[entry->second];
    item.wanted.tolerance = std::min(item.wanted.tolerance, wanted.tolerance);
    item.places.push_back(k);
  }
  Sharing sharing(series, resistor_cost);
  for (const double ohms : fixed) sharing.count(ohms, 1);
  for (const Item& item : items) sharing.count(item.wanted.branch, 1);
  for (size_t passes = std::clamp<size_t>(most_fits / items.size(), 2, most_passes); passes > 0; --passes)
    for (Item& item : items) sharing.refit(item, branches[item.places[0]].branch, passes == 1);
  for (const Item& item : items)
    for (const size_t k : item.places) branches[k].branch = item.wanted.branch;
}

void share_values(Circuit& circuit, const std::vector<PlacedBranch>& placed, const Kit& kit) {
  if (kit.resistor.value_charge == 0) return;
  std::vector<Component>& components = circuit.components;
  std::vector<WantedBranch> branches;
  std::vector<bool> in_branch(components.size());
  for (const auto& [wanted, first] : placed) {
    branches.push_back(wanted);
    for (int k = 0; k < wanted.branch.count(); ++k) in_branch[first + k] = true;
  }
  std::vector<double> fixed;
  for (size_t k = 0; k < components.size(); ++k)
    if (components[k].device == Device::resistor && !in_branch[k]) fixed.push_back(components[k].value);
  share_values(branches, fixed, kit.series, kit.resistor.packages[0].price / kit.resistor.value_charge);

  std::vector<size_t> order;
  size_t next = 0;
  for (size_t k = 0; k < in_branch.size(); ++k) {
    if (!in_branch[k]) order.push_back(k);
    if (next == placed.size() || placed[next].first != k) continue;
    const Branch& branch = branches[next].branch;
    for (int i = 0; i < branch.count(); ++i) {
      order.push_back(i < placed[next].wanted.branch.count() ? k + i : components.size());
      // The second of a new parallel pair has the pins of the first.
      if (order.back() == components.size()) components.push_back(Component(components[k]));
      components[order.back()].value = branch.resistors[i];
    }
    ++next;
  }
  reorder(components, std::move(order));
}

}  // namespace optamp
