/// PSpice's VSWITCH and ISWITCH, for simulators that lack them. As the control x goes from its level for off to that
/// for on, the resistance goes smoothly from ROFF to RON:
///
///     R = ROFF · (RON/ROFF)^(3t² − 2t³),    t = (x − off)/(on − off), limited to 0 … 1
///
/// Makers use that as a clamp, which its own voltage controls. An abrupt switch has no solution there.
#pragma once

#include <string>
#include <vector>

namespace optamp {

enum class Switching {
  smooth,  ///< A B source with that law.
  abrupt,  ///< SW or CSW, which change over at t = 1/2; for a simulator without B sources.
};

/// A vendor's checked lines, with such switches replaced. One with a threshold and a hysteresis is always SW or CSW.
std::vector<std::string> without_pspice_switches(const std::vector<std::string>& lines, Switching switching);

}  // namespace optamp
