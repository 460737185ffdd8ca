/// The phase margin of each op-amp's own feedback loop, from the small-signal equations of its stage:
///
///     T(s) = A(s)·β(s),   A(s) = gain/((1 + s·gain/ω)·(1 + s/ω₂))
///
/// β is v(in−) − v(in+) per volt behind the output impedance, with all unwanted capacitances. The outputs of other
/// stages are grounds. The resistors by which they load this one are left out, since a load only lowers T.
///
/// A stage with diodes is taken with each conducting alone, at currents from 10 µA to 3 mA, and one with switches in
/// each position that it has after the reset. Its margin is the least of those. Loops through several stages are
/// slower, and timing.hpp keeps them stable.
#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <vector>

#include "netlist/circuit/circuit.hpp"

namespace optamp {

/// What every stage is compensated for, in degrees.
inline constexpr double wanted_phase_margin = 60;

/// With whatever strays the circuit has; none if no op-amp has feedback. A vendor's model counts as its part file says.
std::optional<PhaseMargin> least_phase_margin(const Circuit& circuit);

/// Parts to try on an amplifier.
struct Compensation {
  double feedback_farads = 0;  ///< From its output to in−.
  double snubber_ohms = 0;     ///< In series with the next, from in− to in+.
  double snubber_farads = 0;
};

class AmplifierLoop {
 public:
  /// Visits that of each op-amp of the circuit.
  static void for_each(const Circuit& circuit, const std::function<void(const AmplifierLoop&)>& visit);

  int amplifier() const { return amplifier_; }

  /// In degrees; 180 where the loop's gain never reaches 1. Returns early with any margin that is below `floor`.
  double margin(const Compensation& added = {}, double floor = -180) const;

 private:
  using Complex = std::complex<double>;
  struct Surroundings;

  /// Between two of the stage's nodes; node 0 is ground.
  struct Link {
    int a = 0;
    int b = 0;
    double siemens = 0;
    double farads = 0;
  };
  using Links = std::vector<Link>;
  /// Where ln|T| is zero, as ln ω, and its slope there.
  struct Crossover {
    double at = 0;
    double slope = 0;
  };

  AmplifierLoop(const Surroundings& around, int amplifier);
  void fold_leaves(const Links& links, std::vector<bool> kept);
  Complex feedback(const Links& state, const Compensation& added, double radians) const;
  double margin_in(const Links& state, const Compensation& added, Crossover& near) const;

  int amplifier_;
  double gain_ = 0, radians_ = 0, second_radians_ = 0;
  Link output_;  ///< The output impedance.
  int plus_ = 0, minus_ = 0;
  int size_ = 0;               ///< The nodes of the matrix, with ground. Any after those are leaves.
  Links shunts_;               ///< Per node, to ground.
  Links leaves_;               ///< From a node with one neighbour to that, in the order in which they are folded in.
  Links links_;                ///< All others.
  std::vector<Links> states_;  ///< What the diodes and switches add, in each state.
  mutable Crossover last_;     ///< Of the first state in the last trial, from which the next trial's search starts.
};

}  // namespace optamp
