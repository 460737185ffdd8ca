/// Constants, which all come from one reference, and live inputs.
#include <cmath>

#include "netlist/opamp/board.hpp"
#include "netlist/opamp/cells/cells.hpp"

namespace optamp {
namespace {

class Reference : public StageModel {
  const Part& driver(const Kit& kit) const override { return kit.reference; }

  void wire(Board& board, NodeId id) const override {
    board.add(Device::reference, board.kit().reference, {board.output(id), board.circuit().positive_supply});
  }
};

class InputModel : public StageModel {
  void wire(Board& board, NodeId id) const override {
    const Block& block = board.graph().blocks[board.node(id).block];
    const LiveInput& live = board.graph().inputs[block.index];
    const SignalScale scale = board.net_scale(id, board.node(id).scale);
    const NetId entry = board.add_entry(id);
    board.circuit().inputs[block.index] = {live, entry, scale};
    Component& source = board.add_source(entry, scale.volts(live.value));
    source.input = block.index;
    source.waveform = live.profile;
    for (double& value : source.waveform.value) value = scale.volts(value);
  }
};

}  // namespace

Node reference_node(const Kit& kit) {
  return {.kind = StageKind::reference,
          .model = std::make_shared<Reference>(),
          .range = 1,
          .gain = kit.reference.typical("voltage"),
          .fixed_polarity = true,
          .title = "reference"};
}

NodeSum expand_source(Expansion& expansion, BlockId id) {
  const Block& block = expansion.graph().blocks[id];
  if (block.index < 0) return affine({}, 0, block.constant);
  const double origin = expansion.origin(id);
  const double range = expansion.range(id) + std::abs(origin);
  Node node{.kind = StageKind::input,
            .model = std::make_shared<InputModel>(),
            .range = range,
            .gain = expansion.range(id) / range,
            .block = id,
            .block_scale = {1, origin}};
  return affine({{expansion.add(id, std::move(node)), 1}}, 1, origin);
}

}  // namespace optamp
