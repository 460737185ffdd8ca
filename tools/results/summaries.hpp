/// A result as text for a terminal.
#pragma once

#include <string>

#include "tools/results/result.hpp"
#include "tools/results/table.hpp"
#include "tools/results/variables.hpp"

namespace optamp {

/// Such as "3 variables".
std::string counted(int count, const char* noun);

/// An engine's name in a heading.
std::string engine_title(const std::string& engine);

/// The problem's name, size and notes, and its optimum where that was computed.
std::string problem_summary(const Result& result);

/// One row per dynamics: its hardware, and then its runs if it has any.
Table comparison_table(const Result& result);

/// The speed budget and the tolerance behind the settling times, in a sentence.
std::string budget_sentence(const Result& result);

/// A line for each run that did not settle, each caution, and each dynamics that was skipped. With `all`, or in a
/// verbose result, also for each note on a circuit.
std::string remarks(const Result& result, bool all = false);

/// All the figures of one run.
std::string run_summary(const Run& run);

}  // namespace optamp
