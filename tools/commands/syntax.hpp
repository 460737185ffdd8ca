/// What a command line, its help and its manual page know of commands and options.
#pragma once

#include <string>

namespace optamp {

struct OptionSyntax {
  std::string names;  ///< Such as "-d,--dynamics".
  std::string value;  ///< What help calls its value; empty for a flag.
  std::string help;
  std::string commands;  ///< Those that take it, separated by spaces.
  bool repeats = false;

  bool belongs_to(const std::string& command) const {
    return (" " + commands + " ").find(" " + command + " ") != std::string::npos;
  }
  std::string long_name() const { return names.substr(names.find("--")); }
};

struct CommandSyntax {
  std::string name;
  std::string help;
  std::string footer;
  bool many_files = false;
};

}  // namespace optamp
