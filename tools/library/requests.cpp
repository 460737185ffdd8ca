#include "tools/library/requests.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <memory>
#include <utility>
#include <vector>

#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"
#include "tools/commands/options.hpp"
#include "tools/commands/outputs.hpp"
#include "tools/library/contents.hpp"
#include "tools/results/document.hpp"

namespace optamp {
namespace {

void check_name(const Request& request, const std::string& command, const std::string& caller,
                const std::string& name) {
  if (!has_option(command, name)) {
    std::vector<std::string> known;
    for (const Option& option : all_options()) {
      if (option.syntax.belongs_to(command)) known.push_back(option.syntax.long_name().substr(2));
    }
    throw Error(ErrorCode::usage, caller + " has no option '" + printable(name) + "'", suggest(name, known));
  }
  // A sheet may also be that of a profile.
  if (request.problem && has_option("info", name) && name != "json" && name != "sheet") {
    throw Error(ErrorCode::usage, "'" + name + "' says how to read a file, and the problem is already read",
                name == "demand" ? "give it when reading, or move the input with 'at'" : "give it when reading");
  }
}

void apply_option(Request& request, const Option& option, const std::string& value) {
  try {
    if (option.syntax.value.empty() && !value.empty())
      throw Error(ErrorCode::usage, "a flag takes no value, but '" + printable(value) + "' was given");
    option.apply(request, value);
  } catch (const Error& error) {
    if (!error.location().file.empty()) throw;
    throw Error(error.code(), option.syntax.long_name() + ": " + error.cause(), error.remedy());
  }
}

Profile checked_profile(const std::string& name, const InputProfile& given) {
  const std::vector<double>& time = given.time_s;
  const std::string what = "the profile of '" + printable(name) + "'";
  if (time.empty() || time.size() != given.values.size()) {
    throw Error(ErrorCode::wrong_size,
                fmt::format("{} has {} times and {} values", what, time.size(), given.values.size()),
                "give a value for each time, and at least one");
  }
  for (size_t k = 0; k < time.size(); ++k) {
    if (!std::isfinite(time[k]) || !std::isfinite(given.values[k]))
      throw Error(ErrorCode::bad_value, fmt::format("point {} of {} is not finite", k + 1, what));
    if (time[k] < 0 || (k > 0 && time[k] <= time[k - 1])) {
      throw Error(ErrorCode::bad_value, fmt::format("point {} of {} is at {} s", k + 1, what, time[k]),
                  "give times that rise, from zero or later");
    }
  }
  return {time, given.values};
}

}  // namespace

Request request_for(const Problem& problem) {
  check_problem(problem);  // A caller may have changed it since it was built.
  Request request{.files = {problem.file}};
  request.problem = std::make_shared<const Problem>(problem);
  return request;
}

bool has_option(const std::string& command, const std::string& name) {
  return std::any_of(all_options().begin(), all_options().end(), [&](const Option& option) {
    return option.syntax.belongs_to(command) && option.syntax.long_name() == "--" + name;
  });
}

void apply_options(Request& request, const std::string& command, const std::string& caller,
                   const CommandOptions& given) {
  request.study.progress = given.progress;
  request.study.warn = given.warn ? given.warn : [](const std::string&) {};
  request.words = given.command_line;
  for (const auto& option : given.options) check_name(request, command, caller, option.first);

  for (const Option& option : all_options()) {
    if (!option.syntax.belongs_to(command)) continue;
    int count = 0;
    for (const auto& [name, value] : given.options) {
      if (option.syntax.long_name() != "--" + name) continue;
      if (++count > 1 && !option.syntax.repeats)
        throw Error(ErrorCode::usage, "'" + name + "' takes one value", "make one call for each");
      apply_option(request, option, value);
    }
  }
  for (const auto& [name, profile] : given.profiles) {
    check_name(request, command, caller, "input");
    request.study.design.profiles[name] = checked_profile(name, profile);
  }
}

CommandResult deliver(Request request, Reply reply, const CommandOptions& given) {
  check_interruption();
  if (given.print) given.print(request.json ? result_document(reply.result) : reply.text);
  if (reply.error) throw Error(*reply.error);
  write_outputs(request, reply.result);
  for (const std::string& path : reply.spent_files) std::remove(path.c_str());
  return LibraryAccess::result(std::move(request), std::move(reply));
}

}  // namespace optamp
