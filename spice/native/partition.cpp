#include "spice/native/partition.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>
#include <unordered_set>

namespace optamp::native {
namespace {

using Entries = std::vector<std::pair<int, int>>;

constexpr int fewest_pieces = 4;
/// Where each integrator has more sources than this, a margin would soon take in the whole board.
constexpr size_t most_sources = 64;

}  // namespace

Partition::Lists::Lists(size_t count, const Entries& entries) : starts_(count + 2), items_(entries.size()) {
  for (const auto& [list, item] : entries) ++starts_[list + 2];
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  for (const auto& [list, item] : entries) items_[starts_[list + 1]++] = item;
}

std::optional<Partition> Partition::of(const Circuit& circuit, int core_size) {
  const auto states = std::ranges::count_if(circuit.nets, [](const Net& net) { return net.state; });
  if (states / fewest_pieces < core_size || circuit.clocking.program || circuit.drifts ||
      !std::isfinite(circuit.full_scale))
    return std::nullopt;
  Partition partition(circuit);
  if (!partition.find_wiring() || !partition.find_sources()) return std::nullopt;
  partition.grow_cores(core_size);
  if (!partition.share_out()) return std::nullopt;
  return partition;
}

/// False unless stages meet only at their outputs and at sources.
bool Partition::find_wiring() {
  const Circuit& circuit = *circuit_;
  const size_t stages = circuit.stages.size();
  homes_.assign(circuit.nets.size(), -1);
  held_.resize(circuit.nets.size());
  for (int k = 0; k < std::ssize(circuit.stages); ++k) homes_[circuit.stages[k].output] = k;
  Entries components;
  components.reserve(circuit.components.size());
  for (const Component& component : circuit.components) {
    if (component.stage < 0) return false;
    components.emplace_back(component.stage, static_cast<int>(components.size()));
    if (component.device != Device::voltage_source) continue;
    homes_[component.pins[0]] = component.stage;
    held_[component.pins[0]] = 1;
  }
  components_ = {stages, components};
  Entries drivers;
  Entries loads;
  std::vector<int> last_reader(stages, -1);
  for (int stage = 0; stage < std::ssize(circuit.stages); ++stage) {
    for (const int k : components_[stage]) {
      for (const NetId net : circuit.components[k].pins) {
        int& home = homes_[net];
        if (home < 0) home = stage;
        if (net == ground || home == stage) continue;
        if (held_[net] == 0 && circuit.stages[home].output != net) return false;
        if (held_[net] == 0) loads.emplace_back(net, k);
        if (std::exchange(last_reader[home], stage) != stage) drivers.emplace_back(stage, home);
      }
    }
  }
  drivers_ = {stages, drivers};
  loads_ = {circuit.nets.size(), loads};
  for (int stage = 0; stage < std::ssize(circuit.stages); ++stage)
    if (integrates(stage) || last_reader[stage] < 0) roots_.push_back(stage);
  Entries strays;
  strays.reserve(circuit.strays.size());
  // By the end with fewer loads, so that no piece must look through all the strays on a reference.
  for (const Stray& stray : circuit.strays) {
    const bool by_a = stray.b == ground || (stray.a != ground && loads_[stray.a].size() <= loads_[stray.b].size());
    strays.emplace_back(by_a ? stray.a : stray.b, static_cast<int>(strays.size()));
  }
  strays_ = {circuit.nets.size(), strays};
  return true;
}

/// False if they are too many.
bool Partition::find_sources() {
  const size_t stages = circuit_->stages.size();
  Entries sources;
  std::vector<int> seen(stages, -1);
  std::vector<int> open;
  for (const int root : roots_) {
    for (open = {root}; !open.empty();) {
      const int stage = open.back();
      open.pop_back();
      for (const int driver : drivers_[stage]) {
        if (std::exchange(seen[driver], root) == root) continue;
        if (integrates(driver))
          sources.emplace_back(root, driver);
        else
          open.push_back(driver);
      }
    }
    if (sources.size() > most_sources * roots_.size()) return false;
  }
  sources_ = {stages, sources};
  for (auto& [root, source] : sources) std::swap(root, source);
  readers_ = {stages, sources};
  return true;
}

/// Each grows outwards from a root at the edge of an earlier one, which takes it in if it stays small.
void Partition::grow_cores(int core_size) {
  struct Seed {
    int root;
    int neighbour;  ///< A core, or −1.
  };
  owners_.assign(circuit_->stages.size(), -1);
  std::vector<Seed> seeds;
  for (auto root = roots_.rbegin(); root != roots_.rend(); ++root) seeds.push_back({*root, -1});
  std::vector<int> core;
  const auto offer = [&](int root) {
    if (owners_[root] >= 0) return;
    if (std::ssize(core) == core_size) return seeds.push_back({root, size()});
    owners_[root] = size();
    core.push_back(root);
  };
  int loose = -1;  // The core that collects what is joined to nothing.
  while (!seeds.empty()) {
    const Seed seed = seeds.back();
    seeds.pop_back();
    core.clear();
    offer(seed.root);
    for (size_t grown = 0; grown < core.size(); ++grown) {  // NOLINT(modernize-loop-convert): it grows meanwhile.
      for (const int source : sources_[core[grown]]) offer(source);
      // Those that share a signal such as a barrier's weight are not therefore neighbours.
      if (readers_[core[grown]].size() > most_sources) continue;
      for (const int reader : readers_[core[grown]]) offer(reader);
    }
    if (core.empty()) continue;
    int host = 2 * std::ssize(core) > core_size ? size() : seed.neighbour;
    if (host < 0) host = loose = loose >= 0 && std::ssize(cores_[loose]) < core_size ? loose : size();
    if (host == size()) cores_.emplace_back();
    for (const int root : core) owners_[root] = host;
    cores_[host].insert(cores_[host].end(), core.begin(), core.end());
  }
}

/// Every other stage goes to the first core that reads it, and each output to the owner of its stage. False if none
/// reads some stage.
bool Partition::share_out() {
  const Circuit& circuit = *circuit_;
  for (std::vector<int> open = roots_; !open.empty();) {
    const int stage = open.back();
    open.pop_back();
    for (const int driver : drivers_[stage]) {
      if (owners_[driver] >= 0) continue;
      owners_[driver] = owners_[stage];
      open.push_back(driver);
    }
  }
  if (std::ranges::min(owners_) < 0) return false;
  const auto by_owner = [&](const std::vector<CircuitOutput>& outputs) {
    Entries entries;
    for (const CircuitOutput& output : outputs)
      entries.emplace_back(output.net == ground ? 0 : owners_[homes_[output.net]], static_cast<int>(entries.size()));
    return Lists(cores_.size(), entries);
  };
  variables_ = by_owner(circuit.outputs);
  readings_ = by_owner(circuit.readings);
  spans_.assign(circuit.stages.size(), 2 * circuit.full_scale);
  for (const CircuitOutput& output : circuit.outputs)
    if (output.net != ground) spans_[homes_[output.net]] = std::abs(output.span * output.scale.volts_per_unit);
  return true;
}

std::vector<std::vector<int>> Partition::margin(int piece, int depth, size_t most) const {
  std::vector<std::vector<int>> layers(depth);
  std::unordered_set<int> seen;
  for (int k = 0; k < depth; ++k) {
    for (const int root : k == 0 ? cores_[piece] : layers[k - 1]) {
      for (const int source : sources_[root])
        if (owners_[source] != piece && seen.insert(source).second) layers[k].push_back(source);
      if (seen.size() > most) return {};
    }
  }
  return layers;
}

/// Builds the circuit of one piece.
class Partition::Cutter {
 public:
  Cutter(const Partition& partition, int piece) : partition_(partition), whole_(*partition.circuit_), index_(piece) {
    piece_.circuit = {.level = whole_.level,
                      .rate = whole_.rate,
                      .full_scale = whole_.full_scale,
                      .tolerance = whole_.tolerance,
                      .subcircuits = whole_.subcircuits,
                      .diode_models = whole_.diode_models,
                      .transient = whole_.transient,
                      .parts = whole_.parts};
    piece_.nets = {ground};
    nets_[ground] = ground;
  }

  Piece cut(const std::vector<std::vector<int>>& margin) && {
    take_stages(margin);
    for (const int stage : stages_) copy_stage(stage);
    if (nets_.contains(whole_.run)) piece_.circuit.run = nets_[whole_.run];
    for (NetId net = ground + 1; net < std::ssize(piece_.nets); ++net) surround(net);
    for (size_t k = 0; k < (margin.size() + 1) / 2; ++k)
      for (const int stage : margin[k]) piece_.guarded.push_back(output_of(stage));
    add_outputs(margin[0]);
    return std::move(piece_);
  }

 private:
  void take_stages(const std::vector<std::vector<int>>& margin) {
    stages_ = partition_.cores_[index_];
    for (const std::vector<int>& layer : margin) stages_.insert(stages_.end(), layer.begin(), layer.end());
    taken_.insert(stages_.begin(), stages_.end());
    for (size_t k = 0; k < stages_.size(); ++k) {
      for (const int driver : partition_.drivers_[stages_[k]])
        if (!partition_.integrates(driver) && taken_.insert(driver).second) stages_.push_back(driver);
    }
    std::ranges::sort(stages_);
  }

  NetId local(NetId net) {
    const auto [found, fresh] = nets_.try_emplace(net, static_cast<NetId>(piece_.nets.size()));
    if (fresh) {
      piece_.nets.push_back(net);
      const bool own = whole_.nets[net].limit > 0 && partition_.owners_[partition_.homes_[net]] == index_;
      piece_.circuit.nets.push_back(own ? whole_.nets[net] : Net{});
    }
    return found->second;
  }

  NetId output_of(int stage) { return local(whole_.stages[stage].output); }

  void copy_stage(int stage) {
    Circuit& circuit = piece_.circuit;
    const Stage& from = whole_.stages[stage];
    for (const int k : partition_.components_[stage]) {
      Component& component = circuit.components.emplace_back(whole_.components[k]);
      component.stage = static_cast<int>(circuit.stages.size());
      for (NetId& pin : component.pins) pin = local(pin);
    }
    circuit.stages.push_back(
        {.output = local(from.output), .kind = from.kind, .summing_node = local(from.summing_node)});
  }

  /// Gives a net its strays, and stand-ins for what the piece lacks of its driver and its loads.
  void surround(NetId net) {
    Circuit& circuit = piece_.circuit;
    const NetId original = piece_.nets[net];
    if (!taken_.contains(partition_.homes_[original])) {
      circuit.components.push_back({.device = Device::voltage_source, .pins = {net, ground}});
      return;
    }
    for (const int k : partition_.strays_[original]) {
      const Stray& stray = whole_.strays[k];
      if (nets_.contains(stray.a) && nets_.contains(stray.b))
        circuit.strays.push_back({nets_[stray.a], nets_[stray.b], stray.farads});
    }
    double siemens = 0;
    double farads = 0;
    for (const int k : partition_.loads_[original]) {
      const Component& load = whole_.components[k];
      if (taken_.contains(load.stage)) continue;
      if (load.device == Device::resistor) siemens += 1 / load.value;
      if (load.device == Device::opamp) farads += parameter_of(whole_, load, "ccm");
    }
    if (siemens > 0) circuit.components.push_back({.pins = {net, ground}, .value = 1 / siemens});
    if (farads > 0) circuit.strays.push_back({net, ground, farads});
  }

  void add_outputs(const std::vector<int>& sources) {
    Circuit& circuit = piece_.circuit;
    const auto copy = [&](std::span<const int> places, const auto& from, auto& to) {
      for (const int k : places) to.emplace_back(from[k]).net = local(from[k].net);
      return std::vector<int>(places.begin(), places.end());
    };
    piece_.variables = copy(partition_.variables_[index_], whole_.outputs, circuit.outputs);
    piece_.readings = copy(partition_.readings_[index_], whole_.readings, circuit.readings);
    piece_.seam = sources;
    for (const int stage : partition_.cores_[index_]) {
      if (std::ranges::any_of(partition_.readers_[stage],
                              [&](int reader) { return partition_.owner(reader) != index_; }))
        piece_.seam.push_back(stage);
    }
    for (const int stage : piece_.seam)
      circuit.outputs.push_back({.net = output_of(stage), .scale = {partition_.spans_[stage]}, .is_variable = false});
  }

  const Partition& partition_;
  const Circuit& whole_;
  int index_;
  Piece piece_;
  std::vector<int> stages_;
  std::unordered_set<int> taken_;
  std::unordered_map<NetId, NetId> nets_;
};

Piece Partition::cut(int piece, const std::vector<std::vector<int>>& margin) const {
  return Cutter(*this, piece).cut(margin);
}

}  // namespace optamp::native
