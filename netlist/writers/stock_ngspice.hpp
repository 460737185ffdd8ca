/// Makers write their models for PSpice. LTspice and Xyce read those, but ngspice does so only in a mode that a netlist
/// cannot ask for. So they are translated: switches by netlist/parts/model_switches.hpp, other elements by
/// model_syntax.hpp beside it, and expressions here.
///
///     IF, LIMIT, PWR, …      functions with PSpice's meaning; ngspice's own LIMIT is something else
///     TABLE(x, …)            PWL, held at its ends
///     TEMP, |, &             TEMPER, || and &&
#pragma once

#include "netlist/circuit/circuit.hpp"
#include "netlist/parts/model_switches.hpp"

namespace optamp {

bool has_vendor_model(const Circuit& circuit);

Circuit for_stock_ngspice(Circuit circuit, Switching switching = Switching::smooth);

}  // namespace optamp
