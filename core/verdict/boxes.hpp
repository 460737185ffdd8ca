/// A variable's limits, however they are written, and the point of them that it is measured from.
#pragma once

#include <optamp/problem.hpp>
#include <vector>

#include "core/problem/live_input.hpp"

namespace optamp {

/// The same problem, with each row of one variable as a bound. Those rows stay in their places, and have no limits. A
/// row that one of the `inputs` moves is left as it is.
Problem with_rows_as_bounds(Problem problem, const std::vector<LiveInput>& inputs = {});

/// Where a variable whose value is x is measured from: its nearer bound, or the middle of its box if that is far
/// nearer. People write a bound that they do not mean as 0 to M or as −M to M, so this finds their zero after any
/// shift. It is 0 where even that point is so remote as to be no limit at all, and infinite for a free variable.
double origin_of(const Variable& variable, double x);

/// How far two values of a variable lie apart; 0 where that is rounding.
double distance_in(const Variable& variable, double from, double to);

}  // namespace optamp
