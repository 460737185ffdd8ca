#include "tools/commands/commands.hpp"

#include <algorithm>

#include "core/problem/input_selection.hpp"
#include "spice/studies/advice.hpp"
#include "spice/studies/default_circuit.hpp"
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
  Problem problem = problem_at_end(with_accuracies(*request.problem, request.accuracies), request.study.design);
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

const Dynamics* named_dynamics(const Request& request) {
  if (request.dynamics.size() > 1)
    throw Error(ErrorCode::usage, "this command takes one dynamics", "name one, or use `compare`");
  if (request.dynamics.empty()) return request.tuned.size() == 1 ? &find_dynamics(request.tuned[0]) : nullptr;
  const Dynamics& named = find_dynamics(request.dynamics[0]);
  if (request.tuned.empty() || std::count(request.tuned.begin(), request.tuned.end(), named.name) > 0) return &named;
  throw Error(ErrorCode::usage, "the settings are for " + request.tuned[0] + ", and not for " + named.name,
              "leave out -d, or tune " + named.name);
}

void tell_default(const Request& request, const Dynamics& dynamics) {
  request.study.warn("using " + dynamics.name + ", as the dynamics most likely to work; -d chooses another");
}

std::shared_ptr<const Compiled> compile_one(const Request& request, const std::shared_ptr<const Problem>& problem) {
  const Dynamics* named = named_dynamics(request);
  const StudyOptions options = with_family(problem, request.study);
  if (named != nullptr) return compile(problem, *named, options_for(*named, {named}, options));
  auto compiled = compile_default(problem, options);
  tell_default(request, *compiled->design.dynamics);
  return compiled;
}

std::shared_ptr<const Compiled> compile_to_run(Reply& reply, const Request& request) {
  const auto problem = reply.result.problem;
  const Dynamics* named = named_dynamics(request);
  const Dynamics& first = named != nullptr ? *named : likeliest_dynamics(*problem);
  if (!keep_selection(reply, select_dynamics(*problem, {first.name})) || !add_optimum(reply)) return nullptr;
  return compile_one(request, problem);
}

const Run& add_judged_run(Result& result, const Request& request, const std::shared_ptr<const Compiled>& compiled,
                          const std::string& engine) {
  result.references = simulate(compiled, engine, *result.optimum, request.study);
  Run& run = result.runs.emplace_back(std::move(result.references.back()));
  result.references.pop_back();
  if (result.references.empty()) return run;
  const Dynamics* dynamics = compiled->design.dynamics;
  std::vector<const Dynamics*> others = select_dynamics(*result.problem, {}).chosen;
  std::erase_if(others, [](const Dynamics* other) { return !other->stands_in; });
  add_advice(run, result.references[0], *result.optimum, options_for(*dynamics, {dynamics}, request.study), others);
  return run;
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
