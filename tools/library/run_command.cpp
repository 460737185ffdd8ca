#include <algorithm>
#include <memory>
#include <optamp/optamp.hpp>
#include <utility>

#include "core/problem/text.hpp"
#include "tools/commands/outputs.hpp"
#include "tools/library/contents.hpp"
#include "tools/library/requests.hpp"

namespace optamp {
namespace {

const Command& find_command(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : all_commands()) {
    if (command.syntax.name == name) return command;
    names.push_back(command.syntax.name);
  }
  throw Error(ErrorCode::usage, "there is no command '" + printable(name) + "'", suggest(name, names));
}

/// The native engine, Monte Carlo and boards work on real parts.
void imply_level(Request& request, const std::string& command, const CommandOptions& given) {
  if (command == "board") request.study.lowering.level = Level::opamp;
  const bool sampled = command == "montecarlo";
  if (request.study.lowering.level == Level::opamp || (!sampled && request.engine != "native")) return;
  if (std::any_of(given.options.begin(), given.options.end(),
                  [](const auto& option) { return option.first == "level"; })) {
    throw Error(
        ErrorCode::usage,
        sampled ? "ideal blocks have no tolerances" : "the native engine simulates real parts, not ideal blocks",
        sampled ? "leave out --level" : "leave out --level, or use --engine ode or spice");
  }
  request.study.lowering.level = Level::opamp;
  if (!sampled) request.study.warn("using --level opamp, which is what the native engine simulates");
}

CommandResult carry_out(const Command& command, Request request, const CommandOptions& given) {
  return unless_stopped(given.stop, [&] {
    const std::string& name = command.syntax.name;
    apply_options(request, name, name, given);
    imply_level(request, name, given);
    check_outputs(request);
    if (!request.problem && !command.syntax.many_files)
      request.problem = std::make_shared<const Problem>(read_problem(request.files[0], request.read));
    Reply reply = command.run(request);
    return deliver(std::move(request), std::move(reply), given);
  });
}

}  // namespace

CommandResult run_command(const std::string& command, const std::vector<std::string>& files,
                          const CommandOptions& options) {
  const Command& found = find_command(command);
  if (files.empty() || (files.size() > 1 && !found.syntax.many_files))
    throw Error(ErrorCode::usage, command + (found.syntax.many_files ? " takes at least one file" : " takes one file"));
  CommandOptions quoted = options;
  if (quoted.command_line.empty() && options.profiles.empty()) {
    quoted.command_line = files;
    quoted.command_line.insert(quoted.command_line.begin(), command);
    for (const auto& [name, value] : options.options)
      quoted.command_line.push_back("--" + name + (value.empty() ? "" : "=" + value));
  }
  return carry_out(found, {.files = files}, quoted);
}

CommandResult run_command(const std::string& command, const Problem& problem, const CommandOptions& options) {
  const Command& found = find_command(command);
  if (found.syntax.many_files) throw Error(ErrorCode::usage, command + " takes files, and no problem");
  return carry_out(found, request_for(problem), options);
}

CommandResult compare(const Problem& problem, const CommandOptions& options) {
  return run_command("compare", problem, options);
}

CommandResult tune(const Problem& problem, const CommandOptions& options) {
  return run_command("tune", problem, options);
}

CommandResult montecarlo(const Problem& problem, const CommandOptions& options) {
  return run_command("montecarlo", problem, options);
}

CommandResult control(const Problem& problem, const CommandOptions& options) {
  return run_command("control", problem, options);
}

CommandResult board(const Problem& problem, const std::string& folder, CommandOptions options) {
  options.options.emplace_back("output", folder);
  return run_command("board", problem, options);
}

}  // namespace optamp
