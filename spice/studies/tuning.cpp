#include "spice/studies/tuning.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>
#include <set>

#include "core/design/reference_run.hpp"
#include "core/problem/text.hpp"
#include "spice/parallel.hpp"
#include "spice/studies/points.hpp"
#include "spice/studies/tracking.hpp"

namespace optamp {
namespace {

constexpr int usual_points = 6;
constexpr double first_stride = 2;  // In octaves.
constexpr double last_stride = 0.125;
constexpr double affordable_work = 2e10;
constexpr double least_gain = 0.002;  // Any less is the noise of the integration.

/// The search's position: octaves from the automatic value of each parameter that it may change.
using Point = std::vector<double>;

struct Trial {
  Point point;
  std::shared_ptr<const Compiled> compiled;
  Speed speed;
  Metrics nominal;
  int settled = 0;  ///< At how many points.

  /// The worst case leads; the nominal one breaks its ties.
  double score() const { return std::log(speed.slowest + 1e-300) + 0.25 * std::log(speed.nominal + 1e-300); }
};

class Search {
 public:
  Search(const std::shared_ptr<const Compiled>& automatic, const Optimum& optimum, const StudyOptions& options)
      : design_(automatic->design), optimum_(optimum), options_(options) {
    options_.progress = nullptr;
    for (const Parameter& parameter : design_.dynamics->parameters) {
      const bool numeric = parse_number(design_.parameters.at(parameter.name)).has_value();
      if (numeric && parameter.reach_down * parameter.reach_up > 1 && !design_.given(parameter.name))
        free_.push_back(&parameter);
    }
    StudyOptions wide = options;
    if (wide.points == 1 && !has_profile(design_)) wide.points = usual_points;
    points_ = points_of(automatic, optimum, wide);
    first_ = time({Point(free_.size()), automatic});
  }

  Tuning run(const StudyOptions& options) {
    double work = 1;
    for (const Trajectory& pilot : design_.pilots) work += 3 * pilot.work;
    const int most_trials = static_cast<int>(std::clamp(affordable_work / work, 12.0, 80.0));
    const std::string task = design_.dynamics->name + " (tuning)";
    Trial best = first_;
    seen_.insert(best.point);
    for (double stride = first_stride; stride >= last_stride && std::ssize(seen_) < most_trials;) {
      if (options.progress) options.progress(task, static_cast<double>(seen_.size()) / most_trials);
      std::vector<Trial> trials = neighbours(best.point, stride);
      in_parallel(static_cast<int>(trials.size()), options.jobs, [&](int k) { trials[k] = attempt(trials[k].point); });
      std::stable_sort(trials.begin(), trials.end(),
                       [](const Trial& a, const Trial& b) { return a.score() < b.score(); });
      const auto better = std::find_if(trials.begin(), trials.end(), [&](const Trial& trial) {
        return trial.score() < best.score() - least_gain && acceptable(trial);
      });
      if (better == trials.end()) {
        stride /= 2;
      } else {
        best = *better;
      }
    }
    if (options.progress) options.progress(task, 1);
    return {best.compiled, first_.speed, best.speed, static_cast<int>(seen_.size())};
  }

 private:
  /// Along each axis, and along the diagonals of each pair, since gains often help only together.
  std::vector<Trial> neighbours(const Point& centre, double stride) {
    std::vector<Trial> trials;
    const auto moved = [&](Point point, size_t k, double octaves) {
      point[k] = std::clamp(point[k] + octaves, -std::log2(free_[k]->reach_down), std::log2(free_[k]->reach_up));
      if (seen_.insert(point).second) trials.push_back({point});
      return point;
    };
    for (size_t k = 0; k < free_.size(); ++k) {
      for (const double octaves : {stride, -stride}) {
        const Point along = moved(centre, k, octaves);
        if (k + 1 < free_.size()) moved(along, k + 1, octaves);
      }
    }
    return trials;
  }

  Trial attempt(const Point& point) const {
    StudyOptions options = options_;
    options.design = design_.options;
    for (size_t k = 0; k < free_.size(); ++k) {
      options.design.parameters[free_[k]->name] =
          fmt::format("{:.4g}", design_.number(free_[k]->name) * std::exp2(point[k]));
    }
    try {
      const auto compiled = compile(design_.problem, *design_.dynamics, options);
      if (compiled->design.piloted || !design_.piloted) return time({point, compiled});
    } catch (const Error& error) {
      // The parts may be unable to follow these gains, which rules them out and no more.
      if (error.code() == ErrorCode::internal) throw;
    }
    return {point};
  }

  Trial time(Trial trial) const {
    Design design = trial.compiled->design;
    trial.nominal = points_[0].judge->measure(run_ode(design, options_.timeout));
    trial.speed.slowest = trial.speed.nominal = trial.nominal.settling_time.value_or(infinity);
    trial.settled = trial.nominal.status == Status::settled ? 1 : 0;
    for (size_t k = 1; k < points_.size() && design.piloted && std::isfinite(trial.speed.slowest); ++k) {
      design.model.moved_inputs = points_[k].inputs();
      const Metrics metrics = points_[k].judge->measure(run_ode(design, options_.timeout));
      trial.speed.slowest = std::max(trial.speed.slowest, metrics.settling_time.value_or(infinity));
      trial.settled += metrics.status == Status::settled ? 1 : 0;
    }
    return trial;
  }

  bool no_worse(const Metrics& candidate, const Metrics& automatic) const {
    if (automatic.status != Status::settled) return true;
    const bool binary = design_.problem->binary_count() > 0;
    const double sign = design_.problem->sense == Sense::minimise ? 1 : -1;
    return candidate.status == Status::settled && *candidate.settling_time <= *automatic.settling_time &&
           (!binary || sign * *candidate.objective <= sign * *automatic.objective);
  }

  bool acceptable(const Trial& trial) {
    if (trial.speed.nominal > first_.speed.nominal || trial.speed.slowest > first_.speed.slowest) return false;
    if (trial.settled < first_.settled || !no_worse(trial.nominal, first_.nominal)) return false;
    if (trial.compiled->circuit.level == Level::ideal) return true;
    const auto on_the_board = [&](const Trial& which) {
      return simulate(which.compiled, "native", optimum_, options_).back().metrics;
    };
    if (!automatic_board_) automatic_board_ = on_the_board(first_);
    return no_worse(on_the_board(trial), *automatic_board_);
  }

  const Design& design_;
  const Optimum& optimum_;
  StudyOptions options_;
  std::vector<const Parameter*> free_;
  std::vector<TestPoint> points_;
  Trial first_;
  std::optional<Metrics> automatic_board_;
  std::set<Point> seen_;
};

}  // namespace

std::vector<Run> simulate(const Tuning& tuning, const std::string& engine, const Optimum& optimum,
                          const StudyOptions& options) {
  std::vector<Run> runs = simulate(tuning.compiled, engine, optimum, options);
  runs[0].figures.insert(runs[0].figures.end(), {{"automatic_settling_time_s", tuning.automatic.nominal},
                                                 {"automatic_slowest_settling_time_s", tuning.automatic.slowest},
                                                 {"slowest_settling_time_s", tuning.tuned.slowest},
                                                 {"designs_tried", tuning.designs_tried}});
  return runs;
}

Tuning tune(const std::shared_ptr<const Compiled>& automatic, const Optimum& optimum, const StudyOptions& options) {
  return Search(automatic, optimum, options).run(options);
}

}  // namespace optamp
