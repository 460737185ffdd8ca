#include "core/dynamics/splitting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "core/dynamics/flagging.hpp"
#include "core/dynamics/nonlinearities.hpp"
#include "core/dynamics/states.hpp"
#include "core/model/lagrangian.hpp"
#include "core/model/prices.hpp"
#include "core/predictive/control_task.hpp"
#include "core/problem/extras.hpp"

namespace optamp {
namespace {

/// The weights of its dense map: past the first it is left out unless it is named, and past the second it is refused.
constexpr long many_weights = 100'000;
/// The same where other dynamics do the job too. Past this, its run in ngspice would take most of a comparison's time.
constexpr long many_optional_weights = 3000;
constexpr long most_weights = 1'000'000;
/// The equalities are solved as a dense matrix.
constexpr int most_rows = 2000;

class SplittingFlow : public PiecewiseEquations, public Flagging {
 public:
  explicit SplittingFlow(const Flow& flow)
      : model_(flow.model),
        split_(splitting_of(flow)),
        m_(split_.form.size()),
        rounding_(1e-7 * flow.asked.tolerance),
        z_(m_),
        reflection_(m_) {}

  void derivative(const double* state, const double* inputs, double* rate) override {
    for (int i = 0; i < m_; ++i) {
      z_[i] = clamped(state[i], clamp(i).lower, clamp(i).upper);
      reflection_[i] = 2 * z_[i] - state[i];
    }
    couple(split_.form, split_.maps, reflection_, y_, w_);
    w_.noalias() += split_.maps.drive * split_parameters(model_, inputs);
    const SplitLimits& limits = split_.limits;
    for (int i = 0; i < m_; ++i) {
      rate[i] = w_[i] - z_[i];
      if (limits.gain > 0) rate[i] -= limits.gain * exceeding(state[i], limits.lower[i], limits.upper[i]);
      rate[i] = excess(rate[i], -rounding_ * split_.reaches[i], rounding_ * split_.reaches[i]);
    }
  }

  void jacobian(const double* state, const double* /*inputs*/, Slopes slopes, std::vector<Entry>& entries) override {
    const SplitLimits& limits = split_.limits;
    for (int j = 0; j < m_; ++j) {
      double passes = clamp_slope(state[j], clamp(j).lower, clamp(j).upper, slopes);
      // The budget counts each clamp in whichever of its states gives the larger entry.
      if (slopes == Slopes::budget && split_.maps.coupling(j, j) > 0.5) passes = 0;
      for (int i = 0; i < m_; ++i) {
        const double weight = split_.maps.coupling(i, j);
        if (weight != 0) entries.push_back({i, j, (2 * passes - 1) * weight});
      }
      const bool pulled = limits.gain > 0 && slopes == Slopes::actual &&
                          excess_slope(state[j], limits.lower[j], limits.upper[j], slopes) > 0;
      entries.push_back({j, j, -passes - (pulled ? limits.gain : 0)});
    }
  }

  void variables(const double* state, const double* inputs, Vector& x) override {
    const int n = model_.variable_count();
    for (int i = 0; i < m_; ++i) {
      z_[i] = std::clamp(state[i], clamp(i).lower, clamp(i).upper);
      reflection_[i] = 2 * z_[i] - state[i];
    }
    if (m_ < n || clamp(n - 1).group != n - 1) {
      x.noalias() = split_.from_reflections * reflection_;
      x.noalias() += split_.from_parameters * split_parameters(model_, inputs);
    }
    for (int i = 0; i < m_ && clamp(i).group < n; ++i) x[clamp(i).group] = z_[i];
    for (const Guard& guard : split_.form.guards)
      x[guard.variable] =
          guarded_value(split_.form, guard.variable, z_[guard.variable], split_parameters(model_, inputs));
  }

  Vector multipliers(const double* state, const double* inputs) override {
    const int n = model_.variable_count();
    Vector x(n);
    variables(state, inputs, x);
    Vector forces = Vector::Zero(n + model_.row_count());
    for (int i = 0; i < m_; ++i) forces[clamp(i).group] = split_.maps.rho[i] * (state[i] - z_[i]);
    Lagrangian lagrangian(model_);
    lagrangian.move_to(x.data(), inputs);
    const Vector rest = lagrangian.gradient(forces.data() + n) + forces.head(n);
    return forces.tail(model_.row_count()) + equality_multiplier_map(model_) * rest;
  }

  double flag(const double* state) const override {
    double alarm = 0;
    for (int i = 0; i < m_ && split_.limits.gain > 0; ++i)
      alarm += std::abs(excess(state[i], split_.limits.lower[i], split_.limits.upper[i])) / split_.reaches[i];
    return std::clamp(alarm / flag_excess - 1, 0.0, 1.0);
  }

 private:
  const Clamp& clamp(int i) const { return split_.form.clamps[i]; }

  const Model& model_;
  const Splitting& split_;
  int m_;
  /// A rate under this share of its state's reach is the factorisation's rounding. It would creep along a tie for ever.
  double rounding_;
  Vector z_;
  Vector reflection_;
  Vector y_;
  Vector w_;
};

/// Before presolve.
long inequalities(const Problem& problem) {
  const auto binds = [](const auto& thing) {
    return thing.min < thing.max && (thing.min > -infinity || thing.max < infinity);
  };
  long count = std::count_if(problem.variables.begin(), problem.variables.end(), binds) +
               std::count_if(problem.constraints.begin(), problem.constraints.end(), binds);
  for (const PiecewiseCost& cost : problem.objective.piecewise) count += static_cast<long>(cost.x.size()) - 2;
  return count;
}

std::optional<Objection> splitting_objection(const Problem& problem, const Classification& kind) {
  if (auto general = needs_convexity(problem, kind)) return general;
  if (kind.nonlinear)
    return Objection{"its weights are a quadratic problem solved beforehand, and this one has nonlinear terms"};
  if (kind.has_quadratic_rows()) return Objection{"it takes linear rows only, and the problem has a quadratic one"};
  long variables = problem.variable_count();
  for (const PiecewiseCost& cost : problem.objective.piecewise) variables += static_cast<long>(cost.x.size()) - 2;
  const long weights = variables * inequalities(problem);
  const long many = extras_of(problem).control || extras_of(problem).grid ? many_weights : many_optional_weights;
  if (weights > many) {
    return Objection{fmt::format("each variable reads each inequality, which takes up to {} weights here; it is meant "
                                 "for up to {}, and refuses over {}",
                                 weights, many, most_weights),
                     weights > most_weights};
  }
  if (variables + problem.constraint_count() > most_rows) {
    return Objection{
        fmt::format("it factors a dense matrix, and takes up to {} variables and rows together", most_rows)};
  }
  return std::nullopt;
}

/// Where `augmented` would otherwise be taken, small circuits settle far sooner. Larger ones drown in resistors.
bool excels(const Problem& problem, const Classification& kind) {
  constexpr long few_weights = 2000;
  if (control_task(problem) != nullptr || extras_of(problem).grid) return true;
  const long weights = problem.variable_count() * inequalities(problem);
  return problem.kind == ProblemKind::qcqp && kind.objective != Curvature::strictly_convex && weights > 0 &&
         weights <= few_weights;
}

void choose_splitting(Flow& flow) {
  auto split = std::make_shared<Splitting>();
  const SplitForm& form = split->form = split_form(flow.model, flow.estimates, extras_of(*flow.problem).judged);
  const bool controls = control_task(*flow.problem) != nullptr && matched_weights(form);
  static_cast<SplitChoice&>(*split) = controls ? choose_for_control(flow, form) : choose_for_program(flow, form);
  split->from_reflections = product(form.basis, split->maps.response);
  split->from_parameters = form.particular + product(form.basis, split->maps.steady);
  for (int i = 0; i < form.size(); ++i) {
    const Clamp& clamp = form.clamps[i];
    flow.states.push_back({.meaning = "state of " + clamp.name,
                           .group = clamp.group,
                           .initial = clamp.start,
                           .centre = clamp.centre,
                           .estimate = split->reaches[i],
                           .certain = true,
                           .family = other_family});
  }
  flow.gains["rho"] = split->maps.rho;
  flow.prepared = std::move(split);
}

}  // namespace

const Splitting& splitting_of(const Flow& flow) { return *static_cast<const Splitting*>(flow.prepared.get()); }

const Dynamics& splitting() {
  static const Dynamics dynamics{
      .name = "splitting",
      .summary = "Douglas-Rachford splitting around a fixed linear map, for LPs, QPs and predictive control",
      .parameters = {{"rho", "1", "weight of the inequalities, relative to what trials find best", {}, 16, 16}},
      .preference = 1,
      .stands_in = true,
      .objection = splitting_objection,
      .choose = choose_splitting,
      .equations = make_equations<SplittingFlow>,
      .excels = excels,
  };
  return dynamics;
}

}  // namespace optamp
