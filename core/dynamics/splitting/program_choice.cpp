#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/dynamics/splitting/choice.hpp"

namespace optamp {
namespace {

/// Multiplications for one set of weights, of which about twenty are tried.
constexpr double work_per_candidate = 3e8;
constexpr double longest_trial = 1e5;
constexpr double trial_residual = 1e-6;

/// In time constants. A flow that takes longer to rest gets a weight of its own for each clamp.
constexpr double slow_time = 1000;

/// The largest at the trials' ends: of |z − start|, and of |ρ(v − z)|.
struct Ends {
  Vector travel;
  Vector force;

  explicit Ends(int size) : travel(Vector::Zero(size)), force(Vector::Zero(size)) {}
};

struct Candidate {
  SplitChoice choice;
  double slowness = infinity;  ///< Time to rest, under the speed budget.
  bool at_rest = false;
  Ends ends{0};
};

class WeightSearch {
 public:
  WeightSearch(const Flow& flow, const SplitForm& form)
      : flow_(flow), form_(form), points_{split_parameters(flow.model, flow.model.nominal_inputs().data())} {}

  Candidate evaluate(const Vector& rho, double longest) const {
    const int m = form_.size();
    Candidate tried{.choice = {split_maps(form_, rho), Vector::Zero(m)}, .at_rest = true, .ends = Ends(m)};
    SplitChoice& choice = tried.choice;
    for (const Vector& parameters : points_) {
      const Trial trial = run_trial(form_, choice.maps, parameters, {.longest = longest, .residual = trial_residual});
      cover(form_, trial, choice.reaches);
      tried.at_rest = tried.at_rest && trial.at_rest;
      // Of one that was cut short, a guess.
      choice.slowest = std::max(choice.slowest, trial.time * std::max(1.0, trial.residual / trial_residual));
      note(rho, trial.state, tried.ends);
    }
    for (int i = 0; i < m; ++i) {
      const Clamp& clamp = form_.clamps[i];
      if (choice.reaches[i] <= 1e-9 * (std::abs(clamp.centre) + usual_size() * clamp.unit))
        choice.reaches[i] = 1e-3 * usual_size() * clamp.unit;
    }
    if (flow_.asked.for_board && flow_.model.inputs.empty()) leave_room_for_errors(choice.reaches);
    choice.reaches = balanced_ranges(choice.maps, choice.reaches);
    tried.slowness = choice.slowest * budget_row_sum(choice.maps, choice.reaches);
    return tried;
  }

  /// Keeps it if it is clearly better than the best so far.
  Candidate offer(const Vector& rho) {
    constexpr double worthwhile = 0.9;
    Candidate tried = evaluate(rho, best_.at_rest ? std::min(longest(), 2 * best_.choice.slowest) : longest());
    improved_ = best_.ends.travel.size() == 0 ||
                (tried.at_rest == best_.at_rest ? tried.slowness < worthwhile * best_.slowness : tried.at_rest);
    if (improved_) best_ = tried;
    return tried;
  }

  /// Tries these weights, and then such multiples as let multipliers and values go equally far.
  void balance(Vector rho) {
    constexpr int rounds = 3;
    for (int round = 0; round < rounds; ++round) {
      const Candidate tried = offer(rho);
      const Vector root = rho.cwiseSqrt();
      const double ratio = tried.ends.force.cwiseQuotient(root).norm() / tried.ends.travel.cwiseProduct(root).norm();
      if (std::isnan(ratio) || (ratio > 0.5 && ratio < 2)) return;
      rho *= std::clamp(ratio, 1e-2, 1e2);
    }
  }

  void scale() {
    constexpr int most_steps = 4;
    for (const double factor : {3.0, 1 / 3.0}) {
      int steps = 0;
      do {
        offer(factor * best_.choice.maps.rho);
      } while (improved_ && ++steps < most_steps);
      if (steps > 0) return;
    }
  }

  /// Gives each clamp the ratio of its own multiplier to its own travel, where neither counts as less than a share of
  /// what is usual. The smaller that share, the more the weights tell of which clamps are active, so it is lowered only
  /// while the flow stays slow, and not at all for a circuit that must follow inputs.
  void balance_each() {
    const Vector base = best_.choice.maps.rho;
    const auto ends = best_.at_rest ? best_.ends : exact_ends(base);
    if (!ends) return;
    for (const double share : {0.1, 0.01}) {
      const Candidate tried = offer(own_weights(base, *ends, share));
      // Among trials that were all cut short, the residual is a worse guide than this.
      if (!best_.at_rest) best_ = tried;
      if (best_.choice.slowest <= 10 * slow_time || !flow_.model.inputs.empty()) break;
    }
  }

  /// Adds the values near the ends of the inputs' ranges at which a trial comes to rest. The others are infeasible.
  void add_inputs() {
    constexpr size_t most_inputs = 6;
    constexpr double inset = 0.03;
    const std::vector<LiveInput>& inputs = flow_.model.inputs;
    if (inputs.empty() || !best_.at_rest) return;
    const TrialCourse course{.longest = std::min(longest() / 4, 1000 + 30 * best_.choice.slowest),
                             .residual = trial_residual};
    for (size_t k = 0; k < std::min(inputs.size(), most_inputs); ++k) {
      for (const double share : {inset, 1 - inset}) {
        Vector parameters = points_[0];
        parameters[1 + static_cast<int>(k)] = std::lerp(inputs[k].low, inputs[k].high, share) - inputs[k].value;
        const Trial trial = run_trial(form_, best_.choice.maps, parameters, course);
        if (trial.at_rest) points_.push_back(std::move(parameters));
      }
    }
    best_ = evaluate(best_.choice.maps.rho, course.longest);
    scale();
  }

  double longest() const {
    return std::min(longest_trial, work_per_candidate / step_work(form_) / static_cast<double>(points_.size()));
  }
  const Candidate& best() const { return best_; }

 private:
  /// A state that hardly moves would be thrown past its rail by what real parts get wrong of the others.
  void leave_room_for_errors(Vector& reaches) const {
    constexpr double least_share = 0.3;
    double widest = 0;
    for (int i = 0; i < form_.size(); ++i) widest = std::max(widest, reaches[i] / form_.clamps[i].unit);
    for (int i = 0; i < form_.size(); ++i)
      reaches[i] = std::max(reaches[i], least_share * widest * form_.clamps[i].unit);
  }

  void note(const Vector& rho, const Vector& state, Ends& ends) const {
    for (int i = 0; i < form_.size(); ++i) {
      const Clamp& clamp = form_.clamps[i];
      const double z = std::clamp(state[i], clamp.lower, clamp.upper);
      ends.travel[i] = std::max(ends.travel[i], std::abs(z - clamp.start));
      ends.force[i] = std::max(ends.force[i], rho[i] * std::abs(state[i] - z));
    }
  }

  static Vector own_weights(const Vector& base, const Ends& ends, double least_share) {
    const Vector root = base.cwiseSqrt();
    const Vector force = ends.force.cwiseQuotient(root);
    const Vector travel = ends.travel.cwiseProduct(root);
    if (force.norm() == 0 || travel.norm() == 0) return base;
    const double floor = least_share / std::sqrt(static_cast<double>(root.size()));
    return force.cwiseMax(floor * force.norm())
        .cwiseQuotient(travel.cwiseMax(floor * travel.norm()))
        .cwiseProduct(base);
  }

  /// Where the nominal run would end, for a flow that is too slow to be followed there. An LP has no Hessian for the
  /// active-set solver, so each round adds a slight pull towards the last one's values, until they stand still.
  std::optional<Ends> exact_ends(const Vector& rho) const {
    constexpr double pull = 1e-3;
    constexpr int most_rounds = 3000;
    const int m = form_.size();
    const Matrix weighed = pull * form_.slopes.transpose() * rho.asDiagonal();
    ParametricQp qp = exact_qp(form_);
    qp.hessian += product(weighed, form_.slopes);
    if (!solve_definite(qp.hessian, qp.cost)) return std::nullopt;
    // The parameters are the last values, and 1.
    qp.cost.resize(weighed.rows(), m + 1);
    qp.cost << -weighed, form_.cost.col(0) + weighed * form_.offsets.col(0);
    qp.shifts = Matrix::Zero(m, m + 1);
    qp.shifts.col(m) = form_.offsets.col(0);
    ActiveSet solver(qp);
    Vector last = Vector::Ones(m + 1);
    for (int i = 0; i < m; ++i) last[i] = form_.clamps[i].start;
    for (int round = 0; round < most_rounds && solver.solve(last); ++round) {
      Ends ends(m);
      double moved = 0;
      for (int i = 0; i < m; ++i) {
        moved += rho[i] * std::pow(solver.value(i) - last[i], 2);
        last[i] = solver.value(i);
        ends.travel[i] = std::abs(last[i] - form_.clamps[i].start);
        ends.force[i] = std::abs(solver.multiplier(i));
      }
      if (moved <= 1e-12 * rho.dot(ends.travel.cwiseAbs2())) return ends;
    }
    return std::nullopt;
  }

  double usual_size() const { return flow_.estimates.size.cwiseQuotient(flow_.estimates.column_scale).mean(); }

  const Flow& flow_;
  const SplitForm& form_;
  std::vector<Vector> points_;
  Candidate best_;
  bool improved_ = false;
};

}  // namespace

std::optional<Vector> matched_weights(const SplitForm& form) {
  const auto responses = solve_definite(form.hessian, form.slopes.transpose());
  if (!responses || form.hessian.size() == 0) return std::nullopt;
  Vector rho(form.size());
  const double stiffest = form.hessian.diagonal().maxCoeff();
  for (int i = 0; i < form.size(); ++i) {
    const double compliance = form.slopes.row(i).dot(responses->col(i));
    const double fallback = stiffest / std::pow(form.clamps[i].unit, 2);
    rho[i] = compliance * fallback > 1e-18 ? 1 / compliance : fallback;
  }
  return rho;
}

ParametricQp exact_qp(const SplitForm& form) {
  ParametricQp qp{form.hessian, form.cost, form.slopes, form.offsets, Vector(form.size()), Vector(form.size())};
  for (int i = 0; i < form.size(); ++i) {
    qp.lower[i] = form.clamps[i].lower;
    qp.upper[i] = form.clamps[i].upper;
  }
  return qp;
}

void cover(const SplitForm& form, const Trial& trial, Vector& reaches) {
  for (int i = 0; i < form.size(); ++i) {
    const double centre = form.clamps[i].centre;
    reaches[i] = std::max({reaches[i], trial.high[i] - centre, centre - trial.low[i]});
  }
}

SplitChoice choose_for_program(const Flow& flow, const SplitForm& form) {
  WeightSearch search(flow, form);
  const double factor = flow.number("rho");
  const bool bare = std::isinf(form.clamps[0].lower) && std::isinf(form.clamps[0].upper);
  if (bare || flow.asked.unscaled)
    return search.evaluate(Vector::Constant(form.size(), bare ? 0 : factor), search.longest()).choice;
  Vector equilibrated(form.size());
  for (int i = 0; i < form.size(); ++i)
    equilibrated[i] = flow.estimates.primal_weight / std::pow(form.clamps[i].unit, 2);
  if (const auto matched = matched_weights(form)) search.offer(*matched);
  search.balance(equilibrated);
  if (search.best().at_rest) search.scale();
  search.add_inputs();
  if (search.best().choice.slowest > slow_time) {
    search.balance_each();
    if (search.best().at_rest) search.scale();
  }
  if (factor == 1) return search.best().choice;
  return search.evaluate(factor * search.best().choice.maps.rho, search.longest()).choice;
}

}  // namespace optamp
