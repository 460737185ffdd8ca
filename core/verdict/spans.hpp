/// A variable's band is the error that it is allowed: its stated accuracy, or else the tolerance times its span. With g
/// the cost's gradient and H the Lagrangian's Hessian at the optimum, the span s is the first of these that is not 0:
///
///     1. √(2·g'H⁻¹g · (H⁻¹)ᵢᵢ / N) for N limits that bind, or how far the live inputs move xᵢ if that is more
///     2. for an LP, the distance from xᵢ to its `origin_of`; or, where all are on theirs, to the nearest other limit
///     3. the box; the distance from the start; 1
///
/// `spread_lengths` carries a span on to the other variables, and none is wider than its box. The first is the
/// problem's own scale: it follows each unit, and owes nothing to a shift or to a limit that is not reached.
/// docs/verdict.md has the special cases, and an example.
#pragma once

#include <optamp/problem.hpp>
#include <vector>

#include "core/problem/live_input.hpp"
#include "core/verdict/neighbourhood.hpp"

namespace optamp {

struct Spans {
  Vector widths;
  std::vector<bool> guessed;  ///< The problem has no scale of its own in this variable, so 2 or 3 gave the span.
};

/// A problem as spans are taken from it. It must outlive this.
struct Outlook {
  Outlook(const Problem& whole, const Optimum& optimum, const std::vector<LiveInput>& inputs = {});

  const Problem& posed;
  Problem local;  ///< Its quadratic model at the optimum, with its rows of one variable as bounds.
  Neighbourhood at;
};

/// `travel` is how far the live inputs move each variable's optimum.
Spans automatic_spans(const Outlook& outlook, const Vector& travel);

/// Replaces the span of each variable that has a stated accuracy, so that this is its band.
Vector with_stated_accuracy(Vector spans, const Problem& problem, double tolerance);

}  // namespace optamp
