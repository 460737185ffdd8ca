#include "spice/native/engine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstddef>
#include <mutex>
#include <optamp/error.hpp>

#include "core/problem/text.hpp"
#include "spice/control_loop.hpp"
#include "spice/monitor.hpp"
#include "spice/native/model.hpp"
#include "spice/native/pieces.hpp"

namespace optamp {
namespace {

using namespace native;
using Wall = std::chrono::steady_clock;
using Fields = Clockwork<double>;

constexpr double default_timeout = 600;
constexpr double first_steps_to_power_up = 24;
constexpr double least_step_share = 1e-13;  // Of the time; below it, the time no longer has the digits.

struct InstructionSet {
  const char* name;
  Kernel (*kernel)(bool many_lanes);
};

std::vector<InstructionSet> instruction_sets() {
  std::vector<InstructionSet> sets;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    sets.push_back({"avx512", avx512_kernel});
  if (__builtin_cpu_supports("avx2")) sets.push_back({"avx2", avx2_kernel});
#endif
  sets.push_back({"portable", portable_kernel});
  return sets;
}

Kernel choose_kernel(const NativeOptions& options, bool many_lanes) {
  for (const InstructionSet& set : instruction_sets())
    if (options.instructions.empty() || options.instructions == set.name) return set.kernel(many_lanes);
  throw Error(ErrorCode::usage, "this processor has no instruction set '" + printable(options.instructions) + "'",
              suggest(options.instructions, native_instruction_sets()));
}

/// The kernel's memory, and what must be done for each lane between its iterations.
class Bench {
 public:
  Bench(const Circuit& circuit, const Model& model, const RunControl& control,
        double resolution = Recorder::finest_resolution)
      : circuit_(circuit),
        model_(model),
        control_(control),
        resolution_(resolution),
        program_(model.program),
        lanes_(model.kernel.lanes),
        lines_(model.assembly.image.size() * lanes_.size() / std::size(Line{}.doubles) + 1),
        volts_(model.nets.size()),
        knobs_(model.knobs.size()) {
    program_.setup = model.assembly.setup.routine();
    program_.solve = model.assembly.solve.routine();
  }

  NativeEffort run(const NativeBatch::Next& next, const NativeBatch::Done& done) {
    bool more = true;
    for (long round = 0;; ++round) {
      bool loaded = false;
      bool busy = false;
      for (lane_ = 0; lane_ < lanes_.size(); ++lane_) {
        if (lane().monitor && !attend(round)) done(lane().variant, finish());
        if (!lane().monitor && more) loaded = (more = load(next)) || loaded;
        busy = busy || lane().monitor;
      }
      if (!busy) return effort_;
      if (loaded) model_.kernel.set_up(program_, memory());
      model_.kernel.iterate(program_, memory());
    }
  }

  /// The circuit as it stands. Its time limit counts from `begun`.
  Waveform run_once(Wall::time_point begun) {
    begun_ = begun;
    Waveform result;
    std::optional<long> only = 0;
    run([&](std::span<double>) { return std::exchange(only, std::nullopt); },
        [&](long, Waveform waveform) { result = std::move(waveform); });
    return result;
  }

  const NativeEffort& effort() const { return effort_; }
  bool timed_out() const { return timed_out_; }

 private:
  struct alignas(64) Line {
    double doubles[8];
  };

  struct Lane {
    std::optional<Monitor> monitor;  ///< None while the lane is idle.
    long variant = 0;
    size_t corner = 0;
    std::optional<ControlLoop> loop;
    Wall::time_point begun;
    std::string failure;
  };

  double* memory() { return reinterpret_cast<double*>(lines_.data()); }
  Lane& lane() { return lanes_[lane_]; }
  double& at(size_t address) { return memory()[address * lanes_.size() + lane_]; }
  /// A field of the lane's clockwork, by its offset.
  double& clock(size_t bytes) { return at(bytes / sizeof(double)); }
  double& time() { return clock(offsetof(Fields, time)); }
  double& past_step(size_t k) { return clock(offsetof(Fields, past) + k * sizeof(double)); }

  bool load(const NativeBatch::Next& next) {
    const std::optional<long> variant = next(knobs_);
    if (!variant) return false;
    const std::vector<double>& image = model_.assembly.image;
    for (size_t address = 0; address < image.size(); ++address) at(address) = image[address];
    for (size_t k = 0; k < knobs_.size(); ++k) at(model_.knobs[k]) = knobs_[k];
    lane().monitor.emplace(model_.probed, resolution_);
    lane().variant = *variant;
    lane().corner = 0;
    if (circuit_.clocking.program) lane().loop.emplace(circuit_);
    lane().begun = begun_.value_or(Wall::now());
    lane().failure.clear();
    clock(offsetof(Fields, verdict)) = reject;
    restart(program_.release > 0 ? program_.release / first_steps_to_power_up : program_.first_step);
    aim();
    return true;
  }

  /// After a jump, the past says nothing of the future.
  void restart(double step) {
    clock(offsetof(Fields, points)) = 1;
    clock(offsetof(Fields, boldness)) = 2;
    clock(offsetof(Fields, step)) = past_step(0) = past_step(1) = past_step(2) =
        std::max(step, 100 * least_step_share * time());
  }

  double next_tick() { return lane().loop ? lane().loop->next_tick() : HUGE_VAL; }

  /// Times that differ by rounding alone count as one.
  bool reached(double seconds) { return seconds <= time() * (1 + 100 * least_step_share); }

  /// Sets the next time at which a step must end, and the sources until then.
  void aim() {
    const std::vector<double>& corners = model_.corners;
    while (lane().corner + 1 < corners.size() && reached(corners[lane().corner])) ++lane().corner;
    const double horizon = std::min(corners[lane().corner], next_tick());
    clock(offsetof(Fields, horizon)) = horizon;
    clock(offsetof(Fields, origin)) = time();
    for (const Drive& drive : model_.drives) {
      const Profile& wave = circuit_.components[drive.component].waveform;
      if (wave.empty()) continue;
      at(drive.base) = wave.at(time());
      at(drive.slope) = horizon > time() ? (wave.at(horizon) - at(drive.base)) / (horizon - time()) : 0;
    }
  }

  /// False once the run is over.
  bool attend(long round) {
    constexpr long rounds_between_looks = 64;
    ++effort_.iterations;
    if (round % rounds_between_looks == 0 && !in_time()) return false;
    const double verdict = clock(offsetof(Fields, verdict));
    if (verdict == repeat) return true;
    if (verdict == reject) {
      ++effort_.rejected;
      if (clock(offsetof(Fields, step)) > least_step_share * std::max(time(), program_.first_step)) return true;
      lane().failure = fmt::format("the native engine found no solution at {:.4g} s; try --engine spice", time());
      return false;
    }
    ++effort_.steps;
    if (!observe() || reached(circuit_.transient.stop)) return false;
    if (time() < clock(offsetof(Fields, horizon))) return true;
    if (reached(next_tick()) && !tick()) return false;
    aim();
    return true;
  }

  bool in_time() {
    if (control_.progress) control_.progress(std::min(1.0, time() / circuit_.transient.rest));
    const double allowed = control_.timeout.value_or(default_timeout);
    if (std::chrono::duration<double>(Wall::now() - lane().begun).count() <= allowed) return true;
    lane().failure = fmt::format("the native engine ran for more than {:g} s; raise --timeout", allowed);
    timed_out_ = true;
    return false;
  }

  bool observe() {
    if (time() < program_.release) return true;
    if (lanes_.size() == 1) fill_in();
    for (size_t k = 0; k < volts_.size(); ++k) volts_[k] = at(model_.readings[k].volts);
    return lane().monitor->add(time(), volts_);
  }

  /// A waveform is drawn with straight lines, so it gets points inside the step, from the parabola that the step took.
  void fill_in() {
    constexpr int pieces = 3;
    const double step = past_step(0);
    const double before = past_step(1);
    if (clock(offsetof(Fields, points)) < 3 || time() - step < program_.release) return;
    for (int piece = 1; piece < pieces; ++piece) {
      const double share = static_cast<double>(piece) / pieces;
      const double bend = share * (share - 1) * step / (step + before);
      for (size_t k = 0; k < model_.output_nets; ++k) {
        const Reading& reading = model_.readings[k];
        const double from = at(reading.past[0]);
        const double rise = at(reading.volts) - from;
        volts_[k] = from + share * rise + bend * (rise - (from - at(reading.past[1])) * (step / before));
      }
      lane().monitor->draw(time() - (1 - share) * step, volts_);
    }
  }

  /// False once the controller is done.
  bool tick() {
    ControlLoop& loop = *lane().loop;
    loop.advance(time(), [&](NetId net) {
      return volts_[std::find(model_.nets.begin(), model_.nets.end(), net) - model_.nets.begin()];
    });
    for (const Drive& drive : model_.drives) {
      const int output = circuit_.components[drive.component].drive;
      if (output < 0 || at(drive.base) == loop.output_volts(output)) continue;
      at(drive.base) = loop.output_volts(output);
      restart(program_.first_step);
    }
    return !loop.done();
  }

  Waveform finish() {
    Waveform waveform = std::move(*lane().monitor).finish();
    lane().monitor.reset();
    if (!lane().failure.empty()) return {.width = waveform.width, .ending = Ending::failed, .reason = lane().failure};
    std::vector<double> peaks(circuit_.nets.size());
    for (size_t k = 0; k < model_.nets.size(); ++k) peaks[model_.nets[k]] = waveform.peak_volts[k];
    waveform.peak_volts = std::move(peaks);
    return lane().loop ? lane().loop->conclude(std::move(waveform)) : waveform;
  }

  const Circuit& circuit_;
  const Model& model_;
  const RunControl& control_;
  double resolution_;
  Program program_;
  std::vector<Lane> lanes_;
  size_t lane_ = 0;  ///< The one that is attended to.
  std::vector<Line> lines_;
  std::vector<double> volts_;
  std::vector<double> knobs_;
  NativeEffort effort_;
  bool timed_out_ = false;
  std::optional<Wall::time_point> begun_;  ///< Of a single run; each variant of a batch has its own time.
};

}  // namespace

std::vector<std::string> native_instruction_sets() {
  std::vector<std::string> names;
  for (const InstructionSet& set : instruction_sets()) names.emplace_back(set.name);
  return names;
}

Waveform run_native(const Circuit& circuit, const RunControl& control, const NativeOptions& options,
                    NativeEffort* effort) {
  const Wall::time_point begun = Wall::now();
  const Kernel kernel = choose_kernel(options, false);
  const RunControl quiet{control.timeout};
  NativeEffort spent;
  std::optional<Waveform> late;
  std::mutex mutex;
  std::optional<Waveform> waveform = run_in_pieces(circuit, control, options, [&](const Piece& piece, double accuracy) {
    const Model model = compile_model(piece.circuit, kernel, accuracy, {}, piece.guarded);
    Bench bench(piece.circuit, model, quiet, piece_resolution);
    Waveform run = bench.run_once(begun);
    // Hundreds are kept at once.
    run.values.shrink_to_fit();
    const std::lock_guard lock(mutex);
    if (bench.timed_out()) late = run;
    const NativeEffort& more = bench.effort();
    spent = {spent.steps + more.steps, spent.rejected + more.rejected, spent.iterations + more.iterations,
             spent.pieces + 1};
    return run;
  });
  if (late) return std::move(*late);
  if (!waveform) {
    const Model model = compile_model(circuit, kernel, options.accuracy);
    Bench bench(circuit, model, control);
    waveform = bench.run_once(begun);
    spent = bench.effort();
  }
  if (effort != nullptr) *effort = spent;
  return std::move(*waveform);
}

NativeBatch::NativeBatch(const Circuit& circuit, std::span<const Knob> knobs, const NativeOptions& options)
    : circuit_(circuit),
      model_(std::make_shared<const Model>(
          compile_model(circuit, choose_kernel(options, true), options.accuracy, knobs))) {}

NativeEffort NativeBatch::run(const Next& next, const Done& done, std::optional<double> timeout) const {
  const RunControl control{timeout};
  return Bench(circuit_, *model_, control).run(next, done);
}

}  // namespace optamp
