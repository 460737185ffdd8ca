/// Finds the stages that the kernel solves by itself. It goes by the wiring alone, and whatever does not fit is left to
/// the nodal equations.
#pragma once

#include <vector>

#include "spice/native/conductances.hpp"

namespace optamp::native {

/// A `Summer` or a `Rectifier` of kernel/devices.hpp.
struct StageShape {
  const Component* amp = nullptr;
  const Component* reset = nullptr;  ///< A switch from in− to the output, which the run signal drives.
  const Component* forth = nullptr;  ///< A rectifier's diodes.
  const Component* back = nullptr;
  NetId minus = ground;
  NetId inner = ground;  ///< The amplifier's output; without diodes it is the stage's too.
  NetId output = ground;
  NetId snubber = ground;  ///< The far ends of its tails, if it has them.
  NetId outlet = ground;
  bool fed_back = false;  ///< By a branch, through which the output always tells of in−.
};

/// Those of which other nets' equations need only the output, and whose own need of those only what their input
/// branches carry. `held` marks the nets of sources.
std::vector<StageShape> find_stage_shapes(const Circuit& circuit, const std::vector<Conductance>& branches,
                                          const Loading& loading, const std::vector<char>& held);

}  // namespace optamp::native
