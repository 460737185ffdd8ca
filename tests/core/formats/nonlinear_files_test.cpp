#include <doctest/doctest.h>

#include <cmath>
#include <numbers>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "core/optimum/derivatives.hpp"
#include "core/optimum/optimum.hpp"
#include "core/problem/nonlinear/terms.hpp"
#include "tests/core/formats/reading.hpp"
#include "tests/support/files.hpp"

using namespace optamp;
using namespace optamp::testing;

namespace {

/// The binary one is the text one as the AMPL Solver Library writes it.
std::string seed(const std::string& name) { return contents(source_path("tests/fuzz/seeds/nl/" + name)); }

std::string edited(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string with_objective(const std::string& formula) {
  return R"({"kind": "qcqp", "variables": [{"name": "x", "min": 0.1}, {"name": "y[1,a]"}, {"name": "flow rate"}],)"
         "\n"
         R"("objective": {"expression": ")" +
         formula + "\"}}";
}

/// The one variable of an .nl file that minimises exp(x) over the integers within `bounds`.
Variable integer_within(const std::string& bounds) {
  const std::string header = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 1\n0 0\n0 0\n0 0 0 0 0\n";
  return parse_problem(header + "O0 0\no44\nv0\nb\n" + bounds + "\n", "a.nl").variables[0];
}

}  // namespace

TEST_CASE("text and binary .nl files give the functions that they state") {
  const double x = 0.3;
  const double y = -0.6;
  const double z = 1.7;
  const double d = 2 * x + y * y;
  for (const std::string name : {"text.nl", "binary.nl"}) {
    CAPTURE(name);
    const Problem problem = parse_problem(seed(name), "no-extension");
    CHECK(problem.sense == Sense::maximise);
    CHECK(objective_at(problem, {x, y, z}) ==
          doctest::Approx(std::log(z) - d / z + std::sin(x) * std::cos(y) + std::tanh(x) + 7 - 0.5 * z).epsilon(1e-13));
    const Vector rows = optimum::row_values(problem, Eigen::Vector3d(x, y, z));
    CHECK(rows[0] == doctest::Approx(std::exp(d) - std::sqrt(z)).epsilon(1e-13));
    CHECK(rows[1] == doctest::Approx(x + y));
    CHECK(has_bounds(problem.variables[0], -1, 2));
    CHECK(has_bounds(problem.variables[2], 0.5, infinity));
    CHECK(has_bounds(problem.constraints[0], -infinity, 40));
    CHECK(has_bounds(problem.constraints[1], 1, 1));
    CHECK(*problem.start == Eigen::Vector3d(0.25, 0, 3));
    CHECK(has_note(problem, "local method"));
  }
}

TEST_CASE("an .nl file that is cut short anywhere is refused") {
  for (const std::string name : {"text.nl", "binary.nl"}) {
    const std::string whole = seed(name);
    // Nothing shows that the last number of a text has lost digits.
    for (size_t size = 0; size < whole.size() - (name == "text.nl" ? 4 : 0); ++size) {
      CAPTURE(size);
      CHECK_THROWS_AS(parse_problem(whole.substr(0, size), name), Error);
    }
  }
}

TEST_CASE("an .nl file's faults are named with their line") {
  const std::string text = seed("text.nl");
  check_refused("a.nl", edited(text, "o39", "o15"), ErrorCode::unsupported, 20, "o15 (abs)");
  check_refused("a.nl", edited(text, "o39\nv2", "o39\nv9"), ErrorCode::wrong_size, 21, "no variable 9");
  check_refused("a.nl", edited(text, "o39\nv2", "o39\nn-4"), ErrorCode::bad_value, 21, "sqrt of -4");
  check_refused("a.nl", edited(text, "o5\nv1", "o5\nv3"), ErrorCode::syntax, 14, "before it is defined");
  check_refused("a.nl", edited(text, " 0 0 0 0 0", " 0 0 1 0 0"), ErrorCode::unsupported, 7, "general integer");
  std::string deep;
  for (int k = 0; k < 2000; ++k) deep += "o16 ";
  check_refused("a.nl", edited(text, "o39", deep), ErrorCode::limit, 20, "nested deeper");
}

TEST_CASE("an integer of an .nl file is a constant if its bounds admit one value") {
  CHECK(has_bounds(integer_within("4 4"), 4, 4));
  CHECK(has_bounds(integer_within("0 -3.5 -2.5"), -3, -3));
  CHECK(!integer_within("4 1").binary);
  check_error([&] { integer_within("0 2.2 2.8"); }, ErrorCode::bad_value, 7, "no whole value");
}

TEST_CASE("a million functions of a million variables are within the limits") {
  constexpr int count = 1'000'000;
  ExpressionGraph graph;
  for (int k = 0; k < count; ++k) graph.apply({Function::Kind::exp}, graph.variable(k, {0, 1}));
  CHECK(graph.size() == 2 * count);
}

TEST_CASE("names come from the .col and .row files beside an .nl file") {
  const Scratch scratch;
  const std::string path = scratch.write("model.nl", seed("text.nl"));
  scratch.write("model.col", "x\r\nflow['a b']\r\nz\r\n");
  scratch.write("model.row", "cap\nbalance\nprofit\n");
  const Problem problem = read_problem(path);
  CHECK(problem.variables[1].name == "flow['a b']");
  CHECK(problem.constraints[1].name == "balance");
  scratch.write("model.col", "x\n");
  CHECK(has_note(read_problem(path), "model.col has 1 names"));
}

TEST_CASE("expressions are read as they are typed") {
  const double x = 1.3;
  const double y = -0.4;
  const double z = 2.5;
  for (const auto& item : std::vector<std::pair<std::string, double>>{
           {"-x^2 + 2^-x - 2**x**2", -x * x + std::pow(2, -x) - std::pow(2, x * x)},
           {"x / 2 / y[1,a] * 'flow rate' - 1e-1*x³", x / 2 / y * z - 0.1 * x * x * x},
           {"x*(3 + log(x/'flow rate')) + x^x", x * (3 + std::log(x / z)) + std::pow(x, x)},
           {"sqrt(y[1,a]^2) + (y[1,a]^2)^1.5 + (-2*y[1,a])^0.5", -y - y * y * y + std::sqrt(-2 * y)},
           {"LOG10(x) + log2(x) + tan(x) + sinh(x) × cosh(pi*x)",
            std::log10(x) + std::log2(x) + std::tan(x) + std::sinh(x) * std::cosh(std::numbers::pi * x)},
           {"(1 - x)*(x - 1)^3 + log(x^3/(x + 1)) + pow(e^x, 2)",
            -std::pow(x - 1, 4) + std::log(x * x * x / (x + 1)) + std::exp(2 * x)}}) {
    CAPTURE(item.first);
    CHECK(objective_at(parse_problem(with_objective(item.first), "a.json"), {x, y, z}) ==
          doctest::Approx(item.second).epsilon(1e-12));
  }
}

TEST_CASE("a quadratic expression is a quadratic problem") {
  const Problem problem = parse_problem(with_objective("(x - 2*y[1,a] + 1)^2 + x*(3 - 'flow rate')/2"), "a.json");
  CHECK(nonlinear_terms(problem) == nullptr);
  Eigen::Matrix3d hessian;
  hessian << 2, -4, -0.5, -4, 8, 0, -0.5, 0, 0;
  CHECK(Eigen::Matrix3d(problem.objective.quadratic) == hessian);
  CHECK(problem.objective.linear == Eigen::Vector3d(3.5, -4, 0));
  CHECK(problem.objective.constant == 1);
}

TEST_CASE("a generator's cost may be an expression, or have one added") {
  const Problem problem = parse_problem(R"json({"kind": "dispatch", "demand": 5, "generators": [
      {"cost": "P^3"}, {"name": "b", "cost": {"expression": "exp(b)"}}, {"cost": [1, 2, 0], "expression": "p^4"}]})json",
                                        "a.json");
  CHECK(objective_at(problem, {2, 1, 3}) == doctest::Approx(8 + std::numbers::e + 7 + 81));
}

TEST_CASE("an expression's faults are named with their line") {
  const auto refused = [](const std::string& formula, ErrorCode code, const std::string& words) {
    check_refused("a.json", with_objective(formula), code, 2, words);
  };
  refused("2 x", ErrorCode::syntax, "needs an operator at 'x'");
  refused("exp(x", ErrorCode::syntax, "needs ')'");
  refused("x <= 3", ErrorCode::syntax, "comparison");
  refused("abs(x)", ErrorCode::unsupported, "'abs'");
  refused("w + 1", ErrorCode::unknown_key, "'w'");
  refused("x / (2 - 2)", ErrorCode::bad_value, "divides by zero");
  refused(std::string(5000, '('), ErrorCode::limit, "nested deeper");
  check_refused("a.json", with_objective("log(-x)"), ErrorCode::bad_value, 0, "at most -0.1");
  for (const char* huge : {"exp(x + 800)", "(x + 10)^400", "-1e300 * exp(x + 100)"})
    check_refused("a.json", with_objective(huge), ErrorCode::limit, 0, "in 'x' overflows");
  check_refused("a.json",
                R"json({"kind": "qcqp", "variables": [{"binary": true}], "objective": {"expression": "exp(x1)"}})json",
                ErrorCode::unsupported, 0, "binary");
}

TEST_CASE("an expression that overflows where the rows hold it is bad input") {
  const Problem problem = parse_problem(R"json({"kind": "qcqp", "variables": [{}, {}],
      "objective": {"expression": "exp(x1) + exp(x2)"}, "constraints": [{"linear": [1, 1], "equals": 2000}]})json",
                                        "a.json");
  check_error([&] { find_optimum(problem); }, ErrorCode::limit, 0, "a.json: an expression overflows");
}

TEST_CASE("an objective that overflows at its best is bad input, and one with a pole or no bound is not") {
  const auto solve = [](const std::string& formula, const std::string& bounds) {
    return find_optimum(parse_problem(R"({"kind": "qcqp", "variables": [{"name": "x", )" + bounds +
                                          R"(}], "objective": {"expression": ")" + formula + "\"}}",
                                      "a.json"));
  };
  check_error([&] { solve("-exp(x)", R"("min": 0, "max": 1000)"); }, ErrorCode::limit, 0, "overflows");
  check_error([&] { solve("-exp(exp(-x))", R"("min": -10, "max": 0)"); }, ErrorCode::limit, 0, "overflows");
  check_error([&] { solve("exp(x)", R"("min": 700, "max": 705)"); }, ErrorCode::limit, 0, "overflows");
  CHECK(solve("exp(x)", R"("min": 0, "max": 1000)").objective.value_or(0) == doctest::Approx(1));
  CHECK(!solve("-exp(x)", R"("min": 0)").objective);
  CHECK(!solve("-1/x", R"("min": 0, "max": 1)").objective);
}

TEST_CASE("damaged .nl files and expressions give a problem or an error, and nothing else") {
  std::mt19937 random(7);
  int refused = 0;
  for (const std::string name : {"nl/text.nl", "nl/binary.nl", "json/expression.json"}) {
    const std::string whole = contents(source_path("tests/fuzz/seeds/" + name));
    for (int trial = 0; trial < 1500; ++trial) {
      std::string text = whole;
      for (int edits = 1 + trial % 3; edits > 0; --edits) {
        const char other = whole[random() % whole.size()];
        text[random() % text.size()] = other;
      }
      try {
        parse_problem(text, name);
      } catch (const Error& error) {
        CHECK(error.location().file == name);
        ++refused;
      }
    }
  }
  CHECK(refused > 1000);
}
