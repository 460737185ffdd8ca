#include "spice/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/problem/interruption.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

constexpr double runaway = 1e3;  // Times a net's limit.

std::vector<double> spans_of(const Circuit& circuit) {
  std::vector<double> spans;
  spans.reserve(circuit.outputs.size());
  for (const CircuitOutput& output : circuit.outputs) spans.push_back(output.span);
  return spans;
}

std::string node_name(const Net& net) {
  return "node " + net.name + (net.meaning.empty() ? "" : " (" + printable(net.meaning) + ")");
}

RestTest rest_test(const Circuit& circuit) {
  std::vector<RestTest::Signal> signals;
  for (NetId net = 0; net < static_cast<NetId>(circuit.nets.size()); ++net) {
    if (circuit.nets[net].state && std::isfinite(circuit.full_scale)) signals.push_back({net, 2 * circuit.full_scale});
  }
  for (const CircuitOutput& output : circuit.outputs) {
    if (output.net != ground && output.is_variable)
      signals.push_back({output.net, std::abs(output.span * output.scale.volts_per_unit), true});
  }
  const Transient& transient = circuit.transient;
  return {signals,
          {.tolerance = circuit.tolerance,
           .rest = transient.rest - transient.start - transient.still,
           .stop = transient.stop - transient.start - transient.still,
           .may_drift = circuit.level == Level::opamp && !circuit.clocking.program,
           .always_drifts = circuit.drifts}};
}

}  // namespace

Monitor::Monitor(const Circuit& circuit, double resolution)
    : circuit_(circuit),
      recorder_(spans_of(circuit), resolution),
      rest_(rest_test(circuit)),
      variables_(circuit.outputs.size()),
      peaks_(circuit.nets.size()) {
  runaways_.reserve(circuit.nets.size());
  for (const Net& net : circuit.nets) runaways_.push_back(net.limit > 0 ? runaway * net.limit : HUGE_VAL);
}

bool Monitor::add(double seconds, std::span<const double> volts) {
  check_interruption();
  if (!circuit_.drifts) return take(seconds, volts);
  // Its final values depend on when the run ends, so windows close at the same times whatever the simulator's steps.
  while (started_ && rest_.window_end() > 0 && window_end() < seconds) {
    const double share = (window_end() - last_seconds_) / (seconds - last_seconds_);
    for (size_t net = 0; net < last_volts_.size(); ++net) last_volts_[net] += share * (volts[net] - last_volts_[net]);
    last_seconds_ = window_end();
    if (!take(last_seconds_, last_volts_)) return false;
  }
  last_seconds_ = seconds;
  last_volts_.assign(volts.begin(), volts.end());
  return take(seconds, volts);
}

bool Monitor::take(double seconds, std::span<const double> volts) {
  const Transient& transient = circuit_.transient;
  if (seconds < transient.start) return true;
  const double time = seconds - transient.start;
  bool bounded = true;
  for (size_t net = 0; net < peaks_.size(); ++net) {
    peaks_[net] = std::max(peaks_[net], std::abs(volts[net]));
    bounded = peaks_[net] < runaways_[net] && bounded;
  }
  record(seconds, volts);
  started_ = true;
  return (time < transient.still || rest_.add(time - transient.still, volts)) && bounded;
}

void Monitor::draw(double seconds, std::span<const double> volts) {
  if (!circuit_.drifts || seconds < window_end()) record(seconds, volts);
}

void Monitor::record(double seconds, std::span<const double> volts) {
  for (size_t i = 0; i < variables_.size(); ++i)
    variables_[i] = circuit_.outputs[i].scale.value(volts[circuit_.outputs[i].net]);
  readings_.clear();
  for (const CircuitOutput& reading : circuit_.readings) readings_.push_back(reading.scale.value(volts[reading.net]));
  // A simulator gives no sample at time zero, but its first comes too soon for anything to have moved.
  if (!started_) recorder_.add(0, variables_);
  recorder_.add(seconds - circuit_.transient.start, variables_);
}

std::string Monitor::describe_drift() const {
  const RestTest::Drift drift = rest_.drift();
  const double room = std::copysign(circuit_.full_scale, drift.volts_per_second) - drift.volts;
  return fmt::format("{} drifts by {}, and at that speed would reach its limit in {}",
                     node_name(circuit_.nets[drift.place]), with_prefix(std::abs(drift.volts_per_second), "V/s"),
                     with_prefix(room / drift.volts_per_second, "s"));
}

Waveform Monitor::finish() && {
  Waveform waveform = std::move(recorder_).finish();
  const Net* worst = nullptr;
  double excess = 1;
  for (size_t k = 0; k < peaks_.size(); ++k) {
    const Net& net = circuit_.nets[k];
    if (net.limit == 0 || peaks_[k] <= excess * net.limit) continue;
    excess = peaks_[k] / net.limit;
    worst = &net;
  }
  if (worst != nullptr) {
    waveform.ending = Ending::overloaded;
    waveform.reason = fmt::format("{} reaches {:.3g} V, past its limit of {:.3g} V", node_name(*worst),
                                  excess * worst->limit, worst->limit);
  } else {
    if (rest_.drifts()) waveform.drift = describe_drift();
    rest_.conclude(waveform);
  }
  waveform.readings = std::move(readings_);
  waveform.peak_volts = std::move(peaks_);
  return waveform;
}

}  // namespace optamp
