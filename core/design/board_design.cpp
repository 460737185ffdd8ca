#include "core/design/board_design.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/design/amplitude.hpp"
#include "core/problem/input_selection.hpp"
#include "core/verdict/family.hpp"
#include "core/verdict/judge.hpp"

namespace optamp {
namespace {

/// Of the tolerance. The other half is for the parts' errors.
constexpr double bias_share = 0.5;
/// A bias of this much of that is near enough: a looser setting would gain a third at the most.
constexpr double near_enough = 0.7;
constexpr int most_trials = 8;

/// The worst that the judge finds where the pilot runs rest, over what is allowed. None if there is nothing to judge.
std::optional<double> bias_of(const Design& design) {
  const Family* family = design.options.family.get();
  if (family == nullptr || !family->is_sized() || !design.piloted) return std::nullopt;
  const auto equations = design.dynamics->equations(design);
  Vector x(design.model.variable_count());
  Vector variables;
  double worst = 0;
  for (const Trajectory& run : design.pilots) {
    const auto probe = std::find_if(family->probes.begin(), family->probes.end(),
                                    [&](const Probe& one) { return one.inputs == run.inputs; });
    if (probe == family->probes.end() || !run.at_rest) continue;
    equations->variables(run.states.back().data(), run.inputs.data(), x);
    design.model.problem_variables(x, variables);
    const Judge judge(std::make_shared<const Problem>(
                          with_inputs(*design.problem, design.model.inputs, {run.inputs.begin(), run.inputs.end()})),
                      probe->optimum, {design.options.tolerance}, {aimed_spans(*family), family->spans.guessed});
    const Metrics metrics = judge.weigh(variables);
    worst =
        std::max({worst, metrics.error.value_or(0), metrics.infeasibility.value_or(0), metrics.cost_gap.value_or(0)});
  }
  return worst / (bias_share * design.options.tolerance);
}

}  // namespace

Design make_board_design(const std::shared_ptr<const Problem>& problem, const Dynamics& dynamics,
                         DesignOptions options) {
  const BoardDefaults& board = dynamics.board;
  options.for_board = true;
  if (options.unscaled) return make_design(problem, dynamics, options);
  const Parameters given = options.parameters;
  options.parameters.insert(board.parameters.begin(), board.parameters.end());
  if (board.slack.empty()) return make_design(problem, dynamics, options);

  options.family = family_of(problem, options);
  const bool searches = !given.contains(board.slack);
  double slack = board.first * options.tolerance;
  std::optional<Design> best;
  double best_slack = 0;
  for (int trial = 1;; ++trial) {
    slack = std::clamp(slack, board.least * options.tolerance, board.most);
    if (searches) options.parameters[board.slack] = fmt::format("{:.2g}", std::pow(slack, board.power));
    Design design = make_design(problem, dynamics, options);
    const bool last = trial == most_trials;
    if (!last && design.piloted && board.refit != nullptr &&
        board.refit(design, design.pilots, given, options.parameters))
      continue;
    const std::optional<double> bias = searches ? bias_of(design) : std::nullopt;
    const bool at_an_end = bias && (*bias <= 1 ? slack >= board.most : slack <= board.least * options.tolerance);
    if (bias && *bias <= 1 && slack > best_slack) {
      best = design;
      best_slack = slack;
    }
    if (!bias || last || at_an_end || (*bias <= 1 && *bias >= near_enough)) return best ? std::move(*best) : design;
    slack *= (1 + near_enough) / 2 / std::max(*bias, 1e-3);
  }
}

}  // namespace optamp
