#include "core/model/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/model/held_terms.hpp"
#include "core/model/implied_bounds.hpp"
#include "core/model/presolve.hpp"
#include "core/problem/evaluation.hpp"
#include "core/problem/nonlinear/terms.hpp"
#include "core/problem/sparse.hpp"
#include "core/problem/text.hpp"
#include "core/verdict/family.hpp"

namespace optamp {
namespace {

struct Column {
  std::string name;
  double lower = 0;
  double upper = 0;
  double slope = 0;  ///< Of its segment of a piecewise-linear cost.
  double start = 0;  ///< Its share of the user's start.
  int source = 0;    ///< The problem's variable that it is, or is a part of.
  bool is_segment = false;
};

Vector to_vector(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), static_cast<Eigen::Index>(values.size()));
}

/// The first segment runs from the variable's lower bound, and each later one from zero, so that they sum to it.
void split(const Column& whole, const std::vector<const PiecewiseCost*>& costs, std::vector<Column>& columns) {
  std::vector<double> ends;
  for (const PiecewiseCost* cost : costs) {
    std::copy_if(cost->x.begin() + 1, cost->x.end() - 1, std::back_inserter(ends),
                 [&](double x) { return x > whole.lower && x < whole.upper; });
  }
  ends.push_back(whole.upper);
  std::sort(ends.begin(), ends.end());
  ends.erase(std::unique(ends.begin(), ends.end()), ends.end());
  double begin = whole.lower;
  for (size_t k = 0; k < ends.size(); ++k) {
    const double left = std::isfinite(begin) ? begin : (std::isfinite(ends[k]) ? ends[k] : 0) - 1;
    const double right = std::isfinite(ends[k]) ? ends[k] : left + 1;
    const double base = k == 0 ? 0 : begin;
    Column segment{.name = fmt::format("{} segment {}", whole.name, k + 1),
                   .lower = begin - base,
                   .upper = ends[k] - base,
                   .start = std::clamp(whole.start, begin, ends[k]) - base,
                   .source = whole.source,
                   .is_segment = true};
    for (const PiecewiseCost* cost : costs) {
      segment.slope += (piecewise_value(*cost, right) - piecewise_value(*cost, left)) / (right - left);
    }
    columns.push_back(std::move(segment));
    begin = ends[k];
  }
}

std::vector<Column> columns_of(const Problem& problem, const Reduction& reduction, bool keep_fixed, bool split_costs) {
  std::vector<std::vector<const PiecewiseCost*>> costs(problem.variables.size());
  for (const PiecewiseCost& cost : problem.objective.piecewise) costs[cost.variable].push_back(&cost);
  std::vector<Column> columns;
  for (int i = 0; i < problem.variable_count(); ++i) {
    const bool fixed = reduction.lower[i] == reduction.upper[i];
    if (fixed && !keep_fixed) continue;
    Column column{.name = problem.variables[i].name,
                  .lower = reduction.lower[i],
                  .upper = reduction.upper[i],
                  .start = problem.start ? (*problem.start)[i] : 0,
                  .source = i};
    if (split_costs && !fixed && !costs[i].empty()) {
      split(column, costs[i], columns);
    } else {
      columns.push_back(std::move(column));
    }
  }
  return columns;
}

/// A quadratic function of the model's variables.
struct Substituted {
  std::vector<Entry> quadratic;
  std::vector<Entry> linear;
  double constant = 0;

  void add_linear(const Model& model, int variable, double coefficient) {
    constant += coefficient * model.origin[variable];
    for_row(model.to_problem, variable, [&](int k, double t) { linear.push_back({0, k, coefficient * t}); });
  }

  /// One entry of a symmetric Hessian.
  void add_quadratic(const Model& model, const Entry& h) {
    const double other = model.origin[h.column];
    constant += 0.5 * h.value * model.origin[h.row] * other;
    for_row(model.to_problem, h.row, [&](int k, double t) {
      if (other != 0) linear.push_back({0, k, h.value * t * other});
      for_row(model.to_problem, h.column, [&](int l, double s) { quadratic.push_back({k, l, h.value * t * s}); });
    });
  }
};

void add_objective(Model& model, const Problem& problem, const std::vector<Column>& columns) {
  const double sign = problem.sense == Sense::maximise ? -1 : 1;
  const int n = model.variable_count();
  Substituted objective;
  for (int i = 0; i < problem.variable_count(); ++i) {
    objective.add_linear(model, i, sign * problem.objective.linear[i]);
    for_row(problem.objective.quadratic, i, [&](int j, double h) { objective.add_quadratic(model, {i, j, sign * h}); });
  }
  model.hessian = sparse_matrix(n, n, std::move(objective.quadratic));
  model.cost.resize(n);
  for (int k = 0; k < n; ++k) model.cost[k] = sign * columns[k].slope;
  for (const Entry& term : objective.linear) model.cost[term.column] += term.value;
  for (int k = 0; k < static_cast<int>(model.inputs.size()); ++k) {
    for (const LiveInput::Shift& shift : model.inputs[k].cost_shifts) {
      for_row(model.to_problem, shift.index, [&](int i, double t) {
        model.cost_inputs.push_back({k, i, sign * shift.factor * t});
      });
    }
  }
}

/// Modelling tools write 1e20 or more for a bound that is absent.
constexpr double no_bound = -1e20;

double row_sign(const Problem& problem, int row) {
  const Constraint& constraint = problem.constraints[row];
  // The equations measure a range from its upper side, and would lose the lower one beside a far larger number.
  const bool far_above = std::abs(constraint.max) > 1e3 * std::max(1.0, std::abs(constraint.min));
  return problem.kind != ProblemKind::qcqp || std::isinf(constraint.max) || far_above ? -1 : 1;
}

void add_rows(Model& model, const Problem& problem, const Reduction& reduction) {
  std::vector<Entry> linear;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<int> place(problem.constraints.size());
  for (int j = 0; j < problem.constraint_count(); ++j) {
    if (!reduction.keep_row[j]) continue;
    const Constraint& constraint = problem.constraints[j];
    const int row = place[j] = static_cast<int>(lower.size());
    const double sign = row_sign(problem, j);
    Substituted function{.constant = sign * constraint.constant};
    for_row(problem.rows, j, [&](int i, double a) { function.add_linear(model, i, sign * a); });
    for (const Entry& h : constraint.quadratic) function.add_quadratic(model, {h.row, h.column, sign * h.value});
    for (const Entry& term : function.linear) linear.push_back({row, term.column, term.value});
    if (!function.quadratic.empty()) model.quadratic_rows.push_back(quadratic_row(row, std::move(function.quadratic)));
    const double least = sign > 0 ? constraint.min : -constraint.max;
    const double most = sign > 0 ? constraint.max : -constraint.min;
    lower.push_back((least < most && least <= no_bound ? -infinity : least) - function.constant);
    upper.push_back(most - function.constant);
    model.row_names.push_back(constraint.name);
    model.row_sources.push_back({j, sign});
  }
  model.row_lower = to_vector(lower);
  model.row_upper = to_vector(upper);
  model.rows = sparse_matrix(model.row_count(), model.variable_count(), std::move(linear));
  for (int k = 0; k < static_cast<int>(model.inputs.size()); ++k) {
    for (const auto& [j, factor] : model.inputs[k].row_shifts) {
      if (reduction.keep_row[j]) model.row_inputs.push_back({k, place[j], factor * row_sign(problem, j)});
    }
  }
}

/// Whether each box is of the order of the rows' sides and the objective's own minimum. A bound such as 1e10 stands
/// for "none".
std::vector<bool> plausible_boxes(const Model& model) {
  constexpr double widest_box = 1e4;
  constexpr double implied_by_nothing = 1e5;
  const int n = model.variable_count();
  Vector implied = Vector::Zero(n);
  for (int j = 0; j < model.row_count(); ++j) {
    const double side = std::min(std::abs(model.row_lower[j]), std::abs(model.row_upper[j]));
    if (std::isinf(side)) continue;
    for_row(model.rows, j, [&](int i, double a) { implied[i] = std::max(implied[i], side / std::abs(a)); });
  }
  std::vector<bool> plausible(n);
  for (int i = 0; i < n; ++i) {
    const double curvature = std::abs(model.hessian.coeff(i, i));
    if (curvature > 0) implied[i] = std::max(implied[i], std::abs(model.cost[i]) / curvature);
    const double order = implied[i] > 0 ? std::max(implied[i], 1.0) : implied_by_nothing;
    plausible[i] = model.upper[i] - model.lower[i] <= widest_box * order;
  }
  return plausible;
}

/// How far a column must go from `anchor` to reach all the family's optima.
double surveyed_reach(const Family& family, const Column& column, double anchor) {
  const int i = column.source;
  const Variable& variable = family.problem->variables[i];
  // Any one segment may have to carry its whole variable.
  const double from = column.is_segment ? std::clamp(0.0, variable.min, variable.max) : anchor;
  double needed = family.extents.scales[i];
  for (const Probe& probe : family.probes) needed = std::max(needed, std::abs(probe.optimum.x[i] - from));
  // Two digits, so that the design does not follow a solver's last ones from machine to machine.
  return parse_number(fmt::format("{:.1e}", needed)).value_or(needed);
}

/// A variable starts in the middle of its box, unless that box would waste the signal's range.
void place_start(Model& model, const Problem& problem, const std::vector<Column>& columns, const Family* family) {
  const int n = model.variable_count();
  model.surveyed = family != nullptr && family->is_sized();
  const auto [low, high] = model.surveyed                        ? Bounds()
                           : nonlinear_terms(problem) != nullptr ? Bounds(model.lower, model.upper)
                                                                 : implied_bounds(model);
  model.boxed = model.surveyed ? std::vector<bool>(n, true) : plausible_boxes(model);
  // A reach that is only implied by the data may be far short of the optimum's, so a box then gets more benefit of
  // doubt.
  const double widest_box = model.surveyed ? most_spare_range : 2 * most_spare_range;
  model.centre.resize(n);
  model.start.resize(n);
  model.reach.resize(n);
  for (int i = 0; i < n; ++i) {
    const Column& column = columns[i];
    const double origin = model.surveyed && !column.is_segment ? family->extents.origins[column.source] : 0;
    const double anchor = std::clamp(problem.start ? column.start : origin, model.lower[i], model.upper[i]);
    const double width = model.upper[i] - model.lower[i];
    model.reach[i] =
        model.surveyed ? surveyed_reach(*family, column, anchor) : std::max(high[i] - anchor, anchor - low[i]);
    model.boxed[i] = model.boxed[i] && std::isfinite(width) && width <= widest_box * model.reach[i];
    model.centre[i] = model.boxed[i] ? 0.5 * (model.lower[i] + model.upper[i]) : anchor;
    model.start[i] = problem.start ? column.start : model.centre[i];
  }
}

}  // namespace

QuadraticRow quadratic_row(int row, std::vector<Entry> entries) {
  QuadraticRow result{.row = row};
  compress(entries);
  for (const Entry& h : entries) {
    if (result.support.empty() || result.support.back() != h.row) result.support.push_back(h.row);
  }
  const auto place = [&](int i) {
    return static_cast<int>(std::lower_bound(result.support.begin(), result.support.end(), i) - result.support.begin());
  };
  for (Entry& h : entries) h = {place(h.row), place(h.column), h.value};
  const int size = static_cast<int>(result.support.size());
  result.hessian = sparse_matrix(size, size, std::move(entries));
  return result;
}

Vector Model::nominal_inputs() const {
  Vector values(inputs.size());
  for (Eigen::Index k = 0; k < values.size(); ++k) values[k] = inputs[k].value;
  return values;
}

Vector Model::inputs_at(double seconds) const {
  Vector values = moved_inputs.size() > 0 ? moved_inputs : nominal_inputs();
  for (Eigen::Index k = 0; k < values.size(); ++k) {
    if (!inputs[k].profile.empty()) values[k] = inputs[k].profile.at(seconds);
  }
  return values;
}

void Model::problem_variables(const Vector& x, Vector& result) const {
  result = same_variables ? x : origin;
  if (same_variables) return;
  for (int i = 0; i < result.size(); ++i) for_row(to_problem, i, [&](int k, double t) { result[i] += t * x[k]; });
}

Model make_model(const Problem& problem, std::vector<LiveInput> inputs, Presolve presolve, const Family* family) {
  const bool full = presolve == Presolve::full;
  Reduction reduction = full ? reduce(problem, inputs) : no_reduction(problem);
  // Where the rows alone fix every variable, they are left for the circuit to solve.
  const bool solved = reduction.lower == reduction.upper;
  if (solved) {
    reduction = no_reduction(problem);
    for (int j = 0; full && j < problem.constraint_count(); ++j) {
      reduction.keep_row[j] = std::isfinite(problem.constraints[j].min) || std::isfinite(problem.constraints[j].max);
    }
  }
  const std::vector<Column> columns = columns_of(problem, reduction, !full || solved, full);
  const int n = static_cast<int>(columns.size());

  Model model;
  model.inputs = std::move(inputs);
  model.lower.resize(n);
  model.upper.resize(n);
  model.origin = to_vector(reduction.lower);
  std::vector<Entry> map;
  for (int k = 0; k < n; ++k) {
    const Column& column = columns[k];
    model.names.push_back(column.name);
    model.lower[k] = column.lower;
    model.upper[k] = column.upper;
    model.binary.push_back(problem.variables[column.source].binary);
    model.origin[column.source] = 0;
    map.push_back({column.source, k, 1});
  }
  model.to_problem = sparse_matrix(problem.variable_count(), n, std::move(map));
  model.same_variables = is_full_diagonal(model.to_problem);
  add_objective(model, problem, columns);
  add_rows(model, problem, reduction);
  if (!full) {
    model.piecewise = problem.objective.piecewise;
    for (PiecewiseCost& term : model.piecewise) {
      for (double& cost : term.cost) cost *= problem.sense == Sense::maximise ? -1 : 1;
    }
  }
  place_start(model, problem, columns, family);
  if (nonlinear_terms(problem) != nullptr) add_nonlinear_terms(model, problem, family);
  return model;
}

}  // namespace optamp
