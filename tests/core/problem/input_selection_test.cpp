#include "core/problem/input_selection.hpp"
#include "tests/core/formats/reading.hpp"

using namespace optamp;

TEST_CASE("a name with a comma or an equals sign is one live input") {
  const Problem problem = parse_problem("min\n x + y + x,y\nst\n need[1,2]: x + y >= 4\n y_>=_1: y >= 1\nend", "p.lp");
  // As the command line cuts "rhs:need[1,2]=3:5,x,y,y_>=_1".
  const std::vector<LiveInput> inputs = select_inputs(problem, {"rhs:need[1", "2]=3:5", "x", "y", "y_>=_1"}, {});
  REQUIRE(inputs.size() == 4);
  CHECK(inputs[0].name == "need[1,2]");
  CHECK(inputs[0].high == 5);
  CHECK(inputs[1].name == "x");
  CHECK(inputs[3].name == "y_>=_1");
}
