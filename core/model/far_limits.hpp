#pragma once

#include "core/verdict/family.hpp"

namespace optamp {

/// The family's problem without the bounds, and the sides of rows, that lie far beyond the rails of any circuit that is
/// scaled for its optima. They would cost parts and could never act. A row that a live input moves is left as it is,
/// and a plant keeps all its limits, though nearer.
Problem without_far_limits(const Family& family);

}  // namespace optamp
