#include "spice/studies/tracking.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/design/reference_run.hpp"
#include "core/optimum/optimum.hpp"
#include "core/problem/input_selection.hpp"
#include "core/verdict/metrics.hpp"

namespace optamp {
namespace {

std::vector<double> values_at(const std::vector<LiveInput>& inputs, double seconds) {
  std::vector<double> values;
  values.reserve(inputs.size());
  for (const LiveInput& input : inputs) values.push_back(input.at(seconds));
  return values;
}

std::vector<double> values_at(const Model& model, double seconds) {
  const Vector values = model.inputs_at(seconds);
  return {values.begin(), values.end()};
}

/// The settling time with every input kept at its first value.
double start_up_time(Design design) {
  design.options.stop.reset();
  for (LiveInput& input : design.model.inputs)
    if (!input.profile.empty()) input.profile = {{0}, {input.at(0)}};
  const Waveform waveform = run_ode(design);
  return waveform.ending == Ending::at_rest ? settling_time(waveform, design.spans, design.options.tolerance / 10) : 0;
}

/// Evenly spaced times, and the profiles' corners, at which the error of a ramp or a step is largest.
std::vector<double> sample_times(const Design& design) {
  std::vector<double> corners;
  for (const LiveInput& input : design.model.inputs)
    corners.insert(corners.end(), input.profile.time.begin(), input.profile.time.end());
  std::sort(corners.begin(), corners.end());
  const double start_up = start_up_time(design);
  const double end = std::min(std::max(corners.back(), 0.0), design.options.stop.value_or(infinity));
  const double begin = start_up < end ? start_up : 0;

  // Each time costs one solve.
  const int count = std::clamp(20'000 / design.problem->variable_count(), 20, 200);
  std::vector<double> times;
  for (int k = 0; k <= count; ++k) times.push_back(std::lerp(begin, end, static_cast<double>(k) / count));
  std::erase_if(corners, [&](double time) { return time < begin || time > end; });
  for (size_t k = 0; k < corners.size(); k += 1 + corners.size() / count) times.push_back(corners[k]);
  std::sort(times.begin(), times.end());
  times.erase(std::unique(times.begin(), times.end()), times.end());
  return times;
}

}  // namespace

bool has_profile(const Design& design) {
  const std::vector<LiveInput>& inputs = design.model.inputs;
  return std::any_of(inputs.begin(), inputs.end(), [](const LiveInput& input) { return !input.profile.empty(); });
}

Problem problem_at_end(Problem problem, const DesignOptions& options) {
  if (options.profiles.empty()) return problem;
  const std::vector<LiveInput> inputs = select_inputs(problem, options.live, options.profiles);
  return with_inputs(std::move(problem), inputs, values_at(inputs, options.stop.value_or(infinity)));
}

std::optional<double> tracking_error(const Figures& figures) {
  for (const auto& [name, value] : figures)
    if (name == "tracking_error") return value;
  return std::nullopt;
}

MovingOptimum moving_optimum(const Design& design) {
  if (!has_profile(design)) return {};
  MovingOptimum moving;
  std::map<std::vector<double>, Optimum> solved;
  for (const double time : sample_times(design)) {
    const auto [place, is_new] = solved.try_emplace(values_at(design.model, time));
    if (is_new) place->second = find_optimum(with_inputs(*design.problem, design.model.inputs, place->first));
    if (place->second.status == OptimumStatus::infeasible && !moving.infeasible_at) moving.infeasible_at = time;
    if (!place->second.objective || !place->second.unique) continue;
    moving.time.push_back(time);
    moving.x.push_back(place->second.x);
  }
  return moving;
}

Figures tracking_figures(const MovingOptimum& optimum, const Vector& spans, const Waveform& waveform) {
  if (optimum.time.empty() || waveform.ending == Ending::failed || waveform.size() == 0) return {};
  Vector x(waveform.width);
  double worst = 0;
  double integral = 0;
  double before = 0;
  for (size_t k = 0; k < optimum.time.size(); ++k) {
    waveform.interpolate(optimum.time[k], {x.data(), static_cast<size_t>(x.size())});
    const double error = (x - optimum.x[k]).cwiseQuotient(spans).cwiseAbs().maxCoeff();
    worst = std::max(worst, error);
    if (k > 0) integral += (optimum.time[k] - optimum.time[k - 1]) * (error * error + before * before) / 2;
    before = error;
  }
  const double duration = optimum.time.back() - optimum.time.front();
  return {{"tracking_error", worst},
          {"tracking_error_rms", duration > 0 ? std::sqrt(integral / duration) : worst},
          {"tracking_from_s", optimum.time.front()}};
}

}  // namespace optamp
