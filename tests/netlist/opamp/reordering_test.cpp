#include "netlist/opamp/reordering.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <string>

namespace optamp {
namespace {

TEST_CASE("reorder leaves the items that any order names, in that order") {
  std::mt19937 random(1);
  for (size_t size = 0; size < 40; ++size) {
    std::vector<size_t> order(size);
    std::iota(order.begin(), order.end(), 0);
    std::vector<std::string> items(size);
    for (const size_t k : order) items[k] = std::to_string(k);
    std::shuffle(order.begin(), order.end(), random);
    order.resize(random() % (size + 1));
    reorder(items, order);
    REQUIRE(items.size() == order.size());
    for (size_t k = 0; k < order.size(); ++k) CHECK(items[k] == std::to_string(order[k]));
  }
}

}  // namespace
}  // namespace optamp
