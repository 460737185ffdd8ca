#include "netlist/opamp/loop_gain.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <map>
#include <numbers>
#include <utility>

#include "netlist/parts/macromodels.hpp"

namespace optamp {
namespace {

constexpr double thermal_volts = 0.02586;
/// The worst current lies between the ends, where a diode's resistance and the capacitance beside it make a pole near
/// the crossover. The margin is smooth in the logarithm of the current, so a few steps find it within a degree.
constexpr double diode_amperes[] = {4e-5, 1e-4, 1e-5, 3e-4, 3e-3};
/// A junction's capacitance over that at 0 V: while it conducts, and at a few volts in reverse.
constexpr double forward_junction = 1.5;
constexpr double reverse_junction = 0.5;
constexpr double no_loop = 180;

/// The net that a component holds at a low impedance, or else ground.
NetId driven_net(const Component& component) {
  if (component.device == Device::opamp) return component.pins[4];
  if (component.device == Device::multiplier) return component.pins[5];
  const bool passive = component.device == Device::resistor || component.device == Device::capacitor ||
                       component.device == Device::diode || component.device == Device::analog_switch;
  return passive ? ground : component.pins[0];
}

}  // namespace

/// What all loops of a circuit look up.
struct AmplifierLoop::Surroundings {
  explicit Surroundings(const Circuit& whole)
      : circuit(whole), capacitances(whole.nets.size()), driver(whole.nets.size(), -1), owner(whole.nets.size(), -1) {
    for (const Stray& stray : unwanted_capacitances(circuit)) {
      if (stray.a != ground) capacitances[stray.a].emplace_back(stray.b, stray.farads);
      if (stray.b != ground) capacitances[stray.b].emplace_back(stray.a, stray.farads);
    }
    for (int k = 0; k < std::ssize(circuit.components); ++k) {
      const Component& component = circuit.components[k];
      const NetId driven = driven_net(component);
      if (driven == ground) passives[component.stage].push_back(&component);
      driver[driven] = k;
    }
    for (int k = 0; k < std::ssize(circuit.stages); ++k) owner[circuit.stages[k].output] = k;
  }

  /// Whether this amplifier can move the net.
  bool moves(int amplifier, NetId net) const {
    if (net == ground) return false;
    if (driver[net] >= 0) return driver[net] == amplifier;
    return owner[net] < 0 || owner[net] == circuit.components[amplifier].stage;
  }

  const Circuit& circuit;
  std::vector<std::vector<std::pair<NetId, double>>> capacitances;  ///< Per net, with the far end of each.
  std::vector<int> driver;                                          ///< Per net, the component that holds it.
  std::vector<int> owner;                                           ///< Per net, the stage whose output it is.
  std::map<int, std::vector<const Component*>> passives;            ///< By stage.
};

void AmplifierLoop::for_each(const Circuit& circuit, const std::function<void(const AmplifierLoop&)>& visit) {
  const Surroundings around(circuit);
  for (int k = 0; k < std::ssize(circuit.components); ++k)
    if (circuit.components[k].device == Device::opamp) visit({around, k});
}

AmplifierLoop::AmplifierLoop(const Surroundings& around, int amplifier) : amplifier_(amplifier) {
  const Circuit& circuit = around.circuit;
  const Component& amp = circuit.components[amplifier];
  const Part& part = circuit.parts[amp.part];
  gain_ = part.typical("gain");
  radians_ = 2 * std::numbers::pi * part.typical("bandwidth");
  second_radians_ = 2 * std::numbers::pi * part.typical("second_pole");
  last_ = {std::log(radians_ / 3), -1.2};

  std::map<NetId, int> nodes;
  const auto node = [&](NetId net) {
    return around.moves(amplifier, net) ? nodes.try_emplace(net, nodes.size() + 1).first->second : 0;
  };
  output_ = {node(amp.pins[4]), 0, 1 / part.typical("output_resistance"), part.typical("output_capacitance")};
  plus_ = node(amp.pins[0]);
  minus_ = node(amp.pins[1]);

  Links links;
  std::vector<std::pair<Link, const Part*>> diodes;
  Links closed[2];  // While the logic lines are low, and high.
  const auto found = around.passives.find(amp.stage);
  for (const Component* component : found == around.passives.end() ? std::vector<const Component*>{} : found->second) {
    Link link{node(component->pins[0]), node(component->pins[1])};
    if (component->device == Device::resistor) link.siemens = 1 / component->value;
    if (component->device == Device::capacitor) link.farads = component->value;
    const Part& own = circuit.parts[component->part];
    if (component->device == Device::diode) {
      diodes.emplace_back(link, &own);
      link.farads = reverse_junction * own.typical("capacitance");
    }
    if (component->device == Device::analog_switch) {
      const Link contact{link.a, link.b, 1 / own.typical("on_resistance")};
      const int level = own.typical("closed_when_high") != 0 ? 1 : 0;
      if (component->pins[2] != circuit.run) closed[level].push_back(contact);
      if (component->pins[2] == circuit.run && level == 1) link = contact;
    }
    links.push_back(link);
  }
  for (const auto& [net, near] : nodes) {
    for (const auto& [far_net, farads] : around.capacitances[net]) {
      const auto far = nodes.find(far_net);
      if (far == nodes.end() || far->second < near)
        links.push_back({near, far == nodes.end() ? 0 : far->second, 0, farads});
    }
  }

  // With no diode conducting, a rectifier has no loop; it passes through that state at its slew rate.
  const bool always_closed = diodes.empty() || (amp.stage >= 0 && circuit.stages[amp.stage].output == amp.pins[4]);
  for (int level = closed[0].empty() ? 1 : 0; level < 2; ++level) {
    if (always_closed) states_.push_back(closed[level]);
    for (const double amperes : diode_amperes) {
      for (auto [link, diode] : diodes) {
        link.siemens = 1 / (diode->typical("emission") * thermal_volts / amperes + diode->typical("series_resistance"));
        link.farads = (forward_junction - reverse_junction) * diode->typical("capacitance") +
                      diode->typical("transit_time") * link.siemens;
        states_.emplace_back(closed[level]).push_back(link);
      }
    }
  }

  std::vector<bool> kept(nodes.size() + 1);
  kept[0] = kept[output_.a] = kept[plus_] = kept[minus_] = true;
  for (const Links& state : states_)
    for (const Link& link : state) kept[link.a] = kept[link.b] = true;
  fold_leaves(links, std::move(kept));
}

/// A summing node may have hundreds of branches with a node in the middle, which would make the matrix slow to solve.
void AmplifierLoop::fold_leaves(const Links& links, std::vector<bool> kept) {
  const int count = static_cast<int>(kept.size());
  std::vector<std::map<int, Link>> neighbours(count);
  for (const Link& link : links) {
    if (link.a == link.b) continue;
    for (const auto& [near, far] : {std::pair(link.a, link.b), std::pair(link.b, link.a)}) {
      Link& total = neighbours[near].try_emplace(far, Link{near, far}).first->second;
      total.siemens += link.siemens;
      total.farads += link.farads;
    }
  }
  // A net that only switches reach would otherwise float.
  constexpr double leakage_siemens = 1e-12;
  Links shunts(count);
  for (int k = 1; k < count; ++k) {
    shunts[k] = neighbours[k][0];
    shunts[k].siemens += leakage_siemens;
    neighbours[k].erase(0);
  }
  std::vector<bool> folded(count);
  for (int start = 1; start < count; ++start) {
    for (int k = start; !kept[k] && neighbours[k].size() == 1; k = leaves_.back().b) {
      leaves_.push_back(neighbours[k].begin()->second);
      neighbours[leaves_.back().b].erase(k);
      neighbours[k].clear();
      folded[k] = true;
    }
  }

  std::vector<int> place(count);
  for (int k = 0; k < count; ++k)
    if (!folded[k]) place[k] = size_++;
  int next = size_;
  for (const Link& leaf : leaves_) place[leaf.a] = next++;
  shunts_.resize(count);
  for (int k = 1; k < count; ++k) {
    shunts_[place[k]] = shunts[k];
    for (const auto& [far, link] : neighbours[k])
      if (far < k) links_.push_back(link);
  }
  const auto renumber = [&](Links& list) {
    for (Link& link : list) link = {place[link.a], place[link.b], link.siemens, link.farads};
  };
  renumber(leaves_);
  renumber(links_);
  for (Links& state : states_) renumber(state);
  for (int* node : {&output_.a, &plus_, &minus_}) *node = place[*node];
}

[[gnu::flatten]] AmplifierLoop::Complex AmplifierLoop::feedback(const Links& state, const Compensation& added,
                                                                double radians) const {
  const auto admittance = [&](const Link& link) { return Complex(link.siemens, radians * link.farads); };
  const auto inverse = [](Complex value) { return std::conj(value) / std::norm(value); };
  // The matrix, then the currents that become the voltages, then each node's admittance to ground.
  thread_local std::vector<Complex> memory;
  const auto n = static_cast<size_t>(size_);
  memory.resize(n * n + n + shunts_.size());
  std::memset(static_cast<void*>(memory.data()), 0, (n * n + n) * sizeof(Complex));
  const auto at = [&](size_t row, size_t column) -> Complex& { return memory[row * n + column]; };
  Complex* volts = &memory[n * n];
  Complex* grounded = volts + n;

  for (size_t k = 1; k < shunts_.size(); ++k) grounded[k] = admittance(shunts_[k]);
  for (const Link& leaf : leaves_)
    grounded[leaf.b] += admittance(leaf) * grounded[leaf.a] * inverse(admittance(leaf) + grounded[leaf.a]);
  for (size_t k = 1; k < n; ++k) at(k, k) = grounded[k];
  const auto stamp = [&](int a, int b, Complex siemens) {
    at(a, a) += siemens;
    at(b, b) += siemens;
    at(a, b) -= siemens;
    at(b, a) -= siemens;
  };
  for (const Links* list : {&links_, &state})
    for (const Link& link : *list) stamp(link.a, link.b, admittance(link));
  stamp(output_.a, 0, volts[output_.a] = admittance(output_));
  stamp(output_.a, minus_, {0, radians * added.feedback_farads});
  if (added.snubber_farads > 0)
    stamp(minus_, plus_, inverse({added.snubber_ohms, -1 / (radians * added.snubber_farads)}));

  // The matrix of a passive network needs no pivoting.
  for (size_t k = 1; k < n; ++k) {
    at(k, k) = inverse(at(k, k));
    for (size_t row = k + 1; row < n; ++row) {
      const Complex factor = at(row, k) * at(k, k);
      for (size_t column = k + 1; column < n; ++column) at(row, column) -= factor * at(k, column);
      volts[row] -= factor * volts[k];
    }
  }
  for (size_t k = n - 1; k > 0; --k) {
    for (size_t column = k + 1; column < n; ++column) volts[k] -= at(k, column) * volts[column];
    volts[k] *= at(k, k);
  }
  return volts[minus_] - volts[plus_];
}

/// |T| falls with frequency, so the secant method on its logarithm finds the one crossover.
double AmplifierLoop::margin_in(const Links& state, const Compensation& added, Crossover& near) const {
  constexpr int most_steps = 40;
  constexpr double close_enough = 1e-3;
  const double lowest = std::log(radians_ / gain_);
  double low = lowest;
  double high = std::log(2 * radians_);
  auto [at, slope] = near;
  double before = 0;
  double size_before = 0;
  for (int step = 0; step < most_steps; ++step) {
    const double radians = std::exp(at);
    const Complex first(1 / gain_, radians / radians_);
    const Complex second(1, radians / second_radians_);
    const Complex beta = feedback(state, added, radians);
    const double size = 0.5 * std::log(std::norm(beta) / (std::norm(first) * std::norm(second)) + 1e-300);
    if (std::abs(size) < close_enough) {
      near = {at, slope};
      return 180 + (std::arg(beta) - std::arg(first * second)) * 180 / std::numbers::pi;
    }
    (size > 0 ? low : high) = at;
    if (step > 0) slope = std::min((size - size_before) / (at - before), -0.05);
    before = at;
    size_before = size;
    at -= size / slope;
    if (!(at > low && at < high)) at = (low + high) / 2;
    if (high - lowest < close_enough) break;
  }
  return no_loop;
}

double AmplifierLoop::margin(const Compensation& added, double floor) const {
  double least = no_loop;
  Crossover near = last_;
  for (auto state = states_.begin(); state != states_.end() && least >= floor; ++state) {
    least = std::min(least, margin_in(*state, added, near));
    if (state == states_.begin()) last_ = near;
  }
  return least;
}

std::optional<PhaseMargin> least_phase_margin(const Circuit& circuit) {
  std::optional<PhaseMargin> least;
  AmplifierLoop::for_each(circuit, [&](const AmplifierLoop& loop) {
    const double degrees = loop.margin();
    if (degrees < (least ? least->degrees : no_loop)) least = {degrees, loop.amplifier()};
  });
  return least;
}

}  // namespace optamp
