#include "spice/studies/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <optamp/error.hpp>
#include <utility>

#include "core/problem/extras.hpp"
#include "core/problem/input_selection.hpp"
#include "core/problem/text.hpp"
#include "core/verdict/family.hpp"
#include "spice/parallel.hpp"
#include "spice/studies/memory.hpp"

namespace optamp {

Selection select_dynamics(const Problem& problem, const std::vector<std::string>& names) {
  std::vector<const Dynamics*> candidates = names.empty() ? all_dynamics() : std::vector<const Dynamics*>();
  for (const std::string& name : names) {
    const Dynamics* dynamics = &find_dynamics(name);
    if (std::find(candidates.begin(), candidates.end(), dynamics) == candidates.end()) candidates.push_back(dynamics);
  }
  const Classification kind = classify(problem);
  Selection selection;
  for (const Dynamics* dynamics : candidates) {
    const auto objection = dynamics->objection(problem, kind);
    if (objection && (objection->firm || names.empty())) {
      selection.skipped.push_back({dynamics->name, objection->reason});
    } else {
      selection.chosen.push_back(dynamics);
    }
  }
  return selection;
}

const Dynamics& likeliest_dynamics(const Problem& problem, const Parameters& given, Level level) {
  const Selection selection = select_dynamics(problem, {});
  if (selection.chosen.empty()) {
    throw Error(ErrorCode::not_applicable, "no dynamics applies: " + selection.skipped[0].reason,
                "`optamp info` gives the reason for each", {problem.file});
  }
  const Classification kind = classify(problem);
  // In the verdict benchmark, 99% of the LPs settle as boards of the preferred dynamics, and 95% of the quicker one.
  const bool by_speed =
      (given.empty() && level == Level::ideal) || extras_of(problem).control || extras_of(problem).grid;
  for (const Dynamics* dynamics : selection.chosen)
    if (by_speed && dynamics->excels != nullptr && dynamics->excels(problem, kind)) return *dynamics;
  return **std::max_element(selection.chosen.begin(), selection.chosen.end(),
                            [](const Dynamics* a, const Dynamics* b) { return a->preference < b->preference; });
}

StudyOptions options_for(const Dynamics& dynamics, const std::vector<const Dynamics*>& all, StudyOptions options) {
  const auto has = [](const Dynamics* candidate, const std::string& key) {
    return std::any_of(candidate->parameters.begin(), candidate->parameters.end(),
                       [&](const Parameter& p) { return p.name == key; });
  };
  Parameters own;
  for (const auto& [key, value] : options.design.parameters) {
    if (const size_t dot = key.find('.'); dot != std::string::npos) {
      if (&find_dynamics(key.substr(0, dot)) == &dynamics) own[key.substr(dot + 1)] = value;
      continue;
    }
    // One that no dynamics has is passed on, to be refused with a suggestion.
    const std::string& name = key;
    const bool known = std::any_of(all.begin(), all.end(), [&](const Dynamics* other) { return has(other, name); });
    for (const Dynamics* other : all_dynamics()) {
      if (known || !has(other, key)) continue;
      throw Error(ErrorCode::usage, "'" + key + "' is a parameter of " + other->name + ", which is not being run",
                  "leave it out, or see --help");
    }
    if (has(&dynamics, key) || !known) own.emplace(key, value);
  }
  options.design.parameters = std::move(own);
  return options;
}

StudyOptions with_family(const std::shared_ptr<const Problem>& problem, StudyOptions options) {
  const auto& family = options.design.family = family_of(problem, options.design);
  if (!family || !family->is_sized() || !options.warn) return options;
  // A problem's own inputs come first, and are live whether or not they matter.
  for (auto k = select_inputs(*problem, {}, {}).size(); k < family->inputs.size(); ++k) {
    const LiveInput& input = family->inputs[k];
    if (input.low == input.high || !is_idle(*family, static_cast<int>(k))) continue;
    options.warn(
        fmt::format("the live input '{}' does not move the optimum anywhere from {:g} to {:g}; give it another range "
                    "with --live {}=LOW:HIGH, or leave it out",
                    printable(input.name), input.low, input.high, printable(input.name)));
  }
  return options;
}

std::vector<Run> for_each_dynamics(
    const std::shared_ptr<const Problem>& problem, Selection& selection, const StudyOptions& options,
    const std::function<std::vector<Run>(const std::shared_ptr<const Compiled>&)>& study) {
  const std::vector<const Dynamics*> chosen = std::exchange(selection.chosen, {});
  std::vector<std::vector<Run>> results(chosen.size());
  std::vector<std::string> refusals(chosen.size());
  check_memory(*problem, options.lowering.level, static_cast<int>(chosen.size()));
  const StudyOptions shared = with_family(problem, options);
  in_parallel(static_cast<int>(chosen.size()), options.jobs, [&](int k) {
    const std::string task = chosen[k]->name + " (design)";
    std::shared_ptr<const Compiled> compiled;
    if (options.progress) options.progress(task, 0);
    try {
      compiled = compile(problem, *chosen[k], options_for(*chosen[k], chosen, shared));
    } catch (const Error& error) {
      if (error.code() != ErrorCode::not_applicable) throw;
      refusals[k] = error.cause() + (error.remedy().empty() ? "" : "; " + error.remedy());
    }
    if (options.progress) options.progress(task, 1);
    if (compiled) results[k] = study(compiled);
  });
  std::vector<Run> runs;
  for (size_t k = 0; k < chosen.size(); ++k) {
    if (refusals[k].empty()) {
      selection.chosen.push_back(chosen[k]);
    } else {
      selection.skipped.push_back({chosen[k]->name, refusals[k]});
    }
    std::move(results[k].begin(), results[k].end(), std::back_inserter(runs));
  }
  return runs;
}

int hardware_count(const Compiled& compiled) {
  const std::vector<Block>& blocks = compiled.graph.blocks;
  const std::vector<Component>& parts = compiled.circuit.components;
  return static_cast<int>(
      compiled.circuit.level == Level::ideal
          ? std::count_if(blocks.begin(), blocks.end(),
                          [](const Block& block) { return block.kind != BlockKind::source; })
          : std::count_if(parts.begin(), parts.end(), [](const Component& component) { return component.part >= 0; }));
}

void mark_unbeaten(std::vector<Run>& runs, const std::string& engine) {
  const auto competes = [&](const Run& run) { return run.engine == engine && run.metrics.status == Status::settled; };
  const auto cost = [](const Run& run) {
    return std::pair(hardware_count(*run.compiled),
                     run.envelope ? *run.envelope->slowest_settling_time : *run.metrics.settling_time);
  };
  for (Run& run : runs) {
    if (run.engine != engine) continue;
    run.unbeaten = competes(run) && std::none_of(runs.begin(), runs.end(), [&](const Run& other) {
                     return competes(other) && cost(other) < cost(run) && cost(other).second <= cost(run).second;
                   });
  }
}

}  // namespace optamp
