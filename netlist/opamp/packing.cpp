#include "netlist/opamp/packing.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "netlist/opamp/kit.hpp"
#include "netlist/opamp/numbering.hpp"
#include "netlist/opamp/reordering.hpp"

namespace optamp {
namespace {

void order_stages(Circuit& circuit, const std::vector<int>& ranks) {
  std::vector<int> order(circuit.stages.size());
  std::iota(order.begin(), order.end(), 0);
  // The reference is wired last, once it is known to be needed, but stands before its copies.
  const auto key = [&](int index) {
    const Stage& stage = circuit.stages[index];
    return std::tuple(stage.group, ranks[index], stage.kind == StageKind::inverter || stage.kind == StageKind::buffer);
  };
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return key(a) < key(b); });
  std::vector<int> place(order.size());
  std::vector<Stage> stages;
  for (const int index : order) {
    place[index] = static_cast<int>(stages.size());
    stages.push_back(std::move(circuit.stages[index]));
  }
  circuit.stages = std::move(stages);
  for (Component& component : circuit.components) component.stage = place[component.stage];
  std::vector<size_t> starts(order.size() + 1);
  for (const Component& component : circuit.components) ++starts[component.stage + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<size_t> by_stage(circuit.components.size());
  for (size_t k = 0; k < by_stage.size(); ++k) by_stage[starts[circuit.components[k].stage]++] = k;
  reorder(circuit.components, std::move(by_stage));
}

void name_components(Circuit& circuit) {
  const std::map<Device, std::string> letters = {{Device::diode, "D"}, {Device::voltage_source, "V"}};
  struct Packing {
    size_t left = 0;
    int chip = -1;
    size_t used = 0;
  };
  std::vector<Packing> packings(circuit.parts.size());
  for (const Component& component : circuit.components)
    if (component.part >= 0) ++packings[component.part].left;

  std::map<Device, int> counts;
  for (Component& component : circuit.components) {
    if (component.device == Device::resistor || component.device == Device::capacitor) continue;
    if (const auto letter = letters.find(component.device); letter != letters.end()) {
      component.reference = letter->second + std::to_string(++counts[component.device]);
      continue;
    }
    const std::vector<Package>& packages = circuit.parts[component.part].packages;
    Packing& packing = packings[component.part];
    const auto units = [&] { return packages[circuit.chips[packing.chip].package].units.size(); };
    if (packing.chip < 0 || packing.used == units()) {
      const auto smallest = std::find_if(packages.begin(), packages.end() - 1,
                                         [&](const Package& package) { return package.units.size() >= packing.left; });
      packing.chip = static_cast<int>(circuit.chips.size());
      packing.used = 0;
      circuit.chips.push_back(
          {"U" + std::to_string(packing.chip + 1), component.part, static_cast<int>(smallest - packages.begin())});
    }
    component.chip = packing.chip;
    component.unit = static_cast<int>(packing.used++);
    component.reference = circuit.chips[packing.chip].reference;
    if (units() > 1) component.reference += static_cast<char>('A' + component.unit);
    --packing.left;
  }
}

void name_nets(Circuit& circuit) {
  const std::map<StageKind, std::string> prefixes = {{StageKind::input, "in"},       {StageKind::reference, "ref"},
                                                     {StageKind::summer, "sum"},     {StageKind::inverter, "inv"},
                                                     {StageKind::buffer, "buf"},     {StageKind::rectifier, "rec"},
                                                     {StageKind::integrator, "int"}, {StageKind::multiplier, "mul"},
                                                     {StageKind::selector, "sel"},   {StageKind::port, "port"}};
  std::map<std::string, int> counts;
  const auto name = [&](NetId net, const std::string& prefix) {
    if (circuit.nets[net].name.empty()) circuit.nets[net].name = prefix + std::to_string(++counts[prefix]);
  };
  name(circuit.positive_supply, "vp");
  name(circuit.negative_supply, "vn");
  name(circuit.run, "run");
  for (const Stage& stage : circuit.stages)
    name(stage.output, prefixes.contains(stage.kind) ? prefixes.at(stage.kind) : "out");
  for (const CircuitOutput& output : circuit.outputs)
    if (output.net != ground) name(circuit.outlets.at(output.net), "pin");
  for (const auto& [net, outlet] : circuit.outlets) name(outlet, "pin");
  for (const Component& component : circuit.components)
    for (const NetId net : component.pins) name(net, "n");
}

}  // namespace

void pack(Circuit& circuit, const std::vector<int>& stage_ranks) {
  order_stages(circuit, stage_ranks);
  name_components(circuit);
  number_passives(circuit);
  name_nets(circuit);
}

double quiescent_power(const Circuit& circuit) {
  double watts = 0;
  for (const Chip& chip : circuit.chips) {
    const Part& part = circuit.parts[chip.part];
    const double volts = part.kind == "reference" ? supply_volts : 2 * supply_volts;
    watts += volts * part.typical("supply_current") * static_cast<double>(part.packages[chip.package].units.size());
  }
  return watts;
}

}  // namespace optamp
