/// A circuit is for the whole family of problems that its live inputs give. This finds where that family's optima lie,
/// and so the spans that all its members are judged by.
#pragma once

#include <memory>
#include <optamp/problem.hpp>
#include <vector>

#include "core/optimum/optimum.hpp"
#include "core/problem/live_input.hpp"
#include "core/verdict/extents.hpp"
#include "core/verdict/spans.hpp"

namespace optamp {

/// One member of a family.
struct Probe {
  Vector inputs;
  Optimum optimum;
};

struct Family {
  std::shared_ptr<const Problem> problem;
  std::vector<LiveInput> inputs;
  /// The nominal one, and then feasible ends and corners of the inputs' range: first those that move the optimum and
  /// its multipliers furthest beyond all earlier ones.
  std::vector<Probe> probes;
  Spans spans;  ///< The automatic ones. Empty, as are the extents, where the nominal optimum is unknown.
  Extents extents;

  bool is_sized() const { return spans.widths.size() > 0; }
};

/// With up to this many inputs every corner is probed. With more, each input is moved alone, and the responses tell
/// which corner pushes each variable and multiplier furthest.
inline constexpr int few_inputs = 3;

/// `nominal` is the problem's own optimum. The number of further solves falls with the problem's size.
Family survey(std::shared_ptr<const Problem> problem, std::vector<LiveInput> inputs, Optimum nominal);

/// Whether no probe shows this input to move the optimum.
bool is_idle(const Family& family, int input);

/// Up to `count` feasible members other than the nominal one: the family's ends and corners, and then seeded draws.
std::vector<Probe> test_points(const Family& family, int count, unsigned long seed);

}  // namespace optamp
