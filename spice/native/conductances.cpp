#include "spice/native/conductances.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "netlist/parts/macromodels.hpp"

namespace optamp::native {
namespace {

/// A stray of up to this much is `slight`. Where three meet in a star, its mesh is wrong by less than that at any
/// speed.
constexpr double slight_farads = 0.35e-12;

/// The branches at a net that may be the middle of a star.
struct Star {
  std::array<size_t, 3> arms{};
  size_t count = 0;
  bool needed = false;  ///< Something else is joined to it, or reads it.
};

/// Each keeps the stage of the first.
std::vector<Conductance> without_parallels(Tape& tape, size_t nets, const std::vector<Conductance>& conductances) {
  // A net has few branches to nets of lower numbers, even if it drives thousands.
  std::vector<int> last(nets, -1);
  std::vector<int> before;
  std::vector<Conductance> joined;
  joined.reserve(conductances.size());
  for (Conductance branch : conductances) {
    if (branch.a < branch.b) std::swap(branch.a, branch.b);
    int twin = last[branch.a];
    while (twin >= 0 && joined[twin].b != branch.b) twin = before[twin];
    if (twin < 0) {
      before.push_back(std::exchange(last[branch.a], static_cast<int>(joined.size())));
      joined.push_back(branch);
      continue;
    }
    Conductance& total = joined[twin];
    total.siemens = tape.plus(total.siemens, branch.siemens);
    total.farads = tape.plus(total.farads, branch.farads);
    total.slight = total.slight && branch.slight;
  }
  return joined;
}

/// The star-mesh transform. It is exact for the conductances, and for the strays to the first order in frequency.
void replace_star(Tape& tape, NetId middle, std::span<const size_t> arms, std::vector<Conductance>& conductances) {
  std::array<Conductance, 3> ends{};
  std::array<Slot, 3> shares{};
  Slot siemens = Tape::zero;
  Slot farads = Tape::zero;
  for (size_t i = 0; i < arms.size(); ++i) {
    ends[i] = std::exchange(conductances[arms[i]], {});
    if (ends[i].a == middle) ends[i].a = ends[i].b;
    siemens = tape.plus(siemens, ends[i].siemens);
    farads = tape.plus(farads, ends[i].farads);
  }
  const Slot ohms = tape.quotient(Tape::one, siemens);
  const Slot minus_farads = tape.negative(farads);
  const int stage = std::max({ends[0].stage, ends[1].stage, ends[2].stage});
  for (size_t i = 0; i < arms.size(); ++i) {
    shares[i] = tape.product(ends[i].siemens, ohms);
    if (i == 0) continue;
    const Slot left = tape.sum({{ends[i].farads, Tape::one}, {shares[i], minus_farads}});
    for (size_t j = 0; j < i; ++j)
      conductances.push_back({ends[j].a, ends[i].a, tape.product(ends[j].siemens, shares[i]), stage,
                              tape.sum({{shares[i], ends[j].farads}, {shares[j], left}})});
  }
}

void remove_stars(Tape& tape, const Circuit& circuit, std::vector<Conductance>& conductances) {
  std::vector<Star> stars(circuit.nets.size());
  const std::vector<char> read = read_nets(circuit);
  for (size_t net = 0; net < stars.size(); ++net) stars[net].needed = net == ground || read[net] != 0;
  for (const Component& component : circuit.components) {
    if (component.device != Device::resistor)
      for (const NetId pin : component.pins) stars[pin].needed = true;
  }
  for (size_t k = 0; k < conductances.size(); ++k) {
    for (Star* star : {&stars[conductances[k].a], &stars[conductances[k].b]}) {
      star->needed = star->needed || star->count == star->arms.size() || !conductances[k].slight;
      if (!star->needed) star->arms[star->count++] = k;
    }
  }
  for (NetId middle = 0; middle < std::ssize(stars); ++middle) {
    const Star& star = stars[middle];
    if (star.needed || star.count < 2) continue;
    const std::span arms(star.arms.data(), star.count);
    for (const size_t arm : arms) stars[conductances[arm].a].needed = stars[conductances[arm].b].needed = true;
    replace_star(tape, middle, arms, conductances);
  }
  std::erase_if(conductances, [](const Conductance& conductance) {
    return conductance.siemens == Tape::zero && conductance.farads == Tape::zero;
  });
}

}  // namespace

std::vector<char> read_nets(const Circuit& circuit) {
  std::vector<char> read(circuit.nets.size());
  for (size_t net = 0; net < read.size(); ++net)
    read[net] = circuit.nets[net].limit > 0 || circuit.nets[net].state ? 1 : 0;
  for (const CircuitOutput& output : circuit.outputs) read[output.net] = 1;
  for (const CircuitOutput& reading : circuit.readings) read[reading.net] = 1;
  for (const Port& port : circuit.clocking.samples) read[port.net] = 1;
  return read;
}

std::vector<Conductance> passive_branches(const Circuit& circuit, Tape& tape, PartFigures& figures) {
  const std::vector<Stray> strays = unwanted_capacitances(circuit);
  std::vector<Conductance> all;
  all.reserve(circuit.components.size() + strays.size());
  for (const Component& part : circuit.components) {
    const std::vector<NetId>& pins = part.pins;
    if (part.device == Device::resistor) all.push_back({pins[0], pins[1], figures.per(part), part.stage});
    if (part.device == Device::capacitor && !starts_charged(part))
      all.push_back({pins[0], pins[1], Tape::zero, part.stage, figures.of(part), false});
    if (part.device == Device::opamp && parameter_of(circuit, part, "cout") != 0)
      all.push_back({pins[4], ground, Tape::zero, part.stage, figures.of(part, "cout"), false});
  }
  for (const Stray& stray : strays)
    all.push_back({stray.a, stray.b, Tape::zero, -1, tape.constant(stray.farads), stray.farads <= slight_farads});
  std::vector<Conductance> branches = without_parallels(tape, circuit.nets.size(), all);
  remove_stars(tape, circuit, branches);
  return branches;
}

Loading::Loading(const Circuit& circuit)
    : circuit_(circuit), driving_stage_(circuit.nets.size(), -1), amplified_(circuit.nets.size()) {
  for (int k = 0; k < std::ssize(circuit.stages); ++k)
    if (circuit.stages[k].output != ground) driving_stage_[circuit.stages[k].output] = k;
  for (const Component& component : circuit.components) {
    if (component.device == Device::opamp) amplified_[component.pins[4]] = 1;
    if (component.device == Device::multiplier) amplified_[component.pins[5]] = 1;
    if (component.device == Device::reference) amplified_[component.pins[0]] = 1;
  }
}

Loading::Strength Loading::of(NetId driver, NetId far_end, int stage) const {
  const bool feeds = stage >= 0 && driving_stage_[driver] >= 0 && driving_stage_[driver] != stage;
  if (!feeds || far_end == ground || driving_stage_[far_end] >= 0) return Strength::strong;
  if (amplified_[driver] != 0) return Strength::minimal;
  return far_end == circuit_.stages[stage].summing_node ? Strength::weak : Strength::strong;
}

}  // namespace optamp::native
