#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/verdict/recorder.hpp"
#include "core/verdict/rest.hpp"
#include "netlist/circuit/circuit.hpp"

namespace optamp {

/// Watches the nets of a simulated circuit, as an oscilloscope would: it records the variables, notes overloads, and
/// asks `RestTest` whether the circuit is at rest.
class Monitor {
 public:
  explicit Monitor(const Circuit& circuit, double resolution = Recorder::finest_resolution);

  /// Takes the volts of every net, ground included, at the simulator's time. False once the run need not go on.
  bool add(double seconds, std::span<const double> volts);
  /// A point between two of those, for the waveform alone. It reads only the outputs' nets.
  void draw(double seconds, std::span<const double> volts);
  Waveform finish() &&;

 private:
  bool take(double seconds, std::span<const double> volts);
  void record(double seconds, std::span<const double> volts);
  double window_end() const { return circuit_.transient.start + circuit_.transient.still + rest_.window_end(); }
  std::string describe_drift() const;

  const Circuit& circuit_;
  Recorder recorder_;
  RestTest rest_;
  std::vector<double> variables_;
  std::vector<double> readings_;
  std::vector<double> peaks_;
  std::vector<double> runaways_;  ///< The volts at which each net ends the run.
  double last_seconds_ = 0;       ///< The sample before, of a circuit that drifts.
  std::vector<double> last_volts_;
  bool started_ = false;
};

}  // namespace optamp
