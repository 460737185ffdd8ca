/// The problem as a dynamics sees it: presolved, minimised, and still in the problem's units.
///
///     minimise ½x'Hx + c'x   subject to   row_lower ≤ ½x'Hⱼx + aⱼ'x ≤ row_upper,   lower ≤ x ≤ upper
///
/// A row with only a lower bound is negated, and so is the row of a demand. So every one-sided row is an upper bound,
/// and its multiplier is positive, as is the price of power.
#pragma once

#include <memory>
#include <optamp/problem.hpp>
#include <string>
#include <vector>

#include "core/problem/live_input.hpp"
#include "core/verdict/extents.hpp"

namespace optamp {

struct Family;
struct NonlinearTerms;

struct QuadraticRow {
  int row = 0;
  std::vector<int> support;  ///< The variables that its Hessian touches, rising.
  SparseMatrix hessian;      ///< Over `support`.
};

/// From the entries of its Hessian, in the model's variables.
QuadraticRow quadratic_row(int row, std::vector<Entry> entries);

struct Model {
  std::vector<std::string> names;
  Vector lower;
  Vector upper;
  std::vector<bool> binary;
  std::vector<bool> boxed;  ///< Both bounds are finite, and of the order that the variable needs.
  Vector centre;            ///< The middle of the box; without one, the start.
  Vector start;             ///< The user's; else the middle of the box; else its origin.
  /// How far from its centre a variable that is not boxed may have to go; infinite if nothing tells.
  Vector reach;
  bool surveyed = false;  ///< `reach` is from the optima's spans, and not a mere limit from the data.

  SparseMatrix hessian;
  Vector cost;
  std::vector<PiecewiseCost> piecewise;  ///< Left only by `Presolve::none`.

  std::vector<std::string> row_names;
  std::vector<LiveInput::Shift> row_sources;  ///< Each is the problem's row `index`, times `factor`.
  SparseMatrix rows;
  Vector row_lower;
  Vector row_upper;
  std::vector<QuadraticRow> quadratic_rows;

  /// Added to the objective and the rows, with their arguments held; null for a quadratic problem.
  std::shared_ptr<const NonlinearTerms> nonlinear;
  std::vector<Vector> typical_points;  ///< Their curvature there sets the gains, and no offset or initial value.

  /// Live input k, less its nominal value, times an entry (k, j) is added to the bounds of row j or to cost j.
  std::vector<LiveInput> inputs;
  std::vector<Entry> row_inputs;
  std::vector<Entry> cost_inputs;
  Vector moved_inputs;  ///< Their values in a run, where those are not the nominal ones; else empty.

  /// The problem's variables are origin + to_problem·x.
  SparseMatrix to_problem;
  Vector origin;
  bool same_variables = false;  ///< That map is the identity.

  int variable_count() const { return static_cast<int>(lower.size()); }
  int row_count() const { return static_cast<int>(row_lower.size()); }
  bool is_equality(int row) const { return row_lower[row] == row_upper[row]; }
  /// Groups of states and blocks: one per variable, then one per row.
  int row_group(int row) const { return variable_count() + row; }
  Vector nominal_inputs() const;
  /// As a run has them, moved or following their profiles.
  Vector inputs_at(double seconds) const;
  void problem_variables(const Vector& x, Vector& result) const;
};

enum class Presolve {
  none,  ///< The problem's variables and rows, one for one.
  /// Fixed variables are substituted, rows that are empty or bind nothing are dropped, rows of one variable become
  /// bounds, and a variable with a piecewise-linear cost is split into one per segment.
  full,
};

/// With a `family` that has spans, those tell which boxes are of use. Without one, the rows and the curvature do.
Model make_model(const Problem& problem, std::vector<LiveInput> inputs, Presolve presolve,
                 const Family* family = nullptr);

}  // namespace optamp
