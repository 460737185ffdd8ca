#include "circuits/graph/passes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optamp/error.hpp>
#include <optional>
#include <utility>

#include "circuits/graph/curve.hpp"
#include "circuits/graph/sum.hpp"
#include "circuits/graph/topology.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

/// What a bypassed block's output equals: weight·v(from) + constant, where one of the two is absent.
struct Bypass {
  Wire wire;
  double constant = 0;
};

/// Visits the blocks in evaluation order with their inputs brought up to date, and reroutes the readers of each one
/// for which `bypass` finds a stand-in. Bypassed blocks stay, for `drop_dead_blocks`.
template <typename Find>
void reroute(BlockGraph& graph, Find find) {
  std::vector<std::optional<Bypass>> bypasses(graph.blocks.size());
  const auto update = [&](Block& block) {
    const bool sums = block.kind == BlockKind::summer;
    for (Wire& wire : block.inputs) {
      const auto& bypass = bypasses[wire.from];
      if (bypass && bypass->wire.from != no_block) {
        wire = {bypass->wire.from, wire.weight * bypass->wire.weight};
      } else if (bypass && sums) {
        block.constant += std::exchange(wire.weight, 0) * bypass->constant;
      }
    }
    if (sums) merge_wires(block.inputs);
  };
  for (const BlockId id : evaluation_order(graph)) {
    if (graph.blocks[id].kind == BlockKind::integrator) continue;
    update(graph.blocks[id]);
    bypasses[id] = find(id);
  }
  for (Block& block : graph.blocks) {
    if (block.kind == BlockKind::integrator) update(block);
  }
  for (GraphOutput& output : graph.outputs) {
    if (output.block == no_block || !bypasses[output.block]) continue;
    const Bypass& bypass = *bypasses[output.block];
    output.block = bypass.wire.from;
    output.scale = {output.scale.volts_per_unit / bypass.wire.weight, output.scale.value(bypass.constant)};
  }
}

bool is_constant(const Block& block) { return block.kind == BlockKind::source && block.index < 0; }

Bypass make_constant(Block& block, double value) {
  block = {.kind = BlockKind::source,
           .constant = value,
           .meaning = block.meaning,
           .group = block.group,
           .scale = block.scale};
  return {.constant = value};
}

std::optional<Bypass> fold(BlockGraph& graph, BlockId id) {
  Block& block = graph.blocks[id];
  const auto fixed = [&](const Wire& wire) { return is_constant(graph.blocks[wire.from]); };
  const auto value = [&](const Wire& wire) { return wire.weight * graph.blocks[wire.from].constant; };
  const std::vector<Wire>& in = block.inputs;
  if (is_constant(block)) return Bypass{.constant = block.constant};
  if (block.kind == BlockKind::summer) {
    if (in.empty()) return make_constant(block, block.constant);
    if (in.size() == 1 && block.constant == 0) return Bypass{in[0]};
  } else if (block.kind == BlockKind::neuron || block.kind == BlockKind::comparator) {
    if (block.lower == block.upper) return make_constant(block, block.lower);
    if (fixed(in[0])) return make_constant(block, std::clamp(value(in[0]), block.lower, block.upper));
    if (std::isinf(block.lower) && std::isinf(block.upper)) return Bypass{in[0]};
  } else if (block.kind == BlockKind::function) {
    if (fixed(in[0])) return make_constant(block, (*block.curve)(value(in[0])));
  } else if (block.kind == BlockKind::multiplier) {
    if (fixed(in[0]) && fixed(in[1])) return make_constant(block, value(in[0]) * value(in[1]));
    for (const int k : {0, 1}) {
      if (!fixed(in[k])) continue;
      if (value(in[k]) == 0) return make_constant(block, 0);
      return Bypass{{in[1 - k].from, in[1 - k].weight * value(in[k])}};
    }
  }
  return std::nullopt;
}

/// A block's output is `factor` times that of the block which `key` describes.
struct Shape {
  std::vector<double> key;
  double factor = 1;
};

std::optional<Shape> shape_of(const Block& block) {
  const std::vector<Wire>& in = block.inputs;
  if (in.empty()) return std::nullopt;
  Shape shape{{static_cast<double>(block.kind)}, in[0].weight};
  const auto add = [&](std::initializer_list<double> numbers) { shape.key.insert(shape.key.end(), numbers); };
  if (block.kind == BlockKind::summer) {
    for (const Wire& wire : in) add({static_cast<double>(wire.from), wire.weight / shape.factor});
    add({block.constant / shape.factor});
  } else if (block.kind == BlockKind::multiplier) {
    shape.factor *= in[1].weight;
    add({static_cast<double>(std::min(in[0].from, in[1].from)), static_cast<double>(std::max(in[0].from, in[1].from))});
  } else if (block.kind == BlockKind::neuron) {
    const double first = block.lower / shape.factor;
    const double second = block.upper / shape.factor;
    add({static_cast<double>(in[0].from), std::min(first, second), std::max(first, second)});
  } else {
    return std::nullopt;
  }
  return shape;
}

}  // namespace

BlockGraph fold_constants(BlockGraph graph) {
  reroute(graph, [&](BlockId id) { return fold(graph, id); });
  return graph;
}

BlockGraph share_equal_blocks(BlockGraph graph) {
  std::map<std::vector<double>, Wire> seen;
  reroute(graph, [&](BlockId id) -> std::optional<Bypass> {
    auto shape = shape_of(graph.blocks[id]);
    if (!shape) return std::nullopt;
    const auto [first, is_new] = seen.emplace(std::move(shape->key), Wire{id, shape->factor});
    if (is_new) return std::nullopt;
    return Bypass{{first->second.from, shape->factor / first->second.weight}};
  });
  return graph;
}

BlockGraph drop_dead_blocks(BlockGraph graph) {
  std::vector<BlockId> readers;
  for (const GraphOutput& output : graph.outputs) {
    if (output.block != no_block) readers.push_back(output.block);
  }
  for (BlockId id = 0; id < graph.size(); ++id) {
    const Block& block = graph.blocks[id];
    if ((block.kind == BlockKind::source && block.index >= 0) || block.kind == BlockKind::adc) readers.push_back(id);
  }
  const std::vector<bool> alive = feeds(graph, readers);
  std::vector<BlockId> place(alive.size(), no_block);
  std::vector<Block> kept;
  for (BlockId id = 0; id < graph.size(); ++id) {
    if (!alive[id]) continue;
    place[id] = static_cast<BlockId>(kept.size());
    kept.push_back(std::move(graph.blocks[id]));
  }
  graph.blocks = std::move(kept);
  for (Block& block : graph.blocks) {
    for (Wire& wire : block.inputs) wire.from = place[wire.from];
  }
  for (GraphOutput& output : graph.outputs) {
    if (output.block != no_block) output.block = place[output.block];
  }
  return graph;
}

void check(const BlockGraph& graph) {
  for (const Block& block : graph.blocks) {
    const auto require = [&](bool holds, const char* fault) {
      if (holds) return;
      throw Error(ErrorCode::internal,
                  fmt::format("the {} for '{}' {}", to_string(block.kind), printable(block.meaning), fault));
    };
    const auto require_finite = [&](double number) {
      if (std::isfinite(number)) return;
      throw Error(ErrorCode::limit,
                  fmt::format("a number of the {} for '{}' overflows", to_string(block.kind), printable(block.meaning)),
                  "rescale the problem, or narrow its bounds");
    };
    const size_t count = block.inputs.size();
    const bool two_inputs = block.kind == BlockKind::multiplier || block.kind == BlockKind::smooth_neuron;
    const bool no_inputs = block.kind == BlockKind::source || is_driven(block.kind);
    const size_t needed = no_inputs ? 0 : two_inputs ? 2 : block.kind == BlockKind::selector ? 3 : 1;
    require(count >= needed, "has an undriven input");
    require(count == needed || block.kind == BlockKind::summer, "has too many inputs");
    require_finite(block.constant + block.initial + block.leak);
    require(block.lower <= block.upper, "has its bounds the wrong way round");
    for (const Wire& wire : block.inputs) {
      require(wire.from >= 0 && wire.from < graph.size(), "has an undriven input");
      require_finite(wire.weight);
    }
  }
  evaluation_order(graph);
}

}  // namespace optamp
