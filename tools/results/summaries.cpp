#include "tools/results/summaries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/problem/text.hpp"
#include "netlist/assembly/assembly.hpp"
#include "netlist/assembly/price.hpp"
#include "spice/studies/points.hpp"
#include "spice/studies/tracking.hpp"

namespace optamp {
namespace {

std::string share(const std::optional<double>& value) { return value ? fmt::format("{:.1e}", *value) : "-"; }

std::string settling(const Run& run) {
  return run.metrics.status == Status::settled ? with_prefix(*run.metrics.settling_time, "s")
                                               : to_string(run.metrics.status);
}

std::string slowest(const Envelope& envelope) {
  return envelope.slowest_settling_time ? with_prefix(*envelope.slowest_settling_time, "s")
                                        : fmt::format("{} of {} settle", envelope.settled, envelope.points);
}

/// What a circuit is made of, in the order of a table's columns.
std::vector<std::pair<std::string, int>> hardware_of(const Compiled& compiled) {
  const bool ideal = compiled.circuit.level == Level::ideal;
  std::map<std::string, int> kinds = ideal ? count_blocks(compiled.graph) : count_parts(compiled.circuit);
  for (const char* kind : {"source", "reference", "decoupling", "protection", "testpoint", "connector"})
    kinds.erase(kind);
  std::vector<std::pair<std::string, int>> counts;
  for (const char* kind : {"opamp", "integrator", "summer", "multiplier", "neuron", "package", "resistor"})
    if (kinds.contains(kind)) counts.emplace_back(kind, kinds.extract(kind).mapped());
  // The rarer blocks share a column; the result document tells them apart.
  int others = 0;
  for (const auto& [kind, number] : kinds) others += number;
  if (!ideal) counts.insert(counts.end(), kinds.begin(), kinds.end());
  if (ideal && others > 0) counts.emplace_back("other", others);
  return counts;
}

}  // namespace

std::string counted(int count, const char* noun) { return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s"); }

std::string engine_title(const std::string& engine) {
  return engine == reference_engine ? "ODE" : engine == "spice" ? "ngspice" : engine;
}

std::string problem_summary(const Result& result) {
  const Problem& problem = *result.problem;
  std::string text = fmt::format("{}: {}, {}", printable(problem.name), counted(problem.variable_count(), "variable"),
                                 counted(problem.constraint_count(), "constraint"));
  if (problem.binary_count() > 0) text += fmt::format(", {} binary", problem.binary_count());
  const Optimum* optimum = result.optimum ? &*result.optimum : nullptr;
  if (optimum != nullptr && optimum->objective) {
    text += fmt::format("; {}{} {:.10g}", optimum->status == OptimumStatus::local ? "local " : "",
                        problem.sense == Sense::minimise ? "minimum" : "maximum", *optimum->objective);
  } else if (optimum != nullptr && optimum->bound) {
    text += fmt::format("; {} bound {:.10g}", problem.sense == Sense::minimise ? "lower" : "upper", *optimum->bound);
  } else if (optimum != nullptr) {
    text += fmt::format("; {}", to_string(optimum->status));
  }
  text += "\n";
  for (const std::string& note : problem.notes) text += "note: " + printable(note, 400) + "\n";
  if (optimum != nullptr && !optimum->note.empty() && (optimum->objective || optimum->bound))
    text += "note: " + optimum->note + "\n";
  return text;
}

Table comparison_table(const Result& result) {
  std::vector<std::string> kinds;
  std::vector<std::string> engines;
  const auto note = [](std::vector<std::string>& list, const std::string& item) {
    if (!item.empty() && std::find(list.begin(), list.end(), item) == list.end()) list.push_back(item);
  };
  for (const Run& run : result.runs) {
    note(engines, run.engine);
    for (const auto& [kind, number] : hardware_of(*run.compiled)) note(kinds, kind);
  }
  const bool by_error =
      !engines.empty() && result.optimum && result.optimum->unique && result.problem->binary_count() == 0;
  const bool ranged = !engines.empty() && result.runs[0].envelope && result.runs[0].envelope->points > 1;
  Table table = {{"dynamics"}};
  for (const std::string& kind : kinds) table[0].push_back(kind + (kind.ends_with("ch") ? "es" : "s"));
  const bool powered = !result.runs.empty() && result.runs[0].compiled->circuit.level == Level::opamp;
  if (powered) table[0].insert(table[0].end(), {"power", "margin", "est. price"});
  for (const std::string& engine : engines) table[0].push_back(engine_title(engine));
  if (ranged) table[0].emplace_back("slowest");
  if (by_error) table[0].emplace_back("error");
  if (!engines.empty()) table[0].emplace_back("cost gap");
  if (engines.size() > 1) table[0].emplace_back("deviation");
  const bool tracked = !engines.empty() && has_profile(result.runs[0].compiled->design);
  if (tracked) table[0].emplace_back("tracking");

  // A dynamics' runs stand together, one per engine, and the last is the one to judge it by.
  const size_t stride = std::max<size_t>(1, engines.size());
  for (size_t first = 0; first < result.runs.size(); first += stride) {
    const Run& judged = result.runs[first + stride - 1];
    auto& row = table.emplace_back(1, judged.dynamics() + (judged.unbeaten.value_or(false) ? " *" : ""));
    const auto hardware = hardware_of(*judged.compiled);
    const std::map<std::string, int> counts(hardware.begin(), hardware.end());
    for (const std::string& kind : kinds) row.push_back(std::to_string(counts.contains(kind) ? counts.at(kind) : 0));
    if (powered) {
      row.push_back(with_prefix(judged.compiled->circuit.power, "W"));
      const auto margin = judged.compiled->circuit.margin;
      row.push_back(margin ? fmt::format("{:.0f}°", std::floor(margin->degrees)) : "-");
      row.push_back(fmt::format("${:.0f}", estimate_price(judged.compiled->circuit).total));
    }
    for (size_t k = 0; k < engines.size(); ++k) row.push_back(settling(result.runs[first + k]));
    if (ranged) row.push_back(slowest(*judged.envelope));
    if (by_error) row.push_back(share(ranged ? judged.envelope->worst_error : judged.metrics.error));
    if (!engines.empty()) row.push_back(share(ranged ? judged.envelope->worst_cost_gap : judged.metrics.cost_gap));
    if (engines.size() > 1) row.push_back(share(judged.deviation));
    if (tracked) row.push_back(share(tracking_error(judged.figures)));
  }
  return table;
}

std::string budget_sentence(const Result& result) {
  const Compiled& first = *result.runs[0].compiled;
  const bool one_rate = std::all_of(result.runs.begin(), result.runs.end(), [&](const Run& run) {
    return std::abs(run.compiled->circuit.rate / first.circuit.rate - 1) < 1e-9;
  });
  const std::string budget = first.design.options.unscaled ? "with no time scaling"
                             : one_rate ? fmt::format("at a speed budget of {:.6g}/s", first.circuit.rate)
                                        : "each circuit as fast as the same parts allow";
  std::string text = fmt::format("Settling times are to {}, {}.", band_phrase(first.design), budget);
  if (const auto& envelope = result.runs[0].envelope; envelope && envelope->points > 1)
    text += fmt::format("\nThe slowest time and the worst error are over {} values of the inputs.", envelope->points);
  else if (envelope)
    text += "\nThere is one point only, since no live input can move; --live makes one.";
  return text;
}

std::string remarks(const Result& result, bool all) {
  std::string text = doubts_summary(result);
  for (size_t k = 0; k < result.runs.size(); ++k) {
    const Run& run = result.runs[k];
    const Run* next =
        k + 1 < result.runs.size() && result.runs[k + 1].compiled == run.compiled ? &result.runs[k + 1] : nullptr;
    const bool said_next = next != nullptr && next->metrics.status == run.metrics.status;
    if (!run.engine.empty() && !run.metrics.reason.empty() && !said_next) {
      text += fmt::format("{} ({}): {}\n", run.dynamics(), engine_title(run.engine), run.metrics.reason);
    }
    if (next != nullptr) continue;
    for (const std::string& note : all || result.verbose ? notes_of(run) : cautions_of(run))
      text += fmt::format("{}: {}\n", run.dynamics(), printable(note, 400));
  }
  std::vector<std::pair<std::string, std::vector<std::string>>> by_reason;
  for (const Skipped& skipped : result.skipped) {
    auto same = std::find_if(by_reason.begin(), by_reason.end(),
                             [&](const auto& entry) { return entry.first == skipped.reason; });
    if (same == by_reason.end()) same = by_reason.insert(same, {skipped.reason, {}});
    same->second.push_back(skipped.dynamics);
  }
  for (const auto& [reason, names] : by_reason) text += fmt::format("skipped {}: {}\n", join(names), reason);
  return text;
}

std::string run_summary(const Run& run) {
  const Metrics& metrics = run.metrics;
  Table table = {{"dynamics", fmt::format("{}, at {} level, by {}", run.dynamics(),
                                          to_string(run.compiled->circuit.level), engine_title(run.engine))},
                 {"status", to_string(metrics.status)}};
  if (metrics.status == Status::settled && metrics.settling_time) table.push_back({"settling time", settling(run)});
  if (metrics.objective) table.push_back({"objective", fmt::format("{:.10g}", *metrics.objective)});
  for (const auto& [title, value] :
       {std::pair("error", metrics.error), std::pair("cost gap", metrics.cost_gap),
        std::pair("infeasibility", metrics.infeasibility), std::pair("deviation", run.deviation)}) {
    if (value) table.push_back({title, share(value)});
  }
  if (const auto& envelope = run.envelope; envelope && envelope->points > 1) {
    const auto at = [&](const Vector& inputs) { return ", at " + inputs_text(run.compiled->design, inputs); };
    table.push_back(
        {"slowest", slowest(*envelope) + (envelope->slowest_settling_time ? at(envelope->slowest_inputs) : "")});
    table.push_back({envelope->worst_error ? "worst error" : "worst cost gap",
                     share(envelope->worst_error ? envelope->worst_error : envelope->worst_cost_gap) +
                         (envelope->slowest_settling_time ? at(envelope->worst_inputs) : "")});
  }
  for (const auto& [name, value] : run.figures) table.push_back({name, fmt::format("{:.6g}", value)});
  std::vector<std::string> hardware;
  for (const auto& [kind, number] : hardware_of(*run.compiled)) hardware.push_back(fmt::format("{} {}", kind, number));
  table.push_back({"hardware", join(hardware)});
  if (run.compiled->circuit.level == Level::opamp)
    table.push_back({"power", with_prefix(run.compiled->circuit.power, "W")});
  if (run.compiled->circuit.level == Level::opamp)
    table.push_back({"estimated price", dollars(estimate_price(run.compiled->circuit).total)});
  if (const auto margin = run.compiled->circuit.margin)
    table.push_back({"phase margin", fmt::format("{:.0f}° or more", std::floor(margin->degrees))});
  return "\n" + render(table, 2);
}

}  // namespace optamp
