#include "netlist/assembly/assembly.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>
#include <set>
#include <string_view>
#include <utility>

#include "core/dynamics/control/program.hpp"
#include "netlist/assembly/converters.hpp"
#include "netlist/circuit/clocking.hpp"
#include "netlist/parts/library.hpp"

namespace optamp {
namespace {

/// The name that a net has at the connector. A supply comes through a diode, and an output through a resistor.
std::string outer_name(const Circuit& circuit, NetId net) {
  if (net != ground && net == circuit.positive_supply) return "vpin";
  if (net != ground && net == circuit.negative_supply) return "vnin";
  const auto outlet = circuit.outlets.find(net);
  return circuit.nets[outlet == circuit.outlets.end() ? net : outlet->second].name;
}

/// The nets that leave the board: supplies and other signals from outside, and then the variables.
std::vector<NetId> outside_nets(const Circuit& circuit) {
  std::vector<NetId> nets = {circuit.positive_supply, ground, circuit.negative_supply};
  std::set<NetId> listed(nets.begin(), nets.end());
  const auto add = [&](NetId net) {
    if (listed.insert(net).second) nets.push_back(net);
  };
  for (const Component& component : circuit.components) {
    const bool dac = component.drive >= 0 && !circuit.clocking.program->outputs[component.drive].logic;
    if (component.part < 0 && !dac) std::for_each(component.pins.begin(), component.pins.end(), add);
  }
  nets.push_back(ground);
  for (const CircuitOutput& output : circuit.outputs) add(output.net);
  for (const auto& [net, outlet] : circuit.outlets) add(net);
  return nets;
}

class Assembler {
 public:
  /// If it `bundles`, discrete parts of one value are handed over once, with their number as `units`.
  Assembler(const Circuit& circuit, bool bundles, std::function<void(Fitted)> take)
      : circuit_(circuit), bundles_(bundles), take_(std::move(take)), ground_(circuit.nets[ground].name) {
    if (circuit.level != Level::opamp)
      throw Error(ErrorCode::usage, "ideal blocks are no parts that can be bought", "add --level opamp");
  }

  void assemble() && {
    add_chips();
    add_discretes(Device::resistor);
    add_discretes(Device::capacitor);
    add_decoupling();
    add_protection(add_discretes(Device::diode));
    for (const Component& component : circuit_.components)
      if (is_discrete(component) && !placed_.contains(component.device)) add_discretes(component.device);
    add_test_points();
    add_connectors();
  }

 private:
  static bool is_discrete(const Component& component) { return component.part >= 0 && component.chip < 0; }

  const std::string& name(NetId net) const { return circuit_.nets[net].name; }

  void connect(Fitted& fitted, const std::vector<int>& numbers, const Component& component) const {
    for (size_t k = 0; k < component.pins.size(); ++k) fitted.pins[numbers.at(k)] = name(component.pins[k]);
  }

  void add_chips() {
    std::vector<std::map<int, const Component*>> used(circuit_.chips.size());
    for (const Component& component : circuit_.components)
      if (component.chip >= 0) used[component.chip][component.unit] = &component;
    for (int index = 0; index < std::ssize(circuit_.chips); ++index) {
      const Chip& chip = circuit_.chips[index];
      const Part& part = circuit_.parts[chip.part];
      const Package& package = part.packages[chip.package];
      Fitted fitted{chip.reference, part.kind, article_of(part, package), {}, index, int(used[index].size())};
      for (const int pin : package.grounded) fitted.pins[pin] = ground_;
      for (const auto& [unit, component] : used[index]) connect(fitted, package.units[unit], *component);
      if (is_converter(part)) connect_converter(fitted, package);
      for (int unit = 0; unit < std::ssize(package.units) && !is_converter(part); ++unit)
        if (!used[index].contains(unit)) tie_off(fitted, package.units[unit], unit, *used[index].begin()->second);
      note_supplies(fitted);
      take_(std::move(fitted));
    }
  }

  void note_supplies(const Fitted& chip) {
    const auto note = [&](const std::string& net, bool reference) {
      if (std::ranges::any_of(chip.pins, [&](const auto& pin) { return pin.second == net; }))
        supplies_.push_back({chip.chip, net, reference});
    };
    note(name(circuit_.positive_supply), false);
    note(name(circuit_.negative_supply), false);
    note(shared_net(circuit_, chip.chip, "logic"), false);
    note(shared_net(circuit_, chip.chip, "reference"), true);
  }

  /// A spare ADC channel reads ground, and a spare DAC channel is open.
  void connect_converter(Fitted& fitted, const Package& package) const {
    for (const auto& [pin, role] : package.shared) fitted.pins[pin] = shared_net(circuit_, fitted.chip, role);
    const std::vector<NetId> nets = channel_nets(circuit_, fitted.chip);
    fitted.units = static_cast<int>(nets.size());
    for (size_t unit = 0; unit < package.units.size(); ++unit)
      if (unit < nets.size() || fitted.kind == "adc")
        fitted.pins[package.units[unit][0]] = name(unit < nets.size() ? nets[unit] : ground);
  }

  /// A spare amplifier follows ground. Any other spare unit has its inputs at ground, and its output open.
  void tie_off(Fitted& fitted, const std::vector<int>& numbers, int unit, const Component& sibling) const {
    fitted.spare_units.push_back(unit);
    const int output = output_pin(circuit_, sibling);
    if (sibling.device == Device::opamp) {
      fitted.pins[numbers[1]] = fitted.pins[numbers[output]] =
          fmt::format("spare{}{:c}", fitted.chip + 1, static_cast<char>('a' + unit));
    }
    for (int k = 0; k < std::ssize(sibling.pins); ++k) {
      const NetId net = sibling.pins[k];
      const bool supply = net == circuit_.positive_supply || net == circuit_.negative_supply;
      if (k != output) fitted.pins.try_emplace(numbers[k], supply ? name(net) : ground_);
    }
  }

  int add_discretes(Device device) {
    placed_.insert(device);
    const auto bare = [&](int index, double value) {
      const Part& part = circuit_.parts[index];
      return Fitted{.kind = part.kind, .article = article_of(part, part.packages[0], value)};
    };
    int count = 0;
    std::map<std::pair<int, double>, int> bundles;
    for (const Component& component : circuit_.components) {
      if (component.device != device || !is_discrete(component)) continue;
      ++count;
      if (bundles_) {
        ++bundles[{component.part, component.value}];
        continue;
      }
      Fitted fitted = bare(component.part, component.value);
      fitted.reference = component.reference;
      connect(fitted, circuit_.parts[component.part].packages[0].units[0], component);
      take_(std::move(fitted));
    }
    for (const auto& [alike, number] : bundles) {
      Fitted fitted = bare(alike.first, alike.second);
      fitted.units = number;
      take_(std::move(fitted));
    }
    return count;
  }

  /// With the lowest numbers that the circuit's own capacitors leave.
  void add_decoupling() {
    std::set<std::string_view> taken;
    for (const Component& component : circuit_.components)
      if (component.device == Device::capacitor && !bundles_) taken.insert(component.reference);
    int number = 0;
    const auto add = [&](const Article& article, const std::string& supply, int chip) {
      std::string reference = fmt::format("C{}", ++number);
      while (taken.contains(reference)) reference = fmt::format("C{}", ++number);
      take_({std::move(reference), "decoupling", article, {{1, supply}, {2, ground_}}, chip});
    };
    for (const NetId supply : {circuit_.positive_supply, circuit_.negative_supply})
      add(bulk_capacitor(), name(supply), -1);
    const Article usual = decoupling_capacitor();
    const Part reservoir = find_part("decoupling", "reservoir");
    for (const Supply& supply : supplies_)
      add(supply.reference ? article_of(reservoir, reservoir.packages[0]) : usual, supply.net, supply.chip);
  }

  /// A Schottky diode in series with each supply, numbered on from the circuit's own. A large board gets several side
  /// by side, each for half of its rating, since they share the current unevenly.
  void add_protection(int number) {
    constexpr double volts_across = 30;
    const Part diode = find_part("diode", "1N5819");
    const Package& package = diode.packages[0];
    const double count = std::max(1.0, std::ceil(2 * circuit_.power / volts_across / diode.typical("forward_current")));
    for (const NetId supply : {circuit_.positive_supply, circuit_.negative_supply}) {
      const int outer = supply == circuit_.positive_supply ? 0 : 1;
      for (int k = 0; k < count; ++k) {
        take_({fmt::format("D{}", ++number),
               "protection",
               article_of(diode, package),
               {{package.units[0][outer], outer_name(circuit_, supply)}, {package.units[0][1 - outer], name(supply)}}});
      }
    }
  }

  /// On ground, the supplies, the reference, every state, and every variable that is no state.
  void add_test_points() {
    std::vector<NetId> nets = {ground, circuit_.positive_supply, circuit_.negative_supply};
    for (const Stage& stage : circuit_.stages) {
      if (stage.kind == StageKind::reference || circuit_.nets[stage.output].state ||
          circuit_.outlets.contains(stage.output))
        nets.push_back(stage.output);
    }
    const Article article = test_point();
    int number = 0;
    for (const NetId net : nets) take_({fmt::format("TP{}", ++number), "testpoint", article, {{1, name(net)}}});
  }

  void add_connectors() {
    std::vector<std::map<int, std::string>> headers(1);
    std::vector<std::string> nets;
    for (const NetId net : outside_nets(circuit_)) nets.push_back(outer_name(circuit_, net));
    for (const auto& [net, legend] : bus_nets(circuit_)) nets.push_back(net);
    for (const std::string& net : nets) {
      if (std::ssize(headers.back()) == most_header_pins) headers.push_back({{1, ground_}});
      headers.back().emplace(headers.back().size() + 1, net);
    }
    int number = 0;
    for (const auto& pins : headers)
      take_({fmt::format("J{}", ++number), "connector", pin_header(static_cast<int>(pins.size())), pins});
  }

  /// A pin of an IC that needs a capacitor.
  struct Supply {
    int chip;
    std::string net;
    bool reference;
  };

  const Circuit& circuit_;
  bool bundles_;
  std::function<void(Fitted)> take_;
  std::string ground_;
  std::set<Device> placed_;
  std::vector<Supply> supplies_;
};

}  // namespace

std::vector<Fitted> assemble(const Circuit& circuit) {
  std::vector<Fitted> parts;
  Assembler(circuit, false, [&](Fitted fitted) { parts.push_back(std::move(fitted)); }).assemble();
  return parts;
}

void tally(const Circuit& circuit, const std::function<void(const Fitted&, int number)>& visit) {
  Assembler(circuit, true, [&](Fitted fitted) {
    const int number = fitted.chip < 0 ? std::exchange(fitted.units, 1) : 1;
    visit(fitted, number);
  }).assemble();
}

std::map<std::string, int> count_parts(const Circuit& circuit) {
  if (circuit.level != Level::opamp) return {};
  std::map<std::string, int> counts = {{"package", static_cast<int>(circuit.chips.size())}};
  for (const char* kind : {"opamp", "multiplier", "switch", "reference", "resistor", "capacitor", "diode"})
    counts[kind] = 0;
  tally(circuit, [&](const Fitted& fitted, int number) { counts[fitted.kind] += number * fitted.units; });
  counts.merge(count_converters(circuit));
  return counts;
}

int output_pin(const Circuit& circuit, const Component& component) {
  if (component.device == Device::opamp) return 4;
  if (component.device == Device::analog_switch) return -1;
  const std::vector<NetId>& pins = component.pins;
  // Any other lists its output after its inputs.
  for (int k = static_cast<int>(pins.size()) - 1; k >= 0; --k)
    if (pins[k] != ground && pins[k] != circuit.positive_supply && pins[k] != circuit.negative_supply) return k;
  return -1;
}

std::map<std::string, std::string> connector_legends(const Circuit& circuit) {
  std::map<NetId, std::string> legends;
  for (const Component& component : circuit.components) {
    if (component.part >= 0) continue;
    for (const NetId net : component.pins) legends[net] = circuit.nets[net].meaning;
    if (component.drive >= 0)
      legends[component.pins[0]].insert(0, "logic: ");
    else if (component.device == Device::voltage_source && component.waveform.empty())
      legends[component.pins[0]] = fmt::format("{}{:g} V", component.value < 0 ? "−" : "+", std::abs(component.value));
  }
  legends[circuit.run] = "logic: low resets, high runs";
  for (const auto& [net, outlet] : circuit.outlets) legends[net] = "out: " + circuit.nets[net].meaning;
  for (const CircuitOutput& output : circuit.outputs) legends[output.net] = "out: " + output.name;
  for (const CircuitInput& input : circuit.inputs) legends[input.net] = "in: " + input.live.name;
  legends[ground] = "ground";
  std::map<std::string, std::string> named;
  for (auto& [net, legend] : legends) named[outer_name(circuit, net)] = std::move(legend);
  for (const auto& [net, legend] : bus_nets(circuit)) named[net] = legend;
  return named;
}

}  // namespace optamp
