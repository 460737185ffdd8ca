#include "core/verdict/judge.hpp"

#include <doctest/doctest.h>

#include "core/problem/input_selection.hpp"
#include "core/verdict/family.hpp"
#include "tests/support/files.hpp"
#include "tools/benchmarks/support/disguises.hpp"

using namespace optamp;
using testing::Shape;

namespace {

std::shared_ptr<const Problem> from_lp(const std::string& text) {
  return std::make_shared<const Problem>(read_problem(testing::Scratch().write("problem.lp", text)));
}

Judge judge_of(const std::shared_ptr<const Problem>& problem, Criteria criteria = {}) {
  return {problem, find_optimum(*problem), criteria};
}

bool passes(const Judge& judge, const std::vector<double>& x) {
  return judge.weigh(Eigen::Map<const Vector>(x.data(), std::ssize(x))).status == Status::settled;
}

/// Minimise (x − 3)² + (y − 4)² with x + y ≤ 5. The optimum is (2, 3), at 2, and the row's price is 2.
std::shared_ptr<const Problem> nearest(const std::string& bound) {
  return from_lp("min\n -6 x - 8 y + [ 2 x^2 + 2 y^2 ] / 2 + 25\nst\n c: x + y <= 5\nbounds\n x <= " + bound +
                 "\n y <= " + bound + "\nend\n");
}

/// The two cases in which a limit counts that is never reached.
bool owes_a_band_to_its_box(const Judge& judge) {
  bool owes = !judge.doubts().empty();
  for (int i = 0; i < judge.spans().size(); ++i)
    owes = owes || judge.spans()[i] == judge.problem().variables[i].max - judge.problem().variables[i].min;
  return owes;
}

TEST_CASE("a wide box does not make a wrong point right") {
  for (const std::string bound : {"10", "10000", "1e9"}) {
    const Judge judge = judge_of(nearest(bound));
    CHECK(passes(judge, {2.005, 2.995}));
    CHECK(!passes(judge, {1.44, 1.44}));
    CHECK(!passes(judge, {2.1, 2.9}));
    CHECK(!passes(judge, {NAN, 3}));
  }
}

TEST_CASE("no disguise changes the verdict on a point, or its figures") {
  int passed = 0;
  int refused = 0;
  for (unsigned seed = 1; seed <= 40; ++seed) {
    CAPTURE(seed);
    testing::Draws draws(seed);
    const Shape shape = std::array{Shape::qp, Shape::lp, Shape::qcqp, Shape::tied}.at(seed % 4);
    // Among ties a bound may cut off some optima, and so matter. Both sides then have loose ones.
    testing::Natural natural = testing::plant(shape, draws);
    if (shape == Shape::tied) natural.problem = testing::disguise(natural, {.loose_bounds = true}, draws).problem;
    const Judge plain = judge_of(std::make_shared<const Problem>(natural.problem));
    for (const testing::Disguise& how : {testing::Disguise{.loose_bounds = true},
                                         {.units = true},
                                         {.rows = true},
                                         {.objective = true},
                                         {.constant = true}}) {
      const testing::Disguised typed = testing::disguise(natural, how, draws);
      const Judge disguised = judge_of(std::make_shared<const Problem>(typed.problem));
      if (how.loose_bounds && owes_a_band_to_its_box(plain)) continue;
      for (const double distance : {1e-3, 1e-2, 3e-2, 0.2}) {
        const Vector x = natural.optimum + distance * draws.vector(static_cast<int>(natural.optimum.size()));
        const Metrics expected = plain.weigh(x);
        const Metrics found = disguised.weigh(x.cwiseProduct(typed.units));
        CHECK(found.status == expected.status);
        const double slack = shape == Shape::tied ? 1e-2 : 1e-5;
        CHECK(std::abs(found.error.value_or(0) - expected.error.value_or(0)) <= slack * distance);
        CHECK(std::abs(*found.cost_gap - *expected.cost_gap) <= slack * distance);
        CHECK(std::abs(*found.infeasibility - *expected.infeasibility) <= slack * distance);
        ++(found.status == Status::settled ? passed : refused);
      }
    }
  }
  CHECK(passed > 100);
  CHECK(refused > 100);
}

TEST_CASE("a cost that is nearly flat along a row does not make a wrong point right") {
  const Judge flat = judge_of(from_lp("min\n 10 x + 10 y + [ 0.002 x^2 + 0.002 y^2 ] / 2\nst\n x + y = 10\nend\n"));
  CHECK(passes(flat, {5.049, 4.951}));
  CHECK(!passes(flat, {5.051, 4.949}));
}

TEST_CASE("a big M hides neither a wrong flow nor a negative one") {
  const Judge scaled = judge_of(
      from_lp("max\n flow - open\nst\n 1e-5 flow - open <= 0\n open <= 5e-5\nbounds\n flow <= 1e5\n open <= 1\nend\n"));
  CHECK(passes(scaled, {5.01, 5e-5}));
  CHECK(!passes(scaled, {1.7, 5e-5}));
  CHECK(!scaled.beyond_resolution());
  const Judge switched = judge_of(from_lp(
      "max\n 5 x + 4 y + 1e6 on\nst\n either: x + y + 1e5 on <= 100010\n 2 x + y <= 16\nbounds\n on <= 1\nend\n"));
  CHECK(passes(switched, {6, 4, 1}));
  CHECK(!passes(switched, {8.5, -1, 1}));
  Problem stated = switched.problem();
  stated.variables[2].accuracy = 0.01;
  CHECK(judge_of(std::make_shared<const Problem>(stated)).beyond_resolution().value_or("").starts_with("row 'either'"));
}

TEST_CASE("any of tied optima passes, however wide the box, and nothing else does") {
  // x − y = 1, and z = 2 although it hardly shows in the cost.
  const Judge judge =
      judge_of(from_lp("min\n x - y - 0.001 z\nst\n x - y >= 1\nbounds\n x <= 1e4\n y <= 1e4\n z <= 2\nend\n"));
  CHECK(passes(judge, {1, 0, 2}));
  CHECK(passes(judge, {5001, 5000, 2}));
  CHECK(!passes(judge, {5000, 5000, 2}));
  CHECK(!passes(judge, {5002, 5000, 2}));
  CHECK(!passes(judge, {1, 0, 1}));
}

TEST_CASE("binaries are rounded before anything is judged") {
  const Judge judge = judge_of(from_lp(
      "min\n 10 open + flow + 9 bought\nst\n link: flow - 1e4 open <= 0\n flow + bought >= 5\nbinary\n open\nend\n"));
  CHECK(passes(judge, {0.7, 5, 0}));
  CHECK(judge.weigh(Eigen::Vector3d(0.7, 5, 0)).objective == 15);
  CHECK(judge.weigh(Eigen::Vector3d(0.001, 5, 0)).reason.find("row 'link'") != std::string::npos);
  CHECK(judge.weigh(Eigen::Vector3d(0, 0, 5)).reason.find("cost") != std::string::npos);
}

TEST_CASE("by cost, a violation is priced at the optimum's multiplier") {
  const Judge judge = judge_of(nearest("10000"), {.accept = Accept::cost});
  // Priced, the cost rises by the square of the distance. A span of 2 at a slope and a curvature of 2 changes it by 8,
  // and the row by 2.
  CHECK(*judge.weigh(Eigen::Vector2d(2.01, 3.01)).cost_gap == doctest::Approx(2 * 0.01 * 0.01 / 16));
  CHECK(passes(judge, {2.089, 2.911}));
  CHECK(!passes(judge, {2.09, 2.91}));
  CHECK(!passes(judge, {2.021, 3.021}));
}

TEST_CASE("a drift is harmless only beside the right answer") {
  const Judge judge = judge_of(nearest("10"));
  Waveform waveform{
      .width = 2, .time = {0, 1}, .values = {0, 0, 2, 3}, .ending = Ending::at_rest, .drift = "it drifts"};
  CHECK(judge.measure(waveform).status == Status::settled);
  waveform.values = {0, 0, 3, 4};
  CHECK(judge.measure(waveform).status == Status::not_settled);
  CHECK(!judge.measure(waveform).settling_time);
}

TEST_CASE("a family's spans reach its corners, and its points are feasible") {
  // x = 3·r1 − 2·r2 and y = 2·r2 − 2·r1.
  const auto pair =
      from_lp("min\n [ 2 x^2 + 2 y^2 ] / 2\nst\n r1: x + y = 0\n r2: x + 1.5 y = 0\nbounds\n x free\n y free\nend\n");
  const Family family = survey(pair, select_inputs(*pair, {"r1=-1:1", "r2=-1:1"}, {}), find_optimum(*pair));
  CHECK(family.spans.widths[0] == doctest::Approx(10));
  CHECK(family.spans.widths[1] == doctest::Approx(8));
  CHECK(test_points(family, 1, 1).at(0).inputs.prod() < -0.9);

  const auto between = from_lp("min\n x\nst\n low: x + y >= 1\n high: x + y <= 2\nbounds\n y <= 0.5\nend\n");
  const auto points =
      test_points(survey(between, select_inputs(*between, {"low=0:3", "high=0:3"}, {}), find_optimum(*between)), 12, 1);
  CHECK(points.size() == 12);
  for (const Probe& point : points) CHECK(point.inputs[0] <= point.inputs[1]);
}

}  // namespace
