#pragma once

#include <optamp/problem.hpp>

#include "core/optimum/optimum.hpp"

namespace optamp {

/// The optimum to measure from. Of tied ones that is the nearest to the lower bounds, or to the middle of the boxes,
/// since the one that a solver finds lies anywhere between the bounds. Exactly zero where it is so but for rounding.
Optimum plainest_optimum(const Problem& problem, Optimum optimum);

}  // namespace optamp
