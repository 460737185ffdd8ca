/// The table of netlist formats.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "circuits/graph/block_graph.hpp"
#include "netlist/circuit/circuit.hpp"

namespace optamp {

/// The text that `run_ngspice` simulates, and that `ngspice -b` runs alone.
std::string write_ngspice(const Circuit& circuit);
/// The same, with external sources in place of the model of a mixed-signal circuit's controller.
std::string write_cosimulation(const Circuit& circuit);
/// The text of `write_ngspice` with the other analysis that its comments offer, for a maker's model that ngspice cannot
/// power up from nothing. None if there is no such model, or if the circuit depends on its capacitors' initial volts.
std::optional<std::string> write_from_operating_point(const Circuit& circuit);

std::string write_ltspice(const Circuit& circuit);
std::string write_xyce(const Circuit& circuit);
std::string write_pspice(const Circuit& circuit);
std::string write_gnucap(const Circuit& circuit);

/// The populated board. Throws `Error` at ideal level.
std::string write_kicad(const Circuit& circuit);

/// The block graph, for Graphviz.
std::string write_dot(const BlockGraph& graph);

std::vector<std::string> dialect_names();

/// Throws `Error` for an unknown dialect, or one that cannot express this circuit.
std::string write_netlist(const BlockGraph& graph, const Circuit& circuit, const std::string& dialect);

}  // namespace optamp
