#include "spice/native/stage_shapes.hpp"

#include <array>
#include <optional>
#include <utility>

namespace optamp::native {
namespace {

/// What is joined to a net, beside its branches.
struct Joints {
  int conducting = 0;
  int sensing = 0;  ///< Inputs that take no current but their bias, and probes.
  std::array<const Component*, 2> diodes{};
  const Component* contact = nullptr;
};

/// The pins through which a current flows that the branches do not account for; and those whose voltage is read.
std::pair<unsigned, unsigned> pin_masks(const Component& component) {
  switch (component.device) {
    case Device::opamp:
      return {0b10000, 0b11};
    case Device::multiplier:
      return {0b100000, 0b11111};
    case Device::resistor:
      return {0, 0};
    case Device::capacitor:
      return {starts_charged(component) ? 0b11 : 0, 0};
    default:
      return {0b11, 0b1100};
  }
}

std::vector<Joints> joints_of(const Circuit& circuit) {
  std::vector<Joints> joints(circuit.nets.size());
  const std::vector<char> read = read_nets(circuit);
  for (size_t net = 0; net < joints.size(); ++net) joints[net].sensing = read[net] != 0 ? 1 : 0;
  for (const Component& component : circuit.components) {
    if (component.device == Device::resistor) continue;
    const auto [conducts, senses] = pin_masks(component);
    for (unsigned pin = 0; pin < component.pins.size(); ++pin) {
      Joints& at = joints[component.pins[pin]];
      at.conducting += static_cast<int>(conducts >> pin & 1U);
      at.sensing += static_cast<int>(senses >> pin & 1U);
      if (component.device == Device::diode) at.diodes = {&component, at.diodes[0]};
      if (component.device == Device::analog_switch && pin < 2) at.contact = &component;
    }
  }
  return joints;
}

NetId other_end(const Component& component, NetId net) { return component.pins[component.pins[0] == net ? 1 : 0]; }

/// By its devices alone.
std::optional<StageShape> shape_around(const Component& amp, const Circuit& circuit,
                                       const std::vector<Joints>& joints) {
  StageShape shape{.amp = &amp, .minus = amp.pins[1], .inner = amp.pins[4], .output = amp.pins[4]};
  if (amp.pins[0] != ground || shape.minus == ground || shape.inner == ground) return std::nullopt;
  const Joints& inner = joints[shape.inner];
  if (inner.diodes[0] != nullptr) {
    if (inner.diodes[1] == nullptr || inner.conducting != 3 || inner.sensing != 0) return std::nullopt;
    const bool first_is_back = other_end(*inner.diodes[0], shape.inner) == shape.minus;
    shape.back = inner.diodes[first_is_back ? 0 : 1];
    shape.forth = inner.diodes[first_is_back ? 1 : 0];
    shape.output = other_end(*shape.forth, shape.inner);
    const bool chained = (shape.forth->pins[0] == shape.inner) == (shape.back->pins[1] == shape.inner);
    if (!chained || shape.forth->model != shape.back->model || other_end(*shape.back, shape.inner) != shape.minus)
      return std::nullopt;
  }
  const Joints& minus = joints[shape.minus];
  if (minus.contact != nullptr && circuit.run != ground && minus.contact->pins[2] == circuit.run &&
      other_end(*minus.contact, shape.minus) == shape.output)
    shape.reset = minus.contact;
  const int contacts = shape.reset != nullptr ? 1 : 0;
  if (shape.output == ground || shape.output == shape.minus || minus.sensing != 1 ||
      minus.conducting != contacts + (shape.back != nullptr ? 1 : 0) || joints[shape.output].conducting != contacts + 1)
    return std::nullopt;
  return shape;
}

/// The nets with one resistive branch, and else only capacitance to ground.
std::vector<char> tail_nets(const std::vector<Joints>& joints, const std::vector<Conductance>& branches) {
  std::vector<int> faults(joints.size());
  for (const Conductance& branch : branches) {
    for (const auto& [near, far] : {std::pair(branch.a, branch.b), std::pair(branch.b, branch.a)}) {
      const bool resistive = branch.siemens != Tape::zero;
      faults[near] += resistive == (far == ground) ? 2 : resistive ? 1 : 0;
    }
  }
  std::vector<char> tails(joints.size());
  for (size_t net = ground + 1; net < tails.size(); ++net)
    tails[net] = faults[net] == 1 && joints[net].conducting + joints[net].sensing == 0 ? 1 : 0;
  return tails;
}

}  // namespace

std::vector<StageShape> find_stage_shapes(const Circuit& circuit, const std::vector<Conductance>& branches,
                                          const Loading& loading, const std::vector<char>& held) {
  const std::vector<Joints> joints = joints_of(circuit);
  std::vector<StageShape> shapes;
  std::vector<int> owner(joints.size(), -1);
  for (const Component& component : circuit.components) {
    if (component.device != Device::opamp) continue;
    const std::optional<StageShape> shape = shape_around(component, circuit, joints);
    if (!shape || (shape->reset != nullptr && held[circuit.run] == 0)) continue;
    owner[shape->minus] = owner[shape->inner] = owner[shape->output] = static_cast<int>(shapes.size());
    shapes.push_back(*shape);
  }

  const std::vector<char> tails = tail_nets(joints, branches);
  const auto fits = [&](StageShape& shape, NetId near, NetId far, const Conductance& branch) {
    if (near != shape.minus && near != shape.output) return far == shape.minus && branch.siemens == Tape::zero;
    if (near == shape.minus && far == shape.output) shape.fed_back = true;
    if (owner[far] == owner[near]) return true;
    if (NetId& tail = near == shape.minus ? shape.snubber : shape.outlet;
        tails[far] != 0 && tail == ground && branch.slight) {
      tail = far;
      return true;
    }
    if (near == shape.output) return loading.of(near, far, branch.stage) != Loading::Strength::strong;
    const Loading::Strength load = loading.of(far, near, branch.stage);
    return held[far] != 0 || load == Loading::Strength::minimal || (load == Loading::Strength::weak && branch.slight);
  };
  for (const Conductance& branch : branches) {
    for (const auto& [near, far] : {std::pair(branch.a, branch.b), std::pair(branch.b, branch.a)})
      if (owner[near] >= 0 && far != ground && !fits(shapes[owner[near]], near, far, branch))
        shapes[owner[near]].amp = nullptr;
  }
  std::erase_if(shapes, [](const StageShape& shape) { return shape.amp == nullptr || !shape.fed_back; });
  return shapes;
}

}  // namespace optamp::native
