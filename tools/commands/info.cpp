#include "core/problem/extras.hpp"
#include "core/problem/text.hpp"
#include "tools/commands/commands.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {
namespace {

/// Of a table of generators, how each column was read.
std::string columns_summary(const Problem& problem) {
  Table table = {{"column", "role", "unit"}};
  for (const ColumnReading& column : extras_of(problem).columns) {
    table.push_back(
        {printable(column.heading), column.role, column.reason.empty() ? column.unit : "left out: " + column.reason});
  }
  return table.size() == 1 ? "" : render(table, 3) + "--column ROLE=HEADING or ROLE:UNIT=HEADING says otherwise.\n\n";
}

}  // namespace

Reply run_info(const Request& request) {
  Reply reply = open_problem(request);
  Result& result = reply.result;
  const Classification& kind = result.classification.emplace(classify(*result.problem));
  const Selection selection = select_dynamics(*result.problem, {});
  result.skipped = selection.skipped;
  result.applicable.emplace();

  const bool minimises = result.problem->sense == Sense::minimise;
  const std::string shape = minimises ? "convex" : "concave";
  Table facts = {
      {"class", kind.name},
      {"objective", (minimises ? "minimised, " : "maximised, ") +
                        (kind.objective == Curvature::strictly_convex ? "strictly " + shape
                         : kind.objective == Curvature::convex ? shape + (kind.nonlinear ? "" : ", but not strictly")
                                                               : (kind.nonlinear ? "not shown " : "not ") + shape)}};
  const std::string curved = kind.nonlinear ? "nonlinear" : "quadratic";
  for (const auto& [title, number] :
       {std::pair(curved + " equalities or ranges (not convex)", kind.quadratic_equalities),
        std::pair("convex " + curved + " inequalities", kind.convex_inequalities),
        std::pair(curved + " inequalities that are not " + (kind.nonlinear ? "shown convex" : "convex"),
                  kind.nonconvex_inequalities)}) {
    if (number > 0) facts.push_back({"rows", title + (": " + std::to_string(number))});
  }
  Table verdicts;
  for (const Dynamics* dynamics : selection.chosen) {
    result.applicable->push_back(dynamics->name);
    verdicts.push_back({dynamics->name, "applies: " + dynamics->summary});
  }
  for (const Skipped& skipped : selection.skipped)
    verdicts.push_back({skipped.dynamics, "does not apply: " + skipped.reason});
  reply.text =
      problem_summary(result) + "\n" + columns_summary(*result.problem) + render(facts, 2) + "\n" + render(verdicts, 2);
  return reply;
}

}  // namespace optamp
