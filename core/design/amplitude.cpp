#include "core/design/amplitude.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/dynamics/dynamics.hpp"
#include "core/model/estimates.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/family.hpp"

namespace optamp {
namespace {

/// A signal that hardly moved still gets this share of what is usual in its family. Any less, and the weights into
/// it would eat the speed budget.
constexpr double least_share = 0.25;
/// A box is a variable's span unless it is this many times wider than the signal.
constexpr double widest_span = 200;

/// Raises each peak to a floor set by its family, or to its estimate if the pilot runs cannot be relied on.
Vector floored(Vector peaks, const Vector& estimates, const std::vector<int>& families, bool piloted) {
  std::map<int, std::vector<double>> ratios;
  for (int i = 0; i < peaks.size(); ++i) {
    if (peaks[i] > 1e-6 * estimates[i]) ratios[families[i]].push_back(peaks[i] / estimates[i]);
  }
  std::map<int, double> floors;
  for (auto& [family, values] : ratios) floors[family] = least_share * median(std::move(values));
  for (int i = 0; i < peaks.size(); ++i) {
    const double floor = floors.contains(families[i]) ? floors[families[i]] : 1.0;
    peaks[i] = std::max(peaks[i], estimates[i] * (piloted ? std::min(floor, 1.0) : 1.0));
  }
  return peaks;
}

void size_states(Design& design) {
  const int count = design.state_count();
  Vector peaks = Vector::Zero(count);
  Vector estimates(count);
  std::vector<int> families;
  for (int i = 0; i < count; ++i) {
    const State& state = design.states[i];
    peaks[i] = std::abs(state.initial - state.centre);
    for (const Trajectory& run : design.pilots) {
      peaks[i] = std::max({peaks[i], run.high[i] - state.centre, state.centre - run.low[i]});
    }
    estimates[i] = state.estimate;
    families.push_back(state.family);
  }
  peaks = floored(peaks, estimates, families, design.piloted);
  for (int i = 0; i < count; ++i) {
    State& state = design.states[i];
    const bool covers_estimate = state.certain && state.estimate < 0.5 * widest_span * peaks[i];
    state.range = range_for(
        std::max({peaks[i], covers_estimate ? state.estimate : 0, design.piloted ? 0 : state.estimate + state.unseen}),
        design.options.full_scale);
  }
}

/// With no optima to go by: each box, or the part of it that the signal covers.
Vector guessed_spans(const Design& design) {
  const Model& model = design.model;
  const int n = model.variable_count();
  Vector peaks = Vector::Zero(n);
  if (!design.pilots.empty()) {
    const auto equations = design.dynamics->equations(design);
    Vector x(n);
    for (const Trajectory& run : design.pilots) {
      for (const Vector& state : run.states) {
        equations->variables(state.data(), run.inputs.data(), x);
        peaks = peaks.cwiseMax((x - model.centre).cwiseAbs());
      }
    }
  }
  peaks = floored(peaks, design.estimates.size, std::vector<int>(n), design.piloted);

  const Problem& problem = *design.problem;
  Vector spans(problem.variable_count());
  for (int i = 0; i < problem.variable_count(); ++i) {
    double span = 0;
    bool boxed = true;
    for_row(model.to_problem, i, [&](int k, double weight) {
      const double reach = headroom * peaks[k];
      boxed = boxed && model.boxed[k];
      span += std::abs(weight) *
              (std::min(model.upper[k], model.centre[k] + reach) - std::max(model.lower[k], model.centre[k] - reach));
    });
    const double box = problem.variables[i].max - problem.variables[i].min;
    if (span == 0)
      span = std::max(1.0, std::abs(problem.variables[i].min == problem.variables[i].max ? problem.variables[i].min
                                                                                         : model.origin[i]));
    spans[i] = boxed && box > 0 && box <= widest_span * span ? box : span;
  }
  return spans;
}

}  // namespace

double range_for(double peak, double full_scale) {
  const double volts_per_unit = full_scale / (headroom * peak);
  const double digit = std::pow(10.0, std::floor(std::log10(volts_per_unit)) - 1);
  return full_scale / (std::floor(volts_per_unit / digit * (1 + 1e-9)) * digit);
}

Vector aimed_spans(const Family& family) { return family.spans.widths.cwiseMin(family.extents.scales); }

void size_boxed_signals(Design& design) {
  for (State& state : design.states) state.range = range_for(state.estimate, design.options.full_scale);
  const Model& model = design.model;
  design.spans = model.to_problem * (model.upper - model.lower);
  for (int i = 0; i < design.spans.size(); ++i) {
    const Variable& variable = design.problem->variables[i];
    const double box = variable.max - variable.min;
    if (box > 0 && box <= 100 * design.spans[i]) design.spans[i] = box;
    if (design.spans[i] == 0) design.spans[i] = std::max(1.0, std::abs(model.origin[i]));
  }
  design.spans = with_stated_accuracy(design.spans, *design.problem, design.options.tolerance);
}

void size_signals(Design& design) {
  size_states(design);
  const auto& family = design.options.family;
  design.spans = with_stated_accuracy(family && family->is_sized() ? aimed_spans(*family) : guessed_spans(design),
                                      *design.problem, design.options.tolerance);
}

}  // namespace optamp
