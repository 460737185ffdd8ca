#include "core/problem/accuracy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optamp/error.hpp>
#include <set>
#include <vector>

#include "core/problem/extras.hpp"
#include "core/problem/text.hpp"

namespace optamp {

Problem with_accuracies(Problem problem, const Accuracies& accuracies) {
  std::set<std::string> used = {""};
  std::vector<std::string> known;
  for (Variable& variable : problem.variables) {
    if (variable.binary) continue;
    const std::string& name = variable.name;
    const std::string input = extras_of(problem).control ? name.substr(0, name.rfind('[')) : name;
    known.push_back(input);
    for (const std::string& key : {std::string(), input, name}) {
      if (!accuracies.contains(key)) continue;
      variable.accuracy = accuracies.at(key);
      used.insert(key);
    }
  }
  for (const auto& entry : accuracies) {
    const std::string& name = entry.first;
    if (used.contains(name)) continue;
    const bool binary = std::ranges::count(problem.variables, name, &Variable::name) > 0;
    throw Error(
        ErrorCode::usage,
        fmt::format("an accuracy is given for '{}', which is {}", printable(name), binary ? "binary" : "no variable"),
        binary ? "leave it out, since a binary is rounded" : suggest(name, known), {problem.file});
  }
  return problem;
}

std::string unit_of(const Problem& problem) {
  return problem.kind != ProblemKind::qcqp || extras_of(problem).grid ? "MW" : "";
}

}  // namespace optamp
