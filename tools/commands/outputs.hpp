/// The files that options ask for.
#pragma once

#include "tools/commands/request.hpp"
#include "tools/results/result.hpp"

namespace optamp {

/// Throws `Error` for a file that plainly cannot be written, or that would replace an input or another output.
void check_outputs(const Request& request);

/// Throws `Error` if a file is of one dynamics, and several were chosen.
void check_outputs_fit(const Request& request, const Selection& selection);

/// Makes all their contents, and only then writes them.
void write_outputs(const Request& request, const Result& result);

}  // namespace optamp
