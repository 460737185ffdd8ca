/// The piecewise-linear functions of the reference equations, each with its slope.
#pragma once

#include <algorithm>

#include "core/ode/equations.hpp"

namespace optamp {

/// A limited integrator nears its limit no faster than at this rate, per unit of the equations' time. That holds it
/// there exactly, as the diode of a real one does, and keeps the equations continuous.
///
/// Each arrival at a limit costs a simulator several steps of about that length, for all states. So a large problem
/// gets a softer stop, which delays a multiplier's last fall by a thirtieth of a time constant.
inline double hold_rate(int unknowns) { return unknowns < many_states ? 1000 : 30; }

inline double clamp_slope(double u, double lower, double upper, Slopes slopes) {
  return slopes == Slopes::budget || (u > lower && u < upper) ? 1 : 0;
}

/// How far u lies above `upper` or, with its sign, below `lower`.
inline double excess(double u, double lower, double upper) { return u - std::clamp(u, lower, upper); }

inline double excess_slope(double u, double lower, double upper, Slopes slopes) {
  return slopes == Slopes::budget || u <= lower || u >= upper ? 1 : 0;
}

/// Equations whose `derivative` uses these, which note the piece that the state is in.
class PiecewiseEquations : public Equations {
 protected:
  explicit PiecewiseEquations(int unknowns = 0) : hold(hold_rate(unknowns)) {}

  bool is_held(double drive, double state, Slopes slopes) const {
    return slopes == Slopes::actual && drive < -hold * state;
  }

  double clamped(double u, double lower, double upper) {
    note_side(u > lower && u < upper);
    return std::clamp(u, lower, upper);
  }

  double exceeding(double u, double lower, double upper) { return u - clamped(u, lower, upper); }

  /// The rate of an integrator that is held at zero from below.
  double held_rate(double drive, double state) {
    note_side(is_held(drive, state, Slopes::actual));
    return std::max(drive, -hold * state);
  }

  double hold;
};

}  // namespace optamp
