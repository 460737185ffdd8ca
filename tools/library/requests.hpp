/// The steps before and after a command, which are the same for every caller.
#pragma once

#include <optamp/optamp.hpp>
#include <string>

#include "tools/commands/commands.hpp"

namespace optamp {

/// A request for a copy of the problem. Throws `Error` if that is not valid.
Request request_for(const Problem& problem);

/// Applies the options of `command` in the order of their table, and takes the callbacks. `caller` is what a message
/// calls the command. Throws `Error` for an option that it does not have, and for a bad value.
void apply_options(Request& request, const std::string& command, const std::string& caller,
                   const CommandOptions& given);

/// Whether `command` takes the option of this name.
bool has_option(const std::string& command, const std::string& name);

/// Prints the reply, throws its error, and writes its files.
CommandResult deliver(Request request, Reply reply, const CommandOptions& given);

}  // namespace optamp
