#pragma once

#include <optamp/problem.hpp>
#include <vector>

namespace optamp {

/// From this size, some state is nearly always at a corner while the transient lasts.
inline constexpr int many_states = 1000;

enum class Slopes {
  actual,
  /// As the speed budget counts them: neurons in their linear region, comparators at slope 1, no integrator held.
  budget,
};

/// The state equations ṡ = F(s, inputs) of one design, in the problem's units and the equations' own time. An object
/// keeps working storage, so each thread needs its own.
class Equations {
 public:
  virtual ~Equations() = default;

  virtual void derivative(const double* state, const double* inputs, double* rate) = 0;

  /// Appends the entries of ∂F/∂s: at every call the same places in the same order, zeros included. Repeats add up.
  ///
  /// A term such as A'ρA is dense when A has one dense row. So the equations may name `auxiliaries()` signals,
  /// numbered after the states, each a function of the states and of earlier ones. An auxiliary's row holds its own
  /// partial derivatives, and its column those of what reads it.
  virtual void jacobian(const double* state, const double* inputs, Slopes slopes, std::vector<Entry>& entries) = 0;
  virtual int auxiliaries() const { return 0; }

  /// The model's variables at this state.
  virtual void variables(const double* state, const double* inputs, Vector& x) = 0;

  /// The force of each of the model's rows as of the last `derivative`, which at rest is its multiplier. Empty where
  /// the equations have none to read.
  virtual Vector multipliers(const double* /*state*/, const double* /*inputs*/) { return {}; }

  /// Tells apart the pieces of piecewise equations, as of the last `derivative`. Newton's method with the Jacobian of
  /// a stiffer piece seems to converge at once, on a wrong answer, so the integrator renews it when this changes.
  unsigned long piece = 0;
  /// The width of a comparator's boundary layer, as a share of its variable's span; 0 where there is none.
  double boundary_layer = 0;

 protected:
  /// For `derivative` to call with the side of each corner that the state is on.
  void note_side(bool side) { piece = piece * 0x9E3779B97F4A7C15UL + (side ? 1 : 2); }
};

}  // namespace optamp
