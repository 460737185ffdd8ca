/// The sizes of things, from a model's data and its variables' reach. Gains follow from them, and so do ranges where no
/// pilot run helps.
#pragma once

#include "core/model/model.hpp"
#include "core/problem/median.hpp"

namespace optamp {

struct Estimates {
  /// Equilibration: `row_scale`·`slopes`·`column_scale` has rows of length 1 and columns of like length.
  Vector column_scale;
  Vector row_scale;
  /// |multiplier / row_scale| over |x / column_scale|, as vectors: what balances primal and dual.
  double primal_weight = 1;

  Vector size;  ///< How far each variable may go from its centre: half its box where it has one.
  Vector multiplier_centre;
  Vector multiplier_size;
  bool multipliers_certain = false;  ///< The data bound the multiplier, as they do the price in a dispatch.

  SparseMatrix slopes;     ///< |∂g/∂x| over that region.
  SparseMatrix curvature;  ///< |∂²L/∂x²| at those multipliers.
};

Estimates estimate(const Model& model);

/// A diagonal D for which the eigenvalues of D⁻¹M are at most 1 in size, where M = curvature + slopes'·weights·slopes:
/// Gershgorin's bound after Jacobi scaling. M is never formed.
Vector diagonal_bound(const SparseMatrix& curvature, const SparseMatrix& slopes, const Vector& weights);

}  // namespace optamp
