/// A planted problem, disguised, compiled, run and judged; and then checked in its planted units.
#pragma once

#include <string>

#include "tools/benchmarks/support/disguises.hpp"

namespace optamp::testing {

struct Hearing {
  Shape shape = Shape::qp;
  std::string dynamics;
  bool opamp = false;
  bool settled = false;
  bool biased = false;
  double wrongness = infinity;
  std::string remark;  ///< The status and its reason.

  /// The default tolerance is 1%.
  bool is_right() const { return wrongness <= 0.01; }
  bool wrongly_settled() const { return settled && !is_right(); }
  /// No judge knows the planted range, so between a tenth of the tolerance and all of it either verdict is fair.
  bool wrongly_biased() const { return biased && wrongness <= 0.001; }
};

/// The seed picks one of the first six shapes, the disguise, the level, and one of the dynamics that apply. An ideal
/// circuit runs by reference ODE, or for one seed in five by ngspice; a board runs by the native engine.
Hearing hear(unsigned seed);

/// The same for any one shape.
Hearing hear(Shape shape, unsigned seed);

/// The board that a user gets who names no dynamics.
Hearing hear_default_board(Shape shape, unsigned seed);

}  // namespace optamp::testing
