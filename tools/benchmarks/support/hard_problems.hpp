/// Families of problems that are hard on a judge or on a board, each with an optimum that owes nothing to the product.
#pragma once

#include "tools/benchmarks/support/disguises.hpp"

namespace optamp::testing {

/// For the shapes from `ill_conditioned` to `no_objective`.
Natural plant_hard(Shape shape, Draws& draws);

/// A stable plant of two states with a limit on one, and one input whose limits are tight or 9999. The optimum is the
/// first move alone, by Hildreth's method, and the range is that of the first move over the corners of the states.
Natural plant_controller(Draws& draws);

}  // namespace optamp::testing
