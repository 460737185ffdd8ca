/// A part that can be bought: its data-sheet figures, and the packages that it comes in.
#pragma once

#include <map>
#include <string>
#include <vector>

namespace optamp {

/// In SI units, at ±15 V and 25 °C.
struct Figure {
  double typical = 0;
  double limit = 0;  ///< The data sheet's worst case, be that a maximum or a minimum; `typical` where it gives none.
};

struct Package {
  std::string part_number;
  std::string symbol;     ///< In KiCad's libraries, as library:name.
  std::string footprint;  ///< The same.
  /// For each amplifier or switch that it holds, the pin numbers in the order of the device's pins, supplies included.
  std::vector<std::vector<int>> units;
  std::vector<int> grounded;  ///< Further pins, which go to ground. Any others are left open.
  /// Pins that all its units share, with what each is for: a converter's supplies and serial lines.
  std::map<int, std::string> shared;
  double price = 0;  ///< An estimate, in US dollars for one. 0: the file gives none.
};

struct Part {
  std::string name;  ///< Letters, digits, '-' and '_'.
  std::string kind;  ///< Such as "opamp" or "diode". netlist/parts/kinds.cpp lists the kinds, and the figures of each.
  std::string manufacturer;
  std::string description;
  std::map<std::string, Figure> figures;
  std::vector<Package> packages;  ///< By rising number of units.
  /// The checked lines of a vendor's model, which then stands in for our macromodel, and the subcircuit to call.
  std::vector<std::string> vendor_lines;
  std::string vendor_subcircuit;
  /// For each pin of that subcircuit, its place among the device's pins, or -1 if it is left open.
  std::vector<int> vendor_pins;
  std::string vendor_note;  ///< What the user should know of that model.
  std::string source;       ///< Where the figures come from.
  /// What was not checked against that source: a figure's name, alone or with ".typical" or ".limit", or "pins".
  std::vector<std::string> unconfirmed;
  double value_charge = 0;  ///< An estimate, in US dollars, of buying and loading one more value of this part.

  double typical(const std::string& figure) const { return figures.at(figure).typical; }
  double limit(const std::string& figure) const { return figures.at(figure).limit; }
};

}  // namespace optamp
