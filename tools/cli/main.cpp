#include <csignal>
#include <cstdio>
#include <new>
#include <optamp/optamp.hpp>

#include "core/problem/text.hpp"
#include "spice/ngspice/process.hpp"
#include "spice/ngspice/worker.hpp"
#include "tools/cli/arguments.hpp"
#include "tools/cli/progress.hpp"
#include "tools/commands/commands.hpp"
#include "tools/commands/options.hpp"
#include "tools/results/output_file.hpp"

namespace optamp {
namespace {

ExitCode report(const Error& error) {
  std::fputs(((error.location().file.empty() ? "optamp: " : "") + printable(error.what(), 4000) + "\n").c_str(),
             stderr);
  if (error.code() == ErrorCode::infeasible) return answer_is_no;
  return error.code() == ErrorCode::simulator || error.code() == ErrorCode::internal ? internal_failure : bad_input;
}

template <typename Item>
auto syntax_of(const std::vector<Item>& items) {
  std::vector<decltype(Item::syntax)> syntax;
  syntax.reserve(items.size());
  for (const Item& item : items) syntax.push_back(item.syntax);
  return syntax;
}

int run(int argc, char** argv) {
  const auto arguments = parse_arguments(argc, argv, syntax_of(all_commands()), syntax_of(all_options()));
  if (!arguments) return success;
  Progress progress;
  CommandOptions options{.progress = [&](const std::string& task, double share) { progress.update(task, share); },
                         .warn = [&](const std::string& message) { progress.say(message); },
                         .print =
                             [&](const std::string& text) {
                               progress.clear();
                               write_standard_output(text);
                             },
                         .command_line = {argv + 1, argv + argc}};
  for (const auto& [index, value] : arguments->options) {
    const OptionSyntax& syntax = all_options()[index].syntax;
    options.options.emplace_back(syntax.long_name().substr(2), syntax.value.empty() ? "" : value);
  }
  return run_command(all_commands()[arguments->command].syntax.name, arguments->files, options).exit_code();
}

}  // namespace
}  // namespace optamp

int main(int argc, char** argv) {
  using optamp::Error;
  using optamp::ErrorCode;
  optamp::serve_if_helper(argc, argv);
  optamp::use_program_as_spare_helper();
  // A limit on file size then makes a write fail, where it would kill the process with the file half written.
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    return optamp::run(argc, argv);
  } catch (const Error& error) {
    return optamp::report(error);
  } catch (const std::bad_alloc&) {
    return optamp::report(Error(ErrorCode::internal, "out of memory", "try a smaller problem, or fewer --jobs"));
  } catch (const std::exception& error) {
    return optamp::report(Error(ErrorCode::internal, std::string("internal failure: ") + error.what()));
  }
}
