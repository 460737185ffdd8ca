/// The one judge of every run, whichever dynamics or engine made it. spans.hpp and yardstick.hpp say what it measures
/// against, and thresholds.hpp why its numbers are what they are.
///
///     const Judge judge(problem, find_optimum(*problem));
///     const Metrics metrics = judge.measure(waveform);
#pragma once

#include <memory>
#include <optamp/problem.hpp>
#include <optional>
#include <string>
#include <vector>

#include "core/optimum/optimum.hpp"
#include "core/verdict/metrics.hpp"
#include "core/verdict/spans.hpp"

namespace optamp {

enum class Accept {
  distance,  ///< The variables, the rows and the cost must all be within the tolerance.
  cost,      ///< The rows must be, and the cost well within it, with any violation priced at the optimum's multipliers.
};

struct Criteria {
  double tolerance = 0.01;
  Accept accept = Accept::distance;
};

class Judge {
 public:
  /// `spans` are those of the problem's `Family`; without them it is judged alone.
  Judge(std::shared_ptr<const Problem> problem, Optimum optimum, Criteria criteria = {}, Spans spans = {});

  /// `remedy` is what to try if the run is biased.
  Metrics measure(const Waveform& waveform, const std::string& remedy = "") const;

  /// The figures of a point, which is `settled` or `biased` as if a run had come to rest on it.
  Metrics weigh(Vector x, const std::string& remedy = "") const;

  /// At rest; or only drifting, where the optimum is not unique. Real parts break such a tie, but very weakly.
  bool has_arrived(const Waveform& waveform) const;

  /// If some row has terms so far apart in size that no one voltage can show them both: which, and what to do.
  std::optional<std::string> beyond_resolution() const;

  const Problem& problem() const { return *problem_; }
  const Optimum& optimum() const { return optimum_; }
  const Criteria& criteria() const { return criteria_; }
  /// Those of a stated accuracy, or else the automatic ones. Empty where the optimum is unknown.
  const Vector& spans() const { return spans_; }
  /// The error that each variable is allowed, in its own unit.
  Vector bands() const { return criteria_.tolerance * spans_; }
  /// What a user should know of the bands before trusting a verdict by them.
  std::vector<std::string> doubts() const;
  double cost_size() const { return cost_size_; }

 private:
  struct Miss;

  int judged_count() const;
  Miss infeasibility(const Vector& x) const;
  Miss distance(const Vector& x) const;
  Miss distance_where_stated(const Vector& x) const;
  Miss distance_from_ties(const Vector& x) const;
  std::string distance_text(const Miss& miss, const Vector& x) const;
  double cost_gap(const Vector& x) const;
  /// Where no optimum is known, a point is measured by its own terms.
  Judge around(const Vector& x) const;
  void take_measures(const Optimum& optimum);

  std::shared_ptr<const Problem> problem_;
  Optimum optimum_;
  Criteria criteria_;
  Vector spans_;
  std::vector<bool> guessed_;
  std::shared_ptr<const Neighbourhood> at_;
  Vector row_sizes_;
  double cost_size_ = 0;
  bool convex_ = false;
};

/// What a waveform is timed by: each span, but endless for a variable that is no part of the answer.
Vector settling_spans(const Problem& problem, Vector spans);

}  // namespace optamp
