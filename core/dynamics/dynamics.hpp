/// What a dynamics provides. Each has one file in this folder that fills in a `Dynamics`.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "core/dynamics/flow.hpp"
#include "core/ode/equations.hpp"
#include "core/ode/trajectory.hpp"
#include "core/problem/classification.hpp"
#include "core/verdict/waveform.hpp"

namespace optamp {

struct Parameter {
  std::string name;
  std::string fallback;  ///< Its value unless it is set or chosen.
  std::string help;
  std::vector<std::string> choices;  ///< Empty: it is a positive number, or its fallback.
  /// `tune` searches from the automatic value divided by `reach_down` to that times `reach_up`.
  double reach_down = 1;
  double reach_up = 1;
};

/// Why a dynamics does not apply to a problem.
struct Objection {
  std::string reason;
  /// False: it can be built, and is run when asked for by name, but is not expected to settle.
  bool firm = true;
};

/// Further numbers of a run, by their keys in the result document.
using Figures = std::vector<std::pair<std::string, double>>;

/// What a clocked flow knows of its own speed, in the equations' time.
struct Schedule {
  double row_sum = 1;  ///< The speed budget's measure.
  double duration = 0;
};

/// How a reference run is to be timed and recorded.
struct Recording {
  Vector spans;           ///< Of the problem's variables.
  double time_scale = 1;  ///< Units of the equations' time per second.
  double row_sum = 1;
  std::optional<double> stop;     ///< Seconds of the circuit.
  std::optional<double> timeout;  ///< Seconds on the wall.
};

/// What a dynamics does otherwise where it is built from real parts. core/design/board_design.hpp applies it.
struct BoardDefaults {
  Parameters parameters;  ///< In place of their fallbacks.
  /// Optional: the parameter that trades bias for speed. It is s to the `power`, for a slack s that the bias follows.
  std::string slack;
  int power = 1;
  double first = 1;  ///< The s to try first, and the least, each over the tolerance.
  double least = 1;
  double most = 1;  ///< The largest s.
  /// Optional. From the pilot runs, changes parameters that are not `given`, and returns true if it did.
  bool (*refit)(const Flow&, const std::vector<Trajectory>&, const Parameters& given, Parameters&) = nullptr;
};

struct Dynamics {
  std::string name;
  std::string summary;
  std::vector<Parameter> parameters;
  Presolve presolve = Presolve::full;
  int preference = 0;      ///< Of those that apply, the highest is used when none is named.
  bool stands_in = false;  ///< It is tried where the circuit of that one fails.
  /// Where it costs little, the reference run goes on to rest at this tolerance, so that a small bias shows.
  double finest_tolerance = infinity;
  const char* bias_remedy = "try another dynamics";  ///< For when the equations themselves rest off the optimum.

  std::optional<Objection> (*objection)(const Problem&, const Classification&) = nullptr;
  /// Sets the flow's `gains` and `states` from its model, estimates and parameters.
  void (*choose)(Flow&) = nullptr;
  /// Optional. Given the nominal trajectory of attempt 0, 1, …, changes parameters and returns true to try again.
  /// The attempt that rests soonest under the speed budget is kept.
  bool (*revise)(Flow&, const Trajectory&, int attempt) = nullptr;
  /// The result refers to the flow, which must outlive it.
  std::unique_ptr<Equations> (*equations)(const Flow&) = nullptr;
  /// Of a clocked flow alone, which has no `equations`. Its states fill their estimates, and `reference` makes its run.
  Schedule (*schedule)(const Flow&) = nullptr;
  /// Optional. The reference run; or none, where that is to integrate `equations` to rest.
  std::optional<Waveform> (*reference)(const Flow&, const Recording&) = nullptr;
  /// Optional. The waveform may be empty, where nothing was run.
  Figures (*figures)(const Flow&, double time_scale, const Waveform&) = nullptr;
  /// Optional. Whether it is the best for this problem, and so is used before any other when none is named.
  bool (*excels)(const Problem&, const Classification&) = nullptr;
  BoardDefaults board;
};

template <typename Kind>
std::unique_ptr<Equations> make_equations(const Flow& flow) {
  return std::make_unique<Kind>(flow);
}

/// A dynamics' defaults, overridden by `given`. Throws `Error` for an unknown name or a bad value.
Parameters resolve_parameters(const Dynamics& dynamics, const Parameters& given);

/// The objection that every continuous dynamics makes to binaries and to a problem that is not convex. A quadratic
/// equality passes, since the Lagrangian may well be convex at the solution, as it is in dispatch with losses.
std::optional<Objection> needs_convexity(const Problem& problem, const Classification& kind);

}  // namespace optamp
