#pragma once

#include <optamp/problem.hpp>

namespace optamp::optimum {

/// A unit that changes no digit of what it scales; 1 for zero.
double power_of_two_near(double size);

/// What one unit of each scaled quantity is worth. All are powers of two, so scaling loses no digit.
struct Units {
  Vector variables;
  Vector rows;
  double objective = 1;
};

/// Units that bring the numbers of a smooth form near 1, whatever units its author chose.
Units natural_units(const Problem& problem);

/// The author's own units of the variables.
Units stated_units(const Problem& problem);

/// Units in which x is near 1, for data that say little of where the optimum lies.
Units units_near(const Problem& problem, const Units& before, const Vector& x);

/// The problem in these units, less the objective's constant.
Problem in_units(Problem problem, const Units& units);

}  // namespace optamp::optimum
