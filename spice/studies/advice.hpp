/// Why a board fails although its equations settle, and what mends it. One thing at a time is changed and the board is
/// run again, so that a remedy is named only once it has been seen to work.
#pragma once

#include <vector>

#include "spice/studies/simulation.hpp"

namespace optamp {

/// Adds to the reason of such a run, and leaves any other as it is. The run is from `simulate` with this optimum and
/// these options, and `reference` is that of its equations. `others` are the dynamics to try if nothing else helps.
void add_advice(Run& run, const Run& reference, const Optimum& optimum, const StudyOptions& options,
                const std::vector<const Dynamics*>& others = {});

}  // namespace optamp
