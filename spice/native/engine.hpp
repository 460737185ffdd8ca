/// The native engine: a transient simulation of an op-amp circuit, in this process, from the same component values and
/// macromodel equations as ngspice is given.
///
/// The nodal equations keep their structure, so their elimination is compiled once into straight-line code, which then
/// runs on one circuit or on a vector of variants. A result does not depend on the instruction set, on the lane, or on
/// what the other lanes hold.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "spice/ngspice/engine.hpp"

namespace optamp {

struct NativeOptions {
  double accuracy = 1;       ///< Multiplies the errors that a step may make.
  std::string instructions;  ///< One of `native_instruction_sets`; the widest if empty.
  int core_size = 200;       ///< The integrators in each piece of a board that is large enough for four.
  int jobs = 1;              ///< Threads for those pieces; 0 for one per core.
};

/// Those that this processor has, the widest first.
std::vector<std::string> native_instruction_sets();

struct NativeEffort {
  long steps = 0;
  long rejected = 0;
  long iterations = 0;
  long pieces = 0;  ///< That the board was simulated in, with those that were run again; 0 if it was simulated whole.
};

/// Runs until the circuit is at rest or its stop time; a mixed-signal one, until its controller is done.
/// Throws `Error` for a circuit with a part that has no native model. Many threads may call it at once.
Waveform run_native(const Circuit& circuit, const RunControl& control = {}, const NativeOptions& options = {},
                    NativeEffort* effort = nullptr);

/// A number that differs between variants of one circuit.
struct Knob {
  int component = 0;
  std::string parameter;  ///< Of its subcircuit; empty for its `value`.
};

namespace native {
struct Model;
}

/// Simulates variants of a circuit, as many at once as a vector has lanes. The circuit must outlive it.
class NativeBatch {
 public:
  /// Sets the knobs for one more variant and returns any number that names it; or returns nothing, if none is left.
  using Next = std::function<std::optional<long>(std::span<double> knobs)>;
  /// Takes the waveforms as they end, which is not the order in which they began.
  using Done = std::function<void(long variant, Waveform waveform)>;

  NativeBatch(const Circuit& circuit, std::span<const Knob> knobs, const NativeOptions& options = {});

  /// `timeout` is seconds on the wall for each variant. Many threads may call it at once.
  NativeEffort run(const Next& next, const Done& done, std::optional<double> timeout = {}) const;

 private:
  const Circuit& circuit_;
  std::shared_ptr<const native::Model> model_;
};

}  // namespace optamp
