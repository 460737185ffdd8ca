/// Which pin of a vendor's subcircuit is which of the device's.
#pragma once

#include <string>
#include <vector>

#include "netlist/circuit/part.hpp"
#include "netlist/parts/model_file.hpp"

namespace optamp {

struct Pinout {
  std::vector<std::string> names;  ///< For each of the device's pins, its name in our subcircuit and then others.
  std::vector<int> customary;      ///< The order of a vendor's pins, where nothing tells.
  std::string advice;
  bool may_have_spare_pins = false;  ///< For compensation or trimming. The board leaves them open.
};

/// Throws `Error` unless the part is an op-amp, a multiplier or a diode.
const Pinout& pinout_of(const Part& part);

constexpr int open_pin = -1;

struct PinOrder {
  std::vector<int> places;  ///< For each of the subcircuit's pins, its place among the device's, or `open_pin`.
  std::string note;         ///< What the user should know of that, as sentences to append.
};

/// From the first of these that tells: the names that the user has `given`, the pins' own names, a comment beside the
/// .subckt line such as "PINOUT ORDER +IN -IN OUT +V -V", and custom.
PinOrder pin_order(const Pinout& pinout, const ModelFile::Definition& model, const std::vector<std::string>& given,
                   const std::string& file);

}  // namespace optamp
