#pragma once

#include <functional>
#include <optional>
#include <string>

#include "core/verdict/waveform.hpp"
#include "netlist/circuit/circuit.hpp"

namespace optamp {

struct RunControl {
  std::optional<double> timeout;                 ///< Seconds on the wall; ten minutes without it.
  std::function<void(double)> progress;          ///< Optional. Takes the share of the expected time that is done.
  std::function<void(const std::string&)> warn;  ///< Optional.
};

/// Simulates the very text that `write_ngspice` gives, until the circuit is at rest or the netlist's stop time. A
/// crash, a hang or a run cut short ends as `failed`. Many threads may call it at once.
///
/// If ngspice gives up on a maker's model, it gets a second try: see `write_from_operating_point`.
///
/// A mixed-signal circuit is co-simulated until its controller is done: see `write_cosimulation`.
Waveform run_ngspice(const Circuit& circuit, const RunControl& control = {});

/// A rough guess at the seconds that `run_ngspice` will take.
double predicted_ngspice_seconds(const Circuit& circuit);

}  // namespace optamp
