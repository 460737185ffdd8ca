#pragma once

#include <sundials/sundials_nvector.h>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "core/ode/equations.hpp"

namespace optamp {

/// The size of a step's errors, each over its tolerance: their root mean square, which lets one state of n err by √n.
/// Among thousands of states some are always at a corner, and that measure would go on shortening the step with their
/// number. So there it is enough that the worst errs by no more than a fixed factor.
template <typename Errors>
double error_size(const Errors& errors) {
  const auto count = static_cast<double>(errors.size());
  const double mean = std::sqrt(errors.square().mean());
  const double worst_allowed = std::min(count / 15, 200.0);
  return count < many_states ? mean : std::min(mean, errors.abs().maxCoeff() / worst_allowed);
}

/// Gives a serial vector, and all that are cloned from it, our own loops for the operations that SUNDIALS spends its
/// time in. Debian builds SUNDIALS without optimisation, and those loops would take two thirds of a run.
void use_fast_operations(N_Vector vector);

}  // namespace optamp
