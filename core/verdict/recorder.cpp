#include "core/verdict/recorder.hpp"

#include <algorithm>
#include <utility>

namespace optamp {
namespace {

constexpr int most_recorded_values = 4'000'000;
constexpr int fewest_samples = 1000;
/// Where only those fit, so many variables would need more at any finer resolution.
constexpr double wide_resolution = 2e-4;

}  // namespace

Recorder::Recorder(std::span<const double> spans, double resolution)
    : spans_(spans.begin(), spans.end()),
      resolution_(spans.size() > most_recorded_values / fewest_samples ? std::max(resolution, wide_resolution)
                                                                       : resolution),
      capacity_(std::max(fewest_samples, most_recorded_values / std::max(1, static_cast<int>(spans.size())))),
      waveform_{.width = static_cast<int>(spans.size())},
      least_slope_(spans.size()),
      most_slope_(spans.size()) {
  // Pages that are never touched cost nothing, whereas growing by copies took a third of a short run.
  waveform_.values.reserve((fewest_samples + 1) * spans.size());
}

void Recorder::add(double seconds, std::span<const double> sample) {
  if (seconds <= pending_time_) return;
  while (waveform_.size() >= capacity_) coarsen();
  take(seconds, sample);
}

void Recorder::take(double seconds, std::span<const double> sample) {
  if (waveform_.size() == 0) {
    waveform_.append(seconds, sample);
    pending_time_ = seconds;
    return;
  }
  const int width = waveform_.width;
  bool fresh = pending_.empty();
  if (!fresh) {
    const auto anchor = waveform_.last();
    const double per_second = 1 / (seconds - waveform_.time.back());
    for (int i = 0; i < width && !fresh; ++i) {
      const double slope = (sample[i] - anchor[i]) * per_second;
      fresh = slope < least_slope_[i] || slope > most_slope_[i];
    }
    if (fresh) waveform_.append(pending_time_, pending_);
  }
  const auto anchor = waveform_.last();
  const double per_second = 1 / (seconds - waveform_.time.back());
  for (int i = 0; i < width; ++i) {
    const double least = (sample[i] - resolution_ * spans_[i] - anchor[i]) * per_second;
    const double most = (sample[i] + resolution_ * spans_[i] - anchor[i]) * per_second;
    least_slope_[i] = fresh ? least : std::max(least_slope_[i], least);
    most_slope_[i] = fresh ? most : std::min(most_slope_[i], most);
  }
  pending_time_ = seconds;
  pending_.assign(sample.begin(), sample.end());
}

void Recorder::coarsen() {
  Recorder coarser(spans_, 4 * resolution_);
  const Waveform kept = std::move(*this).finish();
  for (int k = 0; k < kept.size(); ++k) coarser.take(kept.time[k], kept.row(k));
  *this = std::move(coarser);
}

Waveform Recorder::finish() && {
  if (!pending_.empty()) waveform_.append(pending_time_, pending_);
  return std::move(waveform_);
}

}  // namespace optamp
