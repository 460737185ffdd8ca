#include "core/optimum/optimum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/optimum/branching.hpp"
#include "core/optimum/commitment.hpp"
#include "core/optimum/continuous.hpp"
#include "core/optimum/few_rows.hpp"
#include "core/optimum/nonlinear.hpp"
#include "core/optimum/smooth_form.hpp"
#include "core/problem/classification.hpp"
#include "core/problem/evaluation.hpp"
#include "core/problem/extras.hpp"
#include "core/problem/nonlinear/terms.hpp"
#include "core/problem/sparse.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

double sign_of(const Problem& problem) { return problem.sense == Sense::minimise ? 1 : -1; }

Optimum solve_smooth_form(const Problem& problem) {
  for (const PiecewiseCost& cost : problem.objective.piecewise) {
    const Variable& variable = problem.variables[cost.variable];
    if (is_convex(cost, sign_of(problem)) || std::isfinite(variable.max - variable.min)) continue;
    return {.note = fmt::format("the piecewise-linear cost of {} is not convex; give that variable both bounds",
                                printable(variable.name))};
  }
  Problem smooth = optimum::smooth_form(problem);
  smooth.file = problem.file;
  optimum::Work work = 0;
  Optimum result = nonlinear_terms(smooth) != nullptr ? optimum::solve_nonlinear(smooth)
                   : smooth.binary_count() > 0        ? optimum::solve_with_binaries(smooth)
                                                      : optimum::solve_continuous(smooth, true, work);
  if (result.bound) *result.bound *= sign_of(problem);
  if (!result.objective) return result;
  result.x.conservativeResize(problem.variable_count());
  result.x.array() += 0.0;  // No −0 in what users read.
  result.objective = objective_value(problem, result.x);
  if (result.multipliers.size() > 0) {
    result.multipliers.conservativeResize(problem.constraint_count());
    result.multipliers = sign_of(problem) * result.multipliers.array() + 0.0;
  }
  return result;
}

/// The least or the most that the units of a dispatch deliver, net of losses.
std::optional<double> extreme_delivery(const Problem& dispatch, Sense sense) {
  const int n = dispatch.variable_count();
  const Constraint& balance = dispatch.constraints[0];
  const Problem delivery{
      .sense = sense,
      .variables = dispatch.variables,
      .objective = {sparse_matrix(n, n, balance.quadratic), dispatch.rows.row(0).transpose(), balance.constant},
      .rows = SparseMatrix(0, n)};
  const Optimum extreme = solve_smooth_form(delivery);
  if (extreme.status == OptimumStatus::unbounded) return -sign_of(delivery) * infinity;
  return extreme.objective;
}

void explain_demand(const Problem& dispatch, Optimum& result) {
  const std::optional<double> least = extreme_delivery(dispatch, Sense::minimise);
  const std::optional<double> most = extreme_delivery(dispatch, Sense::maximise);
  if (!least || !most) return;
  result.note = fmt::format("a demand of {:.10g} is out of reach: the units can meet {:.10g} to {:.10g}{}",
                            dispatch.constraints[0].min, *least, *most,
                            dispatch.constraints[0].quadratic.empty() ? "" : ", net of losses");
}

Optimum solve_power_flow(const Problem& problem) {
  Optimum result = optimum::solve_by_adding_rows(problem, solve_smooth_form);
  if (result.status == OptimumStatus::infeasible)
    result.note = "no dispatch meets the loads within the limits: " + result.note;
  return result;
}

std::string past_the_work_limit(const Problem& problem, const std::optional<double>& bound) {
  const std::string cause = "there are too many binary choices to search exactly";
  if (!bound) return cause + ", and no relaxation gave a bound";
  return fmt::format("{}; {:.10g} is {} bound from a relaxation, not an optimum", cause, *bound,
                     problem.sense == Sense::minimise ? "a lower" : "an upper");
}

}  // namespace

const char* to_string(OptimumStatus status) {
  switch (status) {
    case OptimumStatus::optimal:
      return "optimal";
    case OptimumStatus::local:
      return "local";
    case OptimumStatus::infeasible:
      return "infeasible";
    case OptimumStatus::unbounded:
      return "unbounded";
    case OptimumStatus::unknown:
      break;
  }
  return "unknown";
}

Optimum find_optimum(const Problem& problem) {
  Optimum result = problem.kind == ProblemKind::commitment ? optimum::solve_commitment(problem)
                   : extras_of(problem).grid               ? solve_power_flow(problem)
                                                           : solve_smooth_form(problem);
  if (result.status == OptimumStatus::infeasible && problem.kind == ProblemKind::dispatch)
    explain_demand(problem, result);
  if (result.status == OptimumStatus::unknown && result.note.empty())
    result.note = past_the_work_limit(problem, result.bound);
  return result;
}

}  // namespace optamp
