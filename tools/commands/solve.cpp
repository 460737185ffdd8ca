#include "tools/commands/commands.hpp"
#include "tools/results/power_flow.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {

Reply run_solve(const Request& request) {
  Reply reply = open_problem(request);
  Result& result = reply.result;
  if (!add_optimum(reply)) return reply;
  reply.text = problem_summary(result) + variables_summary(result) + network_summary(result);
  if (!result.optimum->objective && !result.optimum->bound) {
    reply.error.emplace(ErrorCode::simulator, "no optimum was found: " + result.optimum->note, "",
                        Location{result.problem->file});
  }
  return reply;
}

}  // namespace optamp
