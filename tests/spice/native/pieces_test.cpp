#include <doctest/doctest.h>

#include <cmath>

#include "core/design/board_design.hpp"
#include "core/design/reference_run.hpp"
#include "core/formats/formats.hpp"
#include "netlist/parts/library.hpp"
#include "netlist/parts/macromodels.hpp"
#include "spice/native/engine.hpp"
#include "spice/studies/simulation.hpp"
#include "tools/benchmarks/support/random_problems.hpp"

namespace optamp {
namespace {

std::shared_ptr<const Problem> sparse_qp(int variables, bool scattered = false) {
  return std::make_shared<const Problem>(parse_problem(testing::sparse_qp_text(variables, scattered), "qp.mps"));
}

std::shared_ptr<const Compiled> board_of(const std::shared_ptr<const Problem>& problem, const std::string& dynamics) {
  return compile(problem, find_dynamics(dynamics), {.lowering = {.level = Level::opamp}});
}

constexpr double stage_seconds = 1e-4;

/// Inverting lags in a row, of which the first is given 1 V. Each is read.
Circuit delay_line(int stages) {
  const Part opamp = find_part("opamp", "OPA197");
  const double end = 3 * stages * stage_seconds;
  Circuit line{.level = Level::opamp,
               .rate = 1 / stage_seconds,
               .nets = {{"0"}, {"in"}},
               .components = {{.device = Device::voltage_source, .pins = {1, ground}, .value = 1, .stage = 0}},
               .stages = {{.output = 1}},
               .subcircuits = {macromodel(opamp)},
               .transient = {.rest = end, .stop = 2 * end}};
  for (int stage = 1; stage <= stages; ++stage) {
    const NetId minus = 2 * stage;
    const NetId output = minus + 1;
    line.nets.insert(line.nets.end(), {{"n"}, {.name = "int", .limit = 10, .state = true}});
    line.stages.push_back({.output = output, .summing_node = minus});
    line.outputs.push_back({"x", output});
    line.components.insert(
        line.components.end(),
        {{.pins = {minus - 1, minus}, .value = 1e4, .stage = stage},
         {.pins = {output, minus}, .value = 1e4, .stage = stage},
         {.device = Device::capacitor, .pins = {output, minus}, .value = stage_seconds / 1e4, .stage = stage},
         {.device = Device::opamp,
          .pins = {ground, minus, ground, ground, output},
          .model = model_name(opamp),
          .stage = stage}});
  }
  return line;
}

/// The step response of so many equal lags, which is Erlang's distribution.
double erlang(int stages, double time_constants) {
  double term = std::exp(-time_constants);
  double rest = 1;
  for (int k = 0; k < stages; term *= time_constants / ++k) rest -= term;
  return rest;
}

TEST_CASE("pieces: a signal that never fades crosses every cut") {
  for (const auto& [stages, core_size, in_pieces] : {std::tuple(64, 16, true), std::tuple(200, 5, false)}) {
    NativeEffort effort;
    const Waveform run = run_native(delay_line(stages), {}, {.core_size = core_size}, &effort);
    CHECK((effort.pieces > stages / core_size) == in_pieces);
    CHECK(run.ending == Ending::at_rest);
    std::vector<double> volts(stages);
    for (const double share : {0.3, 1.0, 3.0}) {
      run.interpolate(share * stages * stage_seconds, volts);
      for (int k = 1; k <= stages; ++k)
        CHECK(std::abs(volts[k - 1] - (k % 2 == 0 ? 1 : -1) * erlang(k, share * stages)) < 0.01);
    }
  }
}

TEST_CASE("pieces: an overload anywhere is the whole board's, and so is the time limit") {
  Circuit line = delay_line(64);
  line.nets[2 * 50 + 1] = {.name = "low", .limit = 0.5, .state = true};
  NativeEffort effort;
  const Waveform run = run_native(line, {}, {.core_size = 16}, &effort);
  CHECK(effort.pieces > 0);
  CHECK(run.ending == Ending::overloaded);
  CHECK(run.reason.find("node low reaches 1 V") != std::string::npos);
  CHECK(run.peak_volts[2 * 7 + 1] == doctest::Approx(1).epsilon(1e-3));

  const Waveform cut = run_native(line, {.timeout = 1e-9}, {.core_size = 16});
  CHECK(cut.ending == Ending::failed);
  CHECK(cut.reason.find("--timeout") != std::string::npos);
}

TEST_CASE(
    "pieces: a banded QP rests on Ipopt's optimum, by the same way as the whole board, on any number of threads") {
  const auto problem = sparse_qp(240);
  const Optimum optimum = find_optimum(*problem);
  for (const std::string dynamics : {"projection", "augmented", "hidden-state", "primal-dual"}) {
    CAPTURE(dynamics);
    const auto board = board_of(problem, dynamics);
    const Vector spans = Vector::Constant(240, 3);
    const int quarter = board->design.state_count() / 4;
    NativeEffort effort;
    const Waveform pieces = run_native(board->circuit, {}, {.core_size = quarter}, &effort);
    REQUIRE(effort.pieces >= 4);
    REQUIRE(pieces.ending == Ending::at_rest);
    const Waveform whole = run_native(board->circuit, {}, {.core_size = 1000}, &effort);
    REQUIRE(effort.pieces == 0);
    // The bounds are those that hold the engine to ngspice.
    for (int i = 0; i < pieces.width; ++i) {
      CHECK(std::abs(pieces.last()[i] - optimum.x[i]) < 0.01 * spans[i]);
      CHECK(std::abs(pieces.last()[i] - whole.last()[i]) < 5e-4 * spans[i]);
    }
    CHECK(deviation(pieces, whole, spans) < 0.01);
    CHECK(std::abs(settling_time(pieces, spans, 0.01) / settling_time(whole, spans, 0.01) - 1) < 0.05);
    CHECK((run_native(board->circuit, {}, {.core_size = quarter, .jobs = 3}).values == pieces.values));
  }
}

TEST_CASE("pieces: a board that is joined at random is simulated whole") {
  NativeEffort effort;
  const Waveform run = run_native(board_of(sparse_qp(100, true), "augmented")->circuit, {}, {.core_size = 10}, &effort);
  CHECK(effort.pieces == 0);
  CHECK(run.ending == Ending::at_rest);
}

TEST_CASE("a board of thousands of variables is sized by pilot runs that finish, and its equations reach the optimum") {
  const auto problem = sparse_qp(4000);
  const Optimum optimum = find_optimum(*problem);
  const Design design = make_board_design(problem, find_dynamics("projection"), {});
  CHECK(design.piloted);
  const Waveform run = run_ode(design);
  REQUIRE(run.ending == Ending::at_rest);
  CHECK((Eigen::Map<const Vector>(run.last().data(), run.width) - optimum.x).cwiseAbs().maxCoeff() < 1e-3 * 3);
}

}  // namespace
}  // namespace optamp
