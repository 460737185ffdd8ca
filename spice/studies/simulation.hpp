/// One dynamics from the problem to its measured runs.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "circuits/architectures.hpp"
#include "core/verdict/judge.hpp"
#include "netlist/lowering.hpp"

namespace optamp {

struct StudyOptions {
  DesignOptions design;
  LoweringOptions lowering;
  std::optional<double> timeout;  ///< Seconds on the wall, for each run.
  int jobs = 0;                   ///< 0: one per core.
  /// Optional, and called from any thread: how far a task has come, from 0 to 1, and what a user should know at once.
  std::function<void(const std::string& task, double share)> progress;
  std::function<void(const std::string& message)> warn;
  std::map<std::string, double> at;  ///< Live inputs to move, by name. The circuit stays that of the nominal ones.
  int points = 1;                    ///< How many values of the live inputs to run at.
  Accept accept = Accept::distance;
};

/// Every stage of the compiler, at the time scale that the circuit really has.
struct Compiled {
  Design design;
  BlockGraph graph;
  Circuit circuit;
};

std::shared_ptr<const Compiled> compile(std::shared_ptr<const Problem> problem, const Dynamics& dynamics,
                                        const StudyOptions& options);

/// What the runs of one circuit at several values of its inputs show together.
struct Envelope {
  int points = 0;
  int settled = 0;
  std::optional<double> worst_error;
  std::optional<double> worst_cost_gap;
  std::optional<double> slowest_settling_time;  ///< None unless all settled.
  Vector worst_inputs;  ///< Of the worst status, and within that of the largest error; or gap, where there is no error.
  Vector slowest_inputs;
};

struct Run {
  std::shared_ptr<const Compiled> compiled;
  std::string engine;  ///< Empty where nothing was run, and the circuit is only counted.
  Waveform waveform;
  Metrics metrics;                  ///< With an envelope, the status and the reason are those of the worst point.
  std::optional<double> deviation;  ///< From the reference run.
  double wall_time = 0;             ///< Seconds.
  Figures figures;
  std::optional<bool> unbeaten;  ///< In a comparison: it settled, and no other did so with fewer parts and sooner.
  std::shared_ptr<const Judge> judge;
  std::optional<Envelope> envelope;
  bool has_cause = false;                 ///< The reason already says why it did not settle, and not only how.
  std::vector<std::string> engine_notes;  ///< How the engine departed from the circuit's own analysis.

  const std::string& dynamics() const { return compiled->design.dynamics->name; }
};

inline constexpr const char* reference_engine = "ode";

std::vector<std::string> engine_names();

/// Whether the native engine can run this circuit so quickly that it is worth doing unasked.
bool is_quick_to_try(const Circuit& circuit);

/// The judge's; or the design's where no optimum is known.
const Vector& spans_of(const Run& run);
/// The error that each variable is allowed, and the one that it has, in its own unit. No automatic bands unless the
/// optimum is known, and no errors unless it is unique.
Vector bands_of(const Run& run);
Vector errors_of(const Run& run);

/// What the user must act on, beside a run's reason.
std::vector<std::string> cautions_of(const Run& run);
/// Those, and all else that the builder of the circuit may want to know.
std::vector<std::string> notes_of(const Run& run);

/// The circuit as it stands, with no run.
Run count(std::shared_ptr<const Compiled> compiled);

/// The reference run, and then that of `engine` if it is another. `optimum` is the one at the inputs that the circuit
/// is given. Throws `Error` for an unknown engine.
std::vector<Run> simulate(const std::shared_ptr<const Compiled>& compiled, const std::string& engine,
                          const Optimum& optimum, const StudyOptions& options);

}  // namespace optamp
