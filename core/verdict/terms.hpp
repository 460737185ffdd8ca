/// How much each variable weighs in the cost and in the rows, near the optimum.
#pragma once

#include <cmath>
#include <optamp/problem.hpp>
#include <vector>

#include "core/verdict/neighbourhood.hpp"

namespace optamp {

/// A change d of one variable moves the cost, or a row, by up to slope·d + ½·bend·d².
struct Summand {
  int variable = 0;
  double slope = 0;
  double bend = 0;

  double weight(double change) const { return change * (slope + 0.5 * bend * change); }
  double change(double weight) const { return 2 * weight / (slope + std::sqrt(slope * slope + 2 * bend * weight)); }
};

std::vector<Summand> cost_terms(const Problem& problem, const Neighbourhood& at);
std::vector<Summand> row_terms(const Problem& problem, const Neighbourhood& at, int row);

/// Carries lengths from some variables to those that share the cost or a row with them. Each gets `share` of the least
/// change in it that moves such a sum as far as another variable's length does, or its own length if that is more.
/// The rows that bind are asked first, then the cost, then the other rows. It stays 0 where no chain of sums leads to a
/// length.
Vector spread_lengths(const Problem& problem, const Neighbourhood& at, const Vector& lengths, double share);

}  // namespace optamp
