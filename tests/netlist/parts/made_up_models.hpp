/// Models of our own that use the constructs of makers' models, and a bench for them.
#pragma once

#include <doctest/doctest.h>

#include <map>
#include <optamp/error.hpp>
#include <string>
#include <vector>

#include "netlist/parts/library.hpp"
#include "netlist/parts/vendor_model.hpp"
#include "tests/support/ngspice_bench.hpp"

namespace optamp::testing {

inline Part with_model(const char* kind, const char* name, const std::string& text,
                       const std::string& subcircuit = {}) {
  Part part = find_part(kind, name);
  attach_vendor_model(part, text, "maker.lib", subcircuit);
  return part;
}

inline Part with_opamp_model(const std::string& text, const std::string& subcircuit = {}) {
  return with_model("opamp", "OPA197", text, subcircuit);
}

inline bool mentions(const std::string& message, const std::string& words) {
  return message.find(words) != std::string::npos;
}

inline Error refusal(const std::string& text, const std::string& subcircuit = {}) {
  try {
    with_opamp_model(text, subcircuit);
  } catch (const Error& error) {
    return error;
  }
  FAIL("it was accepted");
  return {ErrorCode::internal, ""};
}

inline Circuit circuit_with(const std::vector<Part>& parts) {
  Circuit circuit{.rate = 1, .transient = {.stop = 1, .max_step = 1}};
  for (const Part& part : parts)
    call_vendor_model(circuit.subcircuits.emplace_back(Subcircuit{.name = part.kind}), part);
  return circuit;
}

/// The `.meas` results of stock ngspice, where each part is the subcircuit named for its kind.
inline std::map<std::string, double> measured(const std::vector<Part>& parts, const std::string& bench) {
  return bench_results(circuit_with(parts).subcircuits, bench);
}

}  // namespace optamp::testing
