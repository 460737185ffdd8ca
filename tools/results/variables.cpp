#include "tools/results/variables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/problem/accuracy.hpp"
#include "core/problem/text.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {
namespace {

constexpr int most_variables_shown = 40;
constexpr int value_digits = 7;
constexpr int error_digits = 3;

/// A table with a row for each variable.
class Columns {
 public:
  explicit Columns(const Problem& problem) {
    for (int i = 0; i < std::min(problem.variable_count(), most_variables_shown); ++i)
      table_.emplace_back(1, printable(problem.variables[i].name, 40));
  }

  /// Nothing for no values.
  void add(const std::string& title, const Vector& values, int digits) {
    if (values.size() == 0) return;
    table_[0].push_back(title);
    for (int i = 0; i + 1 < std::ssize(table_); ++i)
      table_[i + 1].push_back(std::isinf(values[i]) ? "-" : fmt::format("{:.{}g}", values[i] + 0.0, digits));
  }

  Table table() const { return table_[0].size() > 1 ? table_ : Table(); }

 private:
  Table table_ = {{"variable"}};
};

std::string with_unit(const std::string& title, const Problem& problem) {
  const std::string unit = unit_of(problem);
  return unit.empty() ? title : fmt::format("{} ({})", title, unit);
}

/// Endless for a variable whose distance is not judged.
Vector judged_bands(const Run& run) {
  const Problem& problem = *run.compiled->design.problem;
  Vector bands = bands_of(run);
  if (bands.size() > 0) bands = settling_spans(problem, bands);
  for (int i = 0; i < bands.size(); ++i) {
    if (problem.variables[i].binary) bands[i] = infinity;
  }
  return bands;
}

}  // namespace

Table variables_table(const Result& result) {
  const Problem& problem = *result.problem;
  Columns columns(problem);
  for (const Run& run : result.runs) columns.add(engine_title(run.engine), run.metrics.x, value_digits);
  if (result.optimum) columns.add("optimum", result.optimum->x, value_digits);
  if (!result.runs.empty()) {
    columns.add(with_unit("error", problem), errors_of(result.runs.back()), error_digits);
    columns.add(with_unit("band", problem), judged_bands(result.runs.back()), error_digits);
  }
  return columns.table();
}

std::string variables_footnotes(const Result& result) {
  const int more = result.problem->variable_count() - most_variables_shown;
  std::string text = more > 0 ? fmt::format("And {} more, which --json lists.\n", more) : "";
  if (result.problem->kind == ProblemKind::commitment)
    text += "A unit that is off delivers nothing, whatever its level.\n";
  return text;
}

std::string variables_summary(const Result& result) {
  const Table table = variables_table(result);
  return table.empty() ? "" : "\n" + render(table) + variables_footnotes(result);
}

Table errors_table(const Result& result) {
  if (!result.optimum || !result.optimum->objective) return {};
  Columns columns(*result.problem);
  columns.add("optimum", result.optimum->x, value_digits);
  columns.add("band", judged_bands(result.runs[0]), error_digits);
  for (const Run& run : result.runs) {
    if (run.engine == result.runs.back().engine) columns.add(run.dynamics(), errors_of(run), error_digits - 1);
  }
  return columns.table();
}

std::string errors_title(const Result& result) {
  const std::string unit = unit_of(*result.problem);
  return fmt::format("{}, in {}",
                     result.optimum->unique ? "Errors by " + engine_title(result.runs.back().engine)
                                            : "Bands about one of several optima",
                     unit.empty() ? "each variable's own unit" : unit);
}

std::string errors_summary(const Result& result) {
  const Table table = errors_table(result);
  return table.empty() ? "" : "\n" + errors_title(result) + ":\n" + render(table) + variables_footnotes(result);
}

std::string band_phrase(const Design& design) {
  const std::vector<Variable>& variables = design.problem->variables;
  const auto stated = std::ranges::find_if(variables, [](const Variable& one) { return one.accuracy.has_value(); });
  if (stated == variables.end()) return fmt::format("{:g}% of span", 100 * design.options.tolerance);
  const auto differs = [&](const Variable& one) { return !one.binary && one.accuracy != stated->accuracy; };
  if (std::ranges::any_of(variables, differs)) return "each variable's band";
  const std::string unit = unit_of(*design.problem);
  return fmt::format("±{:g}{}", *stated->accuracy, unit.empty() ? "" : " " + unit);
}

std::string doubts_summary(const Result& result) {
  if (result.runs.empty() || !result.runs[0].judge) return {};
  std::string text;
  for (const std::string& doubt : result.runs[0].judge->doubts()) text += "note: " + doubt + "\n";
  return text;
}

}  // namespace optamp
