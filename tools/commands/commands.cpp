#include "tools/commands/commands.hpp"

#include <algorithm>

#include "core/problem/input_selection.hpp"
#include "spice/studies/tracking.hpp"
#include "tools/commands/options.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {

const std::vector<Command>& all_commands() {
  static const std::vector<Command> commands = {
      {{"compare", "Run every dynamics that applies, by reference ODE and by ngspice, and print one table",
        dynamics_help()},
       run_compare},
      {{"simulate", "Run one dynamics", dynamics_help()}, run_simulate},
      {{"control", "Close the loop of an MPC file's circuit with its plant, beside exact MPC", dynamics_help()},
       run_control},
      {{"netlist", "Write the circuit of one dynamics", dynamics_help()}, run_netlist},
      {{"board", "Write a KiCad project with a routed board, and the files to have it made", dynamics_help()},
       run_board},
      {{"count", "Count the blocks and parts of each dynamics, with no SPICE run", dynamics_help()}, run_count},
      {{"montecarlo", "Simulate many boards with real tolerances, for the yield and an error budget", dynamics_help()},
       run_montecarlo},
      {{"merge", "Join the shards of a Monte Carlo study", "", true}, run_merge},
      {{"tune", "Search one dynamics' gains for the shortest settling time", dynamics_help()}, run_tune},
      {{"solve", "Find the optimum by Ipopt, with no circuit"}, run_solve},
      {{"info", "Tell the problem's size, class and convexity, and which dynamics apply"}, run_info},
  };
  return commands;
}

Reply open_problem(const Request& request) {
  Problem problem = problem_at_end(*request.problem, request.study.design);
  Reply reply{.result = {.problem = std::make_shared<const Problem>(std::move(problem)), .verbose = request.verbose}};
  if (const StudyOptions& study = request.study; !study.at.empty()) {
    const auto inputs = select_inputs(*reply.result.problem, study.design.live, study.design.profiles);
    reply.result.posed =
        std::make_shared<const Problem>(with_inputs(*reply.result.problem, inputs, moved_values(inputs, study.at)));
  }
  return reply;
}

bool add_optimum(Reply& reply) {
  const Problem& problem = *(reply.result.posed ? reply.result.posed : reply.result.problem);
  const Optimum& optimum = reply.result.optimum.emplace(find_optimum(problem));
  if (optimum.status != OptimumStatus::infeasible && optimum.status != OptimumStatus::unbounded) return true;
  reply.text = problem_summary(reply.result);
  reply.error.emplace(ErrorCode::infeasible,
                      std::string("the problem is ") + to_string(optimum.status) + ": " + optimum.note, "",
                      Location{problem.file});
  return false;
}

const Dynamics& one_dynamics(const Request& request, const Problem& problem) {
  if (request.dynamics.size() > 1)
    throw Error(ErrorCode::usage, "this command takes one dynamics", "name one, or use `compare`");
  if (request.dynamics.empty() && request.tuned.size() == 1) return find_dynamics(request.tuned[0]);
  if (!request.dynamics.empty()) {
    const Dynamics& named = find_dynamics(request.dynamics[0]);
    if (request.tuned.empty() || std::count(request.tuned.begin(), request.tuned.end(), named.name) > 0) return named;
    throw Error(ErrorCode::usage, "the settings are for " + request.tuned[0] + ", and not for " + named.name,
                "leave out -d, or tune " + named.name);
  }
  const Dynamics& dynamics = likeliest_dynamics(problem, request.study.design.parameters, request.study.lowering.level);
  request.study.warn("using " + dynamics.name + ", as the dynamics most likely to work; -d chooses another");
  return dynamics;
}

bool keep_selection(Reply& reply, const Selection& selection) {
  reply.result.skipped = selection.skipped;
  if (!selection.chosen.empty()) return true;
  const Skipped& first = selection.skipped[0];
  reply.error.emplace(
      ErrorCode::not_applicable,
      (selection.skipped.size() == 1 ? first.dynamics + " does not apply: " : "no dynamics applies: ") + first.reason,
      "`optamp info` tells which apply, and why the others do not", Location{reply.result.problem->file});
  return false;
}

}  // namespace optamp
