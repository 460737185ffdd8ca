/// The parts that one board is built from.
#pragma once

#include "netlist/circuit/part.hpp"
#include "netlist/opamp/options.hpp"
#include "netlist/opamp/values.hpp"

namespace optamp {

inline constexpr double supply_volts = 15;
inline constexpr double logic_volts = 5;

struct Kit {
  explicit Kit(const OpampOptions& options = {});

  Series series;
  double strays;  ///< As in `OpampOptions`.
  Part opamp, multiplier, reference, diode, resistor, capacitor;
  Part reset_switch;  ///< Closed while the run signal is low.
  Part run_switch;    ///< Closed while it is high.
  Part adc, dac;

  /// Seconds by which an op-amp stage lags, with its output fully loaded.
  double opamp_lag(double noise_gain) const { return noise_gain * loading_ / radians_; }

 private:
  double loading_;
  double radians_;
};

/// The largest |v| that an op-amp or multiplier gives at its full output current.
double loaded_swing(const Part& part);

}  // namespace optamp
