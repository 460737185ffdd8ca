#include <doctest/doctest.h>

#include <cmath>
#include <optamp/error.hpp>

#include "circuits/architectures.hpp"
#include "core/design/reference_run.hpp"
#include "core/dynamics/nonlinearities.hpp"
#include "core/ode/integrator.hpp"
#include "core/ode/newton_system.hpp"
#include "core/problem/input_selection.hpp"
#include "core/problem/sparse.hpp"
#include "core/verdict/metrics.hpp"
#include "core/verdict/recorder.hpp"
#include "tests/support/files.hpp"
#include "tools/benchmarks/support/random_problems.hpp"

using namespace optamp;
using testing::example;

namespace {

const char* const gradient_flows[] = {"primal-dual", "projection", "hidden-state", "augmented",
                                      "penalty",     "barrier",    "sliding-mode"};

/// Minimise ½x² + ½·flatness·y² − x − flatness·y, from the origin. The optimum is (1, 1).
Problem valley(double flatness) {
  ProblemBuilder builder;
  const int x = builder.add_variable({"x"});
  const int y = builder.add_variable({"y", -2, 2});
  builder.add_product(objective_row, x, x, 0.5);
  builder.add_product(objective_row, y, y, 0.5 * flatness);
  builder.add_linear(objective_row, x, -1);
  builder.add_linear(objective_row, y, -flatness);
  return builder.build();
}

/// Minimise x + 2y with x + y = 1: unbounded for free variables, and (1, 0) for those that are not negative.
Problem line(double least) {
  ProblemBuilder builder;
  const int row = builder.add_constraint({.name = "sum", .min = 1, .max = 1});
  for (const int i : {0, 1}) {
    builder.add_variable({"x" + std::to_string(i), least});
    builder.add_linear(objective_row, i, 1 + i);
    builder.add_linear(row, i, 1);
  }
  return builder.build();
}

}  // namespace

TEST_CASE("each Jacobian matches finite differences of its equations") {
  for (unsigned seed = 1; seed <= 12; ++seed) {
    for (const std::string name : gradient_flows) {
      CAPTURE(seed);
      CAPTURE(name);
      const Design design = make_design(testing::random_qcqp(seed).problem, name);
      const auto equations = design.dynamics->equations(design);
      const int size = design.state_count();
      Vector state(size);
      Vector direction(size);
      Vector ranges(size);
      for (int i = 0; i < size; ++i) {
        ranges[i] = design.states[i].range;
        state[i] = design.states[i].centre + 0.7 * ranges[i] * std::sin(3.0 * i + seed);
        direction[i] = ranges[i] * std::cos(5.0 * i + seed);
      }
      // Solving (I − γJ)·d = direction − γ·(J·direction) must give the direction back.
      const double gamma = 0.1;
      const double h = 1e-7;
      const Vector inputs = design.model.nominal_inputs();
      Vector ahead(size);
      Vector behind(size);
      equations->derivative(Vector(state + h * direction).data(), inputs.data(), ahead.data());
      equations->derivative(Vector(state - h * direction).data(), inputs.data(), behind.data());
      Vector solved = direction - gamma * (ahead - behind) / (2 * h);
      NewtonSystem system(*equations, state, inputs);
      REQUIRE(system.factor(state.data(), inputs.data(), gamma));
      system.solve(solved.data());
      CHECK((solved - direction).cwiseQuotient(ranges).cwiseAbs().maxCoeff() < 1e-5);
    }
  }
}

TEST_CASE("a dense row costs in proportion to its length") {
  for (const std::string name : gradient_flows) {
    const auto work = [&](int units) {
      Flow design{.dynamics = &find_dynamics(name),
                  .model = make_model(testing::random_dispatch(units, 1), {}, Presolve::full)};
      design.parameters = resolve_parameters(*design.dynamics, {});
      design.estimates = estimate(design.model);
      design.dynamics->choose(design);
      const auto equations = design.dynamics->equations(design);
      return NewtonSystem(*equations, design.initial_state(), Vector()).factor_work();
    };
    CAPTURE(name);
    CHECK(work(2000) < 15 * work(200));
  }
}

TEST_CASE("the unscaled flow follows its closed form, and settles when that does") {
  const Design design = make_design(valley(0.25), "projection", {.unscaled = true});
  const Waveform waveform = run_ode(design);
  REQUIRE(waveform.ending == Ending::at_rest);
  for (int k = 0; k < waveform.size(); ++k) {
    CHECK(std::abs(waveform.row(k)[0] - (1 - std::exp(-waveform.time[k]))) < 1e-5);
    CHECK(std::abs(waveform.row(k)[1] - (1 - std::exp(-0.25 * waveform.time[k]))) < 1e-5);
  }
  CHECK(settling_time(waveform, Vector::Ones(2), 0.01) == doctest::Approx(4 * std::log(100)).epsilon(0.005));
}

TEST_CASE("a stiff run passes from explicit steps to CVODE, and follows its closed form across the change") {
  const double flatness = 1e-4;
  const Design design = make_design(valley(flatness), "projection", {.unscaled = true});
  const auto equations = design.dynamics->equations(design);
  Integrator integrator(*equations, design.initial_state(), {}, Vector::Ones(2), 1e-8);
  integrator.start_explicitly();
  double worst = 0;
  while (integrator.time() < 1e5) {
    const double before = integrator.time();
    REQUIRE(integrator.step(1e5));
    const double middle = (before + integrator.time()) / 2;
    const Eigen::Vector2d exact(1 - std::exp(-middle), 1 - std::exp(-flatness * middle));
    worst = std::max(worst, (integrator.state_at(middle) - exact).cwiseAbs().maxCoeff());
  }
  CHECK(worst < 1e-6);
  CHECK(integrator.steps() < 1000);  // Explicit steps alone are stable only up to 2.5, and would be 40,000.
}

TEST_CASE("an integrator that a weak drive holds at zero does not chatter there") {
  // State 0 is held, and the next two are a slow sine wave that varies its drive.
  struct Held : PiecewiseEquations {
    double drive = 0;
    void derivative(const double* s, const double* /*inputs*/, double* rate) override {
      rate[0] = held_rate(drive * (1 + 0.9 * s[1]), s[0]);
      rate[1] = 0.05 * s[2];
      rate[2] = -0.05 * s[1];
    }
    void jacobian(const double* s, const double* /*inputs*/, Slopes slopes, std::vector<Entry>& entries) override {
      const bool held = is_held(drive * (1 + 0.9 * s[1]), s[0], slopes);
      entries.insert(entries.end(), {{0, 0, held ? -hold : 0}, {1, 2, 0.05}, {2, 1, -0.05}});
    }
    void variables(const double* /*state*/, const double* /*inputs*/, Vector& /*x*/) override {}
  } equations;
  const auto steps = [&](double drive) {
    equations.drive = drive;
    Integrator integrator(equations, Eigen::Vector3d(-30 * drive, 1, 0), {}, Vector::Ones(3), 1e-6);
    while (integrator.time() < 1000) REQUIRE(integrator.step(1000));
    CHECK(std::abs(integrator.state()[0]) < 1e-5);
    return integrator.steps();
  };
  const long for_the_wave = steps(0);
  for (const double drive : {-1e-2, -3e-3, -1e-3, -3e-4, -1e-4, -3e-5, -1e-5}) CHECK(steps(drive) < 3 * for_the_wave);
}

TEST_CASE("slow creep is not rest") {
  const Waveform cut = run_ode(make_design(valley(1e-7), "projection", {.stop = 50, .unscaled = true}));
  CHECK(cut.ending == Ending::moving);
  const Waveform whole = run_ode(make_design(valley(1e-7), "projection", {.unscaled = true}));
  CHECK(whole.ending == Ending::at_rest);
  CHECK(std::abs(whole.last()[1] - 1) < 1e-4);
}

TEST_CASE("with unit gains, the price in the paper's example overshoots to 21.5") {
  const Design design = make_design(read_problem(example("three-unit.json")), "projection", {.unscaled = true});
  CHECK(design.pilots[0].high[3] == doctest::Approx(21.5).epsilon(0.02));
  CHECK(design.pilots[0].states.back()[3] == doctest::Approx(7.767026).epsilon(1e-4));
}

TEST_CASE("doubling the speed budget halves the settling time") {
  const Problem problem = read_problem(example("three-unit.json"));
  const auto time = [&](double rate) {
    const Design design = make_design(problem, "hidden-state", {.rate = rate});
    return settling_time(run_ode(design), design.spans, 0.01);
  };
  CHECK(time(1e5) / time(2e5) == doctest::Approx(2));
}

TEST_CASE("an LP makes the plain dynamics oscillate, and the augmented one settle") {
  for (const std::string name : {"primal-dual", "projection", "hidden-state"}) {
    const Waveform waveform = run_ode(make_design(line(0), name));
    CAPTURE(name);
    CHECK(waveform.ending == Ending::moving);
    CHECK(waveform.reason.find("oscillates") != std::string::npos);
  }
  const Waveform waveform = run_ode(make_design(line(0), "augmented"));
  CHECK(waveform.ending == Ending::at_rest);
  CHECK(std::abs(waveform.last()[0] - 1) + std::abs(waveform.last()[1]) < 1e-4);
  CHECK(run_ode(make_design(line(-infinity), "augmented")).ending == Ending::moving);
}

TEST_CASE("the penalty circuit rests where the closed form says") {
  // x + 2y + ρ/2·((x + y − 1)² + min(y, 0)²) is least at y = −1/ρ, x = 1.
  for (const double rho : {10.0, 100.0}) {
    const Waveform waveform =
        run_ode(make_design(line(0), "penalty", {.unscaled = true, .parameters = {{"rho", std::to_string(rho)}}}));
    CHECK(std::abs(waveform.last()[0] - 1) < 1e-4);
    CHECK(std::abs(waveform.last()[1] + 1 / rho) < 1e-4);
  }
}

TEST_CASE("presolve substitutes fixed variables, and absorbs short rows") {
  ProblemBuilder builder;
  const int fixed = builder.add_variable({"fixed", 2, 2});
  const int x = builder.add_variable({"x"});
  const int y = builder.add_variable({"y"});
  builder.add_constraint({.name = "empty", .max = 1});
  const int single = builder.add_constraint({.name = "single", .max = 10});
  builder.add_linear(single, fixed, 1);
  builder.add_linear(single, x, -4);
  const int kept = builder.add_constraint({.name = "kept", .min = 1});
  for (const int i : {fixed, x, y}) builder.add_linear(kept, i, 3);
  builder.add_product(objective_row, fixed, y, 5);
  Problem problem = builder.build();

  const Model model = make_model(problem, {}, Presolve::full);
  CHECK(model.names == std::vector<std::string>{"x", "y"});
  CHECK(model.row_names == std::vector<std::string>{"kept"});
  CHECK(model.lower[0] == -2);
  CHECK(model.cost[1] == 10);
  CHECK(model.row_upper[0] == 5);  // −3x − 3y ≤ 6 − 1
  problem.variables[x].max = -3;
  CHECK_THROWS_AS(make_model(problem, {}, Presolve::full), Error);
}

TEST_CASE("a live input takes a row or a cost by name") {
  const Problem problem = read_problem(example("barrier-1.json"));
  const auto inputs = select_inputs(problem, {"c1=4:7", "x1"}, {});
  REQUIRE(inputs.size() == 2);
  CHECK(std::vector{inputs[0].low, inputs[0].value, inputs[0].high} == std::vector{4.0, 6.0, 7.0});
  CHECK(std::vector{inputs[1].low, inputs[1].value, inputs[1].high} == std::vector{-5.0, -4.0, -3.0});
  CHECK(with_inputs(problem, inputs, {5, -3}).constraints[0].max == 5);
  CHECK_THROWS_AS(select_inputs(problem, {"c9"}, {}), Error);
  CHECK_THROWS_AS(select_inputs(problem, {"c1=7:4"}, {}), Error);
}

TEST_CASE("a recorded waveform stays within its resolution of every sample") {
  const std::vector<double> spans = {2};
  Recorder recorder(spans, 1e-4);
  const auto signal = [](double t) { return std::min(0.5, std::exp(-t) * std::sin(7 * t)); };
  for (int k = 0; k <= 100'000; ++k) recorder.add(1e-4 * k, std::vector{signal(1e-4 * k)});
  const Waveform waveform = std::move(recorder).finish();
  CHECK(waveform.size() < 1000);
  double worst = 0;
  std::vector<double> value(1);
  for (int k = 0; k <= 100'000; ++k) {
    waveform.interpolate(1e-4 * k, value);
    worst = std::max(worst, std::abs(value[0] - signal(1e-4 * k)));
  }
  CHECK(worst <= 2.001e-4);
}
