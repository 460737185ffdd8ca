// tools/bench agreement [COUNT [FIRST_SEED]]: Ipopt, the reference ODE and ngspice on random strictly convex QCQPs.
// Fails unless 99% of the problems agree for every dynamics, and none is called settled on a wrong answer.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string>

#include "spice/parallel.hpp"
#include "tools/benchmarks/support/witnesses.hpp"
#include "tools/results/table.hpp"

int main(int argc, char** argv) {
  using namespace optamp;
  using testing::Verdict;
  constexpr std::array names = {"primal-dual", "projection", "hidden-state"};
  const int count = std::max(1, argc > 1 ? std::stoi(argv[1]) : 1000);
  const int first = argc > 2 ? std::stoi(argv[2]) : 1;
  std::vector<std::array<Verdict, names.size()>> verdicts(count);
  in_parallel(count, 0, [&](int k) {
    const testing::Planted planted = testing::random_qcqp(first + k);
    for (size_t d = 0; d < names.size(); ++d) {
      verdicts[k][d] = testing::cross_examine(planted, names[d]);
      if (!verdicts[k][d].fault.empty())
        fmt::print(stderr, "seed {}, {}: {}\n", first + k, names[d], verdicts[k][d].fault);
    }
  });

  Table table = {{"dynamics", "within 1e-3", "settled on a wrong answer", "largest error", "largest deviation"}};
  int wrong = 0;
  for (size_t d = 0; d < names.size(); ++d) {
    int agreed = 0;
    int falsely_settled = 0;
    Verdict worst;
    for (const auto& row : verdicts) {
      agreed += row[d].fault.empty() ? 1 : 0;
      falsely_settled += row[d].falsely_settled ? 1 : 0;
      worst = {.error = std::max(worst.error, row[d].error), .deviation = std::max(worst.deviation, row[d].deviation)};
    }
    wrong += falsely_settled;
    table.push_back({names[d], fmt::format("{} of {}", agreed, count), std::to_string(falsely_settled),
                     fmt::format("{:.1e}", worst.error), fmt::format("{:.1e}", worst.deviation)});
  }
  const auto all_agree = std::count_if(verdicts.begin(), verdicts.end(), [](const auto& row) {
    return std::all_of(row.begin(), row.end(), [](const Verdict& verdict) { return verdict.fault.empty(); });
  });
  fmt::print("{}\nAll three agree on {} of {} problems.\n", render_markdown(table), all_agree, count);
  return wrong == 0 && 100 * all_agree >= 99 * count ? 0 : 1;
}
