#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/verdict/waveform.hpp"

namespace optamp {

/// Tells from a circuit's voltages alone when it is at rest, as one would on an oscilloscope.
///
/// Time is cut into windows. The circuit is at rest once the time that its design expects has passed, and the
/// movement of its signals has fallen from window to window so fast that all that is left of it is under
/// `threshold::rest`. An oscillation that has hardly shrunk while the time doubled, well after that, is given up on.
///
/// Where the equations can rest anywhere along a line, as the multipliers of dependent rows can, the errors of real
/// parts move the circuit along it at a steady speed. That counts as rest if it moves no variable and lasts until
/// the stop time or nearly to a rail, and the judge is told of it.
class RestTest {
 public:
  struct Signal {
    int place = 0;    ///< Among the volts that `add` takes.
    double span = 1;  ///< Volts; of a state, from limit to limit.
    bool is_variable = false;
  };

  struct Expectation {
    double tolerance = 0.01;
    double rest = 0;  ///< Seconds from when the inputs stand still.
    double stop = 0;
    bool may_drift = false;  ///< It is of real parts.
    /// Nothing restores some sum of its states. Then only a change of speed is movement, and the drift up to the end
    /// stays in the final values, and so in the error.
    bool always_drifts = false;
  };

  /// The signal that drifts fastest.
  struct Drift {
    int place = 0;
    double volts = 0;
    double volts_per_second = 0;
  };

  RestTest(const std::vector<Signal>& signals, Expectation expected);

  /// Takes the volts at this many seconds from then. False once the run need not go on.
  bool add(double time, std::span<const double> volts);
  double window_end() const { return window_start_ + window_length_; }

  bool drifts() const;
  Drift drift() const;
  /// Sets the ending and its reason. A drift must already be described in the waveform.
  void conclude(Waveform& waveform) const;

 private:
  struct Watch : Signal {
    double low = 0;
    double high = 0;
    double first = 0;  ///< When the window opened.
    double drift = 0;  ///< Volts per second in the last window.
  };

  void close_window(double time, std::span<const double> volts);
  void watch_drift(double time, bool steady, double of_variables);
  void watch_oscillation(double time, double movement);

  Expectation expected_;
  std::vector<Watch> watches_;
  bool started_ = false;
  double window_start_ = 0;
  double window_length_ = 0;
  double speed_ = 0;  ///< Movement per second in the last window, as a share of the span.
  bool rings_ = false;
  bool at_rest_ = false;
  int steady_windows_ = 0;  ///< In a row, that showed nothing but a drift.
  double octave_end_ = 0;
  double swing_ = 0;  ///< The largest movement of a window in this octave of time, or 0 if none turned back.
  double last_swing_ = 0;
  bool sustained_ = false;
};

}  // namespace optamp
