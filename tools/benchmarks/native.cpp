// tools/bench native [agreement|speed|yield|scale]: the native engine against ngspice, and on large circuits.
// Without an argument it runs all four. It fails if a figure misses its bound. docs/native.md gives the method.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <nlohmann/json.hpp>

#include "core/formats/formats.hpp"
#include "spice/studies/comparison.hpp"
#include "spice/studies/montecarlo/statistics.hpp"
#include "spice/studies/montecarlo/variants.hpp"
#include "tools/benchmarks/support/files.hpp"
#include "tools/benchmarks/support/measurement.hpp"
#include "tools/benchmarks/support/random_problems.hpp"
#include "tools/benchmarks/support/witnesses.hpp"
#include "tools/results/table.hpp"

namespace optamp {
namespace {

using benchmark::measure_call;

constexpr double judge_tolerance = 1e-7;  // reltol·trtol of the ngspice run that both are measured against.
const StudyOptions one_core = {.lowering = {.level = Level::opamp}, .jobs = 1};

std::shared_ptr<const Problem> load(const std::string& path) {
  return std::make_shared<const Problem>(read_problem(path));
}

std::shared_ptr<const Compiled> board_of(const std::string& path, const char* dynamics = "projection") {
  return compile(load(path), find_dynamics(dynamics), one_core);
}

std::string percent(double share, int digits) { return fmt::format("{:.{}f}%", 100 * share, digits); }

double cpu_seconds(int repeats, const std::function<void()>& call) {
  return benchmark::fastest([&] { return measure_call(call); }, repeats).cpu_seconds;
}

struct Distance {
  double final = 0;
  double trajectory = 0;
  double settling = 0;

  bool close() const { return final <= 5e-4 && trajectory <= 0.01 && settling <= 0.05; }
  void widen(const Distance& other) {
    *this = {std::max(final, other.final), std::max(trajectory, other.trajectory), std::max(settling, other.settling)};
  }
};

Distance distance(const Waveform& tried, const Waveform& judge, const Problem& problem) {
  if (tried.ending != judge.ending || judge.ending == Ending::failed) return {1, 1, 1};
  const Vector spans = testing::stated_ranges(problem, judge);
  Distance apart{.trajectory = deviation(tried, judge, spans)};
  for (int i = 0; i < tried.width; ++i)
    apart.final = std::max(apart.final, std::abs(tried.last()[i] - judge.last()[i]) / spans[i]);
  const double settling = settling_time(judge, spans, 0.01);
  if (settling > 0) apart.settling = std::abs(settling_time(tried, spans, 0.01) / settling - 1);
  return apart;
}

bool agreement() {
  constexpr long perturbed = 2;
  Table table = {{"dynamics", "circuits", "final values", "trajectories", "settling times"}};
  bool good = true;
  for (const Dynamics* dynamics : all_dynamics()) {
    Distance worst;
    int circuits = 0;
    for (const char* file :
         {"three-unit.json", "six-unit.json", "gaing6.json", "barrier-1.json", "commitment-6.json"}) {
      const auto problem = load(testing::example(file));
      if (select_dynamics(*problem, {dynamics->name}).chosen.empty()) continue;
      StudyOptions options = one_core;
      options.design.adc_bits = options.design.dac_bits = 18;  // A reading on the edge of a code may fall either way.
      if (problem->binary_count() > 0) options.design.parameters["cycles"] = "2";  // ngspice needs seconds for each.
      const auto board = compile(problem, *dynamics, options);
      const Variation variation = variation_of(board->circuit, {});
      for (long index = 0; index <= perturbed; ++index, ++circuits) {
        const Circuit circuit = index == 0 ? board->circuit : sample_circuit(board->circuit, variation, 1, index);
        const Distance apart = distance(run_native(circuit), run_ngspice(circuit), *board->design.problem);
        if (!apart.close()) fmt::print(stderr, "{}, {}, sample {}: they differ\n", dynamics->name, file, index);
        worst.widen(apart);
      }
    }
    good = good && worst.close();
    table.push_back({dynamics->name, std::to_string(circuits), percent(worst.final, 4), percent(worst.trajectory, 2),
                     percent(worst.settling, 1)});
  }
  fmt::print("The largest differences between the native engine and ngspice:\n\n{}\n", render_markdown(table));
  return good;
}

Circuit with_settings(Circuit circuit, const std::string& method, double reltol, double trtol) {
  circuit.transient.method = method;
  circuit.transient.options = {
      {"reltol", reltol}, {"trtol", trtol}, {"abstol", 1e-9}, {"vntol", 1e-5}, {"chgtol", 1e-9}};
  return circuit;
}

/// What it costs to start ngspice at all, which is not held against it.
double start_up_seconds() {
  const Circuit trivial{.rate = 1,
                        .nets = {{"0"}, {"n1"}},
                        .components = {{Device::voltage_source, "V1", {1, ground}, 1}},
                        .outputs = {{"x", 1}},
                        .transient = {.rest = 1, .stop = 1, .max_step = 0.1}};
  return cpu_seconds(5, [&] { run_ngspice(trivial); });
}

struct Rival {
  Circuit circuit;
  std::string settings;
  double seconds = HUGE_VAL;
  Distance error;
};

/// The fastest settings that keep ngspice within the bounds of the judge, and its trajectories within `allowed`.
Rival best_ngspice(const Compiled& board, const Waveform& judge, double allowed) {
  Rival best;
  for (const char* method : {"trap", "gear"}) {
    for (const double reltol : {1e-2, 1e-3, 1e-4}) {
      // Only trtol·reltol sets the step; each smaller one is slower.
      for (int halvings = 0; reltol * std::ldexp(7.0, -halvings) > 2 * judge_tolerance; ++halvings) {
        const double trtol = std::ldexp(7.0, -halvings);
        Rival tried{with_settings(board.circuit, method, reltol, trtol),
                    fmt::format("{}, reltol {:g}, trtol {:.2g}", method, reltol, trtol)};
        Waveform waveform;
        tried.seconds = cpu_seconds(1, [&] { waveform = run_ngspice(tried.circuit, {10}); });
        tried.error = distance(waveform, judge, *board.design.problem);
        if (tried.seconds > 1.5 * best.seconds || waveform.ending == Ending::failed) break;
        if (!tried.error.close() || tried.error.trajectory > allowed) continue;
        if (tried.seconds < best.seconds) best = std::move(tried);
        break;
      }
    }
  }
  return best;
}

/// Drawing, simulating and measuring, as `montecarlo` does.
double seconds_per_sample(const Compiled& board, const Circuit& circuit, const std::string& engine, long count) {
  const Judge judge(board.design.problem, find_optimum(*board.design.problem));
  const Variation variation = variation_of(circuit, {});
  const Variants variants{"", count, [&](long k, std::span<double> values) { variation.draw(1, k + 1, values); },
                          [&](long, const Waveform& waveform) { judge.measure(waveform); }};
  return cpu_seconds(3, [&] { run_variants(circuit, variation.knobs, variants, engine, one_core); }) /
         static_cast<double>(count);
}

bool speed() {
  const double start_up = start_up_seconds();
  Table table = {{"task", "engine", "trajectory error", "CPU time", "ratio"}};
  bool good = true;
  const auto race = [&](const std::string& path, bool sampled) {
    const auto board = board_of(path);
    const Circuit& circuit = board->circuit;
    const Waveform judge = run_ngspice(with_settings(circuit, "trap", 1e-4, judge_tolerance / 1e-4));
    const Distance error = distance(run_native(circuit), judge, *board->design.problem);
    const double ours =
        sampled ? seconds_per_sample(*board, circuit, "native", 4000) : cpu_seconds(20, [&] { run_native(circuit); });
    const auto amplifiers = std::count_if(circuit.components.begin(), circuit.components.end(),
                                          [](const Component& component) { return component.device == Device::opamp; });
    table.push_back({(sampled ? "Monte Carlo sample of " : "one transient of ") + board->design.problem->name,
                     fmt::format("native, {} op-amps", amplifiers), percent(error.trajectory, 2),
                     fmt::format("{:.3g} ms", 1e3 * ours), ""});
    good = good && error.close();
    for (const double allowed : {error.trajectory, 0.01}) {
      const Rival rival = best_ngspice(*board, judge, allowed);
      if (rival.settings.empty()) {
        table.push_back({"", "ngspice: no setting is within " + percent(allowed, 2), "", "", ""});
        continue;
      }
      const double theirs = (sampled ? seconds_per_sample(*board, rival.circuit, "spice", 8)
                                     : cpu_seconds(3, [&] { run_ngspice(rival.circuit); })) -
                            start_up;
      good = good && theirs / ours >= (sampled ? 100 : 20);
      table.push_back({"", "ngspice, " + rival.settings, percent(rival.error.trajectory, 2),
                       fmt::format("{:.0f} ms", 1e3 * theirs), fmt::format("{:.0f}", theirs / ours)});
    }
  };
  for (const char* file : {"dispatch/gaing15.json", "dispatch/sinha40.json"})
    if (const auto path = testing::corpus(file)) race(*path, false);
  race(testing::example("gaing6.json"), true);
  fmt::print("CPU time with {}; ngspice's is less its start-up of {:.0f} ms:\n\n{}\n", native_instruction_sets()[0],
             1e3 * start_up, render_markdown(table));
  return good;
}

bool yield() {
  const auto board = board_of(testing::example("three-unit.json"));
  const Optimum optimum = find_optimum(*board->design.problem);
  const Run reference = simulate(board, reference_engine, optimum, {})[0];
  const auto samples = [&](long count, const char* engine) {
    return run_montecarlo(reference, optimum, {{.samples = count, .engine = engine, .budget = false}}, {}).samples;
  };
  const std::vector<Sample> ours = samples(10000, "native");
  const std::vector<Sample> theirs = samples(100, "spice");
  size_t alike = 0;
  double apart = 0;
  for (size_t k = 0; k < theirs.size(); ++k) {
    alike += ours[k].status == theirs[k].status ? 1 : 0;
    apart = std::max(apart, std::abs(ours[k].error.value_or(1) - theirs[k].error.value_or(1)));
  }
  const Yield found = yield_of(ours);
  fmt::print(
      "three-unit with 0.1% resistors: {} of {} samples pass at 1% of span. ngspice gives the same status for {} of "
      "the first {}, and errors within {} of span.\n\n",
      found.passed, found.samples, alike, theirs.size(), percent(apart, 4));
  return found.share >= 0.95 && alike == theirs.size() && apart <= 5e-4;
}

bool scale() {
  constexpr double box = 3;  // Of every variable.
  const auto megabytes = [](const char* samples) {
    return benchmark::measure_command(
               {"montecarlo", testing::example("three-unit.json"), "-d", "projection", "--samples", samples})
        .megabytes;
  };
  const double bytes_per_sample = (megabytes("202000") - megabytes("102000")) * 1e6 / 100000;
  const testing::Scratch scratch;
  bool good = true;
  Table table = {
      {"QP", "dynamics", "variables", "op-amps", "wall", "CPU", "growth", "memory", "status", "largest error"}};
  const auto measure = [&](const char* dynamics, int size, bool banded, double tenth) {
    const std::string path = scratch.write("qp.mps", testing::sparse_qp_text(size, !banded));
    const std::string printed = scratch.path("result.json");
    const benchmark::Cost cost = benchmark::measure_command(
        {"simulate", path, "-d", dynamics, "--level", "opamp", "--engine", "native", "--json"}, printed);
    const auto result = nlohmann::json::parse(std::ifstream(printed));
    const auto& run = result.at("runs").at(0);
    const std::vector<double> x = run.at("x");
    const std::vector<double> optimum = result.at("optimum").at("x");
    double error = 0;
    for (size_t i = 0; i < x.size(); ++i) error = std::max(error, std::abs(x[i] - optimum.at(i)) / box);
    good = good && !run.at("settling_time_s").is_null() && error <= 0.01 && cost.megabytes < 8000 &&
           (tenth > 0 ? cost.cpu_seconds <= 12 * tenth : cost.cpu_seconds < 60);
    table.push_back({banded ? "banded" : "random", dynamics, std::to_string(size), run.at("parts").at("opamp").dump(),
                     fmt::format("{:.1f} s", cost.wall_seconds), fmt::format("{:.1f} s", cost.cpu_seconds),
                     tenth > 0 ? fmt::format("{:.1f}×", cost.cpu_seconds / tenth) : "",
                     fmt::format("{:.0f} MB", cost.megabytes), run.at("status"), percent(error, 2)});
    return cost.cpu_seconds;
  };
  measure("projection", 1000, false, 0);
  std::pair<const char*, double> series[] = {{"projection", 0}, {"augmented", 0}};
  for (const int size : {1000, 10'000, 100'000})
    for (auto& [dynamics, seconds] : series) seconds = measure(dynamics, size, true, seconds);
  fmt::print("{}\nEach further Monte Carlo sample takes {:.0f} bytes.\n\n", render_markdown(table), bytes_per_sample);
  return good && bytes_per_sample < 200;
}

}  // namespace
}  // namespace optamp

int main(int argc, char** argv) {
  using namespace optamp;
  // Scale comes first, since a child's peak memory counts that of this process when it was started.
  const std::pair<std::string, bool (*)()> parts[] = {
      {"scale", scale}, {"agreement", agreement}, {"speed", speed}, {"yield", yield}};
  if (argc > 1 && std::none_of(parts, std::end(parts), [&](const auto& part) { return part.first == argv[1]; })) {
    fmt::print(stderr, "usage: tools/bench native [agreement|speed|yield|scale]\n");
    return 2;
  }
  fmt::print("{}\n\n", benchmark::machine());
  bool good = true;
  for (const auto& [name, run] : parts) {
    std::fflush(stdout);
    if ((argc > 1 && name != argv[1]) || run()) continue;
    fmt::print("A figure of '{}' misses its bound.\n\n", name);
    good = false;
  }
  return good ? 0 : 1;
}
