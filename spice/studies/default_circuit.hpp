/// The circuit for a user who names no dynamics.
#pragma once

#include <memory>
#include <vector>

#include "spice/studies/simulation.hpp"

namespace optamp {

/// The dynamics that apply and are worth trying unasked, the `likeliest_dynamics` first. Throws `Error` if none
/// applies.
std::vector<const Dynamics*> default_candidates(const Problem& problem, const StudyOptions& options);

/// The circuit of the likeliest dynamics, unless its sizing runs show it to be very slow, or a trial of its board does
/// not settle. Then it is that of the next candidate which does better. The choice does not depend on the engine,
/// `points`, `at` or `accept`, so every command makes the same one.
std::shared_ptr<const Compiled> compile_default(const std::shared_ptr<const Problem>& problem, StudyOptions options);

}  // namespace optamp
