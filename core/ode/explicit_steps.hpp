#pragma once

#include <functional>
#include <optamp/problem.hpp>

namespace optamp {

/// The Runge–Kutta pair of Bogacki and Shampine, of order 3, for as long as the equations are not stiff. It needs no
/// matrix, and keeps no history for a neuron's corner to spoil, so there it takes a third of CVODE's time. A higher
/// order would not help: its error estimate misses the corners.
class ExplicitSteps {
 public:
  using Derivative = std::function<void(double time, const Vector& state, Vector& rate)>;

  /// Starts at time zero. `advantage` is the cost of an implicit step over that of one of these; it sets their
  /// patience.
  ExplicitSteps(Derivative derivative, const Vector& initial, double advantage);

  /// One step, which ends no later than `limit`, and whose error times `weights` has an `error_size` under 1.
  /// False, with the time and the state as they were, once an implicit method would do better.
  bool step(double limit, const Vector& weights);

  double time() const { return time_; }
  const Vector& state() const { return state_; }
  /// The state at a time within the last step.
  void state_at(double time, Vector& state) const;

 private:
  Derivative derivative_;
  double advantage_;
  double time_ = 0;
  double last_time_ = 0;
  double length_ = 0.01;             ///< Of the next step. A design's rates are near 1.
  double stable_length_ = infinity;  ///< From the fastest mode that has shown itself.
  int tries_ = 0;
  int steps_at_edge_ = 0;  ///< In a row.
  int stiff_steps_ = 0;
  Vector state_, rate_;
  Vector other_state_, other_rate_;  ///< At the end of a try, and then at the start of the step that was taken.
  Vector stage_, second_rate_, third_rate_;
};

}  // namespace optamp
