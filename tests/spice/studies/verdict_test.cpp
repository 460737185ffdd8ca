// `settled` against planted optima, on problems as people type them, and over the whole range of the inputs.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include "core/model/implied_bounds.hpp"
#include "spice/native/engine.hpp"
#include "spice/studies/comparison.hpp"
#include "spice/studies/points.hpp"
#include "tests/support/files.hpp"
#include "tools/benchmarks/support/hearings.hpp"

using namespace optamp;

namespace {

const StudyOptions boards{.lowering = {.level = Level::opamp}};

std::shared_ptr<const Problem> from_lp(const std::string& text) {
  return std::make_shared<const Problem>(read_problem(testing::Scratch().write("problem.lp", text)));
}

TEST_CASE("no planted problem is settled on a wrong answer") {
  int settled = 0;
  for (unsigned seed = 1; seed <= 150; ++seed) {
    CAPTURE(seed);
    const testing::Hearing hearing = testing::hear(seed);
    CHECK(!hearing.wrongly_settled());
    settled += hearing.settled ? 1 : 0;
  }
  CHECK(settled > 100);
}

TEST_CASE("the judge errs neither way on the hard families") {
  using testing::Shape;
  for (const Shape shape : {Shape::shifted, Shape::near_zero, Shape::nearly_parallel, Shape::mpc}) {
    for (unsigned seed = 1; seed <= 15; ++seed) {
      INFO(testing::shape_names[static_cast<int>(shape)], " ", seed);
      const testing::Hearing hearing = testing::hear(shape, seed);
      CHECK(!hearing.wrongly_settled());
      CHECK(!hearing.wrongly_biased());
    }
  }
}

TEST_CASE("90% of the default boards of each hard family are right and settled") {
  using testing::Shape;
  constexpr int runs = 20;
  for (const Shape shape : {Shape::shifted, Shape::near_zero, Shape::nearly_parallel, Shape::small_coefficients,
                            Shape::no_objective, Shape::mpc}) {
    INFO(testing::shape_names[static_cast<int>(shape)]);
    int good = 0;
    for (unsigned seed = 1; seed <= runs; ++seed) {
      const testing::Hearing hearing = testing::hear_default_board(shape, 50'000 + seed);
      good += hearing.settled && hearing.is_right() ? 1 : 0;
    }
    CHECK(10 * good >= 9 * runs);
  }
}

TEST_CASE("a design follows a shift of its variables, with the limits as bounds or as rows") {
  for (unsigned seed = 1; seed <= 30; ++seed) {
    CAPTURE(seed);
    testing::Draws draws(seed);
    const testing::Natural natural = testing::plant(testing::Shape::near_zero, draws);
    const testing::Disguised typed =
        testing::disguise(natural, {.shift = true, .limits_as_rows = seed % 2 == 0}, draws);
    const Design plain = make_design(natural.problem, "projection");
    const Design shifted = make_design(typed.problem, "projection");
    for (int i = 0; i < natural.optimum.size(); ++i) {
      CHECK(shifted.states[i].centre - typed.shifts[i] == doctest::Approx(plain.states[i].centre));
      CHECK(shifted.states[i].initial - typed.shifts[i] == doctest::Approx(plain.states[i].initial));
      // Volts per unit are rounded to two digits.
      CHECK(shifted.states[i].range == doctest::Approx(plain.states[i].range).epsilon(0.1));
    }
  }
}

TEST_CASE("a small coefficient does not oversize its row's multiplier") {
  // The optimum is (¾, ¼, 0) to within the small coefficient, at a price of ¼, and no price beyond 2 moves x or y.
  const auto price_range = [](const std::string& small) {
    const auto problem = from_lp("min\n - x - 0.5 y + [ x^2 + y^2 + z^2 ] / 2\nst\n x + y + " + small +
                                 " z = 1\nbounds\n -1 <= x <= 1\n -1 <= y <= 1\n -1 <= z <= 1\nend\n");
    return make_design(*problem, "projection").states.back().range;
  };
  for (const char* small : {"0.02", "0.001"}) CHECK(price_range(small) < 2 * price_range("0"));
}

TEST_CASE("a splitting board has room for its lags, and for errors in states that hardly move") {
  for (const unsigned seed : {741, 1638, 1804, 2088, 2320, 2688}) {
    CAPTURE(seed);
    const testing::Hearing hearing = testing::hear(seed);
    REQUIRE((hearing.opamp && hearing.dynamics == "splitting"));
    CHECK(hearing.settled);
    CHECK(!hearing.wrongly_settled());
  }
}

TEST_CASE("the independent check finds a point wrong that is") {
  for (const auto shape : {testing::Shape::qp, testing::Shape::tied, testing::Shape::dispatch}) {
    testing::Draws draws(1);
    const testing::Natural natural = testing::plant(shape, draws);
    CHECK(testing::wrongness(natural, natural.optimum) < 1e-12);
    const Vector dearer = natural.optimum + 0.02 * natural.range * natural.problem.objective.linear.cwiseSign();
    CHECK(testing::wrongness(natural, dearer) > 0.01);
  }
}

TEST_CASE("95% of disguised QPs settle on the right answer as boards") {
  constexpr int runs = 60;
  int right = 0;
  for (unsigned seed = 0; seed < runs; ++seed) {
    testing::Draws draws(1000 + seed);
    const testing::Natural natural = testing::plant(testing::Shape::qp, draws);
    const testing::Disguised typed = testing::disguise(natural, {true, seed % 2 == 0, true, true, true}, draws);
    const auto problem = std::make_shared<const Problem>(typed.problem);
    const Metrics metrics =
        simulate(compile(problem, likeliest_dynamics(*problem), boards), "native", find_optimum(*problem), boards)
            .back()
            .metrics;
    if (metrics.status == Status::settled && testing::wrongness(natural, metrics.x.cwiseQuotient(typed.units)) < 0.01)
      ++right;
  }
  CHECK(100 * right >= 95 * runs);
}

TEST_CASE("the default board settles on LPs whose optima are tied") {
  constexpr int runs = 20;
  int right = 0;
  for (unsigned seed = 0; seed < runs; ++seed) {
    testing::Draws draws(2000 + seed);
    const testing::Natural natural = testing::plant(testing::Shape::tied, draws);
    const auto problem =
        std::make_shared<const Problem>(testing::disguise(natural, {.loose_bounds = true}, draws).problem);
    const auto compiled = compile(problem, likeliest_dynamics(*problem, {}, Level::opamp), boards);
    const Metrics metrics = simulate(compiled, "native", find_optimum(*problem), boards).back().metrics;
    if (metrics.status == Status::settled && testing::wrongness(natural, metrics.x) < 0.01) ++right;
  }
  CHECK(100 * right >= 95 * runs);
}

TEST_CASE("rows and curvature tighten loose bounds") {
  // The first row holds x and y. No row needs more of z than the 4 at which it would rest, but one does of w.
  const auto problem = from_lp(
      "min\n -6 x - 8 y - 8 z + [ 2 x^2 + 2 y^2 + 2 z^2 + 2 w^2 ] / 2\nst\n x + y <= 3.5\n w + x >= 700\n"
      "bounds\n x <= 1e4\n y <= 1e4\n z <= 1e4\n w <= 1e4\nend\n");
  const auto [low, high] = implied_bounds(make_model(*problem, {}, Presolve::full));
  CHECK(high[0] == doctest::Approx(3.5));
  CHECK(high[1] == doctest::Approx(3.5));
  CHECK(high[2] == doctest::Approx(4));
  CHECK(low[3] == doctest::Approx(696.5));
  CHECK(high[3] == 1e4);

  for (unsigned seed = 1; seed <= 200; ++seed) {
    testing::Draws draws(seed);
    const testing::Natural natural = testing::plant(seed % 2 == 0 ? testing::Shape::qp : testing::Shape::qcqp, draws);
    const auto [least, most] = implied_bounds(make_model(natural.problem, {}, Presolve::none));
    CHECK((natural.optimum - least).cwiseMin(most - natural.optimum).minCoeff() > -1e-9);
  }
}

TEST_CASE("a circuit holds every corner of many inputs, though it was scaled at few") {
  // xₖ + ½·xₖ₊₁ = rₖ with alternating signs has its extremes at corners that no single input shows.
  constexpr int n = 7;
  ProblemBuilder builder;
  Eigen::MatrixXd rows = Eigen::MatrixXd::Identity(n, n);
  StudyOptions options = boards;
  for (int i = 0; i < n; ++i) builder.add_product(objective_row, builder.add_variable({fmt::format("x{}", i)}), i, 1);
  for (int k = 0; k < n; ++k) {
    builder.add_constraint({.name = fmt::format("r{}", k), .min = 0, .max = 0});
    if (k + 1 < n) rows(k, k + 1) = k % 3 == 0 ? -0.7 : 0.7;
    for (int i = 0; i < n; ++i) builder.add_linear(k, i, rows(k, i));
    options.design.live.push_back(fmt::format("r{}=-1:1", k));
  }
  const auto compiled = compile(std::make_shared<const Problem>(builder.build()), find_dynamics("projection"), options);
  CHECK(compiled->design.pilots.size() < 1 << (n - 1));
  // The circuit is odd, so half of the corners stand for all.
  for (int bits = 0; bits < 1 << (n - 1); ++bits) {
    Vector corner(n);
    for (int k = 0; k < n; ++k) corner[k] = (bits >> k & 1) != 0 ? 1 : -1;
    CAPTURE(bits);
    const Waveform run = run_native(at_inputs(*compiled, corner).circuit);
    REQUIRE_MESSAGE(run.ending == Ending::at_rest, run.reason);
    const Vector expected = rows.triangularView<Eigen::Upper>().solve(corner);
    for (int i = 0; i < n; ++i) CHECK(std::abs(run.last()[i] - expected[i]) < 0.02);
  }
}

}  // namespace
