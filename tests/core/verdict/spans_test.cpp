// The automatic bands, against closed forms and as properties; and those that a user states.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <Eigen/LU>

#include "core/problem/classification.hpp"
#include "core/problem/dense.hpp"
#include "core/problem/dispatch.hpp"
#include "core/problem/input_selection.hpp"
#include "core/verdict/family.hpp"
#include "core/verdict/judge.hpp"
#include "tests/support/files.hpp"
#include "tools/benchmarks/support/disguises.hpp"

using namespace optamp;
using doctest::Approx;
using testing::Shape;

namespace {

Judge judge_of(Problem problem) {
  const auto shared = std::make_shared<const Problem>(std::move(problem));
  const Optimum optimum = find_optimum(*shared);
  return {shared, optimum, {}, survey(shared, select_inputs(*shared, {}, {}), optimum).spans};
}

Judge judge_of(const std::string& json) {
  return judge_of(read_problem(testing::Scratch().write("problem.json", json)));
}

/// Minimise (x − a)² + (y − 4)² with x + y ≤ a + 2. The optimum is (a − 1, 3), where the gradient is (−2, −2).
Judge nearest_point(double a, const std::string& of_x = "") {
  return judge_of(fmt::format(R"json({{"kind": "qcqp", "variables": [{{"name": "x"{}}}, {{"name": "y"}}],
      "objective": {{"expression": "(x - {})^2 + (y - 4)^2"}}, "constraints": [{{"linear": [1, 1], "max": {}}}]}})json",
                              of_x, a, a + 2));
}

Judge parabola(const std::string& of_x, const std::string& more = "") {
  return judge_of(fmt::format(
      R"json({{"kind": "qcqp", "variables": [{{"name": "x"{}}}], "objective": {{"expression": "(x - 7)^2"}}{}}})json",
      of_x, more));
}

bool asks_for_accuracy(const Judge& judge) {
  return std::ranges::any_of(judge.doubts(),
                             [](const std::string& note) { return note.find("no scale") != std::string::npos; });
}

TEST_CASE("a span follows from the gradient and the curvature, wherever the optimum lies") {
  // g'H⁻¹g = 4 and (H⁻¹)ᵢᵢ = ½.
  for (const double a : {3.0, 1.0, 1.00005, 401.0, 1e6}) {
    CAPTURE(a);
    const Judge judge = nearest_point(a);
    CHECK(judge.spans()[0] == Approx(2));
    CHECK(judge.spans()[1] == Approx(2));
    CHECK(judge.weigh(Eigen::Vector2d(a - 1 + 0.019, 3)).status == Status::settled);
    CHECK(judge.weigh(Eigen::Vector2d(a - 1 + 0.021, 3)).status == Status::biased);
    CHECK(!asks_for_accuracy(judge));
  }
}

TEST_CASE("no band is wider than the tolerance times the box") {
  CHECK(nearest_point(3, R"(, "min": 1.8, "max": 2.3)").bands()[0] == Approx(0.005));
  for (unsigned seed = 1; seed <= 60; ++seed) {
    testing::Draws draws(seed);
    const Problem problem =
        testing::plant(
            std::array{Shape::qp, Shape::lp, Shape::tied, Shape::ill_conditioned, Shape::dispatch}.at(seed % 5), draws)
            .problem;
    const Vector bands = judge_of(problem).bands();
    for (int i = 0; i < bands.size(); ++i) {
      CHECK(bands[i] > 0);
      CHECK(bands[i] <= 0.01 * (problem.variables[i].max - problem.variables[i].min));
    }
  }
}

TEST_CASE("a problem with no scale falls back on the box, then the start, then 1, and says so") {
  for (const auto& [judge, span] :
       {std::pair(parabola(R"(, "min": 0, "max": 50)", R"(, "start": [4])"), 50.0),
        std::pair(parabola("", R"(, "constraints": [{"linear": [2], "min": 0, "max": 100}])"), 50.0),
        std::pair(parabola(R"(, "min": 0)", R"(, "start": [4])"), 3.0), std::pair(parabola(""), 1.0)}) {
    CHECK(judge.spans()[0] == Approx(span));
    CHECK(asks_for_accuracy(judge));
  }
  CHECK(parabola(R"(, "accuracy": 0.5)").doubts().empty());
  CHECK(parabola(R"(, "min": 0, "max": 1e4)").doubts().at(0).starts_with("the bands are wider than the answer"));
}

TEST_CASE("a nonlinear cost has a scale of its own, where it leaves its parabola") {
  // eᵈ − 1 − d = 1.5·d²/2 at d = 1.10923, by bisection in Python.
  for (const int a : {0, 400}) {
    const Judge judge =
        judge_of(fmt::format(R"json({{"kind": "qcqp", "variables": [{{"name": "x", "min": {1}, "max": {2}}}],
        "start": [{0}.5], "objective": {{"expression": "exp(x - {0}) - x"}}}})json",
                             a, a - 20, a + 20));
    CHECK(judge.spans()[0] == Approx(1.10923).epsilon(1e-4));
    CHECK(!asks_for_accuracy(judge));
  }
}

TEST_CASE("neither a steep penalty, nor a ridge, nor a lopsided loose bound makes a wrong point right") {
  const auto judge = [](const std::string& bounds, const std::string& cost, const std::string& rows) {
    return judge_of(fmt::format(R"({{"kind": "qcqp", "objective": {{"expression": "{1}"}}, "constraints": [{2}],
        "variables": [{{"name": "x", {0}}}, {{"name": "y", {0}}}, {{"name": "s", "min": 0}}]}})",
                                bounds, cost, rows));
  };
  // Each has its optimum at (2, 3, 0).
  const std::string corner = R"({"linear": [1, 1, 0], "min": 5}, {"linear": [2, 1, 0], "min": 7})";
  std::vector<Judge> judges = {
      judge(R"("min": 0)", "(x - 3)^2 + (y - 4)^2 + s^2 + 500*s", R"({"linear": [1, 1, -1], "max": 5})")};
  for (const char* bounds : {R"("min": 0)", R"("min": -1e4)", R"("max": 1e4)", R"("min": -1000, "max": 1e4)",
                             R"("min": -999, "max": 999)"}) {
    for (const char* ridge : {"0", "1e-2", "1e-6"})
      judges.push_back(judge(bounds, fmt::format("4*x + 3*y + s + {}*(x^2 + y^2)", ridge), corner));
  }
  for (const Judge& one : judges) {
    CHECK(one.weigh(Eigen::Vector3d(2.002, 2.998, 0)).status == Status::settled);
    CHECK(one.weigh(Eigen::Vector3d(2.1, 2.9, 0)).status == Status::biased);
  }
}

TEST_CASE("a dispatch's bands do not change when its units are moved") {
  for (const double shift : {0.0, -49.99, 400.0}) {
    const Judge judge = judge_of(make_dispatch({{"a", {0, 5 - 0.02 * shift, 0.01}, 10 + shift, 85 + shift},
                                                {"b", {0, 5 - 0.02 * shift, 0.01}, 10 + shift, 80 + shift}},
                                               100 + 2 * shift));
    CHECK(judge.bands().isApprox(Eigen::Vector2d(0.75, 0.7)));
  }
}

TEST_CASE("among binaries, a distance counts where an accuracy is stated") {
  const auto status = [](const std::string& accuracy) {
    return judge_of(
               R"({"kind": "qcqp", "variables": [{"name": "on", "binary": true}, {"name": "x", "min": 0, "max": 9)" +
               accuracy + R"(}], "objective": {"expression": "(x - 2)^2 - 50*on"}})")
        .weigh(Eigen::Vector2d(1, 2.01))
        .status;
  };
  CHECK(status("") == Status::settled);
  CHECK(status(R"(, "accuracy": 0.001)") == Status::biased);
}

TEST_CASE("a shift changes no band and no figure, with the limits as bounds or as rows") {
  for (unsigned seed = 1; seed <= 50; ++seed) {
    CAPTURE(seed);
    testing::Draws draws(seed);
    const Shape shape = std::array{Shape::qp, Shape::lp, Shape::qcqp, Shape::ill_conditioned, Shape::tied}.at(seed % 5);
    const testing::Natural natural = testing::plant(shape, draws);
    const Judge plain = judge_of(natural.problem);
    const Vector x = natural.optimum + 0.01 * draws.vector(static_cast<int>(natural.optimum.size()));
    const Metrics expected = plain.weigh(x);
    for (const bool as_rows : {false, true}) {
      CAPTURE(as_rows);
      const testing::Disguised typed = testing::disguise(natural, {.shift = true, .limits_as_rows = as_rows}, draws);
      const Judge shifted = judge_of(typed.problem);
      // A shift of 5,000 in a cost of condition 1e5 leaves a double four digits of the gradient.
      constexpr double slack = 1e-3;
      CHECK((shifted.bands().cwiseQuotient(plain.bands()).array() - 1).abs().maxCoeff() < slack);
      const Metrics found = shifted.weigh(typed.typed_point(x));
      CHECK(*found.cost_gap == Approx(*expected.cost_gap).epsilon(slack).scale(0.01));
      CHECK(*found.infeasibility == Approx(*expected.infeasibility).epsilon(slack).scale(0.01));
    }
  }
}

TEST_CASE("an input's limit that cannot bind is no yardstick for the first move") {
  // With one step, x⁺ = x + u and equal weights, u = −x/2, which runs from −1 to 1.
  const auto band = [](double limit) {
    return judge_of(fmt::format(
                        R"({{"kind": "mpc", "plant": {{"A": 1, "B": 1, "continuous": false}}, "period": 1, "horizon": 1,
        "weights": {{"Q": 1, "R": 1, "terminal": 1}}, "states": [{{"range": [-2, 2]}}], "start": [0.5],
        "inputs": [{{"min": -{0}, "max": {0}}}]}})",
                        limit))
        .bands()[0];
  };
  for (const double limit : {1.5, 9999.0, 1e8}) CHECK(band(limit) == Approx(0.02));
  CHECK(band(0.4) == Approx(0.008));
}

TEST_CASE("a stated accuracy is the band, and rows and cost may be off by what it can cause") {
  const Judge judge = nearest_point(3, R"(, "min": 1.9, "max": 2.1, "accuracy": 0.25)");
  CHECK(judge.bands()[0] == Approx(0.25));
  CHECK(judge.bands()[1] == Approx(0.02));
  CHECK(judge.weigh(Eigen::Vector2d(2.249, 3.019)).status == Status::settled);
  CHECK(judge.weigh(Eigen::Vector2d(2.251, 3)).status == Status::biased);
  // x falls from 3 to 2 in a second, so it enters the band a quarter of a second before the end.
  const Waveform ramp{.width = 2, .time = {0, 1}, .values = {3, 3, 2, 3}, .ending = Ending::at_rest};
  CHECK(*judge.measure(ramp).settling_time == Approx(0.75));
}

TEST_CASE("a sparse Hessian's compliance is that of its dense inverse") {
  for (unsigned seed = 1; seed <= 20; ++seed) {
    testing::Draws draws(seed);
    const int n = 2 + draws.below(30);
    Matrix hessian = 0.1 * Matrix::Identity(n, n);
    for (int links = 2 * n; links > 0; --links) {
      const Vector link = Vector::Unit(n, draws.below(n)) + draws.between(-2, 2) * Vector::Unit(n, draws.below(n));
      hessian += link * link.transpose();
    }
    const Vector force = draws.vector(n);
    const Matrix inverse = hessian.inverse();
    const Compliance found = compliance_of(hessian.sparseView(), force);
    CHECK(found.energy == Approx(force.dot(inverse * force)));
    CHECK(found.diagonal.isApprox(inverse.diagonal(), 1e-9));
  }
}

}  // namespace
