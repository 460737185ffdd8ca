#include "spice/studies/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optamp/error.hpp>
#include <string>

#include "core/problem/accuracy.hpp"
#include "netlist/circuit/timing.hpp"
#include "netlist/opamp/values.hpp"

namespace optamp {
namespace {

struct Remedy {
  std::string cause;
  std::string option;  ///< As the user would type it.
  StudyOptions options;
  const Dynamics* dynamics = nullptr;
  Accuracies accuracies;
};

/// What a user can change, the cheapest first.
std::vector<Remedy> remedies_for(const Run& run, const StudyOptions& options,
                                 const std::vector<const Dynamics*>& others) {
  constexpr const char* precise_opamp = "OPA277";
  const Circuit& circuit = run.compiled->circuit;
  std::vector<Remedy> remedies;
  const auto add = [&](std::string cause, std::string option) -> Remedy& {
    return remedies.emplace_back(Remedy{std::move(cause), std::move(option), options, run.compiled->design.dynamics});
  };
  if (run.metrics.status == Status::not_settled) {
    const double stop = round_up(10 * (circuit.transient.stop - circuit.transient.start));
    add("it needs longer", fmt::format("--stop {:g}", stop)).options.design.stop = stop;
  }
  if (circuit.level == Level::opamp) {
    for (const char* series : {"E96", "E192", "exact"}) {
      if (parse_series(series) > parse_series(options.lowering.parts.series))
        add("rounded resistors are the cause", fmt::format("--series {}", series)).options.lowering.parts.series =
            series;
    }
    for (const double slowdown : {4, 30}) {
      if (options.design.unscaled || options.design.stop) break;
      const double rate = round_up(circuit.rate / slowdown);
      StudyOptions& slower = add("the amplifiers' lag is the cause", fmt::format("--rate {:g}", rate)).options;
      slower.lowering.rate = slower.design.rate = rate;
    }
    if (options.lowering.parts.opamp != precise_opamp) {
      add("the op-amp is the cause", fmt::format("--opamp {}", precise_opamp)).options.lowering.parts.opamp =
          precise_opamp;
    }
  }
  for (const Dynamics* other : others) {
    if (other != run.compiled->design.dynamics && options.design.parameters.empty())
      add("this dynamics is the cause", "-d " + other->name).dynamics = other;
  }
  // Last, and only where the user has not said what is needed.
  const Vector errors = errors_of(run);
  const Problem& problem = run.judge->problem();
  const auto is_stated = [](const Variable& one) { return one.accuracy.has_value(); };
  if (run.metrics.status == Status::biased && errors.size() > 0 && std::ranges::none_of(problem.variables, is_stated)) {
    const double accuracy = round_up(std::max(3 * errors.maxCoeff(), bands_of(run).maxCoeff()));
    add("no change of parts helps, and the automatic band may be narrower than you need",
        fmt::format("--accuracy {:g}", accuracy))
        .accuracies = {{"", accuracy}};
  }
  return remedies;
}

bool mends(const Remedy& remedy, const Run& run, const Optimum& optimum) {
  const auto settles = [&](const std::shared_ptr<const Compiled>& compiled, const std::string& engine) {
    return simulate(compiled, engine, optimum, remedy.options).back().metrics.status == Status::settled;
  };
  try {
    auto problem = run.compiled->design.problem;
    if (!remedy.accuracies.empty())
      problem = std::make_shared<const Problem>(with_accuracies(*problem, remedy.accuracies));
    const auto compiled = compile(problem, *remedy.dynamics, remedy.options);
    // The quick engine rules most remedies out, and the user's own confirms the one that is left.
    const std::string quick = compiled->circuit.level == Level::opamp ? "native" : reference_engine;
    return settles(compiled, quick) && (run.engine == quick || settles(compiled, run.engine));
  } catch (const Error& error) {
    if (error.code() != ErrorCode::not_applicable && error.code() != ErrorCode::usage) throw;
    return false;
  }
}

}  // namespace

void add_advice(Run& run, const Run& reference, const Optimum& optimum, const StudyOptions& options,
                const std::vector<const Dynamics*>& others) {
  const Compiled& compiled = *run.compiled;
  if (run.metrics.status == Status::settled || run.metrics.status == Status::failed || run.has_cause ||
      reference.metrics.status != Status::settled)
    return;
  if (compiled.circuit.level == Level::opamp && !is_quick_to_try(compiled.circuit)) {
    run.metrics.reason +=
        "; its equations settle, so " + run.judge->beyond_resolution().value_or("the parts are the cause");
    return;
  }
  StudyOptions quiet = options;
  quiet.design.family = compiled.design.options.family;
  quiet.progress = nullptr;
  quiet.warn = nullptr;
  for (const Remedy& remedy : remedies_for(run, quiet, others)) {
    if (!mends(remedy, run, optimum)) continue;
    run.metrics.reason += fmt::format("; {}: it settles with {}", remedy.cause, remedy.option);
    return;
  }
  if (const auto too_fine = run.judge->beyond_resolution(); too_fine && compiled.circuit.level == Level::opamp) {
    run.metrics.reason += "; " + *too_fine;
    return;
  }
  run.metrics.reason += compiled.circuit.level == Level::opamp
                            ? "; its equations settle, but no finer resistors, slower board or more precise op-amp "
                              "helped; the error budget of `montecarlo` gives the share of each cause"
                            : "; its equations settle";
}

}  // namespace optamp
