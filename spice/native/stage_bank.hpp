/// Lays out the stages that the kernel solves by itself, and joins them to the nodal equations.
#pragma once

#include <optional>
#include <vector>

#include "spice/native/figures.hpp"
#include "spice/native/nodal.hpp"
#include "spice/native/stage_shapes.hpp"

namespace optamp::native {

class StageBank {
 public:
  StageBank(const Circuit& circuit, Tape& tape, PartFigures& figures, const Kernel& kernel, Program& program,
            std::vector<StageShape> shapes);

  bool holds(const Component& component) const { return components_[&component - circuit_.components.data()] != 0; }
  bool holds(NetId net) const { return owner_[net] >= 0; }
  bool is_virtual_ground(NetId net) const { return holds(net) && stages_[owner_[net]].shape.minus == net; }
  /// None for a net that is no stage's output.
  std::optional<Place<Probe>> probe(NetId net) const;

  // Each of these takes a net that it holds.

  /// Of in−.
  Place<Echo> echo(NetId net) const { return stages_[owner_[net]].at[&Summer<double>::echo]; }
  void add_bias(NetId net, Slot amperes);
  /// One end of a branch. The far end of a load is left to `add_backflow`.
  void add_branch(NetId near, NetId far, const Conductance& branch);
  void add_backflow(NetId output, Product amperes);
  /// The output of one stage feeds in− of another, and sees it late.
  void add_reflection(NetId output, NetId minus, Slot siemens);

  /// Gives each output its equation, once all the above are added.
  void join(NodalEquations& equations, Slot alpha);
  /// Tells each stage its output, and the charge at its inputs.
  void feed(const std::vector<Slot>& volts);

 private:
  struct Input {
    NetId from;
    Slot siemens;
    Slot farads;
  };
  struct Member {
    StageShape shape;
    Place<Summer> at;
    Place<Rectifier> rectifier;
    std::vector<Input> inputs;
    std::vector<Product> backflow;
    std::vector<Product> reflections;
  };

  void add_devices(const Member& stage, PartFigures& figures);
  Place<Node> node(NetId net) const;
  /// A field is the sum of all that is added to it.
  void add(Address field, Slot value);
  void store_sums();
  Slot weight(const Member& stage, Address k, Slot alpha);

  const Circuit& circuit_;
  Tape& tape_;
  std::vector<Member> stages_;
  std::vector<int> owner_;        ///< Per net, its place in `stages_`, or −1.
  std::vector<char> components_;  ///< Those that are inside a stage.
  std::vector<Slot> sums_;        ///< By address.
};

}  // namespace optamp::native
