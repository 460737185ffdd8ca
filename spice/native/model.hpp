/// A circuit, compiled for one kernel.
#pragma once

#include <span>
#include <vector>

#include "spice/native/engine.hpp"
#include "spice/native/tape.hpp"

namespace optamp::native {

/// A voltage source that changes during a run.
struct Drive {
  int component = 0;
  Address base = 0;
  Address slope = 0;
};

struct Reading {
  Address volts = 0;
  Address past[3] = {};
};

struct Model {
  Kernel kernel;
  Assembly assembly;
  Program program;  ///< Without its routines, which point into `assembly`.
  std::vector<Address> knobs;
  std::vector<Drive> drives;
  std::vector<double> corners;  ///< The times at which a step must end, rising to the stop time.
  /// The circuit as a `Monitor` needs it, with ground and the probed nets alone: first the outputs.
  Circuit probed;
  size_t output_nets = 0;         ///< How many of those are ground or outputs.
  std::vector<NetId> nets;        ///< For each probed net, the circuit's own.
  std::vector<Reading> readings;  ///< The same.
};

/// The `guarded` nets limit the step as states do, but are not watched. Throws `Error` for a component that has no
/// native model.
Model compile_model(const Circuit& circuit, const Kernel& kernel, double accuracy, std::span<const Knob> knobs = {},
                    std::span<const NetId> guarded = {});

}  // namespace optamp::native
