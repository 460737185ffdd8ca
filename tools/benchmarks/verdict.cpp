// tools/bench verdict [COUNT [FIRST_SEED]]: planted problems in disguise, across dynamics and both levels; and then a
// fiftieth as many default boards of each hard family. Fails if one is called settled on a wrong answer, if 1% are
// called biased on a right one, or if under 90% of some family's default boards are right and settled. Each run that
// does not settle is listed on standard error.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "circuits/architectures.hpp"
#include "spice/parallel.hpp"
#include "tools/benchmarks/support/hearings.hpp"
#include "tools/results/table.hpp"

namespace {

using namespace optamp;
using testing::Hearing;
using testing::Shape;
using Hearings = std::vector<Hearing>;
using Test = std::function<bool(const Hearing&)>;

constexpr std::array hard_for_the_judge = {Shape::ridge,     Shape::shifted,         Shape::ill_conditioned,
                                           Shape::near_zero, Shape::nearly_parallel, Shape::mpc};
constexpr std::array hard_for_a_board = {
    Shape::shifted,      Shape::near_zero, Shape::nearly_parallel, Shape::small_coefficients, Shape::portfolio,
    Shape::no_objective, Shape::mpc};

const char* name_of(Shape shape) { return testing::shape_names[static_cast<int>(shape)]; }

Hearings hear_all(int count, int first, const std::function<Hearing(unsigned seed)>& hear) {
  Hearings hearings(count);
  in_parallel(count, 0, [&](int k) {
    const Hearing& one = hearings[k] = hear(first + k);
    if (one.settled ? one.is_right() : one.shape == Shape::infeasible) return;
    fmt::print(stderr, "{}seed {}, {}, {}, {}: {:.2g} off, {}\n",
               one.settled            ? "WRONG: "
               : one.wrongly_biased() ? "HARSH: "
                                      : "",
               first + k, name_of(one.shape), one.dynamics, one.opamp ? "opamp" : "ideal", one.wrongness, one.remark);
  });
  return hearings;
}

Hearings those(Hearings hearings, const Test& test) {
  std::erase_if(hearings, std::not_fn(test));
  return hearings;
}

std::string count_of(const Hearings& hearings, const Test& test) {
  return std::to_string(std::ranges::count_if(hearings, test));
}

void print_by_dynamics(const Hearings& hearings) {
  Table table = {{"settled", "ideal level", "op-amp level"}};
  for (const Dynamics* dynamics : all_dynamics()) {
    const Hearings own = those(
        hearings, [&](const Hearing& one) { return one.dynamics == dynamics->name && one.shape != Shape::infeasible; });
    if (own.empty()) continue;
    auto& row = table.emplace_back(1, dynamics->name);
    for (const bool opamp : {false, true}) {
      const Hearings level = those(own, [&](const Hearing& one) { return one.opamp == opamp; });
      row.push_back(fmt::format("{} of {}", count_of(level, &Hearing::settled), level.size()));
    }
  }
  fmt::print("{}\n", render_markdown(table));
}

/// Returns whether the judge errs seldom enough.
bool print_by_shape(const Hearings& hearings) {
  Table table = {
      {"family", "runs", "within 1%", "settled", "settled, over 1% off", "biased, within 0.1%", "biased, within 1%"}};
  const auto add = [&](const std::string& name, const Hearings& some) {
    if (some.empty()) return;
    table.push_back({name, std::to_string(some.size()), count_of(some, &Hearing::is_right),
                     count_of(some, &Hearing::settled), count_of(some, &Hearing::wrongly_settled),
                     count_of(some, &Hearing::wrongly_biased),
                     count_of(some, [](const Hearing& one) { return one.biased && one.is_right(); })});
  };
  for (int shape = 0; shape < std::ssize(testing::shape_names); ++shape)
    add(testing::shape_names[shape],
        those(hearings, [&](const Hearing& one) { return static_cast<int>(one.shape) == shape; }));
  add("all", hearings);
  fmt::print("{}\n", render_markdown(table));
  return std::ranges::none_of(hearings, &Hearing::wrongly_settled) &&
         100 * std::ranges::count_if(hearings, &Hearing::wrongly_biased) < std::ssize(hearings);
}

/// Returns whether enough of them work.
bool print_default_boards(int count, int first) {
  Table table = {{"default board", "right and settled", "by"}};
  bool enough = true;
  for (const Shape shape : hard_for_a_board) {
    const Hearings good =
        those(hear_all(count, first, [&](unsigned seed) { return testing::hear_default_board(shape, seed); }),
              [](const Hearing& one) { return one.settled && one.is_right(); });
    std::map<std::string, int> uses;
    for (const Hearing& one : good) ++uses[one.dynamics];
    std::string by;
    for (const auto& [name, number] : uses) by += fmt::format("{}{} {}", by.empty() ? "" : ", ", name, number);
    table.push_back({name_of(shape), fmt::format("{} of {}", good.size(), count), by});
    enough = enough && 10 * std::ssize(good) >= 9L * count;
  }
  fmt::print("{}", render_markdown(table));
  return enough;
}

}  // namespace

int main(int argc, char** argv) {
  const int count = std::max(1, argc > 1 ? std::stoi(argv[1]) : 10'000);
  const int first = argc > 2 ? std::stoi(argv[2]) : 1;
  // Ten seeds in turn go to the plain shapes, and ten to the hard ones.
  const Hearings hearings = hear_all(count, first, [](unsigned seed) {
    return seed % 20 < 10 ? testing::hear(seed)
                          : testing::hear(hard_for_the_judge.at(seed % hard_for_the_judge.size()), seed);
  });
  print_by_dynamics(hearings);
  const bool just = print_by_shape(hearings);
  return print_default_boards(std::max(1, count / 50), first) && just ? 0 : 1;
}
