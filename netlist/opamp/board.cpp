#include "netlist/opamp/board.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "netlist/circuit/clocking.hpp"
#include "netlist/opamp/compensation.hpp"
#include "netlist/opamp/packing.hpp"
#include "netlist/opamp/strays.hpp"
#include "netlist/parts/macromodels.hpp"

namespace optamp {
namespace {

/// More would lag by its compensation, and less would take much of an output's current.
constexpr double inverter_ohms = 10e3;
/// Between a connector and an IC. It holds a short, or a supply on the wrong pin, to what the IC bears, and keeps a
/// cable's capacitance out of an amplifier's loop.
constexpr double protection_ohms = 1e3;
/// These hold an input at 0 V while nothing is plugged in. The first costs a 50 Ω generator 0.005%.
constexpr double input_ohms = 1e6;
constexpr double logic_pull_down_ohms = 100e3;

/// A slow circuit gets a slow edge, since a simulator merges two corners that are far closer than its step.
double logic_edge_seconds(const Circuit& circuit) { return std::max(20e-9, 1e-3 / circuit.rate); }

}  // namespace

Board::Board(const BlockGraph& graph, const Kit& kit, Network network, double speedup, std::vector<double> rest)
    : graph_(graph),
      kit_(kit),
      network_(std::move(network)),
      speedup_(speedup),
      rest_(std::move(rest)),
      circuit_{.title = graph.title,
               .dynamics = graph.dynamics,
               .level = Level::opamp,
               .rate = graph.rate * speedup,
               .full_scale = network_.full_scale,
               .tolerance = graph.tolerance,
               .groups = graph.groups},
      outputs_(network_.size(), ground),
      drivers_(network_.size()),
      roots_(network_.size()),
      node_ranks_(network_.size()),
      node_stages_(network_.size(), -1) {
  circuit_.inputs.resize(graph.inputs.size());
  circuit_.clocking = unconnected_clocking(graph, circuit_.rate);
  circuit_.stages.push_back({.title = "supplies and the run signal", .kind = StageKind::supply});
  ranks_.push_back(-1);
  circuit_.positive_supply = inner_net();
  circuit_.negative_supply = inner_net();
  add_source(circuit_.positive_supply, supply_volts);
  add_source(circuit_.negative_supply, -supply_volts);
}

void Board::wire_all() {
  // Room that is never used costs nothing, whereas a list that grows is held twice.
  size_t terms = 0;
  for (const Node& one : network_.nodes)
    for (const Operand& operand : one.operands) terms += operand.sum.size();
  circuit_.components.reserve(3 * terms + 12 * network_.nodes.size());
  // States come last, since their values depend on the gains that the other stages really got.
  std::vector<NodeId> order = network_.order();
  std::stable_partition(order.begin(), order.end(), [&](NodeId id) { return !node(id).state; });
  for (size_t i = 0; i < order.size(); ++i) node_ranks_[order[i]] = static_cast<int>(i);
  for (const NodeId id : order)
    if (id != unity) wire(id);
  if (outputs_[unity] != ground) wire(unity);
}

void Board::measure_lags(Network& planned) && {
  wire_all();
  compensate();
  for (NodeId id = 0; id < planned.size(); ++id)
    if (node_stages_[id] >= 0) planned.nodes[id].compensation_lag = stage_lags_[node_stages_[id]];
  for (const Copy& copy : copies_)
    planned.inverter_compensation_lag = std::max(planned.inverter_compensation_lag, stage_lags_[copy.stage]);
}

Circuit Board::finish() && {
  wire_all();
  for (size_t i = 0; i < graph_.outputs.size(); ++i) {
    const GraphOutput& variable = graph_.outputs[i];
    CircuitOutput read{variable.name, ground, variable.scale, variable.span};
    for (const Term& term : network_.outputs[i]) {
      if (term.node == unity) {
        read.scale.offset = variable.scale.value(term.weight);
      } else {
        read.net = output(term.node);
        read.scale = net_scale(term.node, {variable.scale.volts_per_unit / term.weight, read.scale.offset});
      }
    }
    circuit_.outputs.push_back(read);
  }
  for (size_t k = 0; k < network_.samples.size(); ++k) {
    const NodeSum& share = network_.samples[k];
    const Term& term = share.back();
    const SignalScale scale = net_scale(term.node, {1 / term.weight, share.size() > 1 ? share[0].weight : 0});
    circuit_.clocking.samples[k] = {output(term.node), scale.volts(0), scale.volts(1)};
  }
  finish_sources();
  describe_nets();
  add_outlets();
  share_values(circuit_, weights_, kit_);
  compensate();
  set_strays(circuit_, kit_.strays);
  pack(circuit_, ranks_);
  circuit_.power = quiescent_power(circuit_) + supply_volts * rest_amperes_;
  return std::move(circuit_);
}

void Board::wire(NodeId id) {
  stage_ = node_stages_[id] = add_stage(id, node(id).kind, "", output(id));
  node(id).model->wire(*this, id);
}

void Board::finish_sources() {
  const double start = circuit_.transient.start;
  for (Component& component : circuit_.components)
    for (double& seconds : component.waveform.time) seconds += start;
  if (circuit_.run == ground) return;
  stage_ = 0;
  // The switches change over at the middle of the edge.
  add_source(circuit_.run, 0).waveform = {
      {0, start - logic_edge_seconds(circuit_) / 2, start + logic_edge_seconds(circuit_) / 2}, {0, 0, logic_volts}};
  add_resistor(circuit_.run, ground, logic_pull_down_ohms);
}

void Board::add_outlets() {
  std::vector<int> stages(circuit_.nets.size());
  for (int k = 0; k < std::ssize(circuit_.stages); ++k) stages[circuit_.stages[k].output] = k;
  std::vector<NetId> leaving;
  leaving.reserve(circuit_.outputs.size());
  for (const CircuitOutput& variable : circuit_.outputs) leaving.push_back(variable.net);
  // The source of an input can then work from the same 10 V.
  if (!circuit_.inputs.empty()) leaving.push_back(outputs_[unity]);
  for (const NetId net : leaving) {
    if (net == ground || circuit_.outlets.contains(net)) continue;
    stage_ = stages[net];
    add_resistor(net, circuit_.outlets[net] = inner_net(), protection_ohms);
  }
}

void Board::compensate() {
  std::vector<double> feedback_siemens(circuit_.stages.size());
  for (const Component& resistor : circuit_.components) {
    const Stage& stage = circuit_.stages[resistor.stage];
    if (resistor.device == Device::resistor && resistor.pins[0] == stage.output &&
        resistor.pins[1] == stage.summing_node)
      feedback_siemens[resistor.stage] += 1 / resistor.value;
  }
  stage_lags_.assign(circuit_.stages.size(), 0);
  set_strays(circuit_, compensated_strays(kit_));
  std::vector<std::pair<int, Compensation>> choices;
  AmplifierLoop::for_each(circuit_, [&](const AmplifierLoop& loop) {
    const int stage = circuit_.components[loop.amplifier()].stage;
    const bool integrates = circuit_.stages[stage].kind == StageKind::integrator;
    const double ohms = feedback_siemens[stage] > 0 ? 1 / feedback_siemens[stage] : 0;
    const Compensation chosen = choose_compensation(loop, kit_, integrates ? std::nullopt : std::optional(ohms));
    stage_lags_[stage] +=
        integrates ? kit_.opamp_lag(chosen.snubber_farads / least_farads) : ohms * chosen.feedback_farads;
    choices.emplace_back(loop.amplifier(), chosen);
  });
  for (const auto& [amplifier, chosen] : choices) {
    const std::vector<NetId> pins = circuit_.components[amplifier].pins;
    stage_ = circuit_.components[amplifier].stage;
    if (chosen.feedback_farads > 0)
      add(Device::capacitor, kit_.capacitor, {pins[4], pins[1]}, chosen.feedback_farads).initial = 0;
    if (chosen.snubber_farads > 0) {
      const NetId middle = inner_net();
      add_resistor(pins[1], middle, chosen.snubber_ohms);
      add(Device::capacitor, kit_.capacitor, {middle, pins[0]}, chosen.snubber_farads).initial = 0;
    }
  }
}

AmplifierLoop Board::trial_loop(const std::function<void(Board& trial, NetId output)>& wire_stage) const {
  Board trial(graph_, kit_, {.nodes = {Node{}}}, speedup_, {});
  const NetId output = trial.inner_net();
  trial.stage_ = trial.add_stage(0, StageKind::block, "", output);
  wire_stage(trial, output);
  set_strays(trial.circuit_, compensated_strays(kit_));
  std::optional<AmplifierLoop> only;
  AmplifierLoop::for_each(trial.circuit_, [&](const AmplifierLoop& loop) { only = loop; });
  return only.value();
}

bool Board::follows_stably() {
  if (!follows_stably_) {
    const auto follower = [](Board& trial, NetId output) { trial.add_opamp(ground, output, output); };
    follows_stably_ = trial_loop(follower).margin() >= wanted_phase_margin;
  }
  return *follows_stably_;
}

double Board::held_compensation(double pull_down_ohms) {
  // Its inputs hardly change the margin of such a stage, and the worst capacitor is a very small or a large one.
  double farads = 0;
  const auto held = [&](Board& trial, NetId output) {
    const NetId minus = trial.inner_net();
    const NetId amplifier = trial.inner_net();
    trial.add(Device::capacitor, kit_.capacitor, {output, minus}, farads);
    trial.add_powered(Device::analog_switch, kit_.reset_switch, {output, minus, trial.run()});
    trial.add_resistor(output, ground, pull_down_ohms);
    trial.add(Device::diode, kit_.diode, {amplifier, output});
    trial.add(Device::diode, kit_.diode, {minus, amplifier});
    trial.add_opamp(ground, minus, amplifier);
  };
  const auto [known, fresh] = held_compensations_.try_emplace(pull_down_ohms);
  if (!fresh) return known->second;
  for (const double each : {least_farads / 2, most_farads}) {
    farads = each;
    known->second = std::max(known->second, choose_compensation(trial_loop(held), kit_, 0).feedback_farads);
  }
  return known->second;
}

void Board::describe_nets() {
  const auto describe = [&](NetId id, NodeId of, int sign, const std::string& meaning) {
    Net& net = circuit_.nets[id];
    net.meaning = meaning;
    net.scale = net_scale(of, node(of).scale);
    net.scale.volts_per_unit *= sign;
    net.limit = of == unity ? 0 : network_.full_scale;
  };
  for (NodeId id = 0; id < network_.size(); ++id) {
    if (outputs_[id] == ground) continue;
    describe(outputs_[id], id, 1, node(id).title);
    circuit_.nets[outputs_[id]].state = node(id).state;
  }
  for (const Copy& copy : copies_) describe(copy.net, copy.node, copy.sign, circuit_.stages[copy.stage].title);
}

int Board::add_stage(NodeId id, StageKind kind, const std::string& suffix, NetId output) {
  circuit_.stages.push_back({node(id).title + suffix, node(id).group, output, kind});
  ranks_.push_back(node_ranks_[id]);
  return static_cast<int>(circuit_.stages.size()) - 1;
}

NetId Board::output(NodeId id) {
  if (outputs_[id] == ground) {
    outputs_[id] = roots_[id][0] = inner_net();
    // Other stages may take all but the current of an inverter, and the share that a state's own parts need.
    const double amperes = node(id).model->driver(kit_).typical("output_current");
    drivers_[id][0] = {outputs_[id], amperes * node(id).readers_share() - network_.full_scale / inverter_ohms};
  }
  return outputs_[id];
}

Board::Driver Board::add_copy(NodeId id, int sign) {
  const int side = sign > 0 ? 0 : 1;
  const bool inverts = roots_[id][side] == ground;
  Driver driver{inner_net(), kit_.opamp.typical("output_current")};
  const int reader_stage = std::exchange(
      stage_, add_stage(id, inverts ? StageKind::inverter : StageKind::buffer,
                        std::string(sign < 0 ? ", inverted" : "") + (inverts ? "" : ", buffered"), driver.net));
  if (inverts) {
    const NetId summing_node = inner_net();
    set_summing_node(summing_node);
    const int copies = node(id).inverter_copies;
    for (const NetId from : {outputs_[id], driver.net})
      for (int k = 0; k < copies; ++k)
        add_resistor(from, summing_node, nearest_resistor(kit_.series, copies * inverter_ohms));
    add_opamp(ground, summing_node, driver.net);
    roots_[id][side] = driver.net;
    driver.spare -= node(id).volts() / inverter_ohms;
    rest_amperes_ += 2 * std::abs(rest_[id]) * node(id).gain / inverter_ohms;
  } else {
    add_follower(roots_[id][side], driver.net, false);
  }
  copies_.push_back({id, driver.net, sign, stage_});
  stage_ = reader_stage;
  return driver;
}

/// Like resistors at both inputs cancel the bias current, and give the compensation something to work against.
void Board::add_follower(NetId from, NetId to, bool protects) {
  const Part& opamp = kit_.opamp;
  const bool balances =
      !follows_stably() || (protects && opamp.typical("bias") * protection_ohms > opamp.typical("offset"));
  const NetId plus = protects || balances ? inner_net() : from;
  const NetId minus = balances ? inner_net() : to;
  if (plus != from) add_resistor(from, plus, protection_ohms);
  if (minus != to) add_resistor(to, minus, protection_ohms);
  add_opamp(plus, minus, to);
}

NetId Board::add_entry(NodeId id) {
  const NetId entry = circuit_.stages[stage_].output = inner_net();
  copies_.push_back({id, entry, 1, stage_});
  const int entry_stage = std::exchange(stage_, add_stage(id, StageKind::buffer, ", buffered", output(id)));
  copies_.push_back({id, output(id), 1, stage_});
  add_resistor(entry, ground, input_ohms);
  add_follower(entry, output(id), true);
  stage_ = entry_stage;
  return entry;
}

NetId Board::tap(NodeId id, int polarity, double ohms) {
  output(id);
  const int sign = polarity * node(id).polarity;
  Driver& driver = drivers_[id][sign > 0 ? 0 : 1];
  const double amperes = node(id).volts() / ohms;
  if (driver.net == ground) driver = add_copy(id, sign);
  if (amperes > 0 && amperes > driver.spare) driver = add_copy(id, sign);
  driver.spare -= amperes;
  rest_amperes_ += std::abs(rest_[id]) * node(id).gain / ohms;
  return driver.net;
}

NetId Board::tap_for_multiplier(NodeId id, int polarity) {
  // While a rectifier is off, this current flows in its feedback resistor, and passes for a signal.
  constexpr double bias_share = 0.25;  // Of the tolerance.
  const Node& from = node(id);
  const NetId own = output(id);
  Driver& driver = drivers_[id][0];
  if (from.one_sided && !from.state && polarity == from.polarity && driver.net == own) {
    driver.bias += kit_.multiplier.typical("bias");
    const double allowed = from.exact_zero ? 0 : bias_share * graph_.tolerance * from.volts();
    if (driver.bias * from.impedance > allowed) driver = add_copy(id, 1);
  }
  return tap(id, polarity, std::numeric_limits<double>::infinity());
}

void Board::load(NodeId id, double peak_amperes, double rest_amperes) {
  if (!node(id).state) drivers_[id][0].spare -= peak_amperes;
  rest_amperes_ += std::abs(rest_amperes);
}

SignalScale Board::net_scale(NodeId id, const SignalScale& signal_scale) const {
  const Node& of = network_.nodes[id];
  return {signal_scale.volts_per_unit * of.gain * of.polarity, signal_scale.offset};
}

NetId Board::inner_net() {
  circuit_.nets.emplace_back();
  return static_cast<NetId>(circuit_.nets.size()) - 1;
}

NetId Board::run() {
  if (circuit_.run == ground) circuit_.run = inner_net();
  hold_reset(10 * logic_edge_seconds(circuit_));
  return circuit_.run;
}

void Board::hold_reset(double seconds) { circuit_.transient.start = std::max(circuit_.transient.start, seconds); }

void Board::set_summing_node(NetId net) { circuit_.stages[stage_].summing_node = net; }

Component& Board::add(Device device, const Part& part, std::vector<NetId> pins, double value) {
  const bool passive = device == Device::resistor || device == Device::capacitor;
  std::vector<Part>& parts = circuit_.parts;
  const auto index = std::find_if(parts.begin(), parts.end(),
                                  [&](const Part& used) { return used.name == part.name && used.kind == part.kind; }) -
                     parts.begin();
  if (index == std::ssize(parts)) {
    parts.push_back(part);
    if (device == Device::diode && part.vendor_lines.empty())
      circuit_.diode_models.push_back(diode_model(part));
    else if (!passive)
      circuit_.subcircuits.push_back(macromodel(part));
  }
  return circuit_.components.emplace_back(Component{.device = device,
                                                    .pins = std::move(pins),
                                                    .value = value,
                                                    .model = passive ? "" : model_name(part),
                                                    .stage = stage_,
                                                    .part = static_cast<int>(index)});
}

Component& Board::add_powered(Device device, const Part& part, std::vector<NetId> pins) {
  pins.insert(pins.end(), {circuit_.positive_supply, circuit_.negative_supply});
  return add(device, part, std::move(pins));
}

Component& Board::add_source(NetId net, double volts) {
  return circuit_.components.emplace_back(
      Component{.device = Device::voltage_source, .pins = {net, ground}, .value = volts, .stage = stage_});
}

void Board::add_resistor(NetId a, NetId b, double ohms) { add(Device::resistor, kit_.resistor, {a, b}, ohms); }

void Board::add_branch(NetId from, NetId to, const Branch& branch) {
  const bool straight = branch.form == Branch::Form::single || branch.form == Branch::Form::parallel;
  const NetId middle = straight ? to : inner_net();
  add_resistor(from, middle, branch.resistors[0]);
  if (branch.count() > 1) add_resistor(straight ? from : middle, to, branch.resistors[1]);
  if (branch.count() > 2) add_resistor(middle, ground, branch.resistors[2]);
}

void Board::add_weight(NetId from, NetId to, const WantedBranch& wanted) {
  weights_.push_back({wanted, circuit_.components.size()});
  add_branch(from, to, wanted.branch);
}

void Board::add_opamp(NetId plus, NetId minus, NetId out) {
  add(Device::opamp, kit_.opamp, {plus, minus, circuit_.positive_supply, circuit_.negative_supply, out});
}

}  // namespace optamp
