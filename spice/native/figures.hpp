/// The figures of a circuit's parts as slots of a tape, and what each kind of device keeps of them.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "spice/native/engine.hpp"
#include "spice/native/kernel/devices.hpp"
#include "spice/native/shelf.hpp"

namespace optamp::native {

/// Throws the `Error` for a component that has no native model.
[[noreturn]] void refuse(const Component& component);

class PartFigures {
 public:
  PartFigures(const Circuit& circuit, Tape& tape, std::span<const Knob> knobs);

  /// Where each knob's value is to be written.
  const std::vector<Address>& knob_addresses() const { return addresses_; }

  /// A parameter of the component's subcircuit, or its value if the name is empty.
  Slot of(const Component& component, std::string_view name = {});
  /// One over that.
  Slot per(const Component& component, std::string_view name = {});
  /// One more than its relative error.
  Slot with_error(const Component& chip);

  /// A switch conducts `siemens` + `by_level`·(the logic level of its control).
  struct Contact {
    Slot siemens;
    Slot by_level;
  };
  Contact contact(const Component& analog_switch);

  /// These two return the conductance of the output.
  Slot store(const Component& amp, Place<Opamp> at);
  Slot store(const Component& chip, Place<Multiplier> at);
  void store(const Component& diode, Place<DiodeFigures> at);

 private:
  template <template <typename> typename Kind>
  Slot store_pole(const Component& chip, Place<Kind> at, Slot radians);

  const Circuit& circuit_;
  Tape& tape_;
  std::span<const Knob> knobs_;
  std::vector<Address> addresses_;
  std::vector<std::vector<size_t>> knobs_of_;  ///< Per component, if there are any.
  Slot two_pi_;
  Slot soft_volts_;  ///< An op-amp's output starts to bend this far inside its swing.
};

}  // namespace optamp::native
