#include "spice/native/pieces.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <numeric>

#include "core/verdict/recorder.hpp"
#include "core/verdict/thresholds.hpp"
#include "spice/parallel.hpp"

namespace optamp::native {
namespace {

constexpr int first_depth = 18;
/// The whole board is quicker past so many cores' worth in one margin, or so many boards' worth in one round of runs,
/// or in all rounds.
constexpr size_t widest_margin = 8;
constexpr size_t most_work_at_once = 3;
constexpr size_t most_work = 8;
/// Shares of the tolerance by which two runs of a signal may differ: on the way, where their steps alone make them
/// differ by up to half as much, and at the end, where each may have its last motion still to come.
constexpr double on_the_way = 0.4;
constexpr double at_the_end = 2 * threshold::rest;

/// What is kept of a piece's run.
struct PieceRun {
  int depth = 0;
  std::vector<int> variables, readings, seam;
  std::vector<std::pair<NetId, double>> peaks;
  Waveform waveform;

  int column_of(int stage) const {
    return static_cast<int>(variables.size() + (std::ranges::find(seam, stage) - seam.begin()));
  }
};

/// Reads a waveform at rising times.
class Cursor {
 public:
  explicit Cursor(const Waveform& waveform) : waveform_(&waveform) {}

  void move_to(double seconds) {
    const std::vector<double>& time = waveform_->time;
    while (before_ + 1 < waveform_->size() && time[before_ + 1] <= seconds) ++before_;
    after_ = std::min(before_ + 1, waveform_->size() - 1);
    share_ = after_ > before_ ? (seconds - time[before_]) / interval() : 0;
  }

  /// Between the samples on either side; zero past the end.
  double interval() const { return waveform_->time[after_] - waveform_->time[before_]; }

  double operator[](size_t column) const {
    const double from = waveform_->row(before_)[column];
    return from + share_ * (waveform_->row(after_)[column] - from);
  }

 private:
  const Waveform* waveform_;
  int before_ = 0;
  int after_ = 0;
  double share_ = 0;
};

/// A run that is at rest stays there. Any other says nothing of later times.
double known_until(const Waveform& waveform) {
  return waveform.ending == Ending::at_rest && waveform.drift.empty() ? HUGE_VAL : waveform.time.back();
}

bool agree(const PieceRun& reader, const PieceRun& owner, int stage, double tolerance) {
  const Waveform& ours = reader.waveform;
  const Waveform& theirs = owner.waveform;
  const int column = reader.column_of(stage);
  const int their_column = owner.column_of(stage);
  const double end = std::min(known_until(ours), known_until(theirs));
  Cursor cursor(theirs);
  for (int k = 0; k < ours.size() && ours.time[k] <= end; ++k) {
    cursor.move_to(ours.time[k]);
    if (std::abs(ours.row(k)[column] - cursor[their_column]) > on_the_way * tolerance) return false;
  }
  return std::isfinite(end) || std::abs(ours.last()[column] - theirs.last()[their_column]) <= at_the_end * tolerance;
}

/// The pieces on either side of each seam that does not close.
std::vector<int> in_doubt(const Partition& partition, const std::vector<PieceRun>& runs, double tolerance) {
  std::vector<char> doubted(runs.size());
  for (int k = 0; k < partition.size(); ++k) {
    for (const int stage : runs[k].seam) {
      const int owner = partition.owner(stage);
      if (owner != k && !agree(runs[k], runs[owner], stage, tolerance)) doubted[k] = doubted[owner] = 1;
    }
  }
  std::vector<int> pieces;
  for (int k = 0; k < partition.size(); ++k)
    if (doubted[k] != 0) pieces.push_back(k);
  return pieces;
}

/// The variables of all pieces, at every time as finely as the busiest of them.
Waveform merged_variables(const Circuit& circuit, const std::vector<PieceRun>& runs) {
  std::vector<Cursor> cursors;
  double last = 0;
  for (const PieceRun& run : runs) {
    cursors.emplace_back(run.waveform);
    last = std::max(last, run.waveform.time.back());
  }
  for (const PieceRun& run : runs)
    if (run.waveform.ending != Ending::at_rest) last = std::min(last, run.waveform.time.back());
  std::vector<double> values;
  values.reserve(circuit.outputs.size());
  for (const CircuitOutput& output : circuit.outputs) values.push_back(output.span);
  Recorder recorder(values, piece_resolution);
  for (double seconds = 0;;) {
    double step = HUGE_VAL;
    for (size_t k = 0; k < runs.size(); ++k) {
      Cursor& cursor = cursors[k];
      cursor.move_to(seconds);
      if (cursor.interval() > 0) step = std::min(step, cursor.interval());
      for (size_t i = 0; i < runs[k].variables.size(); ++i) values[runs[k].variables[i]] = cursor[i];
    }
    recorder.add(seconds, values);
    if (seconds >= last) return std::move(recorder).finish();
    seconds = std::min(seconds + step, last);
  }
}

Waveform merged(const Circuit& circuit, const std::vector<PieceRun>& runs) {
  Waveform whole = merged_variables(circuit, runs);
  // A drift makes rest a little worse, and explains motion.
  const auto gravity = [](const PieceRun& run) {
    return std::pair(run.waveform.ending, run.waveform.drift.empty() != (run.waveform.ending == Ending::at_rest));
  };
  const Waveform& worst = std::ranges::max_element(runs, {}, gravity)->waveform;
  whole.ending = worst.ending;
  whole.reason = worst.reason;
  whole.drift = worst.drift;
  whole.readings.resize(circuit.readings.size());
  whole.peak_volts.resize(circuit.nets.size());
  for (const PieceRun& run : runs) {
    for (size_t k = 0; k < run.readings.size(); ++k) whole.readings[run.readings[k]] = run.waveform.readings[k];
    for (const auto& [net, volts] : run.peaks) whole.peak_volts[net] = volts;
  }
  return whole;
}

}  // namespace

std::optional<Waveform> run_in_pieces(const Circuit& circuit, const RunControl& control, const NativeOptions& options,
                                      const RunPiece& run) {
  const std::optional<Partition> partition = Partition::of(circuit, options.core_size);
  if (!partition) return std::nullopt;
  const auto core_size = static_cast<size_t>(options.core_size);
  std::vector<PieceRun> runs(partition->size());
  const size_t board = core_size * runs.size();
  std::vector<int> open(runs.size());
  std::iota(open.begin(), open.end(), 0);
  std::atomic<size_t> ended = 0;
  for (size_t work = 0; !open.empty(); open = in_doubt(*partition, runs, circuit.tolerance)) {
    const size_t allowed = std::min(most_work * board, work + most_work_at_once * board);
    std::vector<std::vector<std::vector<int>>> margins;
    for (const int k : open) {
      runs[k].depth = std::max(first_depth, 2 * runs[k].depth);
      margins.push_back(partition->margin(k, runs[k].depth, widest_margin * core_size));
      work += core_size;
      for (const std::vector<int>& layer : margins.back()) work += layer.size();
      if (margins.back().empty() || work > allowed) return std::nullopt;
    }
    in_parallel(static_cast<int>(open.size()), options.jobs, [&](int k) {
      Piece piece = partition->cut(open[k], margins[k]);
      // Where a loop rings for long, the errors of its steps add up, and may be what kept the seam open.
      const double share = static_cast<double>(first_depth) / runs[open[k]].depth;
      Waveform waveform = run(piece, options.accuracy * share * share * share);
      PieceRun& kept = runs[open[k]] = {runs[open[k]].depth, std::move(piece.variables), std::move(piece.readings),
                                        std::move(piece.seam)};
      for (size_t net = 0; net < waveform.peak_volts.size(); ++net)
        if (piece.circuit.nets[net].limit > 0) kept.peaks.emplace_back(piece.nets[net], waveform.peak_volts[net]);
      waveform.peak_volts = {};
      kept.waveform = std::move(waveform);
      if (control.progress) control.progress(std::min(1.0, static_cast<double>(++ended) / partition->size()));
    });
    // What a piece's cut may have caused, the whole board must confirm.
    for (const PieceRun& one : runs)
      if (one.waveform.ending == Ending::failed) return std::nullopt;
  }
  return merged(circuit, runs);
}

}  // namespace optamp::native
