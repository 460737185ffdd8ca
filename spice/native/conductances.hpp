/// The resistors and capacitors of a circuit, made as simple as the nodal equations allow.
#pragma once

#include <vector>

#include "netlist/circuit/circuit.hpp"
#include "spice/native/figures.hpp"

namespace optamp::native {

struct Conductance {
  NetId a = ground;
  NetId b = ground;
  Slot siemens = Tape::zero;
  int stage = -1;
  Slot farads = Tape::zero;  ///< In parallel.
  bool slight = true;        ///< That is at most a resistor's own stray.
};

/// Such a capacitor is a device, and no branch.
inline bool starts_charged(const Component& component) {
  return component.device == Device::capacitor && component.initial.value_or(0) != 0;
}

/// Marks the nets that a run records or watches.
std::vector<char> read_nets(const Circuit& circuit);

/// The resistors, and all capacitances that start uncharged. Those in parallel are joined, and the middle net of each
/// series pair and each T is taken out.
std::vector<Conductance> passive_branches(const Circuit& circuit, Tape& tape, PartFigures& figures);

/// A stage's input resistors load the stages that drive them, so in the nodal equations every signal also flows
/// backwards, and the elimination fills several times as many entries. But that flow is weak: the driver is an
/// amplifier, or the far end is a virtual ground. So a driver's equation may take the far end's voltage from the
/// iteration before. At rest that is exact.
class Loading {
 public:
  enum class Strength {
    strong,   ///< Not such a load.
    weak,     ///< On a rectifier, which has only its resistors while it is off. The far end must have converged.
    minimal,  ///< On an amplifier's own output.
  };

  explicit Loading(const Circuit& circuit);

  /// Of a resistor of `stage`, on its end `driver`.
  Strength of(NetId driver, NetId far_end, int stage) const;

 private:
  const Circuit& circuit_;
  std::vector<int> driving_stage_;
  std::vector<char> amplified_;
};

}  // namespace optamp::native
