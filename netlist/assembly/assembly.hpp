/// The populated board: every part that is soldered, with the net on each of its pins. It is the circuit, packed, with
/// what a simulation leaves out: decoupling, the ties of spare units, the diodes that protect the supplies, test points
/// and connectors. The part counts, the bill of materials, the KiCad netlist and the schematic's supply section are all
/// views of it.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "netlist/assembly/catalogue.hpp"
#include "netlist/circuit/circuit.hpp"

namespace optamp {

struct Fitted {
  std::string reference;
  std::string kind;  ///< A `Part::kind`, "decoupling", "protection", "testpoint" or "connector".
  Article article;
  std::map<int, std::string> pins;  ///< Net names by pin number. Other pins are open.
  int chip = -1;                    ///< Its place in `Circuit::chips`, or that of the IC which it decouples.
  int units = 1;                    ///< The amplifiers or switches in it that the circuit uses.
  std::vector<int> spare_units;
};

/// ICs, resistors, capacitors and diodes, each by rising reference, then the test points and the connectors. Throws
/// `Error` at ideal level.
std::vector<Fitted> assemble(const Circuit& circuit);

/// Visits the same parts without keeping them, and any `number` of like ones at once. Their references and pins are
/// then not to be relied on.
void tally(const Circuit& circuit, const std::function<void(const Fitted&, int number)>& visit);

/// The number of each `Fitted::kind` in use, so of amplifiers and not of their packages; and of ICs, as "package".
/// Empty at ideal level.
std::map<std::string, int> count_parts(const Circuit& circuit);

/// The place among a component's pins of the one that it drives, or -1 if there is none.
int output_pin(const Circuit& circuit, const Component& component);

/// What a net on a connector is for, such as "+15 V" or "out: G1".
std::map<std::string, std::string> connector_legends(const Circuit& circuit);

}  // namespace optamp
