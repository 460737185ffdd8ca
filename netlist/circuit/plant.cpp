#include "netlist/circuit/plant.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "netlist/circuit/timing.hpp"

namespace optamp {
namespace {

/// Every capacitor is this many farads for each second of the period, so that no resistance depends on that.
constexpr double plant_siemens = 1e-4;
constexpr double source_ohms = 0.01;
/// With much less, the wiring's capacitance would charge in less than the shortest step of a long simulation.
constexpr double sensor_ohms = 50;
/// A hold's capacitor charges for 20 time constants of this within one aperture.
constexpr double hold_ohms = Loop::aperture / (20 * plant_siemens);
constexpr double clock_volts = 5;
constexpr double edge_share = 0.1;  // Of an aperture.
constexpr double plant_volts = 8;
constexpr const char* switch_model = "plant_switch";

struct Signal {
  NetId net = ground;
  SignalScale scale;
};

/// Σ weight·value, in the problem's units.
using Terms = std::vector<std::pair<double, Signal>>;

/// Adds elements to one further group of a circuit.
class Rig {
 public:
  Rig(Circuit& circuit, const Loop& loop, const char* title, const char* prefix)
      : circuit_(circuit), task_(*loop.task), prefix_(prefix) {
    circuit.groups.emplace_back(title);
  }

  void begin(const std::string& title) {
    circuit_.stages.push_back({.title = title, .group = static_cast<int>(circuit_.groups.size()) - 1});
  }

  Signal signal(const std::string& meaning, SignalScale scale = {}) {
    circuit_.nets.push_back({.name = prefix_ + std::to_string(++nets_), .meaning = meaning, .scale = scale});
    return {static_cast<NetId>(circuit_.nets.size()) - 1, scale};
  }

  Component& add(Device device, char letter, std::vector<NetId> pins, double value = 0) {
    return circuit_.components.emplace_back(Component{.device = device,
                                                      .reference = fmt::format("{}{}{}", letter, prefix_, ++elements_),
                                                      .pins = std::move(pins),
                                                      .value = value,
                                                      .stage = static_cast<int>(circuit_.stages.size()) - 1});
  }

  NetId source(double volts, Profile waveform = {}) {
    const NetId net = signal("").net;
    add(Device::voltage_source, 'V', {net, ground}, volts).waveform = std::move(waveform);
    return net;
  }

  /// Currents into the net, of `siemens` for each volt that the sum would have on it.
  void inject(const Signal& into, const Terms& terms, double constant, double siemens) {
    const double amperes = siemens * into.scale.volts_per_unit;
    for (const auto& [weight, from] : terms) {
      constant += weight * from.scale.offset;
      if (weight != 0 && from.net != ground)
        add(Device::transconductance, 'G', {ground, into.net, from.net, ground},
            amperes * weight / from.scale.volts_per_unit);
    }
    if (constant == 0) return;
    if (one_volt_ == ground) one_volt_ = source(1);
    add(Device::transconductance, 'G', {ground, into.net, one_volt_, ground}, amperes * constant);
  }

  void drive(const Signal& into, const Terms& terms) {
    add(Device::resistor, 'R', {into.net, ground}, source_ohms);
    inject(into, terms, -into.scale.offset, 1 / source_ohms);
  }

  void add_capacitor(const Signal& on, double initial) {
    add(Device::capacitor, 'C', {on.net, ground}, plant_siemens * task_.period).initial = on.scale.volts(initial);
  }

  /// Closed while the control is high.
  void add_switch(NetId a, NetId b, NetId control, double ohms) {
    if (!std::exchange(has_switch_, true)) {
      circuit_.subcircuits.push_back(
          {switch_model,
           "An ideal switch of the plant, which is closed while ctl is high",
           "a b ctl",
           {{"ron", 1}, {"roff", 1e13}, {"sense", 1}, {"cside", 0}},
           {{Element::Kind::current, "sw", "a b", "v(a,b)*({1/roff}+{sense/ron}*min(max((v(ctl)-0.8)/1.6,0),1))"}}});
    }
    Component& contact = add(Device::analog_switch, 'X', {a, b, control});
    contact.model = switch_model;
    contact.parameters = {{"ron", ohms}};
  }

  /// High for one aperture in each period, until `end` seconds into that.
  NetId clock(double end) {
    const double aperture = Loop::aperture * task_.period;
    const auto periodic = [&](std::initializer_list<std::pair<double, double>> corners) {
      Profile wave{{0}, {0}};
      for (int k = 0; k < task_.steps; ++k) {
        for (const auto& [lead, volts] : corners) {
          const double time = circuit_.transient.start + k * task_.period + end - lead * aperture;
          if (time <= 0) continue;
          wave.time.push_back(time);
          wave.value.push_back(volts);
        }
      }
      return source(0, std::move(wave));
    };
    // Where ngspice 41 lands a rounding error short of a pulse, it overlooks the next corner and steps over the whole.
    // An idle source with a corner in each rising edge stops it there.
    periodic({{1 - edge_share / 2, 0}});
    return periodic({{1, 0}, {1 - edge_share, clock_volts}, {edge_share, clock_volts}, {0, 0}});
  }

  /// The sum, as it was when the clock last fell.
  void hold(const Signal& into, const Terms& terms, NetId clock, double initial) {
    const Signal tracked = signal("", into.scale);
    drive(tracked, terms);
    add_switch(tracked.net, into.net, clock, hold_ohms);
    add_capacitor(into, initial);
  }

  /// High until the release.
  NetId reset() {
    const double start = circuit_.transient.start;
    return source(
        0, {{0, start - std::min(0.5 * start, Loop::aperture * task_.period), start}, {clock_volts, clock_volts, 0}});
  }

 private:
  Circuit& circuit_;
  const ControlTask& task_;
  std::string prefix_;
  int nets_ = 0;
  int elements_ = 0;
  NetId one_volt_ = ground;
  bool has_switch_ = false;
};

/// What the plant is given.
std::vector<Signal> add_moves(Rig& rig, const Circuit& circuit, const Loop& loop) {
  std::vector<Signal> moves;
  if (loop.sampled) rig.begin("the holds on the inputs");
  const NetId clock = loop.sampled ? rig.clock(loop.latency) : ground;
  for (const Variable& input : loop.task->inputs) {
    const CircuitOutput& output = circuit.outputs[moves.size()];
    const Signal answer{output.net, output.scale};
    moves.push_back(loop.sampled ? rig.signal(input.name + ", held", {plant_volts / std::max(-input.min, input.max)})
                                 : answer);
    if (loop.sampled) rig.hold(moves.back(), {{1, answer}}, clock, std::clamp(0.0, input.min, input.max));
  }
  return moves;
}

std::vector<Signal> add_states(Rig& rig, const Circuit& circuit, const Loop& loop, const std::vector<Signal>& moves) {
  const ControlTask& task = *loop.task;
  std::vector<Signal> states;
  states.reserve(task.states.size());
  for (const PlantState& state : task.states)
    states.push_back(rig.signal(state.name + " of the plant", {plant_volts / std::max(-state.low, state.high)}));
  const bool waits = task.continuous && circuit.transient.start > 0;
  if (waits || !task.continuous) rig.begin("the plant's timing");
  const NetId reset = waits ? rig.reset() : ground;
  const NetId takes = task.continuous ? ground : rig.clock(loop.before_end(Loop::input_lead));
  const NetId shows = task.continuous ? ground : rig.clock(loop.before_end(Loop::state_lead));
  for (int i = 0; i < task.state_count(); ++i) {
    rig.begin(task.states[i].name);
    Terms terms;
    for (int j = 0; j < task.state_count(); ++j) terms.emplace_back(task.plant.a(i, j), states[j]);
    for (int j = 0; j < task.input_count(); ++j) terms.emplace_back(task.plant.b(i, j), moves[j]);
    if (task.continuous) {
      rig.add_capacitor(states[i], loop.start[i]);
      rig.inject(states[i], terms, 0, plant_siemens * task.period);
      if (waits) rig.add_switch(rig.source(states[i].scale.volts(loop.start[i])), states[i].net, reset, source_ohms);
    } else {
      const Signal next = rig.signal("", states[i].scale);
      rig.hold(next, terms, takes, loop.start[i]);
      rig.hold(states[i], {{1, next}}, shows, loop.start[i]);
    }
  }
  return states;
}

void feed_inputs(Rig& rig, Circuit& circuit, const Loop& loop, const std::vector<Signal>& states) {
  rig.begin(loop.sampled ? "the sensors, with their holds" : "the sensors");
  const NetId clock = loop.sampled ? rig.clock(loop.task->period) : ground;
  for (size_t i = 0; i < states.size(); ++i) {
    Signal seen = states[i];
    if (loop.sampled) {
      seen = rig.signal("", states[i].scale);
      rig.hold(seen, {{1, states[i]}}, clock, loop.start[static_cast<int>(i)]);
    }
    const CircuitInput& input = circuit.inputs[i];
    rig.inject({input.net, input.scale}, {{1, seen}}, -input.scale.offset, 1 / sensor_ohms);
  }
  // Each source becomes the resistor that those currents flow in.
  for (Component& source : circuit.components) {
    if (source.input < 0) continue;
    source = {.reference = fmt::format("Rsensor{}", source.input + 1),
              .pins = source.pins,
              .value = sensor_ohms,
              .stage = source.stage};
  }
  circuit.inputs.clear();
}

std::string value_text(const CircuitOutput& output, size_t pin) {
  return fmt::format("({:.12g}+v(a{})/({:.12g}))", output.scale.offset, pin, output.scale.volts_per_unit);
}

/// y'Wy, where y is the circuit's outputs from `first`.
std::string form_text(const Circuit& circuit, const Matrix& weight, size_t first) {
  std::string text = "0";
  for (int i = 0; i < weight.rows(); ++i) {
    for (int j = 0; j <= i; ++j) {
      if (weight(i, j) == 0) continue;
      text += fmt::format("+({:.12g})*{}*{}", (i == j ? 1 : 2) * weight(i, j),
                          value_text(circuit.outputs[first + i], first + i),
                          value_text(circuit.outputs[first + j], first + j));
    }
  }
  return text;
}

}  // namespace

Circuit with_plant(Circuit circuit, const Loop& loop) {
  const ControlTask& task = *loop.task;
  Rig rig(circuit, loop, "the plant, which is not on the board", "plant");
  const std::vector<Signal> moves = add_moves(rig, circuit, loop);
  const std::vector<Signal> states = add_states(rig, circuit, loop, moves);
  feed_inputs(rig, circuit, loop, states);

  circuit.outputs.clear();
  for (size_t i = 0; i < moves.size(); ++i)
    circuit.outputs.push_back(
        {task.inputs[i].name, moves[i].net, moves[i].scale, task.inputs[i].max - task.inputs[i].min});
  for (size_t i = 0; i < states.size(); ++i)
    circuit.outputs.push_back({task.states[i].name, states[i].net, states[i].scale, task.states[i].range()});
  // Its span is so wide that no engine follows it closely.
  circuit.outputs.push_back(circuit.readings.empty() ? CircuitOutput{"infeasible"} : circuit.readings[0]);
  circuit.outputs.back().span = 1000;

  Transient& transient = circuit.transient;
  transient.rest = transient.stop = transient.start + loop.duration();
  // ngspice's shortest step is 1e-11 of its longest, and must still follow the circuit's fastest edge.
  const double longest = circuit.level == Level::opamp ? 0.02 : 1e6 / circuit.rate;
  transient.max_step = round_up(std::min(task.period / 10, std::max(longest, loop.duration() / 2e4)));
  // The circuit may be a million times faster than its plant, and the trapezoidal rule would ring at such long steps.
  transient.method = "gear";
  return circuit;
}

Circuit with_meters(Circuit circuit, const Loop& loop) {
  const ControlTask& task = *loop.task;
  const auto first_state = static_cast<size_t>(loop.state_column(0));
  Rig rig(circuit, loop, "the meters, which are not on the board", "meter");
  rig.begin("the cost so far, and the largest excursion past a limit");
  const double aperture = Loop::aperture * task.period;
  std::vector<NetId> pins;
  std::string names;
  for (int k = 0; k < loop.flag_column(); ++k) {
    pins.push_back(circuit.outputs[k].net);
    names += fmt::format("a{} ", k);
  }
  // Each window has an area of one period, times the clock's volts.
  const double start = circuit.transient.start;
  const std::string per_pulse = fmt::format("{:.12g}", task.period / (aperture * (1 - edge_share)));
  pins.push_back(rig.clock(aperture));
  pins.push_back(!task.continuous ? rig.clock(loop.before_end(Loop::input_lead))
                 : start > 0      ? rig.source(0, {{0, start, start + aperture}, {0, 0, clock_volts}})
                                  : rig.source(clock_volts));
  std::string excess = "0";
  double largest_cost = 0;
  for (int i = 0; i < task.state_count(); ++i) {
    const PlantState& state = task.states[i];
    const std::string value = value_text(circuit.outputs[first_state + i], first_state + i);
    if (std::isfinite(state.max))
      excess = fmt::format("max({},({}-({:.12g}))/{:.12g})", excess, value, state.max, state.range());
    if (std::isfinite(state.min))
      excess = fmt::format("max({},(({:.12g})-{})/{:.12g})", excess, state.min, value, state.range());
    largest_cost += task.q(i, i) * state.range() * state.range();
  }
  const Signal cost = rig.signal("cost", {largest_cost > 0 ? 1 / largest_cost : 1});
  const Signal peak = rig.signal("limit excess", {10});
  const std::string farads = fmt::format("{:.12g} ic=0", plant_siemens * task.period);
  circuit.subcircuits.push_back(
      {"meters",
       "Sums x'Qx and u'Ru, each while its clock is high, and keeps the peak of the excess over the limits",
       names + "xclock uclock cost peak",
       {},
       {{Element::Kind::current, "1", "0 cost",
         fmt::format("{:.12g}*(v(xclock)*{}*({})+v(uclock)*{}*({}))",
                     plant_siemens * cost.scale.volts_per_unit / clock_volts, per_pulse,
                     form_text(circuit, task.q, first_state), task.continuous ? "1" : per_pulse,
                     form_text(circuit, task.r, 0))},
        {Element::Kind::plain, "C1", "cost 0", farads},
        {Element::Kind::current, "2", "0 peak",
         fmt::format("{:.12g}*max({:g}*{}-v(peak),0)", 200 * plant_siemens, peak.scale.volts_per_unit, excess)},
        {Element::Kind::plain, "C2", "peak 0", farads}}});
  pins.insert(pins.end(), {cost.net, peak.net});
  rig.add(Device::ideal_block, 'X', std::move(pins)).model = "meters";
  circuit.readings.push_back({"cost", cost.net, cost.scale});
  circuit.readings.push_back({"limit_excess", peak.net, peak.scale});
  return circuit;
}

}  // namespace optamp
