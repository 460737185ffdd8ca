#include "core/ode/run_to_rest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

constexpr double rest_margin = 0.2;  // A run that may go on does so until it is this far inside what counts as rest.
constexpr double longest_time = 1e14;
constexpr double runaway = 1e12;  // Times a state's scale.

/// Follows the state over windows of time that double, to tell ringing from travel.
class Swing {
 public:
  explicit Swing(Integrator& integrator) : integrator_(integrator) { open(); }

  void update() {
    const Vector& state = integrator_.state();
    path_ += (state - last_).cwiseAbs();
    last_ = state;
    low_ = low_.cwiseMin(state);
    high_ = high_.cwiseMax(state);
    if (integrator_.time() < 2 * opened_) return;
    Eigen::Index widest = 0;
    const double width = (high_ - low_).cwiseQuotient(integrator_.scales()).maxCoeff(&widest);
    cycles_ = width > 0 ? path_[widest] / (2 * (high_[widest] - low_[widest])) : 0;
    undamped_windows_ = cycles_ > 20 && width > 1e-4 && width > 0.99 * width_ ? undamped_windows_ + 1 : 0;
    lingers_ = cycles_ > 200 && width > 1e-4 && width > 0.5 * width_;
    // The integration's own error can keep up a small oscillation. If it is that, it falls with the tolerance.
    if (cycles_ > 5 && width < 1e-2 && width > 0.3 * width_ && tightenings_ < 2) {
      integrator_.tighten();
      ++tightenings_;
      undamped_windows_ = 0;
      lingers_ = false;
    }
    width_ = width;
    open();
  }

  bool rings() const { return cycles_ > 2; }
  /// At this pace, rest is thousands of cycles away.
  bool lingers() const { return lingers_; }
  bool undamped() const { return undamped_windows_ >= 3; }

 private:
  void open() {
    opened_ = integrator_.time();
    last_ = low_ = high_ = integrator_.state();
    path_.setZero(last_.size());
  }

  Integrator& integrator_;
  int tightenings_ = 0;
  double opened_ = 0;
  Vector last_, low_, high_, path_;
  double width_ = 0;
  double cycles_ = 0;
  int undamped_windows_ = 0;
  bool lingers_ = false;
};

/// The motion still to come, as a share of the scale of whatever moves most.
double remaining_motion(const Rest& rest, Integrator& integrator, double enough) {
  // Long enough to show any creep, and short enough that rounding error does not look like one.
  const double horizon = std::max(std::clamp(1e4 * integrator.time(), 1e6, 1e9), 10 * integrator.time());
  Vector motion;
  if (!integrator.motion_over(horizon, motion)) return infinity;
  const double of_states = motion.cwiseQuotient(integrator.scales()).cwiseAbs().maxCoeff();
  if (of_states > enough) return of_states;
  const double* inputs = integrator.inputs_at(integrator.time()).data();
  return std::max(of_states, rest.distance(integrator.state(), integrator.state() + motion, inputs));
}

}  // namespace

Outcome run_to_rest(const Rest& rest, Integrator& integrator, const Course& course,
                    const std::function<void()>& after_step) {
  using Clock = std::chrono::steady_clock;
  const auto begun = Clock::now();
  const double still = threshold::rest * rest.tolerance;
  const double end = course.stop.value_or(longest_time);
  auto corner = course.corners.begin();
  const auto driven = [&] {
    while (corner != course.corners.end() && *corner <= integrator.time() * (1 + 1e-12)) ++corner;
    return corner != course.corners.end();
  };
  Swing swing(integrator);
  Vector checked = integrator.state();
  double next_check = 1;

  const auto cut_short = [&](const std::string& when, const char* remedy) -> Outcome {
    if (!driven() && integrator.steps() > 0 && remaining_motion(rest, integrator, still) <= still) {
      return {Ending::at_rest};
    }
    return {Ending::moving,
            fmt::format("it {} {}; {}", swing.rings() ? "still oscillates" : "is still moving", when, remedy),
            swing.rings()};
  };

  while (integrator.time() < end) {
    if (integrator.work() + integrator.step_work() > course.work) {
      return cut_short(fmt::format("after {} steps, the default limit", integrator.steps()),
                       "allow more with --timeout, or try another dynamics");
    }
    if (course.timeout && std::chrono::duration<double>(Clock::now() - begun).count() > *course.timeout) {
      return cut_short(fmt::format("at the time limit of {:g} s", *course.timeout), "raise --timeout");
    }
    if (!integrator.step(driven() ? std::min(*corner, end) : end)) {
      return {Ending::failed, fmt::format("CVODE stopped: {}; try another dynamics", integrator.failure())};
    }
    after_step();
    swing.update();
    const Vector& state = integrator.state();
    if (state.cwiseQuotient(integrator.scales()).cwiseAbs().maxCoeff() > runaway) {
      return {Ending::moving, "a signal grows without bound; check with `solve` that the problem has an optimum"};
    }
    if (course.stop || driven() || integrator.time() < next_check) continue;
    if (course.corners.empty() && (swing.undamped() || (swing.lingers() && !course.timeout))) {
      return {Ending::moving,
              fmt::format("it oscillates {}, as it does where the Lagrangian has too little curvature; try -d "
                          "augmented",
                          swing.undamped() ? "without decay" : "for hundreds of cycles with hardly any decay"),
              true};
    }
    next_check = 1.05 * integrator.time();
    const double moved = (state - checked).cwiseQuotient(integrator.scales()).cwiseAbs().maxCoeff();
    checked = state;
    const double enough = rest_margin * still;
    if (moved <= 10 * still && remaining_motion(rest, integrator, enough) <= enough) return {Ending::at_rest};
  }
  if (course.stop) return cut_short("at the stop time", "raise --stop, or leave it out");
  return cut_short("after any useful time",
                   "check with `solve` that the problem has an optimum, or give another start");
}

}  // namespace optamp
