/// How far the rows and the cost may be off: by what errors of one span in each variable can cause, times the
/// tolerance. Only slopes and curvatures at the optimum enter, so no size grows with a shift of the variables.
#pragma once

#include <optamp/problem.hpp>

#include "core/verdict/neighbourhood.hpp"

namespace optamp {

/// Of each row: Σ |∂g/∂xᵢ|·sᵢ + ½·|∂²g/∂xᵢ²|·sᵢ² over the continuous variables.
Vector row_sizes(const Problem& problem, const Neighbourhood& at, const Vector& spans);

/// The same of the cost; with binaries, at least what their choice changes it by. 0 if there is no objective.
double cost_size(const Problem& problem, const Neighbourhood& at, const Vector& spans);

/// f(to) − f(from), which a large constant does not round.
double cost_change(const Problem& problem, const Vector& from, const Vector& to);

}  // namespace optamp
