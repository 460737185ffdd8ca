#include "netlist/opamp/kit.hpp"

#include <numbers>

#include "netlist/opamp/chosen_parts.hpp"

namespace optamp {

Kit::Kit(const OpampOptions& options)
    : series(parse_series(options.series)),
      strays(options.strays),
      opamp(chosen_part(options, "opamp", options.opamp)),
      multiplier(chosen_part(options, "multiplier", "AD633")),
      reference(chosen_part(options, "reference", "REF102")),
      diode(chosen_part(options, "diode", "1N4148")),
      resistor(chosen_part(options, "resistor", "resistor")),
      capacitor(chosen_part(options, "capacitor", "capacitor")),
      reset_switch(chosen_part(options, "switch", "DG441")),
      run_switch(chosen_part(options, "switch", "DG442")),
      adc(chosen_part(options, "adc", "AD7328")),
      dac(chosen_part(options, "dac", "AD5754R")),
      // The load and the output resistance divide the open-loop gain, and so the bandwidth.
      loading_(opamp.typical("swing") / loaded_swing(opamp)),
      radians_(2 * std::numbers::pi * opamp.typical("bandwidth")) {}

double loaded_swing(const Part& part) {
  return part.typical("swing") - part.typical("output_resistance") * part.typical("output_current");
}

}  // namespace optamp
