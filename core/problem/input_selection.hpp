#pragma once

#include <map>
#include <optamp/problem.hpp>
#include <string>
#include <vector>

#include "core/problem/live_input.hpp"

namespace optamp {

/// The demand of a dispatch or commitment problem, then the file's own inputs, then one for each that is `listed`. A
/// request is the name of a row (its right-hand side) or of a variable (its linear cost), with `rhs:` or `cost:` before
/// it where both exist, and `=LOW:HIGH` after it for the range, which is otherwise ±25%. A profile makes its name live
/// too. Throws `Error` for an unknown name, and for a demand that the units cannot meet.
std::vector<LiveInput> select_inputs(const Problem& problem, const std::vector<std::string>& listed,
                                     const std::map<std::string, Profile>& profiles);

/// The inputs' nominal values, but for those that `moves` names. Throws `Error` for a name that is not among them, and
/// for a value outside its range.
std::vector<double> moved_values(const std::vector<LiveInput>& inputs, const std::map<std::string, double>& moves);

/// The problem with each live input moved from its nominal value to its entry of `values`.
Problem with_inputs(Problem problem, const std::vector<LiveInput>& inputs, const std::vector<double>& values);

}  // namespace optamp
