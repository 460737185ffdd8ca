/// The commands, each in a file of its own in commands/, and the steps that they share.
#pragma once

#include <optamp/error.hpp>
#include <optional>
#include <string>
#include <vector>

#include "tools/commands/request.hpp"
#include "tools/commands/syntax.hpp"
#include "tools/results/result.hpp"

namespace optamp {

enum ExitCode { success = 0, answer_is_no = 1, bad_input = 2, internal_failure = 3 };

struct Reply {
  Result result;
  std::string text;  ///< For standard output, unless the result document takes its place.
  ExitCode exit_code = success;
  std::optional<Error> error;            ///< Reported after the result, and then it decides the exit code.
  std::vector<std::string> spent_files;  ///< To remove, once the outputs are safely written.
};

struct Command {
  CommandSyntax syntax;
  Reply (*run)(const Request&);
};

const std::vector<Command>& all_commands();

Reply run_compare(const Request& request);
Reply run_simulate(const Request& request);
Reply run_control(const Request& request);
Reply run_netlist(const Request& request);
Reply run_board(const Request& request);
Reply run_count(const Request& request);
Reply run_montecarlo(const Request& request);
Reply run_merge(const Request& request);
Reply run_tune(const Request& request);
Reply run_solve(const Request& request);
Reply run_info(const Request& request);

/// A reply that holds the request's problem, and nothing else yet.
Reply open_problem(const Request& request);

/// Adds the optimum. False, with the reply finished, if the problem is infeasible or unbounded.
bool add_optimum(Reply& reply);

/// The one dynamics that the request or its settings name; null if none.
const Dynamics* named_dynamics(const Request& request);

/// Tells a user who named no dynamics which one is used.
void tell_default(const Request& request, const Dynamics& dynamics);

/// The circuit of that dynamics, or else the default one.
std::shared_ptr<const Compiled> compile_one(const Request& request, const std::shared_ptr<const Problem>& problem);

/// The same after `add_optimum`. Null, with the reply finished, if there is no optimum or the dynamics does not apply.
std::shared_ptr<const Compiled> compile_to_run(Reply& reply, const Request& request);

/// Adds the run of a circuit by one engine, with advice if it does not settle, and its reference run.
const Run& add_judged_run(Result& result, const Request& request, const std::shared_ptr<const Compiled>& compiled,
                          const std::string& engine);

/// Adds that run, its summary and its exit code. The reply must have the optimum.
void add_run(Reply& reply, const Request& request, const std::shared_ptr<const Compiled>& compiled);

/// The circuit for a closed loop. Throws `Error` if the problem or an option does not suit one.
std::shared_ptr<const Compiled> compile_for_loop(const Request& request, const std::shared_ptr<const Problem>& problem);

/// Adds the closed loop's run and its summary. False, with the reply finished, if the simulator failed.
bool add_closed_loop(Reply& reply, const Request& request, const std::string& engine);

/// What `netlist` writes.
std::string netlist_text(const Request& request, const Compiled& compiled);

/// Records the skipped dynamics. False, with the reply finished, if no other is left.
bool keep_selection(Reply& reply, const Selection& selection);

}  // namespace optamp
