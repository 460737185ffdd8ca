#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "netlist/parts/macromodels.hpp"
#include "netlist/writers/one_input_sources.hpp"
#include "netlist/writers/spice_text.hpp"
#include "netlist/writers/stock_ngspice.hpp"
#include "netlist/writers/writers.hpp"

namespace optamp {
namespace {

std::string gnucap_analysis(const Circuit& circuit) {
  const Transient& transient = circuit.transient;
  std::string probes;
  std::string readings;
  for (size_t i = 0; i < circuit.outputs.size(); ++i) {
    const CircuitOutput& output = circuit.outputs[i];
    std::string value = spice_number(output.scale.offset);
    readings += output_comment(circuit, i);
    if (output.net != ground) {
      const std::string probe = "v(" + circuit.nets[output.net].name + ")";
      probes += "\n+ " + probe;
      readings += fmt::format(".measure v_{} at(probe=\"{}\" x={})\n", i + 1, probe, reading_time(circuit));
      value += fmt::format("+v_{}/({})", i + 1, spice_number(output.scale.volts_per_unit));
    }
    readings += fmt::format(".param x_{0}={{{1}}}\n.eval x_{0}\n", i + 1, value);
  }
  // Its step control needs no tolerances as tight as those of ngspice.
  return fmt::format(".options numdgt=9 method={0} reltol=1e-4 itl4=50\n.store tran{1}\n.print tran{1}\n",
                     transient.method, probes) +
         fmt::format(".tran {} {} 0 uic dtmax={} dtmin={}\n", spice_number(transient.stop / 50),
                     spice_number(transient.stop), spice_number(transient.max_step),
                     spice_number(1e-6 * first_step(circuit))) +
         readings;
}

}  // namespace

std::string write_gnucap(const Circuit& circuit) {
  Circuit adapted = circuit;
  for (const Part& part : circuit.parts) {
    if (part.kind != "opamp" && part.kind != "switch") continue;
    for (Subcircuit& subcircuit : adapted.subcircuits)
      if (subcircuit.name == model_name(part)) subcircuit = macromodel(part, ModelForm::primitive);
  }
  return write_spice(for_stock_ngspice(std::move(adapted), Switching::abrupt),
                     {"`gnucap -b FILE` prints the variables as x_1, x_2, ..., in the problem's units.",
                      one_input_sources, gnucap_analysis, ""});
}

}  // namespace optamp
