#include "spice/native/stage_bank.hpp"

#include <algorithm>
#include <functional>

namespace optamp::native {
namespace {

using SummerFields = Summer<double>;
using RectifierFields = Rectifier<double>;
using NodeFields = Node<double>;
using TailFields = Tail<double>;

int tails_of(const StageShape& shape) { return shape.snubber != ground ? 2 : shape.outlet != ground ? 1 : 0; }

}  // namespace

StageBank::StageBank(const Circuit& circuit, Tape& tape, PartFigures& figures, const Kernel& kernel, Program& program,
                     std::vector<StageShape> shapes)
    : circuit_(circuit), tape_(tape), owner_(circuit.nets.size(), -1), components_(circuit.components.size()) {
  const size_t rectifying = std::ranges::count_if(shapes, [](const StageShape& shape) { return shape.forth; });
  Shelf<Summer> summers(tape, kernel, program.summers, shapes.size() - rectifying);
  Shelf<Rectifier> rectifiers(tape, kernel, program.rectifiers, rectifying);
  sums_.resize(tape.reserve(0));
  std::ranges::stable_sort(shapes, std::greater(), tails_of);
  stages_.reserve(shapes.size());
  for (const StageShape& shape : shapes) {
    for (const NetId net : {shape.minus, shape.inner, shape.output, shape.snubber, shape.outlet})
      if (net != ground) owner_[net] = static_cast<int>(stages_.size());
    for (const Component* component : {shape.amp, shape.reset, shape.forth, shape.back})
      if (component != nullptr) components_[component - circuit.components.data()] = 1;
    Member& stage = stages_.emplace_back(Member{shape});
    if (shape.forth != nullptr) stage.rectifier = rectifiers.next();
    stage.at = shape.forth != nullptr ? stage.rectifier[&RectifierFields::stage] : summers.next();
    add_devices(stage, figures);
  }
}

void StageBank::add_devices(const Member& stage, PartFigures& figures) {
  const StageShape& shape = stage.shape;
  add(node(shape.inner)(&NodeFields::siemens), figures.store(*shape.amp, stage.at[&SummerFields::amp]));
  tape_.preset(stage.at(&SummerFields::tails), tails_of(shape));
  add_bias(shape.minus, figures.of(*shape.amp, "ib"));
  if (shape.reset != nullptr) {
    const PartFigures::Contact contact = figures.contact(*shape.reset);
    add_branch(shape.minus, shape.output, {.siemens = contact.siemens});
    add_branch(shape.output, shape.minus, {.siemens = contact.siemens});
    add(stage.at(&SummerFields::reset), contact.by_level);
  }
  if (shape.forth == nullptr) return;
  figures.store(*shape.forth, stage.rectifier[&RectifierFields::diodes]);
  tape_.preset(stage.rectifier(&RectifierFields::polarity), shape.forth->pins[0] == shape.inner ? 1 : -1);
}

Place<Node> StageBank::node(NetId net) const {
  const Member& stage = stages_[owner_[net]];
  if (net == stage.shape.minus) return stage.at[&SummerFields::minus];
  return net == stage.shape.output ? stage.at[&SummerFields::output] : stage.rectifier[&RectifierFields::inner];
}

void StageBank::add(Address field, Slot value) { sums_[field] = tape_.plus(sums_[field], value); }

void StageBank::add_bias(NetId net, Slot amperes) { add(node(net)(&NodeFields::amperes), amperes); }

void StageBank::add_branch(NetId near, NetId far, const Conductance& branch) {
  Member& stage = stages_[owner_[near]];
  const StageShape& shape = stage.shape;
  if (near == shape.snubber || near == shape.outlet) {
    // `store_sums` turns the resistor's conductance into the time constant.
    const Place<Tail> tail = stage.at[near == shape.snubber ? &SummerFields::snubber : &SummerFields::outlet];
    add(tail(far == ground ? &TailFields::farads : &TailFields::seconds),
        far == ground ? branch.farads : branch.siemens);
    return;
  }
  if (far != ground && (far == shape.snubber || far == shape.outlet)) return;
  add(node(near)(&NodeFields::siemens), branch.siemens);
  add(node(near)(&NodeFields::farads), branch.farads);
  if (near != shape.minus || far == ground) return;
  if (far == shape.output) {
    add(stage.at(&SummerFields::feedback_siemens), branch.siemens);
    add(stage.at(&SummerFields::feedback_farads), branch.farads);
  } else if (far == shape.inner) {
    add(stage.rectifier(&RectifierFields::bypass), branch.farads);
  } else {
    stage.inputs.push_back({far, branch.siemens, branch.farads});
  }
}

void StageBank::add_backflow(NetId output, Product amperes) { stages_[owner_[output]].backflow.push_back(amperes); }

void StageBank::add_reflection(NetId output, NetId minus, Slot siemens) {
  const Slot ohms = tape_.variable(stages_[owner_[output]].at(&SummerFields::by_backflow));
  stages_[owner_[minus]].reflections.push_back({tape_.product(siemens, siemens), ohms});
}

std::optional<Place<Probe>> StageBank::probe(NetId net) const {
  if (!holds(net) || stages_[owner_[net]].shape.output != net) return std::nullopt;
  return stages_[owner_[net]].at[&SummerFields::probe];
}

void StageBank::store_sums() {
  for (const Member& stage : stages_) {
    for (const Place<Tail> tail : {stage.at[&SummerFields::snubber], stage.at[&SummerFields::outlet]})
      if (Slot& siemens = sums_[tail(&TailFields::seconds)]; siemens != Tape::zero)
        siemens = tape_.quotient(sums_[tail(&TailFields::farads)], siemens);
  }
  for (Address field = 0; field < sums_.size(); ++field)
    if (sums_[field] != Tape::zero) tape_.store(field, sums_[field]);
}

void StageBank::join(NodalEquations& equations, Slot alpha) {
  store_sums();
  for (const Member& stage : stages_) {
    const NetId output = stage.shape.output;
    const Slot backflow = tape_.sum(stage.backflow);
    tape_.store(stage.at(&SummerFields::backflow), backflow);
    tape_.store(stage.at(&SummerFields::reflected), tape_.sum(stage.reflections));
    equations.add(output, output, {Tape::minus_one, Tape::one});
    equations.add_current(output, {tape_.variable(stage.at(&SummerFields::level)), Tape::one});
    equations.add_current(output, {tape_.variable(stage.at(&SummerFields::by_backflow)), backflow});
    for (Address k = 0; k < stage.inputs.size(); ++k)
      equations.add(output, stage.inputs[k].from, {weight(stage, k, alpha), Tape::one});
  }
}

Slot StageBank::weight(const Member& stage, Address k, Slot alpha) {
  const Input& input = stage.inputs[k];
  if (k >= weighed_inputs) {
    const Product admittance[] = {{input.siemens, Tape::one}, {input.farads, alpha}};
    return tape_.sum(admittance, tape_.variable(stage.at(&SummerFields::by_inflow)));
  }
  tape_.store(stage.at(&SummerFields::siemens, k), input.siemens);
  tape_.store(stage.at(&SummerFields::farads, k), input.farads);
  return tape_.variable(stage.at(&SummerFields::weights, k));
}

void StageBank::feed(const std::vector<Slot>& volts) {
  std::vector<Product> charges;
  for (const Member& stage : stages_) {
    tape_.store(stage.at[&SummerFields::probe](&Probe<double>::volts), volts[stage.shape.output]);
    charges.clear();
    for (const Input& input : stage.inputs) charges.push_back({input.farads, volts[input.from]});
    tape_.store(stage.at(&SummerFields::charge), tape_.sum(charges));
  }
}

}  // namespace optamp::native
