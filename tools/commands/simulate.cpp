#include "tools/commands/commands.hpp"
#include "tools/results/power_flow.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {

void add_run(Reply& reply, const Request& request, const std::shared_ptr<const Compiled>& compiled) {
  Result& result = reply.result;
  const Run& run = add_judged_run(result, request, compiled, request.engine.empty() ? "spice" : request.engine);
  const bool settled = run.metrics.status == Status::settled;
  reply.text = problem_summary(result) + run_summary(run) + variables_summary(result) + network_summary(result) + "\n" +
               (settled ? budget_sentence(result) + "\n" : "") + remarks(result);
  if (run.metrics.status == Status::failed) reply.error.emplace(ErrorCode::simulator, run.metrics.reason);
  reply.exit_code = settled ? success : answer_is_no;
}

Reply run_simulate(const Request& request) {
  Reply reply = open_problem(request);
  if (const auto compiled = compile_to_run(reply, request)) add_run(reply, request, compiled);
  return reply;
}

}  // namespace optamp
