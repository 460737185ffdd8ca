/// Whole op-amp circuits in ngspice, against the papers' optima and Ipopt's.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <sstream>

#include "core/problem/text.hpp"
#include "netlist/assembly/assembly.hpp"
#include "netlist/writers/writers.hpp"
#include "spice/studies/simulation.hpp"
#include "spice/studies/tracking.hpp"
#include "tests/support/circuits.hpp"
#include "tests/support/files.hpp"

namespace optamp {
namespace {

const std::string original_dynamics[] = {"primal-dual", "projection", "hidden-state"};

Run simulated(const Problem& problem, const std::string& dynamics, StudyOptions options = {}) {
  options.lowering.level = Level::opamp;
  const auto compiled = compile(std::make_shared<const Problem>(problem), find_dynamics(dynamics), options);
  return simulate(compiled, "spice", find_optimum(problem), options).back();
}

void check_settles(const Run& run, double error) {
  REQUIRE_MESSAGE(run.metrics.status == Status::settled, run.metrics.reason);
  CHECK(*run.metrics.error <= error);
}

TEST_CASE("one netlist of three-unit meets demands of 150 and 210 MW in stock ngspice") {
  const std::pair<int, std::vector<double>> optima[] = {{150, {33.54420, 64.05923, 55.05577}},
                                                        {210, {65.05796, 80, 70}}};
  const double spans[] = {75, 70, 60};
  const testing::Scratch scratch;
  for (const std::string& dynamics : original_dynamics) {
    const std::string netlist =
        write_ngspice(testing::example_circuit("three-unit.json", dynamics, {.level = Level::opamp}));
    for (const auto& [demand, x] : optima) {
      CAPTURE(dynamics + " at " + std::to_string(demand));
      std::string changed = netlist;
      changed.replace(changed.find(".param demand=150"), 17, fmt::format(".param demand={}", demand));
      const std::string out = testing::shell("timeout 60 ngspice -b " + scratch.write("a.cir", changed)).out;
      for (int i = 0; i < 3; ++i) {
        std::string name, equals, value;
        std::istringstream(out.substr(out.find(fmt::format("\nx_{}", i + 1)))) >> name >> equals >> value;
        CHECK(std::abs(parse_number(value).value() - x[i]) <= 0.0025 * spans[i]);
      }
    }
  }
}

TEST_CASE("the six-unit systems settle within 0.5% of span") {
  for (const std::string file : {"gaing6.json", "six-unit-capped.json"}) {
    for (const std::string& dynamics : original_dynamics) {
      CAPTURE(file + dynamics);
      check_settles(simulated(*testing::example_problem(file), dynamics), 0.005);
    }
  }
}

TEST_CASE("augmented settles within 1% on small problems of the Maros-Meszaros set" *
          testing::needs_data("maros-meszaros")) {
  for (const std::string name : {"HS21", "HS35", "QPTEST", "HS118"}) {
    CAPTURE(name);
    check_settles(simulated(read_problem(testing::corpus("maros-meszaros/" + name + ".QPS").value()), "augmented"),
                  0.01);
  }
}

Problem from_lp(const std::string& text) {
  const testing::Scratch scratch;
  return read_problem(scratch.write("problem.lp", text));
}

TEST_CASE("dependent rows let the multipliers drift, and the run settles with a note of it") {
  // Supply meets demand exactly. With a at t the cost falls by 6t, so a takes all 20 that it can.
  const Problem transport =
      from_lp("min\n 1.3 a + 4.1 b + 5.3 c + 2.1 d\nst\n a + b = 30\n c + d = 17\n a + c = 20\n b + d = 27\nend\n");
  // Coarse values make the rows disagree by enough to show.
  const Run run = simulated(transport, "augmented", {.lowering = {.parts = {.series = "E24"}}});
  check_settles(run, 0.005);
  CHECK((run.metrics.x - Eigen::Vector4d(20, 10, 0, 17)).cwiseAbs().maxCoeff() < 0.1);
  CHECK(notes_of(run).back().find("(multiplier of") != std::string::npos);
}

TEST_CASE("a circuit that drifts between tied optima has settled, but one whose optimum is unique has not") {
  const Problem tie = from_lp("max\n x + y\nst\n x + y <= 5\nbounds\n x <= 4\n y <= 4.3\nend\n");
  const Run run = simulated(tie, "barrier");
  REQUIRE_MESSAGE(run.metrics.status == Status::settled, run.metrics.reason);
  CHECK(*run.metrics.objective == doctest::Approx(5).epsilon(0.005));
  REQUIRE(run.waveform.ending == Ending::moving);

  Optimum as_if_unique = find_optimum(tie);
  as_if_unique.unique = true;
  as_if_unique.x = run.metrics.x;
  CHECK(Judge(run.compiled->design.problem, as_if_unique).measure(run.waveform).status == Status::not_settled);
}

TEST_CASE("the bias current of multipliers does not turn on the comparator that they read") {
  // The point of the unit ball that is nearest (6, 4, 4, 2), which is 6√2 from the origin.
  const Problem ball = from_lp(
      "min\n -6 a - 4 b - 4 c - 2 d + [ a^2 + b^2 + c^2 + d^2 ] / 2\nst\n [ a^2 + b^2 + c^2 + d^2 ] <= 1\n"
      "bounds\n a free\n b free\n c free\n d free\nend\n");
  const Run run = simulated(ball, "sliding-mode");
  check_settles(run, 0.01);
  CHECK((run.metrics.x - Eigen::Vector4d(6, 4, 4, 2) / std::sqrt(72)).cwiseAbs().maxCoeff() < 0.01);
}

TEST_CASE("a biased run is told the remedy for its own cause") {
  const auto reason = [](const Problem& problem, const std::string& dynamics, const StudyOptions& options) {
    const Run run = simulated(problem, dynamics, options);
    CHECK(run.metrics.status == Status::biased);
    return run.metrics.reason;
  };
  const Problem dispatch = *testing::example_problem("three-unit.json");
  CHECK(reason(dispatch, "penalty", {.design = {.parameters = {{"rho", "3"}}}}).find("`rho`") != std::string::npos);
  const Problem saddle = from_lp("min\n [ x^2 + y^2 ] / 2\nst\n [ x * y ] = 1\nbounds\n x free\n y free\nend\n");
  const auto compiled = compile(std::make_shared<const Problem>(saddle), find_dynamics("penalty"), {});
  CHECK(simulate(compiled, "ode", find_optimum(saddle), {})[0].metrics.reason.find("`start`") != std::string::npos);
}

TEST_CASE("three-unit by projection is small and quick, and no output is overloaded") {
  const Run run = simulated(*testing::example_problem("three-unit.json"), "projection");
  const Circuit& circuit = run.compiled->circuit;
  check_settles(run, 0.0025);
  CHECK(count_parts(circuit).at("opamp") <= 14);
  CHECK(count_parts(circuit).at("multiplier") <= 6);
  CHECK(*run.metrics.settling_time <= 100e-6);
  std::vector<double> amperes(circuit.nets.size());
  for (const Component& part : circuit.components)
    if (part.device == Device::resistor && !circuit.nets[part.pins[1]].name.starts_with("pin") &&
        circuit.stages[part.stage].kind != StageKind::buffer)
      amperes[part.pins[0]] += run.waveform.peak_volts[part.pins[0]] / part.value;
  for (const Stage& stage : circuit.stages)
    CHECK(amperes[stage.output] <= (stage.kind == StageKind::multiplier ? 5e-3 : 10e-3));
}

TEST_CASE("every op-amp of the library and every series gives a circuit that settles") {
  for (const OpampOptions& parts : {OpampOptions{.opamp = "OPA277", .series = "E24"},
                                    {.opamp = "TL074", .series = "E192"},
                                    {.opamp = "LM324", .series = "exact"},
                                    {.opamp = "LM6172"}}) {
    CAPTURE(parts.opamp);
    check_settles(simulated(*testing::example_problem("three-unit.json"), "projection", {.lowering = {.parts = parts}}),
                  0.01);
  }
}

TEST_CASE("the tracking error on a ramp is the lag of a first-order loop") {
  // Minimising ½x² + c·x is ẋ = k(−c − x), which falls behind a ramp by its slope over k.
  ProblemBuilder builder;
  builder.add_variable({.name = "x", .min = -5, .max = 5});
  builder.add_product(objective_row, 0, 0, 0.5);
  StudyOptions options{.lowering = {.rate = 1e5}};
  options.design.profiles["x"] = {{0, 1e-3, 2e-3}, {-2, -2, 2}};
  const Run run = simulated(problem_at_end(builder.build(), options.design), "projection", options);
  check_settles(run, 0.0025);
  CHECK(run.metrics.x[0] == doctest::Approx(-2).epsilon(0.01));
  const double lag = 4 / 1e-3 / run.compiled->design.time_scale / 4;  // The optimum moves from 2 to −2.
  CHECK(*tracking_error(run.figures) == doctest::Approx(lag).epsilon(0.1).scale(0));
}

TEST_CASE("the command line drives the demand, and counts parts") {
  const testing::Scratch scratch;
  const std::string problem = testing::example("three-unit.json");
  const auto driven =
      testing::optamp_command("simulate " + problem + " -d projection --level opamp --json --input demand=" +
                              scratch.write("day.csv", "time (us),MW\n0,150\n50,150\n550,210\n"));
  CHECK(driven.exit_code == 0);
  for (const char* text : {"\"tracking_error\"", "\"power_w\"", "\"opamp\":", "65.0579"})
    CHECK_MESSAGE(driven.out.find(text) != std::string::npos, std::string(text));
  CHECK(testing::optamp_command("count " + problem + " --opamp TL074").exit_code == 2);
  CHECK(testing::optamp_command("count " + problem + " --level opamp --series E7").exit_code == 2);
}

}  // namespace
}  // namespace optamp
