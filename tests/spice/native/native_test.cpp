#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optamp/error.hpp>
#include <random>

#include "netlist/parts/library.hpp"
#include "netlist/parts/macromodels.hpp"
#include "spice/studies/comparison.hpp"
#include "spice/studies/montecarlo/variation.hpp"
#include "tests/support/circuits.hpp"

namespace optamp {
namespace {

using doctest::Approx;
using Parameters = std::vector<std::pair<std::string, double>>;

/// A circuit wired by hand. Net 1 is read, in volts.
class Breadboard {
 public:
  explicit Breadboard(double seconds)
      : circuit{.level = Level::opamp,
                .rate = 1e7,
                .nets = std::vector<Net>(8),
                .outputs = {{"out", 1}},
                .transient = {.rest = seconds, .stop = seconds}} {}

  Component& add(Device device, std::vector<NetId> pins, double value = 0) {
    return circuit.components.emplace_back(Component{.device = device, .pins = std::move(pins), .value = value});
  }

  void source(NetId net, double volts) { add(Device::voltage_source, {net, ground}, volts); }
  void resistor(NetId a, NetId b, double ohms) { add(Device::resistor, {a, b}, ohms); }

  void chip(Device device, const Part& part, std::vector<NetId> pins, Parameters parameters = {}) {
    circuit.subcircuits.push_back(macromodel(part));
    Component& component = add(device, std::move(pins));
    component.model = model_name(part);
    component.parameters = std::move(parameters);
  }

  void opamp(NetId plus, NetId minus, Parameters parameters) {
    chip(Device::opamp, find_part("opamp", "OPA197"), {plus, minus, ground, ground, 1}, std::move(parameters));
  }

  double volts_at(double seconds) const {
    double volts = 0;
    run_native(circuit).interpolate(seconds, {&volts, 1});
    return volts;
  }

  double final_volts() const { return volts_at(circuit.transient.stop); }

  Circuit circuit;
};

Approx near(double value, double distance) { return Approx(value).epsilon(distance / (1 + std::abs(value))); }

TEST_CASE("native: an inverting amplifier has the error that its gain, offset and bias give") {
  Breadboard board(1e-3);
  board.source(3, 0.5);
  board.resistor(3, 4, 4e3);
  board.resistor(4, 2, 6e3);
  board.resistor(1, 2, 100e3);
  board.opamp(ground, 2, {{"gain", 1000}, {"vos", 2e-3}, {"ib", 1e-7}, {"rout", 1e-3}});
  CHECK(board.final_volts() == near((-10 * 0.5 + 11 * 2e-3 + 1e-7 * 100e3) / (1 + 11 / 1000.0), 1e-5));
}

TEST_CASE("native: a resistor and a capacitor at a stage's input or output have their closed forms") {
  constexpr double seconds = 1e-3;
  Breadboard loaded(10 * seconds);
  loaded.source(3, 1);
  loaded.resistor(3, 2, 1e9);
  loaded.resistor(1, 2, 1e9);
  loaded.resistor(1, 4, 1e3);
  loaded.add(Device::capacitor, {4, ground}, 1e-6).initial = 0;
  loaded.opamp(ground, 2,
               {{"gain", 2}, {"slew", 1e12}, {"rout", 2e3}, {"cout", 0}, {"ccm", 0}, {"cdiff", 0}, {"ib", 0}});
  // Closed, the loop gives −½ V behind 1 kΩ.
  for (const double t : {0.5, 2.0}) CHECK(loaded.volts_at(t * seconds) == near(-0.5 + 0.25 * std::exp(-t / 2), 1e-3));

  Breadboard snubbed(10 * seconds);
  snubbed.source(3, 1);
  snubbed.resistor(3, 2, 4e3);
  snubbed.resistor(1, 2, 4e3);
  snubbed.resistor(2, 4, 1e3);
  snubbed.add(Device::capacitor, {4, ground}, 1e-6).initial = 0;
  snubbed.opamp(ground, 2, {{"gain", 2}, {"slew", 1e12}, {"rout", 1e-3}});
  // At in− it gives ¼ V behind 1 kΩ, and the output is −2 times that.
  for (const double t : {0.5, 2.0}) CHECK(snubbed.volts_at(t * seconds) == near(-0.5 + 0.25 * std::exp(-t / 2), 1e-3));
}

TEST_CASE("native: a precision rectifier passes one sign exactly, whichever way its diodes point") {
  const Part diode = find_part("diode", "1N4148");
  for (const double sign : {1.0, -1.0}) {
    for (const double input : {-3.0, -0.01, 0.01, 3.0}) {
      Breadboard board(1e-3);
      board.source(3, input);
      board.resistor(3, 2, 10e3);
      board.resistor(1, 2, 20e3);
      board.circuit.diode_models = {diode_model(diode)};
      board.add(Device::diode, sign > 0 ? std::vector{4, 1} : std::vector{1, 4}).model = model_name(diode);
      board.add(Device::diode, sign > 0 ? std::vector{2, 4} : std::vector{4, 2}).model = model_name(diode);
      board.chip(Device::opamp, find_part("opamp", "OPA197"), {ground, 2, ground, ground, 4});
      // The diode that is off leaks its saturation current through the feedback resistor.
      const double leak = sign * 20e3 * diode.typical("saturation_current");
      CHECK(board.final_volts() == near(sign * std::max(0.0, -2 * sign * input) - leak, 1e-5));
    }
  }
}

TEST_CASE("native: a follower shows the bandwidth, the slew rate and the swing") {
  const auto follower = [](double step) {
    Breadboard board(1e-4);
    board.source(2, step);
    board.opamp(2, 1, {{"gbw", 1e6}, {"slew", 1e6}, {"swing", 12}, {"fp2", 1e12}, {"cout", 0}, {"rout", 1}});
    board.circuit.outputs[0].span = step;
    return board;
  };
  const double tau = 1 / (2 * std::numbers::pi * 1e6);
  CHECK(follower(1e-3).volts_at(tau) == near(1e-3 * (1 - std::exp(-1)), 2e-6));
  CHECK(follower(10).volts_at(5e-6) == near(5, 0.01));
  CHECK(follower(14).final_volts() == near(12, 1e-3));
  CHECK(follower(-14).final_volts() == near(-12, 1e-3));
}

TEST_CASE("native: a capacitor starts at its initial value, and follows a ramp") {
  Breadboard board(5e-3);
  board.add(Device::voltage_source, {2, ground}).waveform = {{0, 1e-2}, {0, 10}};
  board.resistor(2, 1, 1e3);
  board.add(Device::capacitor, {1, ground}, 1e-6).initial = 2;
  for (const double t : {0.3, 1.0, 4.0}) CHECK(board.volts_at(t * 1e-3) == near(t - 1 + 3 * std::exp(-t), 1e-3));
}

TEST_CASE("native: a diode obeys Shockley's equation") {
  const Part diode = find_part("diode", "1N4148");
  for (const double supply : {0.2, 1.0, 10.0}) {
    Breadboard board(1e-3);
    board.source(2, supply);
    board.resistor(2, 1, 10e3);
    board.circuit.diode_models = {diode_model(diode)};
    board.add(Device::diode, {1, ground}).model = model_name(diode);
    const double volts = board.final_volts();
    const double thermal = diode.typical("emission") * 1.380649e-23 * 300.15 / 1.602177e-19;
    CHECK(volts == near(thermal * std::log1p((supply - volts) / 10e3 / diode.typical("saturation_current")), 1e-5));
  }
}

TEST_CASE("native: a multiplier has its offsets, its scale error and its swing") {
  const auto product = [](double x, double y) {
    Breadboard board(1e-4);
    board.source(2, x);
    board.source(3, y);
    board.source(4, 1);
    board.chip(Device::multiplier, find_part("multiplier", "AD633"), {2, ground, 4, 3, 4, 1, ground, ground},
               {{"xos", 0.01}, {"yos", -0.02}, {"zos", 0.03}, {"err", 0.01}});
    return board.final_volts();
  };
  CHECK(product(4, -5) == near(1.01 * 4.01 * 5.98 / 10 * (1 + 0.004 * 0.401 + 0.001 * 0.598) + 1.03, 1e-6));
  CHECK(product(-10, -14) == near(-11, 1e-6));
}

TEST_CASE("native: a switch follows a control that the circuit drives") {
  Breadboard board(1e-2);
  board.source(2, 5);
  board.resistor(2, 3, 1e3);
  board.add(Device::capacitor, {3, ground}, 1e-6);
  board.resistor(2, 1, 950);
  board.chip(Device::analog_switch, find_part("switch", "DG441"), {1, ground, 3, ground, ground});
  CHECK(board.volts_at(1e-4) == near(5 * 50 / 1000.0, 1e-4));
  CHECK(board.final_volts() == near(5, 1e-4));
}

TEST_CASE("native: random resistor networks, sparse and full, obey Kirchhoff's law in every instruction set") {
  std::mt19937 random(1);
  for (const auto& shape : {std::pair(75, 1), std::pair(75, 3), std::pair(75, 40), std::pair(3000, 3)}) {
    const int nets = shape.first;
    const int reach = nets > 75 ? 8 : nets;
    Breadboard board(1e-3);
    board.circuit.nets.resize(nets + 1);
    board.circuit.outputs.clear();
    board.source(nets, 10);
    for (NetId net = 1; net <= nets; ++net) {
      board.circuit.outputs.push_back({"", net});
      for (int k = 0; k < shape.second; ++k)
        board.resistor(net, k == 0 ? net - 1 : net - 1 - static_cast<NetId>(random() % std::min(net, reach)),
                       1e3 + random() % 100000);
    }
    // Capacitors make the elimination part of each step; they are charged long before the end.
    for (NetId net = 1; net < nets; ++net) board.add(Device::capacitor, {net, ground}, 1e-17);
    const Waveform waveform = run_native(board.circuit);
    const auto volts = [&](NetId net) { return net == ground ? 0 : waveform.last()[net - 1]; };
    std::vector<double> amperes(nets + 1);
    for (const Component& component : board.circuit.components) {
      if (component.device != Device::resistor) continue;
      const double current = (volts(component.pins[0]) - volts(component.pins[1])) / component.value;
      amperes[component.pins[0]] += current;
      amperes[component.pins[1]] -= current;
    }
    CHECK(amperes[nets] > 1e-7);
    CHECK(std::all_of(&amperes[1], &amperes[nets], [](double excess) { return std::abs(excess) < 1e-13; }));
    for (const std::string& instructions : native_instruction_sets()) {
      bool first = true;
      NativeBatch(board.circuit, {}, {.instructions = instructions})
          .run([&](std::span<double>) { return std::exchange(first, false) ? std::optional(0L) : std::nullopt; },
               [&](long, const Waveform& lane) {
                 CHECK(std::equal(lane.last().begin(), lane.last().end(), waveform.last().begin()));
               });
    }
  }
}

TEST_CASE("native: an oscillator is not at rest, and is not followed to the stop time") {
  // A Wien bridge with a gain of 3.1, which the swing limits.
  Breadboard board(10);
  board.circuit.transient.rest = 2e-2;
  board.resistor(1, 2, 21e3);
  board.resistor(2, ground, 10e3);
  board.resistor(1, 4, 10e3);
  board.add(Device::capacitor, {4, 3}, 1e-8);
  board.resistor(3, ground, 10e3);
  board.add(Device::capacitor, {3, ground}, 1e-8).initial = 1;
  board.opamp(3, 2, {});
  const Waveform waveform = run_native(board.circuit);
  CHECK(waveform.ending == Ending::moving);
  CHECK(waveform.reason.find("oscillates") != std::string::npos);
  CHECK(waveform.time.back() < 0.2);

  const Waveform cut = run_native(board.circuit, {.timeout = 1e-9});
  CHECK(cut.ending == Ending::failed);
  CHECK(cut.reason.find("--timeout") != std::string::npos);
}

TEST_CASE("native: it refuses what it has no model of") {
  CHECK_THROWS_AS(run_native(testing::example_circuit("three-unit.json", "projection", {})), Error);
  CHECK_THROWS_AS(run_native(Breadboard(1).circuit, {}, {.instructions = "mmx"}), Error);
}

void check_against_ngspice(const Circuit& circuit, const Vector& spans) {
  const Waveform ours = run_native(circuit);
  const Waveform theirs = run_ngspice(circuit);
  REQUIRE(theirs.ending == Ending::at_rest);
  REQUIRE(ours.ending == Ending::at_rest);
  for (int i = 0; i < ours.width; ++i) CHECK(std::abs(ours.last()[i] - theirs.last()[i]) < 5e-4 * spans[i]);
  CHECK(deviation(ours, theirs, spans) < 0.01);
  CHECK(std::abs(settling_time(ours, spans, 0.01) / settling_time(theirs, spans, 0.01) - 1) < 0.05);
}

TEST_CASE("native: it agrees with ngspice for slow and fast op-amps, with no strays and with large ones") {
  const auto problem = testing::example_problem("three-unit.json");
  for (const auto& [opamp, strays] : {std::pair("LM324", 1.0), std::pair("THS4631", 1.0), std::pair("LM6172", 3.0),
                                      std::pair("OPA197", 0.0), std::pair("TL074", 10.0)}) {
    const OpampOptions parts{.opamp = opamp, .strays = strays};
    CAPTURE(parts.opamp);
    const auto board =
        compile(problem, find_dynamics("augmented"), {.lowering = {.level = Level::opamp, .parts = parts}});
    check_against_ngspice(board->circuit, board->design.spans);
  }
}

TEST_CASE("native: it agrees with ngspice for every dynamics, with nominal and with perturbed parts") {
  for (const Dynamics* dynamics : all_dynamics()) {
    CAPTURE(dynamics->name);
    std::shared_ptr<const Problem> problem;
    for (const char* file : {"commitment-6.json", "six-unit.json", "three-unit.json"}) {
      const auto candidate = testing::example_problem(file);
      if (!select_dynamics(*candidate, {dynamics->name}).chosen.empty()) problem = candidate;
    }
    REQUIRE(problem);
    StudyOptions options{.lowering = {.level = Level::opamp}};
    // A reading on the edge of a code may fall either way, and at 12 bits one code moves a variable by 0.2% of span.
    options.design.adc_bits = options.design.dac_bits = 18;
    if (problem->binary_count() > 0) options.design.parameters["cycles"] = "1";  // ngspice needs seconds for each.
    const auto compiled = compile(problem, *dynamics, options);
    const Circuit& nominal = compiled->circuit;
    for (const Circuit& circuit : {nominal, sample_circuit(nominal, variation_of(nominal, {}), 7, 1)})
      check_against_ngspice(circuit, compiled->design.spans);
  }
}

TEST_CASE("native: a sample has the same bits in any lane, among any neighbours, and in any instruction set") {
  constexpr long count = 21;
  const Circuit circuit = testing::example_circuit("gaing6.json", "primal-dual", {.level = Level::opamp});
  const Variation variation = variation_of(circuit, {.resistor = 0.01});
  const auto run_all = [&](const std::string& instructions, long stride) {
    std::vector<Waveform> waveforms(count);
    long begun = 0;
    NativeBatch(circuit, variation.knobs, {.instructions = instructions})
        .run(
            [&](std::span<double> values) -> std::optional<long> {
              if (begun == count) return std::nullopt;
              const long index = begun++ * stride % count;
              variation.draw(3, index, values);
              return index;
            },
            [&](long index, Waveform waveform) { waveforms[index] = std::move(waveform); });
    return waveforms;
  };
  const std::vector<Waveform> expected = run_all("portable", 1);
  CHECK(expected[0].values != expected[1].values);
  const Circuit fifth = sample_circuit(circuit, variation, 3, 5);
  for (const std::string& instructions : native_instruction_sets()) {
    CAPTURE(instructions);
    const std::vector<Waveform> found = run_all(instructions, 8);
    for (long k = 0; k < count; ++k)
      CHECK((found[k].time == expected[k].time && found[k].values == expected[k].values));
    // A run of its own draws more points, but takes the same steps.
    const Waveform alone = run_native(fifth, {}, {.instructions = instructions});
    CHECK(alone.time.back() == expected[5].time.back());
    CHECK(alone.last()[0] == expected[5].last()[0]);
  }
}

}  // namespace
}  // namespace optamp
