#pragma once

#include <cmath>

namespace optamp {

/// One side of the range of a sum, some of whose terms may have no end.
struct Extreme {
  double finite = 0;
  int endless = 0;

  void add(double term) {
    if (std::isfinite(term)) {
      finite += term;
    } else {
      ++endless;
    }
  }
  /// The sum of all terms but this one; `end` if that is not finite.
  double without(double term, double end) const {
    if (std::isfinite(term)) return endless > 0 ? end : finite - term;
    return endless > 1 ? end : finite;
  }
};

}  // namespace optamp
