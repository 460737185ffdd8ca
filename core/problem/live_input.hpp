#pragma once

#include <string>
#include <vector>

namespace optamp {

/// A value over time: straight lines between the points, and level before the first and after the last.
struct Profile {
  std::vector<double> time;  ///< Seconds, rising.
  std::vector<double> value;

  bool empty() const { return time.empty(); }
  double at(double seconds) const;
};

/// A number of the problem that reaches the circuit as a voltage, and so can change without a new design.
struct LiveInput {
  /// The input, less its nominal value, times `factor` is added to something of the problem's row or variable `index`.
  struct Shift {
    int index = 0;
    double factor = 1;

    bool operator==(const Shift&) const = default;
  };

  std::string name;                ///< "demand", or the user's name of the row or variable.
  std::string parameter;           ///< Its name in a netlist: "demand", or "live1", "live2" and so on.
  std::vector<Shift> row_shifts;   ///< Both bounds of a row.
  std::vector<Shift> cost_shifts;  ///< The linear cost of a variable, in the problem's sense.
  double value = 0;                ///< Nominal, in the problem's units and sense.
  double low = 0;                  ///< The circuit is scaled for every value from `low` to `high`.
  double high = 0;
  Profile profile;  ///< Empty: it stays at `value`.

  double at(double seconds) const { return profile.empty() ? value : profile.at(seconds); }
  /// All but at one end of the range. At the very end of a demand's, rounding can make it infeasible.
  double near_end(bool upper) const { return value + (1 - 1e-6) * ((upper ? high : low) - value); }
};

/// For each of so many rows, whether some input moves it.
std::vector<bool> live_rows(const std::vector<LiveInput>& inputs, int rows);

}  // namespace optamp
