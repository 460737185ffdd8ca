/// A design: a flow, with its amplitude and time scaling.
#pragma once

#include <map>
#include <memory>
#include <optamp/problem.hpp>
#include <optional>
#include <string>
#include <vector>

#include "core/dynamics/dynamics.hpp"

namespace optamp {

struct DesignOptions {
  double rate = 1e5;           ///< The speed budget, per second.
  double full_scale = 10;      ///< Volts.
  double tolerance = 0.01;     ///< Of each variable's span.
  std::optional<double> stop;  ///< Seconds. Without it, a run goes on until it is at rest.
  bool unscaled = false;       ///< The equations as printed: the problem's units, unit gains, no time scaling.
  bool for_board = false;      ///< It is to be built of real parts, which have rails and errors.
  unsigned long seed = 1;
  int adc_bits = 12;  ///< Of a design with a controller.
  int dac_bits = 12;
  Parameters parameters;
  std::vector<std::string> live;            ///< See `select_inputs`.
  std::map<std::string, Profile> profiles;  ///< By the name of the live input.
  /// Optional, from `family_of` with these inputs. Several designs of one problem can so share its solves.
  std::shared_ptr<const Family> family;
};

struct Design : Flow {
  DesignOptions options;           ///< Their `family` is the one that sized this design, or null.
  std::vector<Trajectory> pilots;  ///< The nominal one first. None where even a few steps would cost too much.
  bool piloted = false;            ///< They all came to rest, so the ranges rest on them and not on estimates.
  Vector spans;                    ///< Of the problem's variables: those that the design aims at.
  double row_sum = 1;              ///< The speed budget's measure, per unit of the equations' time.
  double time_scale = 1;           ///< Units of the equations' time per second.
  /// In the equations' time: when the nominal run is at rest, and a time by which any run should be.
  double rest_time = 0;
  double stop_time = 0;

  double rate() const { return row_sum * time_scale; }
};

/// The optima over the live inputs' range, by which a design is sized. Null for a problem with binaries, and for one so
/// large that solving it would take longer than compiling it.
std::shared_ptr<const Family> family_of(const std::shared_ptr<const Problem>& problem, const DesignOptions& options);

/// Presolves, chooses gains, sizes every state and scales time. Throws `Error` if the dynamics does not apply, if an
/// option is wrong, or if the problem is plainly infeasible.
Design make_design(std::shared_ptr<const Problem> problem, const Dynamics& dynamics, const DesignOptions& options);

/// A time by which a run's variables are well within the tolerance of their final values. At the end of a demand's
/// range they all saturate, and the multiplier may then creep for far longer than anyone needs to wait.
double arrival_time(const Design& design, const Waveform& run);

/// The longest that any pilot run took to settle, in seconds; none unless they all came to rest.
std::optional<double> slowest_pilot_settling(const Design& design);

/// The same design under another speed budget.
Design with_rate(Design design, double rate);

/// The same design with its controller ticking every so many seconds, and so for as many ticks.
Design with_clock_period(Design design, double seconds);

}  // namespace optamp
