#include "netlist/circuit/circuit.hpp"

#include <optamp/error.hpp>

namespace optamp {

double parameter_of(const Circuit& circuit, const Component& component, std::string_view name) {
  for (const auto& [key, value] : component.parameters)
    if (key == name) return value;
  for (const Subcircuit& subcircuit : circuit.subcircuits) {
    if (subcircuit.name != component.model) continue;
    for (const auto& [key, value] : subcircuit.parameters)
      if (key == name) return value;
  }
  throw Error(ErrorCode::internal, component.reference + " has no parameter " + std::string(name));
}

}  // namespace optamp
