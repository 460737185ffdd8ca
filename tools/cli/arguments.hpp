/// The command line as words. CLI11 is slow to compile, so it stays behind this header.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "tools/commands/syntax.hpp"

namespace optamp {

struct Arguments {
  size_t command = 0;
  std::vector<std::string> files;
  std::vector<std::pair<size_t, std::string>> options;  ///< By their place in the syntax, and in that order.
};

/// Nothing where help or the version was asked for, and has been printed. Throws `Error` for bad usage.
std::optional<Arguments> parse_arguments(int argc, char** argv, const std::vector<CommandSyntax>& commands,
                                         const std::vector<OptionSyntax>& options);

}  // namespace optamp
