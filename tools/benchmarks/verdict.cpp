// tools/bench verdict [COUNT [FIRST_SEED]]: planted problems in disguise, across dynamics and both levels. Fails if one
// is called settled on a wrong answer. Each run that does not settle is listed on standard error.
#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <vector>

#include "circuits/architectures.hpp"
#include "spice/parallel.hpp"
#include "tools/benchmarks/support/disguises.hpp"
#include "tools/results/table.hpp"

int main(int argc, char** argv) {
  using namespace optamp;
  using testing::Hearing;
  using testing::Shape;
  const int count = std::max(1, argc > 1 ? std::stoi(argv[1]) : 10'000);
  const int first = argc > 2 ? std::stoi(argv[2]) : 1;
  std::vector<Hearing> hearings(count);
  in_parallel(count, 0, [&](int k) {
    const Hearing& one = hearings[k] = testing::hear(first + k);
    if (one.settled ? !one.wrongly_settled() : one.shape == Shape::infeasible) return;
    fmt::print(stderr, "{}seed {}, {}, {}, {}: {:.2g} off, {}\n", one.settled ? "WRONG: " : "", first + k,
               testing::shape_names[static_cast<int>(one.shape)], one.dynamics, one.opamp ? "opamp" : "ideal",
               one.wrongness, one.remark);
  });

  for (const bool opamp : {false, true}) {
    Table table = {{opamp ? "settled, at op-amp level" : "settled, at ideal level"}};
    table[0].insert(table[0].end(), std::begin(testing::shape_names), std::end(testing::shape_names));
    for (const Dynamics* dynamics : all_dynamics()) {
      std::vector<std::string> row = {dynamics->name};
      bool used = false;
      for (int shape = 0; shape < std::ssize(testing::shape_names); ++shape) {
        int tried = 0;
        int settled = 0;
        for (const Hearing& one : hearings) {
          if (one.opamp != opamp || one.dynamics != dynamics->name || static_cast<int>(one.shape) != shape) continue;
          ++tried;
          settled += one.settled ? 1 : 0;
        }
        row.push_back(tried > 0 ? fmt::format("{} of {}", settled, tried) : "");
        used = used || tried > 0;
      }
      if (used) table.push_back(std::move(row));
    }
    fmt::print("{}\n", render_markdown(table));
  }
  double worst = 0;
  for (const Hearing& one : hearings) worst = std::max(worst, one.settled ? one.wrongness : 0);
  const auto wrong = std::ranges::count_if(hearings, &Hearing::wrongly_settled);
  fmt::print("Settled on a wrong answer: {} of {}. The worst that settled is {:.2g}% off.\n", wrong, count,
             100 * worst);
  return wrong == 0 ? 0 : 1;
}
