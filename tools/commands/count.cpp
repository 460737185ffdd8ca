#include <fmt/format.h>

#include "netlist/assembly/assembly.hpp"
#include "netlist/assembly/price.hpp"
#include "tools/commands/commands.hpp"
#include "tools/commands/outputs.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {
namespace {

/// Of one board, the parts that the table has no column for.
std::string other_parts(const Result& result) {
  std::map<std::string, int> parts = count_parts(result.runs[0].compiled->circuit);
  if (result.runs.size() > 1 || parts.empty()) return {};
  return fmt::format("The board also has {}, {} and {}.\n{}\n", counted(parts["reference"], "voltage reference"),
                     counted(parts["decoupling"], "decoupling capacitor"), counted(parts["connector"], "connector"),
                     price_sentence(estimate_price(result.runs[0].compiled->circuit)));
}

/// What would make a board cheaper. With --verbose it is among the remarks already.
std::string offers(const Result& result) {
  std::string text;
  for (const Run& run : result.runs)
    for (const std::string& note : run.compiled->circuit.notes)
      if (!result.verbose && note.starts_with("--linear-products"))
        text += fmt::format("{}: {}\n", run.dynamics(), note);
  return text;
}

}  // namespace

Reply run_count(const Request& request) {
  Reply reply = open_problem(request);
  Result& result = reply.result;
  Selection selection = select_dynamics(*result.problem, request.dynamics);
  check_outputs_fit(request, selection);
  result.runs =
      for_each_dynamics(result.problem, selection, request.study,
                        [](const std::shared_ptr<const Compiled>& compiled) { return std::vector{count(compiled)}; });
  if (!keep_selection(reply, selection)) return reply;
  const std::string said = remarks(result) + other_parts(result) + offers(result);
  reply.text = problem_summary(result) + "\n" + render(comparison_table(result)) + (said.empty() ? "" : "\n" + said);
  return reply;
}

}  // namespace optamp
