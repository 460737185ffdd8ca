#include "core/problem/validation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>

#include "core/problem/sparse.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

void check_finite(double value, std::string_view thing, std::string_view name, int line = 0) {
  if (std::isfinite(value)) return;
  throw Error(ErrorCode::limit, fmt::format("{} '{}' has a coefficient that is not finite", thing, printable(name)),
              "only a bound may be infinite", {.line = line});
}

void check_objective(const Problem& problem) {
  const Objective& objective = problem.objective;
  check_finite(objective.constant, "the objective of", problem.name);
  for (int j = 0; j < problem.variable_count(); ++j) {
    const auto check = [&](int /*column*/, double value) {
      check_finite(value, "the objective's term in", problem.variables[j].name);
    };
    check(j, objective.linear[j]);
    for_row(objective.quadratic, j, check);
  }
  for (const PiecewiseCost& cost : objective.piecewise) {
    if (cost.variable < 0 || cost.variable >= problem.variable_count()) {
      throw Error(ErrorCode::wrong_size,
                  fmt::format("a piecewise cost is of variable {}, which does not exist", cost.variable));
    }
    check_piecewise(cost, problem.variables[cost.variable].name);
  }
}

void check_constraint(const Problem& problem, int i) {
  const Constraint& row = problem.constraints[i];
  check_bounds("constraint", row.name, row.min, row.max);
  check_finite(row.constant, "constraint", row.name);
  for_row(problem.rows, i, [&](int /*column*/, double value) { check_finite(value, "constraint", row.name); });
  for (const Entry& entry : row.quadratic) {
    check_finite(entry.value, "constraint", row.name);
    if (std::min(entry.row, entry.column) < 0 || std::max(entry.row, entry.column) >= problem.variable_count()) {
      throw Error(ErrorCode::wrong_size,
                  fmt::format("constraint '{}' has a term in a variable that does not exist", printable(row.name)));
    }
  }
}

}  // namespace

void check_count(size_t count, std::string_view things, int line) {
  if (count <= max_problem_size) return;
  throw Error(ErrorCode::limit, fmt::format("there are more {} than the limit of 1,000,000", things),
              "split the problem", {.line = line});
}

void check_bounds(std::string_view thing, std::string_view name, double min, double max, int line) {
  if (!(min < infinity && max > -infinity)) {
    throw Error(
        ErrorCode::bad_value,
        fmt::format("{} '{}' has min {} and max {}, which no finite value meets", thing, printable(name), min, max),
        "correct its bounds", {.line = line});
  }
  if (min > max) {
    throw Error(ErrorCode::bad_value, fmt::format("{} '{}' has min {} above max {}", thing, printable(name), min, max),
                "correct its bounds", {.line = line});
  }
}

void settle_bounds(Variable& variable, int line) {
  check_bounds("variable", variable.name, variable.min, variable.max, line);
  if (!variable.binary) return;
  const bool may_be_off = variable.min <= 0 && variable.max >= 0;
  const bool may_be_on = variable.min <= 1 && variable.max >= 1;
  if (!may_be_off && !may_be_on) {
    throw Error(ErrorCode::bad_value,
                fmt::format("binary variable '{}' has min {} and max {}, so it can be neither 0 nor 1",
                            printable(variable.name), variable.min, variable.max),
                "correct its bounds", {.line = line});
  }
  variable.min = may_be_off ? 0 : 1;
  variable.max = may_be_on ? 1 : 0;
}

void check_accuracy(const Variable& variable, int line) {
  if (!variable.accuracy || (!variable.binary && *variable.accuracy > 0 && *variable.accuracy < infinity)) return;
  throw Error(ErrorCode::bad_value,
              fmt::format("{}'{}' has an accuracy of {:g}", variable.binary ? "the binary " : "",
                          printable(variable.name), *variable.accuracy),
              variable.binary ? "leave it out, since a binary is rounded"
                              : "give the error allowed, in its own unit and above zero",
              {.line = line});
}

void check_piecewise(const PiecewiseCost& cost, std::string_view name, int line) {
  if (cost.x.size() < 2 || cost.x.size() != cost.cost.size()) {
    throw Error(ErrorCode::wrong_size,
                fmt::format("the piecewise cost of '{}' has {} points and {} costs", printable(name), cost.x.size(),
                            cost.cost.size()),
                "give two or more points, each with its cost", {.line = line});
  }
  for (size_t k = 1; k < cost.x.size(); ++k) {
    if (!(cost.x[k] > cost.x[k - 1])) {
      throw Error(ErrorCode::bad_value,
                  fmt::format("the piecewise cost of '{}' has the point {} after {}", printable(name), cost.x[k],
                              cost.x[k - 1]),
                  "list its points in rising order", {.line = line});
    }
    const double width = cost.x[k] - cost.x[k - 1];
    check_finite(width, "the piecewise cost of", name, line);
    check_finite((cost.cost[k] - cost.cost[k - 1]) / width, "the piecewise cost of", name, line);
  }
}

void check_problem(const Problem& problem) {
  if (problem.variables.empty())
    throw Error(ErrorCode::wrong_size, "the problem has no variables", "give at least one");
  for (const Variable& variable : problem.variables) check_accuracy(variable);
  check_objective(problem);
  for (int i = 0; i < problem.constraint_count(); ++i) check_constraint(problem, i);
  if (!problem.start) return;
  if (problem.start->size() != problem.variable_count()) {
    throw Error(ErrorCode::wrong_size,
                fmt::format("start has {} values for {} variables", problem.start->size(), problem.variable_count()),
                "give one for each");
  }
  if (!problem.start->allFinite()) throw Error(ErrorCode::limit, "start has a value that is not finite");
}

}  // namespace optamp
