/// The rules of a valid problem. Readers apply them as they go, to name the line; `ProblemBuilder` applies them all.
#pragma once

#include <optamp/problem.hpp>
#include <string_view>

namespace optamp {

/// The most variables, and the most rows, of one problem.
inline constexpr size_t max_problem_size = 1'000'000;

/// `things` is a plural, such as "variables".
void check_count(size_t count, std::string_view things, int line = 0);

/// `thing` says what has the bounds, such as "generator".
void check_bounds(std::string_view thing, std::string_view name, double min, double max, int line = 0);

/// Checks the bounds, and narrows those of a binary variable to the values 0 and 1 that they admit.
void settle_bounds(Variable& variable, int line = 0);

/// A stated accuracy is above zero and finite, and of no binary.
void check_accuracy(const Variable& variable, int line = 0);

void check_piecewise(const PiecewiseCost& cost, std::string_view name, int line = 0);

void check_problem(const Problem& problem);

}  // namespace optamp
