#include "core/design/parallel_rows.hpp"

#include <cmath>
#include <utility>

#include "core/design/pilot.hpp"
#include "core/problem/sparse.hpp"

namespace optamp {
namespace {

/// An error e in one of two rows at the angle θ moves their multipliers by e/θ². At 4°, that is a board's error times
/// 200, and still within a signal's headroom.
constexpr double least_cosine = 0.9975;
/// Of a row's reach, from rounded values and the resistors' tolerance.
constexpr double row_error = 5e-4;
/// The cosines are of all pairs.
constexpr int most_rows = 500;

/// For each row, ±1 such that two which are nearly parallel move against each other; 0 for the others.
Vector opposed_sides(const Design& design) {
  const Model& model = design.model;
  const SparseMatrix rows = model.rows * design.estimates.column_scale.asDiagonal();
  Vector sides = Vector::Zero(model.row_count());
  for (int j = 0; j < model.row_count(); ++j) {
    const Vector products = rows * Vector(rows.row(j).transpose());
    for (int k = 0; k < j && sides[j] == 0; ++k) {
      if (std::abs(products[k]) <= least_cosine * rows.row(j).norm() * rows.row(k).norm()) continue;
      // The two sides of a range are never pressed on together.
      if (products[k] < 0 && !model.is_equality(j) && !model.is_equality(k)) continue;
      if (sides[k] == 0) sides[k] = 1;
      sides[j] = products[k] > 0 ? -sides[k] : sides[k];
    }
  }
  return sides;
}

}  // namespace

void pilot_parallel_rows(Design& design) {
  if (design.model.row_count() > most_rows) return;
  const Vector errors = row_error * opposed_sides(design).cwiseProduct(design.estimates.slopes * design.estimates.size);
  if (errors.isZero(0)) return;
  const double work = 4 * design.pilots[0].work;
  for (const double side : {1.0, -1.0}) {
    Design erring = design;
    erring.model.row_lower += side * errors;
    erring.model.row_upper += side * errors;
    Trajectory run = run_pilot(erring, design.initial_state(), design.model.nominal_inputs(), work + 1e7);
    // Equalities that are exactly parallel then conflict, and no range would hold their multipliers.
    if (std::exchange(run.at_rest, false)) design.pilots.push_back(std::move(run));
  }
}

}  // namespace optamp
