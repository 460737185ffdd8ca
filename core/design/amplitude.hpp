#pragma once

#include "core/design/design.hpp"

namespace optamp {

/// A signal's largest excursion is scaled to full scale over this.
inline constexpr double headroom = 1.25;

/// The range for a signal that goes `peak` from its centre: with headroom, and such that the volts per unit are a
/// round number of two digits.
double range_for(double peak, double full_scale);

/// What a design aims at where no accuracy is stated: the judge's spans, but no more than the variables' scales. A span
/// that is a loose box would let the resistors be so coarse that no digit of the answer were left.
Vector aimed_spans(const Family& family);

/// Sets each state's `range`, and the `spans`, from the pilot runs; and from the estimates where those are missing.
void size_signals(Design& design);

/// The same for a clocked flow, whose variables all fill their boxes.
void size_boxed_signals(Design& design);

}  // namespace optamp
