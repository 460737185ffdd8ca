/// An optimization problem, as its author states it:
///
///     minimise or maximise  ½x'Hx + q'x + r
///     subject to            minᵢ ≤ ½x'Hᵢx + qᵢ'x + rᵢ ≤ maxᵢ,   min ≤ x ≤ max,   some xⱼ ∈ {0, 1}
///
/// Read one with `read_problem`, or make one in code:
///
///     ProblemBuilder builder;
///     const int x = builder.add_variable({.name = "x", .min = 0});
///     builder.add_product(objective_row, x, x, 1.0);  // x²
///     builder.add_linear(builder.add_constraint({.name = "floor", .min = 2}), x, 1.0);
///     const Problem problem = builder.build();
#pragma once

#include <Eigen/SparseCore>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace optamp {

using Vector = Eigen::VectorXd;
using SparseMatrix = Eigen::SparseMatrix<double, Eigen::RowMajor>;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// One entry of a sparse matrix.
struct Entry {
  int row = 0;
  int column = 0;
  double value = 0;
};

struct Variable {
  std::string name;
  double min = -infinity;
  double max = infinity;
  bool binary = false;
  std::optional<double> accuracy = {};  ///< The error allowed, in its own unit. Without one, optamp works one out.
};

/// A continuous piecewise-linear term of the objective. Its first and last segments go on without end.
struct PiecewiseCost {
  int variable = 0;
  std::vector<double> x;  ///< Two or more, strictly rising.
  std::vector<double> cost;
};

struct Objective {
  SparseMatrix quadratic;  ///< H, symmetric.
  Vector linear;
  double constant = 0;
  std::vector<PiecewiseCost> piecewise;
};

/// One row. Its linear part is its row of `Problem::rows`.
struct Constraint {
  std::string name;
  double min = -infinity;
  double max = infinity;
  double constant = 0;
  std::vector<Entry> quadratic;  ///< Hᵢ: both triangles, sorted by row and column, no repeats, no zeros.
};

/// A unit of a commitment problem, as its file gives it.
struct CommitmentUnit {
  std::string name;
  double marginal_cost = 0;
  double min = 0;
  double max = 0;
  double startup_cost = 0;
  double shutdown_cost = 0;
  bool on = false;
};

enum class Sense { minimise, maximise };

/// Every kind is a complete QCQP. In a dispatch, the one row is ΣP − P'BP − B0'P − B00 = demand. In a commitment,
/// the variables are the n on/off states and then the n levels, and the one row is Σxᵢyᵢ = demand.
enum class ProblemKind { qcqp, dispatch, commitment };

/// What a file holds beyond the problem itself, such as a plant or a network. Only the library reads it.
struct Extras;

struct Problem {
  std::string name;
  std::string file;  ///< Where it was read from, for messages.
  ProblemKind kind = ProblemKind::qcqp;
  Sense sense = Sense::minimise;
  std::vector<Variable> variables;
  Objective objective;
  std::vector<Constraint> constraints;
  SparseMatrix rows;            ///< The linear parts of the constraints.
  std::optional<Vector> start;  ///< Initial values of the variables.

  SparseMatrix adjacency;             ///< Dispatch: weights of the links between units; 0 by 0 if not given.
  std::vector<CommitmentUnit> units;  ///< Commitment only.
  bool idle_units_pay = false;        ///< Commitment only.

  std::vector<std::string> notes;  ///< How the file was understood, where its user should know.
  std::shared_ptr<const Extras> extras;

  int variable_count() const { return static_cast<int>(variables.size()); }
  int constraint_count() const { return static_cast<int>(constraints.size()); }
  int binary_count() const;
};

/// Stands for the objective where `ProblemBuilder` takes a row.
inline constexpr int objective_row = -1;

/// Collects terms in any order, and sums those that repeat.
class ProblemBuilder {
 public:
  /// Returns the new variable's index.
  int add_variable(Variable variable);
  /// Returns the new row's index.
  int add_constraint(Constraint constraint);
  /// Adds coefficient·x[variable] to a row.
  void add_linear(int row, int variable, double coefficient);
  /// Adds coefficient·x[first]·x[second] to a row.
  void add_product(int row, int first, int second, double coefficient);
  /// The problem so far, for its name, sense, constants and bounds.
  Problem& draft() { return draft_; }
  /// Hands over the problem, and leaves the builder empty. Throws `Error` if it is not valid.
  Problem build();

 private:
  void check_indices(int row, int variable) const;

  Problem draft_;
  std::vector<Entry> linear_;
  std::vector<Entry> objective_linear_;
  std::vector<Entry> objective_quadratic_;
};

struct ReadOptions {
  std::string format;                ///< Empty: told from the extension, or else from the content.
  std::optional<double> demand;      ///< Replaces the demand of a dispatch or commitment problem.
  std::string sheet;                 ///< Of a workbook. Empty: the one that holds the table.
  std::string network;               ///< Of a MATPOWER case: "dc"; or "none", as when empty.
  std::vector<std::string> columns;  ///< Each ROLE=HEADING says what a table's column means.
};

/// Reads a problem file in any supported format. Throws `Error` with the file, the line and the cause.
Problem read_problem(const std::string& path, const ReadOptions& options = {});

}  // namespace optamp
