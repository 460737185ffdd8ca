#pragma once

#include <span>
#include <string>
#include <vector>

namespace optamp {

/// How a run ended.
enum class Ending {
  at_rest,
  moving,      ///< Time ran out, or it will never rest.
  overloaded,  ///< A node left its range.
  failed,      ///< The simulator gave up; the samples are no result.
};

/// The problem's variables over time, in the problem's units, as any engine gives them.
struct Waveform {
  int width = 0;               ///< The number of variables.
  std::vector<double> time;    ///< Seconds, rising from 0.
  std::vector<double> values;  ///< One row of `width` per time.
  Ending ending = Ending::moving;
  std::string reason;  ///< For any ending but rest: what was seen, and any remedy that is certain.
  /// Of a circuit whose only motion at the end is a steady drift: the node and its speed. If that moves no variable
  /// the ending is rest.
  std::string drift;
  std::vector<double> readings;    ///< At the end: the circuit's further outputs, such as a power flow's prices.
  std::vector<double> peak_volts;  ///< From a circuit: the largest |v| of each net.

  int size() const { return static_cast<int>(time.size()); }
  std::span<const double> row(int sample) const {
    return {values.data() + static_cast<size_t>(sample) * width, static_cast<size_t>(width)};
  }
  std::span<const double> last() const { return row(size() - 1); }
  void append(double seconds, std::span<const double> sample);
  /// The values at any time: straight lines between samples, and level beyond the ends.
  void interpolate(double seconds, std::span<double> sample) const;
};

}  // namespace optamp
