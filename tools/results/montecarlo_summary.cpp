#include "tools/results/montecarlo_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/problem/text.hpp"

namespace optamp {
namespace {

/// Below a part in ten million, it is the simulator's own.
std::string fine_percent(double share) { return share < 1e-7 ? "-" : fmt::format("{:.5f}%", 100 * share); }

/// Rounded down, so that 100% means every sample.
std::string yield_percent(double share) { return fmt::format("{:g}%", std::floor(share * 1000 + 1e-9) / 10); }

std::string outcomes(const MonteCarlo& study) {
  std::vector<std::string> counts;
  for (const Status status : all_statuses)
    if (const long count = count_of(study.samples, status); count > 0)
      counts.push_back(fmt::format("{} {}", count, to_string(status)));
  return join(counts);
}

}  // namespace

std::string yield_text(const Yield& yield) {
  return fmt::format("{} ({} to {:g}% at {:g}% confidence)", yield_percent(yield.share), yield_percent(yield.low),
                     std::ceil(yield.high * 1000) / 10, 100 * confidence);
}

Table distribution_table(const MonteCarlo& study) {
  Table table = {{"of those at rest", "min", "median", "mean", "95%", "max"}};
  const auto add = [&](const char* title, std::optional<double> Sample::*figure, std::string (*text)(double)) {
    const auto of = distribution_of(study.samples, figure);
    if (of) table.push_back({title, text(of->min), text(of->median), text(of->mean), text(of->p95), text(of->max)});
    return of.has_value();
  };
  const auto in_percent = [](double share) { return fmt::format("{:.3f}%", 100 * share); };
  if (!add("error, of span", &Sample::error, in_percent)) add("objective gap", &Sample::objective_gap, in_percent);
  add("settling time", &Sample::settling_time, [](double seconds) { return with_prefix(seconds, "s"); });
  return table;
}

Table cause_table(const ErrorBudget& budget) {
  Table table = {{"error by cause", "systematic", "sigma"}};
  for (const CauseShare& share : budget.causes)
    table.push_back({printable(share.cause), fine_percent(share.systematic), fine_percent(share.sigma)});
  return table;
}

Table part_table(const std::vector<SensitivePart>& parts) {
  Table table = {{"most sensitive", "part", "stage", "sigma"}};
  for (const SensitivePart& part : parts)
    table.push_back(
        {printable(part.reference), printable(part.part), printable(part.stage, 60), fine_percent(part.sigma)});
  return table;
}

std::string upgrade_sentence(const MonteCarlo& study) {
  const ErrorBudget& budget = *study.budget;
  if (!budget.note.empty()) return "There is no error budget: " + printable(budget.note, 200) + ".";
  if (budget.upgrades.empty()) {
    return count_of(study.samples, Status::settled) == std::ssize(study.samples)
               ? "No part needs to be bought tighter or trimmed."
               : "No few parts would raise the yield; the table of causes shows what the error is made of.";
  }
  std::vector<std::pair<std::string, std::vector<std::string>>> steps;
  for (const SensitivePart& part : budget.upgrades) {
    auto same = std::find_if(steps.begin(), steps.end(), [&](const auto& step) { return step.first == part.remedy; });
    if (same == steps.end()) same = steps.insert(same, {part.remedy, {}});
    same->second.push_back(printable(part.reference));
  }
  std::string text = "The most useful upgrades:";
  for (const auto& [remedy, references] : steps) {
    text += remedy == "trim" ? " trim " + join(references) + " to a tenth of their offsets and scale errors;"
                             : " " + printable(remedy) + " for " + join(references) + ";";
  }
  text.back() = '.';
  text += "\nThe same samples with those parts yield " + yield_text(yield_of(study.upgraded));
  if (budget.predicted_upgraded_yield)
    text += "; the sensitivities predict " + yield_percent(*budget.predicted_upgraded_yield);
  return text + ".";
}

Table study_table(const MonteCarlo& study) {
  const SamplingPlan& plan = study.plan;
  const long worst = worst_of(study.samples);
  Table head = {{"dynamics", printable(study.dynamics) + ", at opamp level, by " + printable(plan.engine)},
                {"parts", fmt::format("{:g}% resistors, {:g}% capacitors, and the data sheets' spreads",
                                      100 * plan.tolerances.resistor, 100 * plan.tolerances.capacitor)},
                {"temperature", plan.tolerances.coldest == plan.tolerances.hottest
                                    ? fmt::format("{:g} °C", plan.tolerances.coldest)
                                    : fmt::format("{:g} to {:g} °C", plan.tolerances.coldest, plan.tolerances.hottest)},
                {"samples", fmt::format("{} of seed {}: {}", study.samples.size(), plan.seed, outcomes(study))}};
  if (study.shard.count > 1) {
    head.push_back({"shard", fmt::format("{}/{}: samples {} to {} of {}", study.shard.number, study.shard.count,
                                         study.first(), study.first() + std::ssize(study.samples) - 1, plan.samples)});
  }
  head.push_back({fmt::format("yield at {:g}%", 100 * study.tolerance), yield_text(yield_of(study.samples))});
  head.push_back({"worst", fmt::format("sample {}, {}; --worst FILE writes its netlist", study.first() + worst,
                                       to_string(study.samples[worst].status))});
  return head;
}

std::string montecarlo_summary(const MonteCarlo& study) {
  std::string text = "\n" + render(study_table(study), 2);
  if (const Table table = distribution_table(study); table.size() > 1) text += "\n" + render(table);
  if (study.forecast && !study.forecast->warning.empty())
    text += "\nThe forecast was: " + printable(study.forecast->warning, 600) + ".\n";
  if (!study.budget) return text;
  if (study.budget->note.empty())
    text += "\n" + render(cause_table(*study.budget)) + "\n" + render(part_table(study.budget->sensitive), 3);
  return text + "\n" + upgrade_sentence(study) + "\n";
}

}  // namespace optamp
