/// Where a circuit puts each variable's zero volts, and how far from there it must go. The judge has no use for these.
#pragma once

#include <optamp/problem.hpp>

#include "core/verdict/spans.hpp"

namespace optamp {

/// A signal may be scaled for this many times what its variable needs. Real parts are good to 2e-4 of a range, which
/// then leaves a third of a 1% tolerance.
inline constexpr double most_spare_range = 8;

struct Extents {
  /// The `origin_of` each variable, or zero if that is far nearer. Where its span is too small to be resolved from
  /// either, a round number that lies one to three spans from the optima.
  Vector origins;
  /// The furthest that an optimum lies from the origin; but more where that is small beside the terms around it. Their
  /// errors decide its own, so a circuit gains nothing from resolving it more finely than them.
  Vector scales;
};

/// The optima lie from `low` to `high`.
Extents extents_of(const Outlook& outlook, const Vector& low, const Vector& high, const Vector& spans);

}  // namespace optamp
