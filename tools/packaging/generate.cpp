// Writes the man page and the bash completion from the tables of commands and options, so that neither falls behind.
// Usage: optamp-generate MAN_PAGE COMPLETION
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "core/formats/formats.hpp"
#include "core/problem/text.hpp"
#include "netlist/parts/library.hpp"
#include "netlist/writers/writers.hpp"
#include "tools/commands/commands.hpp"
#include "tools/commands/options.hpp"
#include "tools/results/output_file.hpp"

namespace optamp {
namespace {

std::string roff(const std::string& text) {
  std::string result = "\\&";
  for (const char c : text) result += c == '-' ? "\\-" : c == '\\' ? "\\e" : std::string(1, c);
  return result;
}

std::string with_spaces(std::string text, char separator) {
  std::replace(text.begin(), text.end(), separator, ' ');
  return text;
}

std::string man_page() {
  const auto item = [](const std::string& term, const std::string& text) {
    return fmt::format(".TP\n\\fB{}\\fR\n{}\n", roff(term), roff(text));
  };
  std::string text =
      ".TH OPTAMP 1 \"\" \"optamp " OPTAMP_VERSION
      "\"\n.SH NAME\noptamp \\- solve optimization problems with analog circuits\n"
      ".SH SYNOPSIS\n.B optamp\n.I COMMAND FILE\n.RI [ OPTIONS ]\n.SH DESCRIPTION\n"
      "optamp compiles an LP, QP, QCQP or dispatch problem into an analog circuit, writes it as a SPICE netlist, "
      "simulates it, "
      "and compares the architectures on hardware and settling time. All results are simulated.\n.SH COMMANDS\n";
  for (const Command& command : all_commands()) text += item(command.syntax.name, command.syntax.help + ".");
  text += ".SH OPTIONS\n";
  for (const Option& option : all_options()) {
    const OptionSyntax& syntax = option.syntax;
    text += item(syntax.names + " " + syntax.value, fmt::format("{}. For: {}.", syntax.help, syntax.commands));
  }
  text += ".SH DYNAMICS\n";
  for (const Dynamics* dynamics : all_dynamics()) {
    text += item(dynamics->name, dynamics->summary) + ".RS\n";
    for (const Parameter& parameter : dynamics->parameters)
      text += item(parameter.name + "=" + parameter.fallback, parameter.help);
    text += ".RE\n";
  }
  return text + ".SH EXIT STATUS\n" + item("0", "Success.") +
         item("1", "It ran, and the answer is no: infeasible, unbounded or not settled.") +
         item("2", "Bad usage or input, or a dynamics that does not apply.") +
         item("3", "A simulator or optamp itself failed.") + ".SH ENVIRONMENT\n" +
         item("OPTAMP_JOBS", "The default of --jobs.") + item("OPTAMP_LIBNGSPICE", "The ngspice library to load.") +
         ".SH EXAMPLE\n" + roff("optamp compare /usr/share/optamp/examples/three-unit.json --level opamp") +
         "\n.SH SEE ALSO\n.BR ngspice (1),\nand the manual in /usr/share/doc/optamp.\n";
}

std::string completion() {
  std::vector<std::string> dynamics;
  for (const Dynamics* each : all_dynamics()) dynamics.push_back(each->name);
  std::map<std::string, std::string> values = {{"-d|--dynamics", join(dynamics, " ")},
                                               {"--engine", join(engine_names(), " ")},
                                               {"--dialect", join(dialect_names(), " ")},
                                               {"--format", join(format_names(), " ")},
                                               {"--opamp", join(part_names("opamp"), " ")}};
  for (const Option& option : all_options()) {
    const std::string& value = option.syntax.value;
    const bool lists_words = value.find('|') != std::string::npos && value.find('.') == std::string::npos;
    if (lists_words) values.emplace(option.syntax.long_name(), with_spaces(value, '|'));
  }
  std::string commands;
  std::string by_command;
  for (const Command& command : all_commands()) {
    commands += command.syntax.name + " ";
    by_command += fmt::format("      {}) words='--help", command.syntax.name);
    for (const Option& option : all_options()) {
      if (option.syntax.belongs_to(command.syntax.name)) by_command += " " + option.syntax.long_name();
    }
    by_command += "' ;;\n";
  }
  std::string by_option;
  for (const auto& [names, words] : values) by_option += fmt::format("      {}) words='{}' ;;\n", names, words);
  return fmt::format(R"sh(# shellcheck shell=bash
_optamp() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  if ((COMP_CWORD == 1)); then
    words='{}--help --version'
  elif [[ $word == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  else
    case ${{COMP_WORDS[COMP_CWORD - 1]}} in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _optamp optamp
)sh",
                     commands, by_command, by_option);
}

}  // namespace
}  // namespace optamp

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  optamp::write_file(argv[1], optamp::man_page());
  optamp::write_file(argv[2], optamp::completion());
}
