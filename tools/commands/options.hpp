#pragma once

#include <string>
#include <vector>

#include "tools/commands/request.hpp"
#include "tools/commands/syntax.hpp"

namespace optamp {

struct Option {
  OptionSyntax syntax;
  /// Throws `Error` for a bad value.
  void (*apply)(Request& request, const std::string& value);
};

/// In the order of the help, which is also the order in which they are applied.
const std::vector<Option>& all_options();

/// Every dynamics with its parameters, for the help.
std::string dynamics_help();

}  // namespace optamp
