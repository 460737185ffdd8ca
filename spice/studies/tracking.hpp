/// How closely a run follows the optimum while profiles move the live inputs.
#pragma once

#include <optional>
#include <vector>

#include "core/design/design.hpp"
#include "core/verdict/waveform.hpp"

namespace optamp {

/// The optimum of the problem as the inputs have it at each of these times.
struct MovingOptimum {
  std::vector<double> time;  ///< Seconds, rising.
  std::vector<Vector> x;
  std::optional<double> infeasible_at;  ///< The first time found at which there is none for that reason.
};

bool has_profile(const Design& design);

/// From the time by which the equations have settled from their initial values, to the end of the profiles. A time at
/// which the optimum is unknown or not unique is left out. Empty if no input has a profile.
MovingOptimum moving_optimum(const Design& design);

/// With e(t) the largest distance of a variable from the moving optimum, over its span: "tracking_error", the largest
/// e; "tracking_error_rms"; and "tracking_from_s", the time from which they count. None for a failed run.
Figures tracking_figures(const MovingOptimum& optimum, const Vector& spans, const Waveform& waveform);

/// The first of those figures, if they are there.
std::optional<double> tracking_error(const Figures& figures);

/// The problem as the profiles leave it when a run ends, which is the one to judge the run's final values by.
Problem problem_at_end(Problem problem, const DesignOptions& options);

}  // namespace optamp
