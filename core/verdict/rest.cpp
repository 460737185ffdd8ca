#include "core/verdict/rest.hpp"

#include <algorithm>
#include <cmath>

#include "core/verdict/thresholds.hpp"

namespace optamp {
namespace {

/// A simulator lands on a time to within its rounding.
bool has_reached(double time, double goal) { return time >= goal * (1 - 1e-9); }

}  // namespace

RestTest::RestTest(const std::vector<Signal>& signals, Expectation expected)
    : expected_(expected), window_length_(expected.rest / threshold::windows_to_rest) {
  watches_.reserve(signals.size());
  for (const Signal& signal : signals) watches_.push_back({signal});
}

bool RestTest::add(double time, std::span<const double> volts) {
  for (Watch& watch : watches_) {
    const double now = volts[watch.place];
    if (!started_) watch.first = watch.low = watch.high = now;
    watch.low = std::min(watch.low, now);
    watch.high = std::max(watch.high, now);
  }
  started_ = true;
  const bool last = has_reached(time, expected_.stop) && time - window_start_ >= 0.25 * window_length_;
  if (has_reached(time, window_end()) || last) close_window(time, volts);
  return !sustained_ && !(at_rest_ && has_reached(time, expected_.rest));
}

void RestTest::close_window(double time, std::span<const double> volts) {
  const double length = time - window_start_;
  double movement = 0;
  double turning = 0;
  double unsteady = 0;
  double of_variables = 0;
  for (Watch& watch : watches_) {
    const double now = volts[watch.place];
    const double change = now - watch.first;
    const double turned = watch.high - watch.low - std::abs(change);
    turning = std::max(turning, turned / watch.span);
    const double beyond_drift = turned + std::abs(change - watch.drift * length);
    const double moved = expected_.always_drifts ? beyond_drift : turned + std::abs(change);
    unsteady = std::max(unsteady, beyond_drift / watch.span);
    if (watch.is_variable) of_variables = std::max(of_variables, moved / watch.span);
    if (moved / watch.span > movement) {
      movement = moved / watch.span;
      rings_ = now != watch.low && now != watch.high;
    }
    watch.drift = change / length;
    watch.low = watch.high = watch.first = now;
  }
  // With a constant ratio from window to window, the movement of this one and all later ones is a geometric series.
  const double ratio = speed_ > 0 ? movement / length / speed_ : 1;
  const double tolerance = expected_.tolerance;
  at_rest_ =
      movement <= threshold::noise * tolerance || (ratio < 1 && movement / (1 - ratio) <= threshold::rest * tolerance);
  watch_drift(time, unsteady <= threshold::steady * movement, of_variables);
  speed_ = movement / length;
  window_start_ = time;
  window_length_ = std::max(window_length_, time / (2 * threshold::windows_to_rest));
  if (time > expected_.rest) watch_oscillation(time, turning > threshold::rest * tolerance ? movement : 0);
}

void RestTest::watch_oscillation(double time, double movement) {
  swing_ = std::max(swing_, movement);
  if (time < octave_end_) return;
  sustained_ = !at_rest_ && last_swing_ > 0 && swing_ >= threshold::sustained * last_swing_;
  last_swing_ = octave_end_ > 0 ? swing_ : 0;
  swing_ = 0;
  octave_end_ = 2 * time;
}

void RestTest::watch_drift(double time, bool steady, double of_variables) {
  // Until the equations are known to be at rest, a multiplier that ramps while the variables wait looks the same.
  const bool possible = expected_.may_drift && !expected_.always_drifts && expected_.stop > expected_.rest &&
                        has_reached(time, expected_.rest);
  steady_windows_ = possible && steady && !at_rest_ ? steady_windows_ + 1 : 0;
  if (!drifts() || of_variables > threshold::noise * expected_.tolerance) return;
  // A multiplier that is winding up ends its ramp in time, so the run goes on for as long as it safely can.
  const auto nears_limit = [&](const Watch& watch) {
    return !watch.is_variable &&
           std::abs(watch.first + threshold::windows_of_drift * watch.drift * window_length_) > 0.5 * watch.span;
  };
  at_rest_ = time + threshold::windows_of_drift * window_length_ >= expected_.stop ||
             std::any_of(watches_.begin(), watches_.end(), nears_limit);
}

bool RestTest::drifts() const { return steady_windows_ >= threshold::windows_of_drift; }

RestTest::Drift RestTest::drift() const {
  const Watch& fastest = *std::max_element(watches_.begin(), watches_.end(), [](const Watch& a, const Watch& b) {
    return std::abs(a.drift) < std::abs(b.drift);
  });
  return {fastest.place, fastest.first, fastest.drift};
}

void RestTest::conclude(Waveform& waveform) const {
  waveform.ending = at_rest_ ? Ending::at_rest : Ending::moving;
  if (at_rest_) return;
  waveform.reason = drifts()     ? "the variables creep: " + waveform.drift
                    : sustained_ ? "it oscillates without decay"
                    : rings_     ? "it still oscillates at the stop time"
                                 : "it is still moving at the stop time";
}

}  // namespace optamp
