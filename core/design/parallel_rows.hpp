/// Where two rows are nearly parallel, the least error in either moves their whole price from one multiplier to the
/// other, though the variables hardly move. A board must have room for that, and its nominal pilot run does not show
/// it.
#pragma once

#include "core/design/design.hpp"

namespace optamp {

/// If some rows are so, adds two pilot runs in which they are off by a board's errors, first one way and then the
/// other. Neither counts as a point of rest.
void pilot_parallel_rows(Design& design);

}  // namespace optamp
