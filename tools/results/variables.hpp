/// The variables of a result, each with its error and its band in its own unit.
#pragma once

#include <string>

#include "tools/results/result.hpp"
#include "tools/results/table.hpp"

namespace optamp {

/// The variables by name, at the end of each run and at the optimum; the first few of many.
Table variables_table(const Result& result);
/// The lines that go under that table.
std::string variables_footnotes(const Result& result);
std::string variables_summary(const Result& result);

/// The same of a comparison, with a column of errors for each dynamics. Empty where no optimum is known.
Table errors_table(const Result& result);
std::string errors_title(const Result& result);
std::string errors_summary(const Result& result);

/// What a run must come within: such as "1% of span", or "0.5 MW".
std::string band_phrase(const Design& design);

/// A line for each of the judge's doubts about its bands.
std::string doubts_summary(const Result& result);

}  // namespace optamp
