#include "spice/studies/montecarlo/montecarlo.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optamp/error.hpp>
#include <utility>

#include "netlist/circuit/plant.hpp"
#include "netlist/writers/writers.hpp"
#include "spice/studies/closed_loop.hpp"
#include "spice/studies/montecarlo/journal.hpp"
#include "spice/studies/montecarlo/statistics.hpp"
#include "spice/studies/montecarlo/variants.hpp"
#include "spice/studies/points.hpp"

namespace optamp {
namespace {

/// The optimum is rounded, since a solver's last digits may differ from one machine to the next.
std::string fingerprint(const Circuit& circuit, const Problem& problem, const Optimum& optimum,
                        const StudyOptions& options) {
  std::string text = write_ngspice(circuit);
  for (const Variable& variable : problem.variables) text += fmt::format("{}\n", variable.accuracy.value_or(0));
  for (const Spread& spread : variation_of(circuit, {}).spreads)
    text += fmt::format("{:.9g} {:.9g}\n", spread.reach, spread.sigmas);
  text += fmt::format("{} {:.6g} {}\n", circuit.tolerance, optimum.objective.value_or(0), optimum.unique);
  if (options.points > 1 || options.accept == Accept::cost)
    text += fmt::format("{} {}\n", options.points, static_cast<int>(options.accept));
  return fmt::format("{:016x}", text_hash(text));
}

/// What must be the same in all shards, each by the name under which a user can look for the difference.
std::vector<std::pair<std::string, std::string>> identity_of(const MonteCarlo& study) {
  const SamplingPlan& plan = study.plan;
  std::string upgrades = study.budget ? "improves" : "none";
  if (study.budget)
    for (const SensitivePart& part : study.budget->upgrades) upgrades += " " + part.reference;
  return {{"dynamics", study.dynamics},
          {"--tolerance", fmt::format("{}", study.tolerance)},
          {"design", study.design},
          {"--samples", std::to_string(plan.samples)},
          {"--seed", std::to_string(plan.seed)},
          {"--resistor-tolerance", fmt::format("{}", plan.tolerances.resistor)},
          {"--capacitor-tolerance", fmt::format("{}", plan.tolerances.capacitor)},
          {"--temperature", fmt::format("{}:{}", plan.tolerances.coldest, plan.tolerances.hottest)},
          {"--engine", plan.engine},
          {"error budget", upgrades}};
}

Sample sample_of(const Judge& judge, const Waveform& waveform) {
  const Metrics metrics = judge.measure(waveform);
  if (!metrics.settling_time) return {metrics.status};
  return {metrics.status, metrics.error, metrics.objective_gap, metrics.settling_time};
}

/// One board's worst figures, from its runs at several points.
Sample worst_figures(const std::vector<Sample>& runs) {
  Sample board = runs[0];
  for (const Sample& run : runs) {
    board = {std::max(board.status, run.status), std::max(board.error, run.error),
             std::max(board.objective_gap, run.objective_gap), std::max(board.settling_time, run.settling_time)};
  }
  return board.status <= Status::biased ? board : Sample{board.status};
}

/// One run that every board is put through. All trials of a study have the board's components in the same places.
struct BoardTest {
  const Circuit* circuit = nullptr;
  std::function<Sample(const Waveform&)> judge;
};

MonteCarlo with_samples(MonteCarlo result, const std::vector<BoardTest>& trials, const Variation& variation,
                        const MonteCarloOptions& study, const StudyOptions& options) {
  const SamplingPlan& plan = study.plan;
  const long size = study.shard.size(plan.samples);
  std::string identity = fmt::format("shard {}/{}", study.shard.number, study.shard.count);
  for (const auto& [name, value] : identity_of(result)) identity += fmt::format(", {} {}", name, value);
  // The samples as they are in each trial, and then again with the upgrades.
  const bool upgrades = result.budget && !result.budget->upgrades.empty();
  const long runs = size * std::ssize(trials);
  Journal journal(study.journal, identity, upgrades ? 2 * runs : runs);
  if (journal.resumed() > 0 && options.warn)
    options.warn(fmt::format("resuming after {} finished runs in {}", journal.resumed(), study.journal));
  const auto run_all = [&](const char* task, long offset, const Variation& parts, const std::string& engine) {
    for (const BoardTest& trial : trials) {
      std::vector<long> left;
      for (long k = 0; k < size; ++k)
        if (!journal.has(offset + k)) left.push_back(k);
      run_variants(*trial.circuit, parts.knobs,
                   {task, std::ssize(left),
                    [&](long k, std::span<double> values) { parts.draw(plan.seed, result.first() + left[k], values); },
                    [&](long k, const Waveform& waveform) { journal.add(offset + left[k], trial.judge(waveform)); }},
                   engine, options);
      offset += size;
    }
  };
  const auto runs_of = [&](long board) {
    std::vector<Sample> found;
    for (long k = 0; k < runs; k += size) found.push_back(journal.at(board + k));
    return found;
  };
  run_all("samples", 0, variation, plan.engine);
  if (upgrades) {
    run_all("samples with better parts", runs, upgraded(*trials[0].circuit, variation, result.budget->upgrades),
            "native");
    for (long k = 0; k < size; ++k) result.upgraded.push_back(worst_figures(runs_of(runs + k)).status);
  }
  result.samples.reserve(size);
  for (long k = 0; k < size; ++k) result.samples.push_back(worst_figures(runs_of(k)));
  const long worst = worst_of(result.samples);
  result.worst_netlist = write_ngspice(
      sample_circuit(*trials[worst_of(runs_of(worst))].circuit, variation, plan.seed, result.first() + worst));
  return result;
}

}  // namespace

MonteCarlo run_montecarlo(const Run& reference, const Optimum& optimum, const MonteCarloOptions& study,
                          const StudyOptions& options) {
  const Compiled& compiled = *reference.compiled;
  const Circuit& circuit = compiled.circuit;
  const SamplingPlan& plan = study.plan;
  const Variation variation = variation_of(circuit, plan.tolerances);
  MonteCarlo result{plan, study.shard, fingerprint(circuit, *compiled.design.problem, optimum, options),
                    circuit.dynamics, circuit.tolerance};
  const std::vector<TestPoint> points = points_of(reference.compiled, optimum, options);
  result.forecast = forecast_yield(points, plan.tolerances.resistor, options);
  if (result.forecast && !result.forecast->warning.empty() && options.warn) options.warn(result.forecast->warning);
  if (plan.budget) result.budget = error_budget(reference, optimum, variation, options);
  // The budget's sensitivities are those of the variables, at the first point.
  if (result.budget && (points.size() > 1 || options.accept == Accept::cost))
    result.budget->predicted_yield = result.budget->predicted_upgraded_yield = std::nullopt;

  std::vector<BoardTest> trials;
  trials.reserve(points.size());
  for (const TestPoint& point : points)
    trials.push_back(
        {&point.compiled->circuit, [&point](const Waveform& run) { return sample_of(*point.judge, run); }});
  return with_samples(std::move(result), trials, variation, study, options);
}

MonteCarlo run_loop_montecarlo(const Compiled& compiled, const LoopBench& bench, const MonteCarloOptions& study,
                               const StudyOptions& options) {
  const Circuit closed = with_plant(compiled.circuit, bench.loop);
  const auto judge = [&](const Waveform& run) {
    const LoopVerdict verdict = judge_loop(bench.loop, run, bench.exact_figures, closed.tolerance);
    Sample sample{verdict.status};
    if (const auto exact = bench.exact_cost(); verdict.status <= Status::biased && exact > 0)
      sample.objective_gap = std::abs(verdict.figures->cost / *exact - 1);
    return sample;
  };
  MonteCarlo result{study.plan, study.shard,
                    fingerprint(closed, *compiled.design.problem, {.objective = bench.exact_cost()}, options),
                    closed.dynamics, closed.tolerance};
  return with_samples(std::move(result), {{&closed, judge}}, variation_of(closed, study.plan.tolerances), study,
                      options);
}

MonteCarlo merge_shards(std::vector<NamedShard> shards) {
  const auto wanted = identity_of(shards.at(0).study);
  for (const auto& [file, study] : shards) {
    const auto found = identity_of(study);
    const auto [mine, theirs] = std::mismatch(found.begin(), found.end(), wanted.begin());
    if (mine == found.end()) continue;
    throw Error(ErrorCode::bad_value,
                fmt::format("this shard differs in its {}: '{}', but '{}' in {}", mine->first, mine->second,
                            theirs->second, shards[0].file),
                "run every shard with the same problem and options, but for --shard", {file});
  }
  std::stable_sort(shards.begin(), shards.end(),
                   [](const NamedShard& a, const NamedShard& b) { return a.study.first() < b.study.first(); });
  MonteCarlo whole = shards[0].study;
  whole.shard = {};
  whole.samples.clear();
  whole.upgraded.clear();
  const auto refuse_gap = [&](long end, const NamedShard& neighbour) {
    const long next = std::ssize(whole.samples) + 1;
    if (next == end) return;
    const Shard& shard = neighbour.study.shard;
    throw Error(ErrorCode::bad_value, fmt::format("samples {} to {} are missing", next, end - 1),
                fmt::format("name the file of --shard {}/{} too", (next * shard.count - 1) / whole.plan.samples + 1,
                            shard.count));
  };
  for (size_t k = 0; k < shards.size(); ++k) {
    const MonteCarlo& study = shards[k].study;
    if (study.first() <= std::ssize(whole.samples)) {
      throw Error(ErrorCode::bad_value,
                  fmt::format("this shard overlaps {}: both hold sample {}", shards[k - 1].file, study.first()),
                  "name each shard once", {shards[k].file});
    }
    refuse_gap(study.first(), shards[k]);
    whole.samples.insert(whole.samples.end(), study.samples.begin(), study.samples.end());
    whole.upgraded.insert(whole.upgraded.end(), study.upgraded.begin(), study.upgraded.end());
  }
  refuse_gap(whole.plan.samples + 1, shards.back());
  const long worst = worst_of(whole.samples) + 1;
  for (NamedShard& shard : shards)
    if (shard.study.first() <= worst) whole.worst_netlist = std::move(shard.study.worst_netlist);
  return whole;
}

}  // namespace optamp
