/// Cuts a large board into pieces. A piece has a core, whose signals it answers for, and around that a margin of other
/// pieces' stages. At the edge of the margin, the integrators that it lacks are taken to stay at 0 V.
#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "netlist/circuit/circuit.hpp"

namespace optamp::native {

struct Piece {
  /// Only the core is watched. Its outputs are the core's variables, and then the `seam` in shares of span.
  Circuit circuit;
  std::vector<NetId> nets;     ///< For each of its nets, the whole board's.
  std::vector<NetId> guarded;  ///< The integrators in the inner half of the margin, whose errors reach the core.
  std::vector<int> variables;  ///< The places of those outputs among the whole board's.
  std::vector<int> readings;   ///< The same.
  std::vector<int> seam;       ///< The stages of the integrators that feed another core, or this one from another.
};

class Partition {
 public:
  /// With about so many integrators in each core. None if the board is small, or if all of it is closely joined.
  static std::optional<Partition> of(const Circuit& circuit, int core_size);

  int size() const { return static_cast<int>(cores_.size()); }
  /// The piece whose core has this stage.
  int owner(int stage) const { return owners_[stage]; }
  /// The integrators up to `depth` of them upstream of the core, by distance; none if those are more than `most`.
  std::vector<std::vector<int>> margin(int piece, int depth, size_t most) const;

  /// Many threads may call it at once.
  Piece cut(int piece, const std::vector<std::vector<int>>& margin) const;

 private:
  /// Lists of numbers, end to end.
  class Lists {
   public:
    Lists() = default;
    Lists(size_t count, const std::vector<std::pair<int, int>>& entries);
    std::span<const int> operator[](int list) const {
      return {items_.data() + starts_[list], items_.data() + starts_[list + 1]};
    }

   private:
    std::vector<int> starts_;
    std::vector<int> items_;
  };
  class Cutter;

  explicit Partition(const Circuit& circuit) : circuit_(&circuit) {}
  bool find_wiring();
  bool find_sources();
  void grow_cores(int core_size);
  bool share_out();
  bool integrates(int stage) const { return circuit_->nets[circuit_->stages[stage].output].state; }

  const Circuit* circuit_;
  std::vector<int> homes_;  ///< Per net, the stage that drives or holds it.
  std::vector<char> held_;  ///< Per net, whether by a source.
  Lists components_;        ///< Per stage.
  Lists drivers_;           ///< Per stage, those that it reads.
  Lists loads_;             ///< Per net, the components of other stages on it.
  Lists strays_;            ///< Per net, those that are listed by this end.
  std::vector<int> roots_;  ///< The integrators, and the stages that no other reads.
  Lists sources_;           ///< Per root, the integrators that reach it through no other.
  Lists readers_;           ///< The reverse.
  std::vector<std::vector<int>> cores_;
  std::vector<int> owners_;
  Lists variables_;  ///< Per piece.
  Lists readings_;
  std::vector<double> spans_;  ///< Per stage: the volts that a tolerance is a share of.
};

}  // namespace optamp::native
