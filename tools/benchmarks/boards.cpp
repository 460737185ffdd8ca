// tools/bench boards [COUNT [DYNAMICS...]]: how op-amp circuits of nominal parts end on random strictly convex QCQPs,
// by the native engine. Errors are from the optimum that each problem was built around.
#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "core/model/estimates.hpp"
#include "spice/parallel.hpp"
#include "spice/studies/simulation.hpp"
#include "tools/benchmarks/support/random_problems.hpp"
#include "tools/results/table.hpp"

int main(int argc, char** argv) {
  using namespace optamp;
  const int problems = std::max(1, argc > 1 ? std::stoi(argv[1]) : 100);
  const StudyOptions options{.lowering = {.level = Level::opamp}};
  const std::vector<Status> endings = {Status::settled, Status::biased, Status::not_settled, Status::overloaded,
                                       Status::failed};
  Table table = {{"dynamics"}};
  for (const Status status : endings) table[0].emplace_back(to_string(status));
  table[0].emplace_back("median error");
  std::vector<std::string> names = {"primal-dual", "projection",   "hidden-state", "augmented",
                                    "barrier",     "sliding-mode", "penalty"};
  if (argc > 2) names.assign(argv + 2, argv + argc);
  for (const std::string& name : names) {
    std::vector<Status> statuses(problems);
    std::vector<double> errors(problems, infinity);
    in_parallel(problems, 0, [&](int k) {
      const testing::Planted planted = testing::random_qcqp(k + 1);
      const auto compiled = compile(std::make_shared<const Problem>(planted.problem), find_dynamics(name), options);
      const Metrics metrics = simulate(compiled, "native", find_optimum(planted.problem), options).back().metrics;
      statuses[k] = metrics.status;
      if (metrics.status != Status::settled) fmt::print(stderr, "{}, seed {}: {}\n", name, k + 1, metrics.reason);
      if (metrics.status != Status::failed)
        errors[k] = (metrics.x - planted.optimum).cwiseQuotient(planted.ranges).cwiseAbs().maxCoeff();
    });
    auto& row = table.emplace_back(1, name);
    for (const Status status : endings) row.push_back(std::to_string(std::ranges::count(statuses, status)));
    row.push_back(fmt::format("{:.0e}", median(errors)));
  }
  fmt::print("{}", render_markdown(table));
}
