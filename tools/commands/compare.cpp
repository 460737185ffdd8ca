#include <algorithm>

#include "spice/studies/advice.hpp"
#include "spice/studies/tuning.hpp"
#include "tools/commands/commands.hpp"
#include "tools/commands/outputs.hpp"
#include "tools/results/power_flow.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {

Reply run_compare(const Request& request) {
  Reply reply = open_problem(request);
  Result& result = reply.result;
  Selection selection = select_dynamics(*result.problem, request.dynamics);
  check_outputs_fit(request, selection);
  if (!keep_selection(reply, selection) || !add_optimum(reply)) return reply;
  const std::string engine = request.engine.empty() ? "spice" : request.engine;
  const std::vector<const Dynamics*> chosen = selection.chosen;
  result.runs =
      for_each_dynamics(result.problem, selection, request.study, [&](const std::shared_ptr<const Compiled>& compiled) {
        if (request.tune)
          return simulate(tune(compiled, *result.optimum, request.study), engine, *result.optimum, request.study);
        std::vector<Run> runs = simulate(compiled, engine, *result.optimum, request.study);
        add_advice(runs.back(), runs[0], *result.optimum,
                   options_for(*compiled->design.dynamics, chosen, request.study));
        return runs;
      });
  if (!keep_selection(reply, selection)) return reply;
  mark_unbeaten(result.runs, engine);

  const auto judged = [&](Status status) {
    return std::count_if(result.runs.begin(), result.runs.end(),
                         [&](const Run& run) { return run.engine == engine && run.metrics.status == status; });
  };
  const bool any_settled = judged(Status::settled) > 0;
  reply.text = problem_summary(result) + "\n" + render(comparison_table(result)) + errors_summary(result) +
               network_summary(result) + "\n" + budget_sentence(result) + "\n" +
               (any_settled ? "* No other is both smaller and faster.\n" : "") + remarks(result);
  if (judged(Status::failed) == std::ssize(selection.chosen)) {
    reply.error.emplace(ErrorCode::simulator, result.runs.back().metrics.reason);
  }
  reply.exit_code = any_settled ? success : answer_is_no;
  return reply;
}

}  // namespace optamp
