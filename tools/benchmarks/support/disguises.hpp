/// Small problems with planted optima, typed as people type them, and a check that shares nothing with the judge.
#pragma once

#include <optamp/problem.hpp>

#include "tools/benchmarks/support/draws.hpp"

namespace optamp::testing {

enum class Shape {
  qp,
  lp,
  qcqp,
  dispatch,
  tied,
  infeasible,
  ridge,    ///< An LP with a slight curvature.
  shifted,  ///< A QP, LP or QCQP, for a disguise that moves it.
  ill_conditioned,
  near_zero,
  nearly_parallel,
  small_coefficients,
  portfolio,
  no_objective,
  mpc,
};

inline constexpr const char* shape_names[] = {"QP",
                                              "LP",
                                              "QCQP",
                                              "dispatch",
                                              "tied",
                                              "infeasible",
                                              "ridge",
                                              "shifted",
                                              "ill-conditioned",
                                              "near zero",
                                              "nearly parallel",
                                              "small coefficients",
                                              "portfolio",
                                              "no objective",
                                              "MPC"};

/// A problem in its natural units, in which the variables are near 1 and each row has length 1.
struct Natural {
  Shape shape = Shape::qp;
  Problem problem;
  Vector optimum;    ///< One of them, if they are tied.
  double range = 1;  ///< That the variables were drawn from.
};

Natural plant(Shape shape, Draws& draws);

struct Disguise {
  bool loose_bounds = false;  ///< Those that the optimum does not reach become 999, 1e4 or 1e6.
  bool units = false;
  bool rows = false;  ///< Each is multiplied by a factor.
  bool objective = false;
  bool constant = false;
  bool shift = false;  ///< Each variable is moved by 50 to 5,000 of its natural units.
  bool limits_as_rows = false;

  /// Each of the first five with an even chance.
  static Disguise drawn(Draws& draws);
};

struct Disguised {
  Problem problem;
  Vector units;   ///< Its variables over the natural ones.
  Vector shifts;  ///< Added to them after that.

  Vector typed_point(const Vector& natural) const { return natural.cwiseProduct(units) + shifts; }
  Vector natural_point(const Vector& typed) const { return (typed - shifts).cwiseQuotient(units); }
};

Disguised disguise(const Natural& natural, const Disguise& how, Draws& draws);

/// How wrong a point is, in natural units and over the planted range: the worst of its distance from the optimum and
/// from each limit. Among ties, the distance from the plane of the optima counts instead. Infinite if none is feasible.
double wrongness(const Natural& natural, const Vector& x);

}  // namespace optamp::testing
