#include "core/verdict/family.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <random>
#include <utility>

#include "core/optimum/assembly.hpp"
#include "core/optimum/derivatives.hpp"
#include "core/problem/input_selection.hpp"
#include "core/problem/nonlinear/terms.hpp"
#include "core/verdict/boxes.hpp"
#include "core/verdict/plainest_optimum.hpp"
#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

/// At the edge of what is feasible a multiplier may have no bound, and a real board's errors would carry it over. So a
/// point goes only this share of the way there.
constexpr double edge_share = 0.99;

Problem member(const Family& family, const Vector& inputs) {
  return with_inputs(*family.problem, family.inputs, {inputs.begin(), inputs.end()});
}

/// The largest share of the way from the nominal inputs to `target` at which the rows can be met.
double feasible_share(const Family& family, const Vector& target) {
  optimum::Assembly reach(*family.problem);
  const int share = reach.add_variable({.min = 0, .max = 1});
  for (size_t k = 0; k < family.inputs.size(); ++k) {
    const double change = target[static_cast<int>(k)] - family.inputs[k].value;
    for (const auto& [row, factor] : family.inputs[k].row_shifts) reach.add_linear(row, share, -factor * change);
  }
  Problem furthest = reach.build();
  furthest.kind = ProblemKind::qcqp;
  furthest.sense = Sense::maximise;
  furthest.start.reset();
  furthest.objective = {SparseMatrix(share + 1, share + 1), Vector::Unit(share + 1, share)};
  if (const NonlinearTerms* given = nonlinear_terms(*family.problem)) {
    NonlinearTerms rows = *given;
    rows.rows.erase(objective_row);
    set_nonlinear_terms(furthest, std::move(rows));
  }
  return find_optimum(furthest).objective.value_or(0.5);
}

/// The member at `target`, or else a feasible one on the way there.
std::optional<Probe> probe_toward(const Family& family, const Vector& target) {
  constexpr int most_tries = 4;
  const Vector& nominal = family.probes[0].inputs;
  const bool binary = family.problem->binary_count() > 0;
  double share = 1;
  for (int tries = 0; tries < most_tries && share > 1 - edge_share && target != nominal; ++tries) {
    const Vector inputs = nominal + share * (target - nominal);
    const Problem problem = member(family, inputs);
    Optimum optimum = find_optimum(problem);
    if (optimum.objective || (binary && optimum.status == OptimumStatus::unknown))
      return Probe{inputs, plainest_optimum(problem, std::move(optimum))};
    const bool rows_fail = tries == 0 && !binary && optimum.status != OptimumStatus::unbounded;
    share = rows_fail ? edge_share * feasible_share(family, target) : share / 2;
  }
  return std::nullopt;
}

/// Each input at its low end, its nominal value or its high end, as `sides` is negative, zero or positive.
Vector corner(const Family& family, const Vector& sides) {
  Vector inputs(sides.size());
  for (int k = 0; k < inputs.size(); ++k) {
    const LiveInput& input = family.inputs[k];
    inputs[k] = sides[k] == 0 ? input.value : input.near_end(sides[k] > 0);
  }
  return inputs;
}

/// The variables, the rows as measured from their limits, and the multipliers.
Vector signals(const Family& family, const Probe& probe) {
  const Optimum& optimum = probe.optimum;
  Vector rows = optimum::row_values(*family.problem, optimum.x);
  for (size_t k = 0; k < family.inputs.size(); ++k) {
    for (const auto& [row, factor] : family.inputs[k].row_shifts)
      rows[row] -= factor * probe.inputs[static_cast<int>(k)];
  }
  Vector all(optimum.x.size() + 2 * rows.size());
  all << optimum.x, rows, Vector::Zero(rows.size());
  all.tail(optimum.multipliers.size()) = optimum.multipliers;
  return all;
}

/// How far some probes have moved each signal from its nominal value, each way.
struct Reach {
  explicit Reach(Eigen::Index count) : up(Vector::Zero(count)), down(Vector::Zero(count)) {}

  void add(const Vector& change) {
    up = up.cwiseMax(change);
    down = down.cwiseMax(-change);
  }
  /// What this change would add, as shares of `whole`.
  double gain(const Vector& change, const Vector& whole) const {
    const Vector beyond = (change - up).cwiseMax(-change - down).cwiseMax(0);
    return (whole.array() > 0).select(beyond.cwiseQuotient(whole), 0).sum();
  }

  Vector up;
  Vector down;
};

/// The order in which to take these changes so that each adds most to those before; no more than `count` of them.
std::vector<int> by_stress(const std::vector<Vector>& changes, int count) {
  if (changes.empty()) return {};
  Reach all(changes[0].size());
  for (const Vector& change : changes) all.add(change);
  const Vector whole = all.up + all.down;
  std::vector<int> order;
  std::vector<bool> taken(changes.size());
  for (Reach reach(whole.size()); std::ssize(order) < std::min<long>(count, std::ssize(changes));) {
    std::pair best(-1.0, 0);
    for (int k = 0; k < std::ssize(changes); ++k) {
      if (!taken[k]) best = std::max(best, {reach.gain(changes[k], whole), -k});
    }
    order.push_back(-best.second);
    taken[order.back()] = true;
    reach.add(changes[order.back()]);
  }
  return order;
}

class Surveyor {
 public:
  explicit Surveyor(Family& family)
      : family_(family), count_(static_cast<int>(family.inputs.size())), nominal_(signals(family, family.probes[0])) {
    // About a second of solves.
    const Problem& problem = *family.problem;
    const auto size = static_cast<double>(problem.rows.nonZeros() + problem.objective.quadratic.nonZeros());
    solves_ = static_cast<int>(std::clamp(2e5 / (size + 1000), 4.0, 200.0));
  }

  void probe_all() {
    if (count_ > few_inputs) return follow_responses();
    for (int bits = 0; bits < 1 << count_; ++bits) {
      Vector sides(count_);
      for (int k = 0; k < count_; ++k) sides[k] = (bits >> k & 1) != 0 ? 1 : -1;
      probe(sides);
    }
    // Where a corner is out of reach, an end may still go further.
    for (int k = 0; k < count_ && count_ > 1; ++k) {
      for (const double side : {1.0, -1.0}) probe(side * Vector::Unit(count_, k));
    }
  }

  void sort_probes() {
    std::vector<Vector> changes;
    for (size_t k = 1; k < family_.probes.size(); ++k)
      changes.emplace_back(signals(family_, family_.probes[k]) - nominal_);
    std::vector<Probe> sorted = {family_.probes[0]};
    for (const int k : by_stress(changes, static_cast<int>(changes.size()))) sorted.push_back(family_.probes[k + 1]);
    family_.probes = std::move(sorted);
  }

 private:
  /// Returns the signals' change.
  Vector probe(const Vector& sides) {
    const Vector target = corner(family_, sides);
    const bool seen = std::find(targets_.begin(), targets_.end(), target) != targets_.end();
    targets_.push_back(target);
    std::optional<Probe> found = !seen && solves_-- > 0 ? probe_toward(family_, target) : std::nullopt;
    if (!found) return Vector::Zero(nominal_.size());
    return signals(family_, family_.probes.emplace_back(std::move(*found))) - nominal_;
  }

  void follow_responses() {
    constexpr int most_corners = 32;
    constexpr int most_candidates = 400;
    probe(Vector::Ones(count_));
    probe(-Vector::Ones(count_));
    // Too many inputs to move singly are left to the corners that are drawn.
    const int single = std::min(count_, solves_ / 3);
    Eigen::MatrixXd up = Eigen::MatrixXd::Zero(nominal_.size(), count_);
    Eigen::MatrixXd down = up;
    for (int k = 0; k < single; ++k) {
      up.col(k) = probe(Vector::Unit(count_, k));
      down.col(k) = probe(-Vector::Unit(count_, k));
    }
    std::mt19937 random(1);
    std::vector<Vector> candidates;
    std::vector<Vector> changes;
    for (int i = 0; i < std::min<long>(nominal_.size(), most_candidates); ++i) {
      Vector sides(count_);
      for (int k = 0; k < count_; ++k) sides[k] = (k < single ? up(i, k) >= down(i, k) : random() % 2 == 0) ? 1 : -1;
      for (const Vector& candidate : {sides, Vector(-sides)}) {
        if (std::find(candidates.begin(), candidates.end(), candidate) != candidates.end()) continue;
        candidates.push_back(candidate);
        changes.emplace_back(up * candidate.cwiseMax(0) - down * candidate.cwiseMin(0));
      }
    }
    for (const int k : by_stress(changes, std::min(most_corners, solves_))) probe(candidates[k]);
  }

  Family& family_;
  int count_;
  Vector nominal_;
  int solves_ = 0;
  std::vector<Vector> targets_;
};

void take_measures(Family& family) {
  const Optimum& nominal = family.probes[0].optimum;
  const Outlook outlook(*family.problem, nominal, family.inputs);
  const Problem& problem = outlook.local;
  Vector low = nominal.x;
  Vector high = low;
  for (const Probe& probe : family.probes) {
    low = low.cwiseMin(probe.optimum.x);
    high = high.cwiseMax(probe.optimum.x);
  }
  Vector travel(low.size());
  for (int i = 0; i < travel.size(); ++i) travel[i] = distance_in(problem.variables[i], low[i], high[i]);
  family.spans = automatic_spans(outlook, travel);
  family.extents = extents_of(outlook, low, high, family.spans.widths);
  if (problem.kind != ProblemKind::dispatch || family.inputs.empty()) return;
  // A unit's limit may stand for "none", and its span should not then pass the whole demand; or, where units can take
  // power in, what it has above their least.
  double shared = family.inputs[0].value;
  for (const Variable& unit : problem.variables) shared -= std::isfinite(unit.min) ? unit.min : 0;
  const double widest = std::max(std::abs(family.inputs[0].value), shared);
  if (widest == 0) return;
  for (Vector* widths : {&family.spans.widths, &family.extents.scales}) *widths = widths->cwiseMin(widest);
}

}  // namespace

Family survey(std::shared_ptr<const Problem> problem, std::vector<LiveInput> inputs, Optimum nominal) {
  Family family{std::move(problem), std::move(inputs)};
  Vector values(family.inputs.size());
  for (int k = 0; k < values.size(); ++k) values[k] = family.inputs[k].value;
  family.probes.push_back({values, plainest_optimum(*family.problem, std::move(nominal))});
  if (!family.probes[0].optimum.objective) return family;
  // Each member of a binary family takes a search, and its ends say little of the patterns between them.
  if (!family.inputs.empty() && family.problem->binary_count() == 0) {
    Surveyor surveyor(family);
    surveyor.probe_all();
    surveyor.sort_probes();
  }
  take_measures(family);
  return family;
}

bool is_idle(const Family& family, int input) {
  const LiveInput& live = family.inputs[input];
  const Probe& nominal = family.probes[0];
  const auto is_felt = [&](const Probe& probe) {
    const Vector& x = probe.optimum.x;
    const auto moves = [&](const LiveInput::Shift& cost) {
      return std::abs(x[cost.index] - nominal.optimum.x[cost.index]) >
             threshold::rounding * family.extents.scales[cost.index];
    };
    const Problem problem = member(family, probe.inputs);
    const Vector rows = optimum::row_values(problem, x);
    const auto binds = [&](const LiveInput::Shift& side) {
      const Constraint& row = problem.constraints[side.index];
      const double slack = std::min(rows[side.index] - row.min, row.max - rows[side.index]);
      return slack <= threshold::rounding * (std::abs(rows[side.index]) + live.high - live.low);
    };
    return std::ranges::any_of(live.cost_shifts, moves) || std::ranges::any_of(live.row_shifts, binds);
  };
  const auto moves_it = [&](const Probe& probe) { return probe.inputs[input] != live.value; };
  return std::ranges::none_of(family.probes, moves_it) || std::ranges::none_of(family.probes, is_felt);
}

std::vector<Probe> test_points(const Family& family, int count, unsigned long seed) {
  const Vector& nominal = family.probes[0].inputs;
  std::vector<Probe> points;
  const auto add = [&](const Vector& target) {
    if (std::ssize(points) >= count) return;
    if (auto found = probe_toward(family, nominal + edge_share * (target - nominal)))
      points.push_back(std::move(*found));
  };
  for (size_t k = 1; k < family.probes.size(); ++k) add(family.probes[k].inputs);
  for (const double side : {1.0, -1.0}) {
    if (family.probes.size() == 1) add(corner(family, Vector::Constant(nominal.size(), side)));
  }
  // The standard distributions differ between libraries; the engine does not.
  std::mt19937_64 random(seed);
  for (int draws = 0; draws < 3 * count && nominal.size() > 0; ++draws) {
    Vector target(nominal.size());
    for (int k = 0; k < target.size(); ++k)
      target[k] =
          std::lerp(family.inputs[k].low, family.inputs[k].high, static_cast<double>(random() >> 11U) * 0x1p-53);
    add(target);
  }
  return points;
}

}  // namespace optamp
