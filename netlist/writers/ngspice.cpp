#include <fmt/format.h>

#include <algorithm>

#include "core/problem/text.hpp"
#include "netlist/writers/controller_text.hpp"
#include "netlist/writers/spice_text.hpp"
#include "netlist/writers/stock_ngspice.hpp"
#include "netlist/writers/writers.hpp"

namespace optamp {
namespace {

/// The final value under `name`, and its voltage under `volts`.
std::string measurement(const Circuit& circuit, const CircuitOutput& output, const std::string& name,
                        const std::string& volts) {
  const std::string offset = spice_number(output.scale.offset);
  if (output.net == ground) return fmt::format(".meas tran {} param='{}'\n", name, offset);
  return fmt::format(".meas tran {0} find v({1}) at={2}\n.meas tran {3} param='{4}+{0}/({5})'\n", volts,
                     circuit.nets[output.net].name, reading_time(circuit), name, offset,
                     spice_number(output.scale.volts_per_unit));
}

std::string measurements(const Circuit& circuit) {
  std::string text;
  for (size_t i = 0; i < circuit.outputs.size(); ++i) {
    text += output_comment(circuit, i) +
            measurement(circuit, circuit.outputs[i], fmt::format("x_{}", i + 1), fmt::format("v_{}", i + 1));
  }
  for (const CircuitOutput& reading : circuit.readings)
    text += measurement(circuit, reading, reading.name, "v_" + reading.name);
  return text;
}

/// A board's reset switches give it an operating point to start from. A plant or a clocked circuit has none.
bool offers_operating_point(const Circuit& circuit) {
  const auto off_board_state = [](const Component& component) { return component.initial && component.part < 0; };
  return has_vendor_model(circuit) && circuit.transient.start > 0 && !circuit.clocking.program &&
         std::none_of(circuit.components.begin(), circuit.components.end(), off_board_state);
}

/// Makers try their models from an operating point, at SPICE's usual reltol. Some have poles in the right half plane,
/// far above their bandwidth, which only the short steps of a power-up or of a tight tolerance bring out.
std::vector<std::string> operating_point_analysis(Circuit circuit) {
  Transient& transient = circuit.transient;
  for (auto& [name, value] : transient.options)
    if (name == "reltol") value = 1e-3;
  return {fmt::format(".options noinit method={}{}", transient.method, tolerance_options(circuit)),
          fmt::format(".tran {0} {1} 0 {0}", spice_number(transient.max_step), spice_number(transient.stop))};
}

std::string ngspice_analysis(const Circuit& circuit) {
  std::string text = fmt::format(".options noinit method={}{}\n{} uic\n", circuit.transient.method,
                                 tolerance_options(circuit), tran_line(circuit));
  if (offers_operating_point(circuit)) {
    text += spice_comment("If ngspice gives up on the maker's model, start from the operating point in their place:");
    for (const std::string& line : operating_point_analysis(circuit)) text += spice_comment(line);
  }
  return text + measurements(circuit);
}

std::string analysis_from_operating_point(const Circuit& circuit) {
  return join(operating_point_analysis(circuit), "\n") + "\n" + measurements(circuit);
}

std::string write_translated(const Circuit& circuit, const SpiceDialect& dialect) {
  return has_vendor_model(circuit) ? write_spice(for_stock_ngspice(circuit), dialect) : write_spice(circuit, dialect);
}

}  // namespace

std::string write_ngspice(const Circuit& circuit) {
  return write_translated(
      circuit, {.how_to_run = "`ngspice -b FILE` prints the variables as x_1, x_2, ..., in the problem's units.",
                .behavioural = b_source,
                .analysis = ngspice_analysis,
                .controller = controller_model});
}

std::optional<std::string> write_from_operating_point(const Circuit& circuit) {
  if (!offers_operating_point(circuit)) return std::nullopt;
  return write_translated(circuit, {.how_to_run = "It starts from the operating point.",
                                    .behavioural = b_source,
                                    .analysis = analysis_from_operating_point});
}

std::string write_cosimulation(const Circuit& circuit) {
  return write_translated(circuit, {.how_to_run = "A program that runs libngspice sets the external sources.",
                                    .behavioural = b_source,
                                    .analysis = ngspice_analysis,
                                    .controller = controller_sources});
}

}  // namespace optamp
