/// What a vendor's model may hold. This is the guard that keeps it from running a command or reading a file.
#pragma once

#include <string>

#include "netlist/parts/model_text.hpp"

namespace optamp {

/// Throws `Error` unless the statement is an analog element, .subckt, .ends, .model, .param or .func that can neither
/// run a command nor read a file, and that ngspice can be made to read.
void check_statement(const Statement& statement, const std::string& file);

}  // namespace optamp
