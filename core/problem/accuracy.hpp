/// The accuracy that a user states for a problem's variables.
#pragma once

#include <map>
#include <optamp/problem.hpp>
#include <string>

namespace optamp {

/// The error allowed, by the name of a variable. The empty name stands for all that are not named.
using Accuracies = std::map<std::string, double>;

/// The problem with these in place of its own. An input of a plant stands for each step of its plan. Throws `Error`
/// for a name that is no continuous variable's.
Problem with_accuracies(Problem problem, const Accuracies& accuracies);

/// The unit of all variables, where the problem's kind tells it; else empty.
std::string unit_of(const Problem& problem);

}  // namespace optamp
