#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>
#include <sstream>
#include <string>
#include <vector>

#include "netlist/assembly/assembly.hpp"
#include "netlist/opamp/loop_gain.hpp"
#include "netlist/opamp/lower_opamp.hpp"
#include "netlist/opamp/strays.hpp"
#include "netlist/writers/writers.hpp"
#include "spice/studies/simulation.hpp"
#include "tests/support/circuits.hpp"
#include "tests/support/files.hpp"
#include "tests/support/graph_sketch.hpp"
#include "tools/benchmarks/support/random_problems.hpp"

namespace optamp {
namespace {

using Complex = std::complex<double>;

/// The phase margin where a loop gain last falls through 1.
double margin_of(const std::vector<Complex>& gains) {
  size_t k = gains.size() - 1;
  while (k > 0 && std::abs(gains[k - 1]) < 1) --k;
  REQUIRE((k > 0 && std::abs(gains[k]) < 1));
  const double share = std::log(std::abs(gains[k - 1])) / std::log(std::abs(gains[k - 1] / gains[k]));
  return std::arg(-gains[k - 1] * std::pow(gains[k] / gains[k - 1], share)) * 180 / std::numbers::pi;
}

/// Each op-amp's phase margin by its place among the components, in the whole running circuit at its point of rest. It
/// is Middlebrook's double injection at in−, in stock ngspice: T = (Tv·Ti − 1)/(Tv + Ti + 2).
std::map<int, double> measured_margins(Circuit circuit) {
  const testing::Scratch scratch;
  std::string probes;
  std::string runs;
  std::vector<int> amplifiers;
  for (int k = 0; k < std::ssize(circuit.components); ++k) {
    Component& part = circuit.components[k];
    if (part.device == Device::voltage_source && part.pins[0] == circuit.run)
      part = {part.device, part.reference, part.pins, 5};
    if (part.device != Device::opamp) continue;
    amplifiers.push_back(k);
    const std::string outer = circuit.nets[part.pins[1]].name;
    part.pins[1] = static_cast<NetId>(circuit.nets.size());
    circuit.nets.push_back({fmt::format("y{}", k)});
    probes += fmt::format("vinject{0} y{0} {1} 0 ac 0\niinject{0} 0 {1} 0 ac 0\n", k, outer);
    for (const char kind : {'v', 'i'}) {
      runs += fmt::format(
          "alter {0}inject{1} acmag=1\nac dec 12 1e4 1e9\nwrdata {2} v({3}) i(vinject{1})\nalter {0}inject{1} "
          "acmag=0\n",
          kind, k, scratch.path(fmt::format("{}{}", kind, k)), outer);
    }
  }
  const std::string netlist = write_ngspice(circuit);
  const auto run = [&](const std::string& lines) {
    const std::string text = netlist.substr(0, netlist.find("\n.tran")) + "\n" + probes + lines + ".endc\n.end\n";
    return testing::shell("timeout 60 ngspice -b " + scratch.write("loop.cir", text)).out;
  };
  // A transient finds the point of rest, since Newton's method alone may end on a rail.
  std::istringstream rest(run(fmt::format(".control\noptran 0 0 0 {:g} {:g} 0\nop\nprint all\n",
                                          circuit.transient.rest / 400, 2 * circuit.transient.rest)));
  std::string guesses;
  for (std::string line; std::getline(rest, line);) {
    std::string net, equals, volts;
    std::istringstream(line) >> net >> equals >> volts;
    if (equals == "=" && net.find('#') == std::string::npos) guesses += fmt::format(".nodeset v({})={}\n", net, volts);
  }
  run(guesses + ".control\n" + runs);
  std::map<int, double> margins;
  for (const int k : amplifiers) {
    std::istringstream by_volts(testing::contents(scratch.path(fmt::format("v{}", k))));
    std::istringstream by_amperes(testing::contents(scratch.path(fmt::format("i{}", k))));
    std::vector<Complex> gains;
    for (double v[6], i[6]; by_volts >> v[0] >> v[1] >> v[2] >> v[3] >> v[4] >> v[5] &&
                            by_amperes >> i[0] >> i[1] >> i[2] >> i[3] >> i[4] >> i[5];) {
      const Complex returned(v[1], v[2]);
      const Complex into_pin = -Complex(i[4], i[5]);
      const Complex voltage_gain = -returned / (returned + 1.0);
      const Complex current_gain = (1.0 - into_pin) / into_pin;
      gains.push_back((voltage_gain * current_gain - 1.0) / (voltage_gain + current_gain + 2.0));
    }
    REQUIRE(gains.size() > 50);
    margins[k] = margin_of(gains);
  }
  return margins;
}

Circuit three_unit(const std::string& dynamics, const std::string& opamp, double demand) {
  Circuit circuit =
      testing::example_circuit("three-unit.json", dynamics, {.level = Level::opamp, .parts = {.opamp = opamp}});
  circuit.inputs[0].live.value = demand;
  return circuit;
}

TEST_CASE("margin: a loop-gain run in ngspice finds 60 degrees at every op-amp, and no less than the result says") {
  struct Case {
    const char* dynamics;
    const char* opamp;
    double demand;
  };
  // At 45 and 220 MW some units are on a bound, so rectifiers are off and held integrators are on.
  for (const Case& each : {Case{"projection", "OPA197", 220}, Case{"primal-dual", "OPA197", 45},
                           Case{"projection", "LM6172", 45}, Case{"augmented", "TL074", 150}}) {
    const Circuit circuit = three_unit(each.dynamics, each.opamp, each.demand);
    const double claimed = least_phase_margin(circuit)->degrees;
    CHECK(claimed >= 60);
    for (const auto& [amplifier, degrees] : measured_margins(circuit)) {
      const Component& part = circuit.components[amplifier];
      INFO(std::string(each.opamp), " ", std::string(each.dynamics), ": ", circuit.stages[part.stage].title);
      CHECK(degrees >= 60);
      // The claim leaves out the loops through other stages.
      CHECK(degrees >= claimed - 3);
    }
  }
}

TEST_CASE("margin: without its compensation a board rings, by as much as ngspice finds") {
  Circuit circuit = three_unit("augmented", "OPA197", 150);
  std::erase_if(circuit.components,
                [](const Component& part) { return part.device == Device::capacitor && part.value < 50e-12; });
  const std::map<int, double> measured = measured_margins(circuit);
  CHECK(least_phase_margin(circuit)->degrees < 45);
  int compared = 0;
  AmplifierLoop::for_each(circuit, [&](const AmplifierLoop& loop) {
    const Stage& stage = circuit.stages[circuit.components[loop.amplifier()].stage];
    if (stage.kind == StageKind::rectifier) return;
    CAPTURE(stage.title);
    CHECK(std::abs(loop.margin() - measured.at(loop.amplifier())) < 5);
    ++compared;
  });
  CHECK(compared >= 6);
}

TEST_CASE("margin: an inverter of 20 kΩ has the 23 to 26 degrees that TI's model of the OPA197 gives it") {
  testing::GraphSketch sketch;
  sketch.read(sketch.summer({{sketch.approach(0, 5), 0.5}, {sketch.approach(0, 5), 0.5}}));
  Circuit circuit = lower_opamp(sketch.graph);
  const auto in_summer = [&](const Component& part) { return circuit.stages[part.stage].kind == StageKind::summer; };
  std::erase_if(circuit.components,
                [&](const Component& part) { return in_summer(part) && part.device == Device::capacitor; });
  for (Component& part : circuit.components) {
    const Stage& stage = circuit.stages[part.stage];
    if (in_summer(part) && part.device == Device::resistor && part.pins[1] == stage.summing_node)
      part.value = part.pins[0] == stage.output ? 20e3 : 40e3;
  }
  const double degrees = least_phase_margin(circuit)->degrees;
  CHECK((degrees > 22 && degrees < 27));
}

TEST_CASE("margin: random boards have it with every op-amp, and with the strays that are asked for") {
  unsigned seed = 0;
  for (const char* opamp : {"OPA197", "OPA277", "TL074", "LM324", "LM6172"}) {
    for (const char* dynamics : {"primal-dual", "augmented"}) {
      for (const double strays : {1.0, 2.0}) {
        INFO(std::string(opamp), " ", std::string(dynamics), " ", strays);
        const auto problem = std::make_shared<const Problem>(testing::random_qcqp(++seed).problem);
        const StudyOptions options{.lowering = {.level = Level::opamp, .parts = {.opamp = opamp, .strays = strays}}};
        CHECK(least_phase_margin(compile(problem, find_dynamics(dynamics), options)->circuit)->degrees >= 60);
      }
    }
  }
}

TEST_CASE("strays: they can be left out, scaled or taken from a layout, and are never parts") {
  const auto board = [](double strays) {
    return testing::example_circuit("three-unit.json", "projection",
                                    {.level = Level::opamp, .parts = {.strays = strays}});
  };
  const auto at_summing_node = [](const Circuit& circuit) {
    const auto stage = std::ranges::find(circuit.stages, StageKind::rectifier, &Stage::kind);
    const auto stray = std::ranges::find_if(
        circuit.strays, [&](const Stray& s) { return s.a == stage->summing_node && s.b == ground; });
    return stray == circuit.strays.end() ? 0 : 1e12 * stray->farads;
  };
  Circuit usual = board(1);
  CHECK(at_summing_node(usual) == doctest::Approx(3));
  CHECK(write_ngspice(usual).find("\nCstray1 ") != std::string::npos);

  const Circuit bare = board(0);
  CHECK(write_ngspice(bare).find("Cstray") == std::string::npos);
  CHECK(count_parts(bare) == count_parts(usual));
  CHECK(bare.rate == usual.rate);

  // More strays take more compensation, whose lag the time scale counts.
  const Circuit crowded = board(5);
  CHECK(at_summing_node(crowded) == doctest::Approx(15));
  CHECK(least_phase_margin(crowded)->degrees >= 60);
  CHECK(crowded.rate < usual.rate);

  set_strays(usual, 1, std::vector<double>(usual.nets.size(), 40e-12));
  CHECK(at_summing_node(usual) == doctest::Approx(40));
  CHECK(least_phase_margin(usual)->degrees < 50);
}

}  // namespace
}  // namespace optamp
