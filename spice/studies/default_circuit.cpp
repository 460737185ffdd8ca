#include "spice/studies/default_circuit.hpp"

#include <algorithm>
#include <optamp/error.hpp>
#include <utility>

#include "core/problem/extras.hpp"
#include "core/verdict/family.hpp"
#include "spice/native/engine.hpp"
#include "spice/studies/comparison.hpp"
#include "spice/studies/points.hpp"
#include "spice/studies/tracking.hpp"

namespace optamp {
namespace {

/// In time constants of the speed budget. A well-conditioned problem rests within a few thousand.
constexpr double slow_rest = 1e5;
/// The nominal inputs, and the two ends or corners that move the optimum most.
constexpr int trial_points = 3;

bool board_settles(const std::shared_ptr<const Compiled>& compiled) {
  const Design& design = compiled->design;
  if (!is_quick_to_try(compiled->circuit) || has_profile(design) || design.options.stop) return true;
  const auto points = points_of(compiled, design.options.family->probes[0].optimum, {.points = trial_points});
  return std::ranges::all_of(points, [](const TestPoint& point) {
    return point.judge->measure(run_native(point.compiled->circuit)).status == Status::settled;
  });
}

/// The time until the slowest sizing run rests, in time constants of the speed budget. Endless for a circuit that
/// fails.
double slowness_of(const std::shared_ptr<const Compiled>& compiled) {
  const Design& design = compiled->design;
  return design.piloted && board_settles(compiled) ? design.stop_time * design.row_sum : infinity;
}

}  // namespace

std::vector<const Dynamics*> default_candidates(const Problem& problem, const StudyOptions& options) {
  const Dynamics* likeliest = &likeliest_dynamics(problem, options.design.parameters, options.lowering.level);
  std::vector<const Dynamics*> candidates = select_dynamics(problem, {}).chosen;
  std::erase_if(candidates, [&](const Dynamics* one) { return one == likeliest || !one->stands_in; });
  std::ranges::stable_sort(candidates, std::greater(), &Dynamics::preference);
  candidates.insert(candidates.begin(), likeliest);
  return candidates;
}

std::shared_ptr<const Compiled> compile_default(const std::shared_ptr<const Problem>& problem, StudyOptions options) {
  // A circuit that is only somewhat quicker is not worth a default that changes with small changes of the problem.
  constexpr double worthwhile = 0.2;
  const std::vector<const Dynamics*> candidates = default_candidates(*problem, options);
  const auto& family = options.design.family = family_of(problem, options.design);
  const auto at = std::exchange(options.at, {});
  const auto compile_by = [&](const Dynamics* dynamics) {
    return compile(problem, *dynamics, options_for(*dynamics, {dynamics}, options));
  };
  auto best = compile_by(candidates[0]);
  // Parameters are meant for one dynamics, and a plant or a network has one that was made for it.
  const bool free_to_choose = options.design.parameters.empty() && !options.design.unscaled &&
                              !extras_of(*problem).control && !extras_of(*problem).grid;
  double least = free_to_choose && family && family->is_sized() && candidates.size() > 1 ? slowness_of(best) : 0;
  for (size_t k = 1; k < candidates.size() && least > slow_rest; ++k) {
    try {
      auto other = compile_by(candidates[k]);
      if (const double slowness = slowness_of(other); slowness < worthwhile * least) {
        least = slowness;
        best = std::move(other);
      }
    } catch (const Error& error) {
      // Such as a --rate that only the first can follow.
      if (error.code() != ErrorCode::not_applicable && error.code() != ErrorCode::usage) throw;
    }
  }
  return at.empty() ? best : std::make_shared<const Compiled>(at_inputs(*best, at));
}

}  // namespace optamp
