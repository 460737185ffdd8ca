#include "tools/results/report/yield.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/problem/text.hpp"
#include "tools/results/montecarlo_summary.hpp"
#include "tools/results/report/contenders.hpp"
#include "tools/results/report/page.hpp"

namespace optamp {
namespace {

std::vector<double> values_of(const MonteCarlo& study, std::optional<double> Sample::*figure, double scale) {
  std::vector<double> values;
  for (const Sample& sample : study.samples)
    if (sample.*figure) values.push_back(scale * *(sample.*figure));
  return values;
}

Axis axis_for(const char* title, const char* unit, const std::vector<double>& values) {
  Axis axis = rounded({title, unit, 0, *std::max_element(values.begin(), values.end())});
  axis.low = 0;
  return axis;
}

Chart error_histogram(const std::vector<double>& errors, double tolerance) {
  Axis axis = axis_for("error", "% of span", errors);
  // At these multiples, the tolerance lies between two bins.
  constexpr double multiples[] = {40, 20, 10, 8, 5, 4, 2.5, 2, 1.25};
  const double most = axis.high;
  for (const double multiple : multiples)
    if (multiple * tolerance >= most && most > tolerance / 5) axis.high = multiple * tolerance;
  Chart chart = histogram("Error at rest", axis, "boards", errors, tolerance);
  if (tolerance < axis.high) chart.rules = {{true, tolerance, "tolerance"}};
  return chart;
}

ChartGroup histograms(const MonteCarlo& study) {
  ChartGroup group;
  if (const auto errors = values_of(study, &Sample::error, 100); !errors.empty())
    group.charts.push_back(error_histogram(errors, 100 * study.tolerance));
  else if (const auto gaps = values_of(study, &Sample::objective_gap, 100); !gaps.empty())
    group.charts.push_back(histogram("Objective at rest", axis_for("gap", "%", gaps), "boards", gaps, HUGE_VAL));
  if (const auto times = values_of(study, &Sample::settling_time, 1); !times.empty()) {
    const auto [least, most] = std::minmax_element(times.begin(), times.end());
    if (*most > 0)
      group.charts.push_back(
          histogram("Settling time", rounded({"time", "s", *least, *most}), "boards", times, HUGE_VAL));
  }
  return group;
}

std::string budget_section(const MonteCarlo& study) {
  if (!study.budget) return {};
  const ErrorBudget& budget = *study.budget;
  std::string html = element("h2", "Error budget") + element("p", upgrade_sentence(study));
  if (!budget.note.empty()) return html;
  Table causes = cause_table(budget);
  double largest = 0;
  for (const CauseShare& share : budget.causes) largest = std::max(largest, share.sigma);
  causes[0].emplace_back("of the largest sigma");
  for (size_t k = 1; k < causes.size(); ++k)
    causes[k].push_back(fmt::format("{:.0f}%", largest > 0 ? 100 * budget.causes[k - 1].sigma / largest : 0));
  return html + html_table(causes, 1, 3) + html_table(part_table(budget.sensitive), 3) +
         note("Each figure is that of the variable for which it is largest, over its span, so they need not add up.");
}

}  // namespace

std::string yield_verdict(const MonteCarlo& study) {
  return fmt::format("Of {} simulated {} boards{}, {} keep within their bands.", study.samples.size(),
                     printable(study.dynamics),
                     study.shard.count > 1 ? fmt::format(" in shard {}/{}", study.shard.number, study.shard.count) : "",
                     yield_text(yield_of(study.samples)));
}

std::string yield_sections(const MonteCarlo& study) {
  Table facts = study_table(study);
  facts.insert(facts.begin(), {"study", ""});
  std::string html = element("h2", "Yield") + html_table(facts, 2);
  if (const Table table = distribution_table(study); table.size() > 1)
    html += html_charts(histograms(study)) + html_table(table, 1);
  return html + budget_section(study);
}

}  // namespace optamp
