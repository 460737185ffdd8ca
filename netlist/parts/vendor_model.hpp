/// A vendor's model of an op-amp, a multiplier or a diode, checked so that a netlist which holds it can neither run a
/// command nor read a file. It keeps the vendor's dialect; netlist/writers/stock_ngspice.hpp translates that.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "netlist/circuit/part.hpp"
#include "netlist/circuit/subcircuit.hpp"

namespace optamp {

/// Makes the model in `text` that of `part`. Comments are dropped, and any line of it but a known element, .subckt,
/// .ends, .model, .param or .func is refused.
///
/// `name` picks a subcircuit, or a diode's .model. If it is empty, that is the one with the right number of pins which
/// no other calls; in a library, the one that is named after the part. `pins` says what each of its pins is. If that is
/// empty, the file does, as netlist/parts/model_pins.hpp describes.
void attach_vendor_model(Part& part, std::string_view text, const std::string& file, const std::string& name = {},
                         const std::vector<std::string>& pins = {});

/// The same from "FILE" or "FILE:NAME".
void load_vendor_model(Part& part, const std::string& file_and_name);

/// Fills in the pins and elements of a subcircuit that has our order of pins, and calls the vendor's.
void call_vendor_model(Subcircuit& model, const Part& part);

}  // namespace optamp
