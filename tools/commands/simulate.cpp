#include <utility>

#include "tools/commands/commands.hpp"
#include "tools/results/power_flow.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {

void add_run(Reply& reply, const Request& request, const std::shared_ptr<const Compiled>& compiled) {
  Result& result = reply.result;
  result.references =
      simulate(compiled, request.engine.empty() ? "spice" : request.engine, *result.optimum, request.study);
  const Run& run = result.runs.emplace_back(std::move(result.references.back()));
  result.references.pop_back();

  const bool settled = run.metrics.status == Status::settled;
  reply.text = problem_summary(result) + run_summary(run) + variables_summary(result) + network_summary(result) + "\n" +
               (settled ? budget_sentence(result) + "\n" : "") + remarks(result);
  if (run.metrics.status == Status::failed) reply.error.emplace(ErrorCode::simulator, run.metrics.reason);
  reply.exit_code = settled ? success : answer_is_no;
}

Reply run_simulate(const Request& request) {
  Reply reply = open_problem(request);
  const auto problem = reply.result.problem;
  const Dynamics& dynamics = one_dynamics(request, *problem);
  if (!keep_selection(reply, select_dynamics(*problem, {dynamics.name})) || !add_optimum(reply)) return reply;
  add_run(reply, request, compile(problem, dynamics, options_for(dynamics, {&dynamics}, request.study)));
  return reply;
}

}  // namespace optamp
