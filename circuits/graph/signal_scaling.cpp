#include "circuits/graph/signal_scaling.hpp"

#include <algorithm>
#include <cmath>

#include <memory>
#include "circuits/graph/curve.hpp"
#include "core/design/amplitude.hpp"
#include "core/dynamics/nonlinearities.hpp"
#include "core/dynamics/switching.hpp"

namespace optamp {
namespace {

/// A signal that the pilot runs hardly moved is still sized for this share of what its inputs can give.
constexpr double least_share = 0.05;

double reach(const Excursion& excursion) { return std::max(-excursion.low, excursion.high); }

/// What each block put out along the pilot runs, and where those came to rest.
void observe(BlockGraph& graph, const Design& design, const std::vector<BlockId>& order) {
  graph.excursions.assign(graph.blocks.size(), {infinity, -infinity, 0});
  Voltages now(graph.blocks.size());
  Voltages before(graph.blocks.size());
  for (const Trajectory& run : design.pilots) {
    for (size_t k = 0; k < run.states.size(); ++k) {
      before.swap(now);
      for (BlockId id = 0; id < graph.size(); ++id) {
        const Block& block = graph.blocks[id];
        if (block.kind == BlockKind::integrator) now[id] = run.states[k][block.index] - block.scale.offset;
        if (block.kind == BlockKind::source)
          now[id] = block.index < 0 ? block.constant : run.inputs[block.index] - block.scale.offset;
      }
      evaluate(graph, order, now);
      for (BlockId id = 0; id < graph.size(); ++id) {
        Excursion& seen = graph.excursions[id];
        seen.low = std::min(seen.low, now[id]);
        seen.high = std::max(seen.high, now[id]);
        if (k > 0) seen.slew = std::max(seen.slew, std::abs(now[id] - before[id]) / (run.time[k] - run.time[k - 1]));
      }
    }
    if (run.at_rest) graph.rest_points.push_back(now);
  }
}

/// All that a block can put out while each of its inputs stays within ±`peaks`.
Excursion possible(const Block& block, const Design& design, const std::vector<double>& peaks) {
  const auto around = [](double centre, double radius) { return Excursion{centre - radius, centre + radius}; };
  const auto radius = [&](const Wire& wire) { return std::abs(wire.weight) * peaks[wire.from]; };
  double sum = 0;
  switch (block.kind) {
    case BlockKind::source:
      if (block.index < 0) return around(block.constant, 0);
      return {design.model.inputs[block.index].low - block.scale.offset,
              design.model.inputs[block.index].high - block.scale.offset};
    case BlockKind::integrator:
      sum = design.states[block.index].range / headroom;
      break;
    case BlockKind::multiplier:
      return around(0, radius(block.inputs[0]) * radius(block.inputs[1]));
    case BlockKind::comparator:
    case BlockKind::dac:
    case BlockKind::logic:
      return {block.lower, block.upper};
    case BlockKind::selector:
      return around(0, std::max(radius(block.inputs[0]), radius(block.inputs[1])));
    case BlockKind::function: {
      const auto [low, high] = block.curve->within(radius(block.inputs[0]));
      return {low, high};
    }
    case BlockKind::smooth_neuron:
      return {0, smooth_ramp(radius(block.inputs[0]), radius(block.inputs[1])).value};
    case BlockKind::summer:
    case BlockKind::neuron:
    case BlockKind::sample_hold:
    case BlockKind::adc:
      for (const Wire& wire : block.inputs) sum += radius(wire);
      break;
  }
  return {std::clamp(block.constant - sum, block.lower, block.upper),
          std::clamp(block.constant + sum, block.lower, block.upper)};
}

/// What a block must be able to give by its `least_reach`, with each input anywhere in its own excursion.
Excursion provided(const BlockGraph& graph, const Block& block, Excursion bound) {
  if (block.kind == BlockKind::summer || block.kind == BlockKind::neuron) {
    bound = {block.constant, block.constant};
    for (const Wire& wire : block.inputs) {
      const Excursion& from = graph.excursions[wire.from];
      bound.low += std::min(wire.weight * from.low, wire.weight * from.high);
      bound.high += std::max(wire.weight * from.low, wire.weight * from.high);
    }
  }
  const auto within = [&](double value) {
    return std::clamp(std::clamp(value, block.lower, block.upper), -block.least_reach, block.least_reach);
  };
  return {within(bound.low), within(bound.high)};
}

/// The volts per unit of each block. Fills in the excursions that no pilot run gave.
std::vector<double> choose_scales(BlockGraph& graph, const Design& design, const std::vector<BlockId>& order) {
  const double full_scale = design.options.full_scale;
  std::vector<double> peaks(graph.blocks.size());
  std::vector<double> scales(graph.blocks.size());
  std::vector<bool> switched(graph.blocks.size());
  for (const BlockId id : order) {
    const Block& block = graph.blocks[id];
    const Excursion bound = possible(block, design, peaks);
    Excursion& seen = graph.excursions[id];
    // A comparator may switch between two samples of a pilot run, so what follows it is sized for all that it can give.
    switched[id] =
        block.kind == BlockKind::comparator ||
        (block.kind != BlockKind::integrator &&
         std::any_of(block.inputs.begin(), block.inputs.end(), [&](const Wire& in) { return switched[in.from]; }));
    if (!design.piloted || switched[id] || block.kind == BlockKind::source) {
      seen = {std::min(seen.low, bound.low), std::max(seen.high, bound.high),
              std::max(seen.slew, block.kind == BlockKind::source ? 0 : reach(bound))};
    }
    if (block.least_reach > 0) {
      const Excursion needed = provided(graph, block, bound);
      seen = {std::min(seen.low, needed.low), std::max(seen.high, needed.high), seen.slew};
    }
    double& peak = peaks[id] = std::max(reach(seen), least_share * reach(bound));
    // A two-sided neuron keeps both its bounds within the scale, so that it is the same for any input.
    const double corner = std::max(-block.lower, block.upper);
    if (block.kind == BlockKind::neuron && corner < peak / least_share) peak = corner;
    if (peak == 0) peak = block.inputs.empty() ? 1 : std::abs(block.inputs[0].weight) * peaks[block.inputs[0].from];

    if (block.kind == BlockKind::integrator) {
      peak = design.states[block.index].range / headroom;
      scales[id] = full_scale / design.states[block.index].range;
    } else if (block.kind == BlockKind::multiplier) {  // v₀·v₁ over the full scale, as a multiplier IC has it.
      const std::vector<Wire>& in = block.inputs;
      peak = reach(bound);
      scales[id] = scales[in[0].from] * scales[in[1].from] / (full_scale * std::abs(in[0].weight * in[1].weight));
    } else if (block.kind == BlockKind::logic) {
      scales[id] = full_scale / 2;
    } else {
      scales[id] = full_scale / range_for(peak, full_scale);
    }
  }
  if (design.options.unscaled) std::fill(scales.begin(), scales.end(), 1.0);
  return scales;
}

void rescale(Block& block, double scale, const std::vector<double>& scales, double time_scale) {
  for (Wire& wire : block.inputs) wire.weight *= scale / scales[wire.from];
  if (block.kind == BlockKind::multiplier) {
    block.inputs[0].weight *= block.inputs[1].weight / scale;
    block.inputs[1].weight = 1;
  }
  if (block.kind == BlockKind::function) {
    Curve curve = *block.curve;
    curve.gain *= scale;
    block.curve = std::make_shared<const Curve>(curve);
    block.inputs[0].weight /= scale;
  }
  if (block.kind == BlockKind::selector) block.inputs[2].weight /= scale;
  if (block.kind == BlockKind::smooth_neuron) block.inputs[1].weight *= scale;
  if (block.kind == BlockKind::integrator) {
    for (Wire& wire : block.inputs) wire.weight *= time_scale;
  }
  block.leak *= time_scale;
  for (double* level : {&block.constant, &block.lower, &block.upper, &block.initial}) *level *= scale;
  block.scale.volts_per_unit = scale;
}

}  // namespace

BlockGraph scale_signals(BlockGraph graph, const Design& design) {
  const std::vector<BlockId> order = evaluation_order(graph);
  observe(graph, design, order);
  const std::vector<double> scales = choose_scales(graph, design, order);
  for (BlockId id = 0; id < graph.size(); ++id) {
    const double scale = scales[id];
    rescale(graph.blocks[id], scale, scales, design.time_scale);
    Excursion& seen = graph.excursions[id];
    seen = {scale * seen.low, scale * seen.high, scale * seen.slew * design.time_scale};
    for (Voltages& point : graph.rest_points) point[id] *= scale;
  }
  for (GraphOutput& output : graph.outputs) {
    if (output.block != no_block) output.scale.volts_per_unit *= scales[output.block];
  }
  graph.full_scale = design.options.unscaled ? infinity : design.options.full_scale;
  graph.rate = design.rate();
  graph.hold_rate = hold_rate(design.model.variable_count() + design.model.row_count()) * design.time_scale;
  graph.tolerance = design.options.tolerance;
  graph.rest_time = design.rest_time / design.time_scale;
  graph.stop_time = design.stop_time / design.time_scale;
  graph.stop = design.options.stop;
  graph.controller = design.controller;
  graph.clock_period = design.clock_period / design.time_scale;
  return graph;
}

}  // namespace optamp
