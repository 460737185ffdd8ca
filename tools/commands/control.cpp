#include <chrono>
#include <memory>
#include <utility>

#include "spice/studies/closed_loop.hpp"
#include "tools/commands/commands.hpp"
#include "tools/results/control_summary.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {

std::shared_ptr<const Compiled> compile_for_loop(const Request& request,
                                                 const std::shared_ptr<const Problem>& problem) {
  check_loop(*problem, request.study);
  const Dynamics* named = named_dynamics(request);
  const Dynamics& dynamics = named != nullptr ? *named : likeliest_dynamics(*problem);
  if (named == nullptr) tell_default(request, dynamics);
  return compile_loop(problem, dynamics, options_for(dynamics, {&dynamics}, request.study));
}

bool add_closed_loop(Reply& reply, const Request& request, const std::string& engine) {
  Result& result = reply.result;
  const auto compiled = compile_for_loop(request, result.problem);
  const auto begun = std::chrono::steady_clock::now();
  result.control =
      std::make_shared<const ClosedLoop>(run_closed_loop(*compiled, engine, request.sampled, request.study));
  const LoopVerdict& verdict = result.control->verdict;
  Run& run = result.runs.emplace_back(count(compiled));
  run.engine = engine;
  run.metrics = {verdict.status, verdict.reason};
  run.waveform.peak_volts = result.control->waveform.peak_volts;
  run.wall_time = std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count();
  reply.text = problem_summary(result) + control_summary(result);
  if (verdict.status == Status::failed) reply.error.emplace(ErrorCode::simulator, verdict.reason);
  return !reply.error;
}

Reply run_control(const Request& request) {
  Reply reply = open_problem(request);
  add_closed_loop(reply, request, request.engine.empty() ? "spice" : request.engine);
  reply.exit_code = reply.result.control->verdict.status == Status::settled ? success : answer_is_no;
  return reply;
}

}  // namespace optamp
