#pragma once

#include <optamp/problem.hpp>
#include <string>

namespace optamp {

enum class Curvature { strictly_convex, convex, not_convex };

/// The curvature of ½x'Hx for a symmetric H, whatever the units of its variables. A matrix that is indefinite by no
/// more than a rounding of its entries to six digits counts as convex.
Curvature curvature_of(const SparseMatrix& hessian);

/// The curvature of sign·H for a row's H, in the variables that it names and that are not fixed.
Curvature curvature_of(const Problem& problem, const std::vector<Entry>& hessian, double sign);

/// How a Hessian H gives way to a force g.
struct Compliance {
  double energy = 0;  ///< g'H⁻¹g.
  Vector diagonal;    ///< Of H⁻¹.
};

/// H has no zero on its diagonal. Where it is not positive definite, or too costly to factor, the size of that diagonal
/// stands for it.
Compliance compliance_of(const SparseMatrix& hessian, const Vector& force);

/// Whether the slopes of sign·cost never fall.
bool is_convex(const PiecewiseCost& cost, double sign = 1);

/// What can be told of a problem without solving it.
struct Classification {
  std::string name;  ///< "LP", "QP", "QCQP" or "NLP", with "mixed-binary " or "binary " before it where that holds.
  /// Of the objective as it is minimised, in the variables that are not fixed. A piecewise-linear cost counts.
  Curvature objective = Curvature::convex;
  int quadratic_equalities = 0;    ///< Quadratic rows with two finite sides.
  int convex_inequalities = 0;     ///< Quadratic rows with one side, whose feasible set is convex by their Hessian.
  int nonconvex_inequalities = 0;  ///< The other quadratic rows with one side.
  int binaries = 0;
  /// It has terms beyond the quadratic. Their rows count as quadratic ones, and what is not shown convex as not convex.
  bool nonlinear = false;

  bool has_quadratic_rows() const { return quadratic_equalities + convex_inequalities + nonconvex_inequalities > 0; }
  /// Whether the problem is convex once its binaries are relaxed.
  bool convex() const {
    return objective != Curvature::not_convex && quadratic_equalities == 0 && nonconvex_inequalities == 0;
  }
};

Classification classify(const Problem& problem);

}  // namespace optamp
