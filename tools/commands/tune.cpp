#include <fmt/format.h>

#include <cmath>

#include "core/problem/text.hpp"
#include "spice/studies/tuning.hpp"
#include "tools/commands/commands.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {

Reply run_tune(const Request& request) {
  Reply reply = open_problem(request);
  Result& result = reply.result;
  const auto automatic = compile_to_run(reply, request);
  if (!automatic) return reply;
  const Dynamics& dynamics = *automatic->design.dynamics;
  const Tuning tuning = tune(automatic, *result.optimum, request.study);
  result.runs = simulate(tuning, reference_engine, *result.optimum, request.study);

  Table table = {{"", "automatic", "tuned"}};
  for (const Parameter& parameter : dynamics.parameters) {
    table.push_back({parameter.name, automatic->design.parameters.at(parameter.name),
                     tuning.compiled->design.parameters.at(parameter.name)});
  }
  const auto shown = [](double seconds) { return std::isinf(seconds) ? "not-settled" : with_prefix(seconds, "s"); };
  table.push_back({"settling time", shown(tuning.automatic.nominal), shown(tuning.tuned.nominal)});
  if (!automatic->design.model.inputs.empty()) {
    table.push_back({"slowest over the live inputs", shown(tuning.automatic.slowest), shown(tuning.tuned.slowest)});
  }
  const std::string search = tuning.designs_tried == 1
                                 ? fmt::format("{} has no gain left to tune.", dynamics.name)
                                 : fmt::format("{} designs were tried, by reference ODE.", tuning.designs_tried);
  reply.text = problem_summary(result) + "\n" + render(table) + "\n" + budget_sentence(result) + "\n" + search + "\n" +
               remarks(result);
  reply.exit_code = result.runs[0].metrics.status == Status::settled ? success : answer_is_no;
  return reply;
}

}  // namespace optamp
