#include "core/verdict/judge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/optimum/derivatives.hpp"
#include "core/problem/classification.hpp"
#include "core/problem/evaluation.hpp"
#include "core/problem/extras.hpp"
#include "core/problem/nonlinear/local_model.hpp"
#include "core/problem/nonlinear/terms.hpp"
#include "core/problem/sparse.hpp"
#include "core/problem/text.hpp"
#include "core/verdict/plainest_optimum.hpp"
#include "core/verdict/thresholds.hpp"
#include "core/verdict/yardstick.hpp"

namespace optamp {
namespace {

/// How far a value lies above its limits, or below them if negative.
template <typename Limits>
double excess(const Limits& limits, double value) {
  return value - std::clamp(value, limits.min, limits.max);
}

std::string percent(double share) { return fmt::format("{:.3g}%", 100 * share); }

}  // namespace

/// The worst of several shares, and the row or variable that has it.
struct Judge::Miss {
  double share = 0;
  const std::string* name = nullptr;
  bool row = false;

  void offer(double amount, double size, const std::string& whose, bool of_row = false) {
    if (amount == 0 || std::abs(amount) <= share * size) return;
    *this = {std::isnan(amount) ? infinity : std::abs(amount) / size, &whose, of_row};
  }
  std::string subject() const { return fmt::format("{}'{}'", row ? "row " : "", printable(*name)); }
};

Judge::Judge(std::shared_ptr<const Problem> problem, Optimum optimum, Criteria criteria, Spans spans)
    : problem_(std::move(problem)),
      optimum_(std::move(optimum)),
      criteria_(criteria),
      spans_(std::move(spans.widths)),
      guessed_(std::move(spans.guessed)) {
  if (!optimum_.objective) return;
  convex_ = !optimum_.unique && classify(*problem_).convex();
  take_measures(plainest_optimum(*problem_, optimum_));
}

void Judge::take_measures(const Optimum& optimum) {
  const bool nonlinear = nonlinear_terms(*problem_) != nullptr;
  const auto local = nonlinear ? std::make_shared<const Problem>(local_model(*problem_, optimum.x)) : problem_;
  at_ = std::make_shared<const Neighbourhood>(*local, optimum);
  const Outlook outlook(*problem_, optimum);
  if (spans_.size() == 0) {
    Spans own = automatic_spans(outlook, Vector::Zero(optimum.x.size()));
    spans_ = std::move(own.widths);
    guessed_ = std::move(own.guessed);
  }
  spans_ = with_stated_accuracy(std::move(spans_), *problem_, criteria_.tolerance);
  row_sizes_ = row_sizes(*local, *at_, spans_);
  cost_size_ = optamp::cost_size(outlook.local, outlook.at, spans_);
}

Judge Judge::around(const Vector& x) const {
  Judge judge = *this;
  judge.take_measures({.x = x});
  return judge;
}

int Judge::judged_count() const {
  const int judged = extras_of(*problem_).judged;
  return judged > 0 && criteria_.accept == Accept::distance ? judged : problem_->variable_count();
}

Judge::Miss Judge::infeasibility(const Vector& x) const {
  const Problem& problem = *problem_;
  Miss worst;
  for (int i = 0; i < problem.variable_count(); ++i)
    worst.offer(excess(problem.variables[i], x[i]), spans_[i], problem.variables[i].name);
  const Vector rows = optimum::row_values(problem, x);
  for (int j = 0; j < problem.constraint_count(); ++j)
    worst.offer(excess(problem.constraints[j], rows[j]), row_sizes_[j], problem.constraints[j].name, true);
  return worst;
}

Judge::Miss Judge::distance(const Vector& x) const {
  if (!optimum_.unique) return distance_from_ties(x);
  Miss worst;
  for (int i = 0; i < judged_count(); ++i) worst.offer(x[i] - at_->x[i], spans_[i], problem_->variables[i].name);
  return worst;
}

Judge::Miss Judge::distance_where_stated(const Vector& x) const {
  Miss worst;
  for (int i = 0; i < x.size() && optimum_.unique; ++i) {
    if (problem_->variables[i].accuracy) worst.offer(x[i] - at_->x[i], spans_[i], problem_->variables[i].name);
  }
  return worst;
}

std::string Judge::distance_text(const Miss& miss, const Vector& x) const {
  if (!optimum_.unique)
    return fmt::format("it rests {:.3g} bands from every optimum, in {}", miss.share / criteria_.tolerance,
                       miss.subject());
  const auto i = std::ranges::find(problem_->variables, miss.name, [](const Variable& one) { return &one.name; }) -
                 problem_->variables.begin();
  return fmt::format("{} rests at {:.7g} for {:.7g}, an error of {:.3g} where its band is {:.3g}", miss.subject(), x[i],
                     at_->x[i] + 0.0, std::abs(x[i] - at_->x[i]), criteria_.tolerance * spans_[i]);
}

/// Every optimum of a convex problem keeps the pinned variables, the pressed rows, and the product of the Lagrangian's
/// Hessian with x. Each gives a least distance to the nearest one.
Judge::Miss Judge::distance_from_ties(const Vector& x) const {
  const Problem& problem = *problem_;
  Miss worst;
  if (!convex_) return worst;
  Vector moved = x - at_->x;
  for (int i = 0; i < problem.variable_count(); ++i) {
    if (at_->pinned[i]) worst.offer(std::exchange(moved[i], 0), spans_[i], problem.variables[i].name);
  }
  const auto reach = [&](const SparseMatrix& matrix, int row) {
    double sum = 0;
    for_row(matrix, row, [&](int i, double a) { sum += at_->pinned[i] ? 0 : std::abs(a) * spans_[i]; });
    return sum;
  };
  const Vector rows = optimum::row_values(problem, at_->x + moved);
  for (int j = 0; j < problem.constraint_count(); ++j) {
    const Constraint& row = problem.constraints[j];
    const double size = row.quadratic.empty() && !has_nonlinear_terms(problem, j)
                            ? reach(at_->jacobian, j)
                            : std::max(reach(at_->jacobian, j), row_sizes_[j]);
    if (size > 0)
      worst.offer(at_->row_prices[j] != 0 ? rows[j] - at_->rows[j] : excess(row, rows[j]), size, row.name, true);
  }
  const Vector forces = at_->curvature * moved;
  for (int i = 0; i < problem.variable_count(); ++i)
    worst.offer(forces[i], reach(at_->curvature, i), problem.variables[i].name);
  return worst;
}

double Judge::cost_gap(const Vector& x) const {
  const Problem& problem = *problem_;
  double change = cost_change(problem, at_->x, x);
  if (criteria_.accept == Accept::cost && problem.binary_count() == 0) {
    const Vector rows = optimum::row_values(problem, x);
    for (int j = 0; j < rows.size(); ++j) change -= at_->row_prices[j] * excess(problem.constraints[j], rows[j]);
    for (int i = 0; i < x.size(); ++i) change -= at_->bound_prices[i] * excess(problem.variables[i], x[i]);
  }
  return cost_size_ > 0 ? std::abs(change) / cost_size_ : 0;
}

Metrics Judge::weigh(Vector x, const std::string& remedy) const {
  const Problem& problem = *problem_;
  const bool binary = problem.binary_count() > 0;
  for (int i = 0; i < x.size() && binary; ++i) {
    if (problem.variables[i].binary) x[i] = x[i] < 0.5 ? 0 : 1;
  }
  Metrics metrics{
      .status = Status::biased, .x = x, .objective = objective_value(problem, x), .violation = violation(problem, x)};
  const Miss outside = at_ ? infeasibility(x) : around(x).infeasibility(x);
  metrics.infeasibility = outside.share;
  Miss away;
  if (optimum_.objective) {
    metrics.objective_gap =
        std::abs(*metrics.objective - *optimum_.objective) / std::max(1.0, std::abs(*optimum_.objective));
    metrics.cost_gap = cost_gap(x);
    away = distance(x);
    if (optimum_.unique) metrics.error = away.share;
  }

  const double tolerance = criteria_.tolerance;
  const bool by_cost = criteria_.accept == Accept::cost;
  // The rest of a plan is never used, so a first move that is known stands alone.
  const bool whole = judged_count() == problem.variable_count() || !optimum_.unique;
  const std::string advice = binary ? "try another seed, or more cycles" : remedy;
  const auto fault = [&](const std::string& cause) { metrics.reason = advice.empty() ? cause : cause + "; " + advice; };
  if (!binary && !optimum_.objective) {
    metrics.reason =
        fmt::format("it is at rest, but the problem's status is '{}', so the point is unconfirmed; see `solve`",
                    to_string(optimum_.status));
  } else if (!binary && !by_cost && away.share > tolerance) {
    fault(distance_text(away, x));
  } else if (const Miss stated = binary && !by_cost ? distance_where_stated(x) : Miss(); stated.share > tolerance) {
    // Among binaries, a pattern that is far from the best may cost nearly the same, so only the user can ask for more.
    fault(distance_text(stated, x));
  } else if (whole && outside.share > tolerance) {
    fault(fmt::format("{}{} passes its limit by {} of its {}", binary ? "no feasible point was found: " : "at rest, ",
                      outside.subject(), percent(outside.share), outside.row ? "size" : "span"));
  } else if (whole && !(metrics.cost_gap.value_or(0) <= (by_cost ? threshold::priced_cost_share : 1) * tolerance)) {
    fault(fmt::format("it rests on a cost that is {} from the optimum", percent(*metrics.cost_gap)));
  } else {
    metrics.status = Status::settled;
  }
  return metrics;
}

bool Judge::has_arrived(const Waveform& waveform) const {
  const bool may_wander = !optimum_.unique || criteria_.accept == Accept::cost;
  return waveform.ending == Ending::at_rest || (!waveform.drift.empty() && optimum_.objective && may_wander);
}

Metrics Judge::measure(const Waveform& waveform, const std::string& remedy) const {
  if (waveform.ending == Ending::failed || waveform.size() == 0) return {.reason = waveform.reason};
  const Vector x = Eigen::Map<const Vector>(waveform.last().data(), waveform.width);
  // Only where a row is not convex can a point that is no optimum be without any force.
  const bool moved = !std::ranges::equal(waveform.row(0), waveform.last());
  Metrics metrics = weigh(x, moved ? remedy : "it never moved, so give the problem another `start`");
  if (!has_arrived(waveform)) {
    metrics.status = waveform.ending == Ending::overloaded ? Status::overloaded : Status::not_settled;
    metrics.reason = waveform.reason;
  } else if (metrics.status != Status::settled && !waveform.drift.empty()) {
    // A drift is harmless only beside the right answer. Beside a wrong one, it is the circuit still at work.
    metrics.status = Status::not_settled;
    metrics.reason = fmt::format("it is still winding up: {}", waveform.drift);
  } else {
    metrics.settling_time =
        settling_time(waveform, settling_spans(*problem_, at_ ? spans_ : around(x).spans_), criteria_.tolerance);
  }
  return metrics;
}

std::optional<std::string> Judge::beyond_resolution() const {
  if (!at_) return std::nullopt;
  const Problem& problem = *problem_;
  double worst = 1 / threshold::resolution;
  std::optional<std::string> cause;
  for (int j = 0; j < problem.constraint_count(); ++j) {
    if (at_->row_prices[j] == 0) continue;
    // The row must show its largest term, and still tell where the variables that it moves are.
    Miss largest;
    Miss moving;
    for_row(at_->jacobian, j, [&](int i, double a) {
      const Variable& variable = problem.variables[i];
      if (variable.min < variable.max) largest.offer(a * spans_[i], 1, variable.name);
      if (!at_->pinned[i]) moving.offer(a * spans_[i], 1, variable.name);
    });
    const double ratio = largest.share / (criteria_.tolerance * moving.share);
    if (moving.share == 0 || ratio <= worst) continue;
    worst = ratio;
    cause = fmt::format(
        "row '{}' needs {:.0f} decades, from its term in {} down to the band of {}, and one voltage holds about "
        "{:.0f}; "
        "allow {} more by --accuracy, or use a smaller big M",
        printable(problem.constraints[j].name), std::ceil(std::log10(ratio)), largest.subject(), moving.subject(),
        -std::log10(threshold::resolution), moving.subject());
  }
  return cause;
}

std::vector<std::string> Judge::doubts() const {
  if (!at_ || problem_->binary_count() > 0) return {};
  const Vector allowed = bands();
  std::vector<int> guessed;
  std::vector<int> swamped;
  int nonzero = 0;
  for (int i = 0; i < judged_count(); ++i) {
    const Variable& variable = problem_->variables[i];
    if (variable.min == variable.max || variable.accuracy) continue;
    if (guessed_[i]) guessed.push_back(i);
    const double size = std::abs(at_->x[i]);
    if (size <= threshold::rounding * spans_[i]) continue;
    ++nonzero;
    if (allowed[i] > threshold::coarse_band * size) swamped.push_back(i);
  }
  const auto example = [&](int i) {
    return fmt::format("'{}' may be off by {:.3g}", printable(problem_->variables[i].name), allowed[i]);
  };
  std::vector<std::string> notes;
  if (2 * std::ssize(swamped) > nonzero) {
    const int worst = std::ranges::max(swamped, {}, [&](int i) { return allowed[i] / std::abs(at_->x[i]); });
    notes.push_back(fmt::format(
        "the bands are {}: {}, and its optimum is {:.3g}; give --accuracy",
        allowed[worst] > std::abs(at_->x[worst]) ? "wider than the answer itself" : "wide beside the answer",
        example(worst), at_->x[worst]));
  }
  if (!guessed.empty()) {
    notes.push_back(fmt::format("the problem has no scale of its own, so its bands are a guess: {}; give --accuracy",
                                example(guessed[0])));
  }
  return notes;
}

Vector settling_spans(const Problem& problem, Vector spans) {
  if (const int judged = extras_of(problem).judged; judged > 0) spans.tail(spans.size() - judged).setConstant(infinity);
  return spans;
}

}  // namespace optamp
