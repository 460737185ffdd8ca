#include "core/ode/explicit_steps.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/ode/vector_operations.hpp"

namespace optamp {
namespace {

constexpr int most_tries = 3000;  // A long run is smooth or rings, and then CVODE's higher order wins.
constexpr int most_stiff_steps = 150;
constexpr double edge_product = 2;  // Of a step and the fastest rate. The method is stable up to 2.5.

}  // namespace

ExplicitSteps::ExplicitSteps(Derivative derivative, const Vector& initial, double advantage)
    : derivative_(std::move(derivative)), advantage_(advantage), state_(initial) {
  rate_ = other_state_ = other_rate_ = stage_ = second_rate_ = third_rate_ = initial;
  derivative_(0, state_, rate_);
}

bool ExplicitSteps::step(double limit, const Vector& weights) {
  const auto size = [&](const auto& vector) { return vector.cwiseProduct(weights).norm(); };
  double most_growth = 5;
  while (tries_++ < advantage_ * most_tries && stiff_steps_ < advantage_ * most_stiff_steps) {
    if (length_ >= stable_length_) ++stiff_steps_;
    const double end = std::min(limit, time_ + std::min(length_, stable_length_));
    const double h = end - time_;
    stage_ = state_ + 0.5 * h * rate_;
    derivative_(time_ + 0.5 * h, stage_, second_rate_);
    stage_ = state_ + 0.75 * h * second_rate_;
    derivative_(time_ + 0.75 * h, stage_, third_rate_);
    other_state_ = state_ + h / 9 * (2 * rate_ + 3 * second_rate_ + 4 * third_rate_);
    derivative_(end, other_state_, other_rate_);
    stage_ = (6 * second_rate_ + 8 * third_rate_ - 5 * rate_ - 9 * other_rate_).cwiseProduct(weights);
    const double error = h / 72 * error_size(stage_.array());
    if (!std::isfinite(error) || h <= 0) break;
    length_ = h * std::clamp(0.9 / std::cbrt(error), 0.2, most_growth);
    if (error > 1) {
      most_growth = 1;
      continue;
    }
    // Steps at the very edge of stability would keep the state ringing at the tolerance, and so never at rest.
    // For one mode, these differences are in the ratio of 1.5 times the product. A corner can look so too, but once.
    const bool edge =
        size(2 * third_rate_ - 3 * second_rate_ + rate_) > 1.5 * edge_product * size(second_rate_ - rate_);
    steps_at_edge_ = edge ? steps_at_edge_ + 1 : 0;
    if (steps_at_edge_ == 3) stable_length_ = 0.85 * h;
    state_.swap(other_state_);
    rate_.swap(other_rate_);
    last_time_ = std::exchange(time_, end);
    return true;
  }
  return false;
}

void ExplicitSteps::state_at(double time, Vector& state) const {
  const double h = time_ - last_time_;
  const double u = (time - last_time_) / h;
  const double v = 1 - u;
  state = other_state_ + u * u * (3 - 2 * u) * (state_ - other_state_) + h * u * v * (v * other_rate_ - u * rate_);
}

}  // namespace optamp
