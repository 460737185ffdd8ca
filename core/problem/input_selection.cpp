#include "core/problem/input_selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>

#include "core/problem/extras.hpp"
#include "core/problem/grid.hpp"
#include "core/problem/sparse.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

struct DemandRange {
  double low = 0;
  double high = 0;
  bool exact = true;  ///< False where more power from some unit can deliver less.
};

DemandRange demand_range(const Problem& problem) {
  DemandRange range;
  if (problem.kind == ProblemKind::commitment) {
    for (const CommitmentUnit& unit : problem.units) range.high += unit.max;
    return range;
  }
  const std::vector<Variable>& units = problem.variables;
  const Constraint& balance = problem.constraints[0];
  std::vector<double> least_slope(units.size());
  range.low = range.high = balance.constant;
  for_row(problem.rows, 0, [&](int i, double a) {
    range.low += a * units[i].min;
    range.high += a * units[i].max;
    least_slope[i] = a;
  });
  for (const Entry& h : balance.quadratic) {
    range.low += 0.5 * h.value * units[h.row].min * units[h.column].min;
    range.high += 0.5 * h.value * units[h.row].max * units[h.column].max;
    least_slope[h.row] += std::min(h.value * units[h.column].min, h.value * units[h.column].max);
  }
  range.exact = std::all_of(least_slope.begin(), least_slope.end(), [](double slope) { return slope >= 0; });
  return range;
}

/// Widens the range to hold the nominal value and the whole profile.
void cover(LiveInput& input) {
  input.low = std::min(input.low, input.value);
  input.high = std::max(input.high, input.value);
  for (const double value : input.profile.value) {
    input.low = std::min(input.low, value);
    input.high = std::max(input.high, value);
  }
}

/// Reads LOW:HIGH.
void set_range(LiveInput& input, const std::string& range) {
  const size_t colon = range.find(':');
  const auto low = parse_number(range.substr(0, colon));
  const auto high = colon == std::string::npos ? std::nullopt : parse_number(range.substr(colon + 1));
  if (!low || !high || *low >= *high) {
    throw Error(ErrorCode::usage, fmt::format("'{}' is no range for a live input", printable(range)),
                "write NAME=LOW:HIGH, with LOW below HIGH");
  }
  input.low = *low;
  input.high = *high;
}

LiveInput demand_input(const Problem& problem, const std::vector<std::string>& requests, const Profile& profile) {
  // Units that could meet this many times the demand have limits that stand for "none".
  constexpr double widest_range = 10;
  LiveInput input{.name = "demand",
                  .parameter = "demand",
                  .row_shifts = {{0}},
                  .value = problem.constraints[0].min,
                  .profile = profile};
  const DemandRange range = demand_range(problem);
  const double unlimited = std::max(1.0, 2 * std::abs(input.value));
  const double widest =
      input.value != 0 && problem.kind == ProblemKind::dispatch ? widest_range * std::abs(input.value) : infinity;
  input.low = range.low > -widest ? range.low : -unlimited;
  input.high = range.high < widest ? range.high : std::min(unlimited, range.high);
  for (const std::string& request : requests) {
    if (request.starts_with("demand=")) set_range(input, request.substr(request.find('=') + 1));
  }
  cover(input);
  const double slack = 1e-9 * (input.high - input.low);
  if (range.exact && (input.low < range.low - slack || input.high > range.high + slack)) {
    throw Error(ErrorCode::infeasible,
                fmt::format("a demand of {:g} MW is infeasible: the units can meet {:g} to {:g} MW",
                            input.low < range.low - slack ? input.low : input.high, range.low, range.high),
                "change the demand or the units' limits", {problem.file});
  }
  return input;
}

double right_hand_side(const Constraint& row) { return std::isfinite(row.max) ? row.max : row.min; }

LiveInput named_input(const Problem& problem, std::string name) {
  std::vector<std::string> known;
  for (const LiveInput& own : extras_of(problem).inputs) {
    if (own.name == name) return own;
    known.push_back(own.name);
  }
  if (const auto& grid = extras_of(problem).grid; grid && name.starts_with("load:")) {
    if (auto load = grid->load_input(name.substr(name.find(':') + 1))) return *std::move(load);
    throw Error(ErrorCode::usage, fmt::format("'{}' names no bus in service", printable(name)),
                "write load: and a number from the first column of mpc.bus", {problem.file});
  }
  const bool rows_only = name.starts_with("rhs:");
  const bool costs_only = name.starts_with("cost:");
  if (rows_only || costs_only) name.erase(0, name.find(':') + 1);
  std::vector<LiveInput> found;
  for (int j = 0; j < problem.constraint_count() && !costs_only; ++j) {
    const double value = right_hand_side(problem.constraints[j]);
    known.push_back(problem.constraints[j].name);
    if (known.back() == name && std::isfinite(value))
      found.push_back({.name = name, .row_shifts = {{j}}, .value = value});
  }
  for (int i = 0; i < problem.variable_count() && !rows_only; ++i) {
    known.push_back(problem.variables[i].name);
    if (known.back() != name) continue;
    found.push_back({.name = name, .cost_shifts = {{i}}, .value = problem.objective.linear[i]});
  }
  const std::string shown = printable(name);
  if (found.empty()) {
    throw Error(ErrorCode::usage, fmt::format("no row or variable named '{}' can be a live input", shown),
                suggest(name, known), {problem.file});
  }
  if (found.size() > 1) {
    throw Error(ErrorCode::usage, fmt::format("'{}' names more than one row or variable", shown),
                fmt::format("write rhs:{0} or cost:{0}, or rename one", shown), {problem.file});
  }
  return found[0];
}

/// Whether the text is the whole name of an input, a row or a variable.
bool is_input_name(const Problem& problem, std::string_view text) {
  const std::string_view bare =
      text.starts_with("rhs:") || text.starts_with("cost:") ? text.substr(text.find(':') + 1) : text;
  const auto has_it = [&](const auto& named) { return named.name == bare; };
  return std::ranges::any_of(problem.constraints, has_it) || std::ranges::any_of(problem.variables, has_it) ||
         std::ranges::any_of(extras_of(problem).inputs, has_it);
}

/// Where a request's name ends and its range begins. A name may hold a '=' too.
size_t range_mark(const Problem& problem, const std::string& request) {
  return is_input_name(problem, request) ? std::string::npos : request.rfind('=');
}

/// A list is cut at its commas before the names are known. This joins the pieces of a name such as need[1,2] again.
std::vector<std::string> whole_requests(const Problem& problem, const std::vector<std::string>& pieces) {
  constexpr size_t most_pieces = 16;
  const auto is_request = [&](const std::string& text) {
    return is_input_name(problem, text.substr(0, range_mark(problem, text)));
  };
  std::vector<std::string> requests;
  for (size_t first = 0, last = 0; first < pieces.size(); first = ++last) {
    requests.push_back(pieces[first]);
    std::string joined = pieces[first];
    bool each_stands_alone = is_request(joined);
    for (size_t next = first + 1; next < std::min(pieces.size(), first + most_pieces); ++next) {
      joined += "," + pieces[next];
      each_stands_alone = each_stands_alone && is_request(pieces[next]);
      // Without this, "a=1:2,b" would pass for a with a long range.
      const bool range_is_last = joined.find(',', range_mark(problem, joined)) == std::string::npos;
      if (each_stands_alone || !range_is_last || !is_request(joined)) continue;
      requests.back() = joined;
      last = next;
    }
  }
  return requests;
}

LiveInput requested_input(const Problem& problem, const std::string& request) {
  const size_t equals = range_mark(problem, request);
  LiveInput input = named_input(problem, request.substr(0, equals));
  const double reach = input.value == 0 ? 1 : 0.25 * std::abs(input.value);
  input.low = input.value - reach;
  input.high = input.value + reach;
  if (equals != std::string::npos) set_range(input, request.substr(equals + 1));
  return input;
}

}  // namespace

std::vector<LiveInput> select_inputs(const Problem& problem, const std::vector<std::string>& listed,
                                     const std::map<std::string, Profile>& profiles) {
  const std::vector<std::string> requests = whole_requests(problem, listed);
  std::vector<LiveInput> inputs;
  const bool has_demand = problem.kind != ProblemKind::qcqp;
  if (has_demand)
    inputs.push_back(demand_input(problem, requests, profiles.contains("demand") ? profiles.at("demand") : Profile{}));
  int numbered = 0;
  const auto add = [&](LiveInput input) -> LiveInput& {
    for (LiveInput& earlier : inputs) {
      // Two states of a plant, or a network's demand and its one load, may act alike and still have a terminal each.
      if ((extras_of(problem).control || extras_of(problem).grid) && earlier.name != input.name) continue;
      if (earlier.row_shifts == input.row_shifts && earlier.cost_shifts == input.cost_shifts) return earlier;
    }
    if (input.parameter.empty()) input.parameter = fmt::format("live{}", ++numbered);
    cover(input);
    return inputs.emplace_back(std::move(input));
  };
  for (LiveInput own : extras_of(problem).inputs) {
    for (const std::string& request : requests) {
      if (request.starts_with(own.name + "=")) set_range(own, request.substr(own.name.size() + 1));
    }
    add(std::move(own));
  }
  for (const std::string& request : requests) {
    if (!has_demand || request.substr(0, request.rfind('=')) != "demand") add(requested_input(problem, request));
  }
  for (const auto& [name, profile] : profiles) {
    if (has_demand && name == "demand") continue;
    LiveInput named = named_input(problem, name);
    named.low = named.high = named.value;
    LiveInput& input = add(std::move(named));
    input.profile = profile;
    cover(input);
  }
  // The limits that no state in the file's range can make active are gone.
  for (size_t k = 0; extras_of(problem).control && k < extras_of(problem).inputs.size(); ++k) {
    const LiveInput& own = extras_of(problem).inputs[k];
    if (inputs[k].low >= own.low && inputs[k].high <= own.high) continue;
    throw Error(ErrorCode::usage,
                fmt::format("state '{}' would leave its range of {:g} to {:g}", printable(own.name), own.low, own.high),
                "widen its 'range' in the file", {problem.file});
  }
  return inputs;
}

Problem with_inputs(Problem problem, const std::vector<LiveInput>& inputs, const std::vector<double>& values) {
  for (size_t k = 0; k < inputs.size(); ++k) {
    const double change = values[k] - inputs[k].value;
    for (const auto& [i, factor] : inputs[k].cost_shifts) problem.objective.linear[i] += factor * change;
    for (const auto& [j, factor] : inputs[k].row_shifts) {
      problem.constraints[j].min += factor * change;
      problem.constraints[j].max += factor * change;
    }
  }
  if (extras_of(problem).inputs.empty() && !extras_of(problem).grid) return problem;
  auto extras = std::make_shared<Extras>(*problem.extras);
  for (LiveInput& own : extras->inputs) {
    for (size_t k = 0; k < inputs.size(); ++k) {
      if (inputs[k].name == own.name) own.value = values[k];
    }
  }
  for (size_t k = 0; k < inputs.size() && extras->grid; ++k) {
    if (!inputs[k].name.starts_with("load:")) continue;
    const auto grid = std::make_shared<Grid>(*extras->grid);
    for (Bus& bus : grid->buses) {
      if ("load:" + bus.name == inputs[k].name) bus.load = values[k];
    }
    extras->grid = grid;
  }
  problem.extras = std::move(extras);
  return problem;
}

std::vector<double> moved_values(const std::vector<LiveInput>& inputs, const std::map<std::string, double>& moves) {
  std::vector<double> values;
  std::vector<std::string> names;
  for (const LiveInput& input : inputs) {
    values.push_back(input.value);
    names.push_back(input.name);
  }
  for (const auto& [name, value] : moves) {
    const std::string shown = printable(name);
    const std::string& wanted = name;
    const auto find = [&](auto is_named) { return std::find_if(inputs.begin(), inputs.end(), is_named); };
    auto input = find([&](const LiveInput& u) { return u.name == wanted; });
    if (input == inputs.end()) {
      input = find([&](const LiveInput& u) {
        return u.parameter == wanted || (u.row_shifts.empty() ? "cost:" : "rhs:") + u.name == wanted;
      });
    }
    if (input == inputs.end()) {
      throw Error(ErrorCode::usage, fmt::format("--at names '{}', which is no live input", shown),
                  names.empty() ? fmt::format("add --live {}=LOW:HIGH", shown) : suggest(name, names));
    }
    if (!input->profile.empty())
      throw Error(ErrorCode::usage, fmt::format("'{}' follows a profile", shown), "leave out --at or --input");
    const double slack = 1e-9 * (input->high - input->low);
    if (value < input->low - slack || value > input->high + slack) {
      throw Error(ErrorCode::usage,
                  fmt::format("{}={:g} is outside the range that the circuit is scaled for, {:g} to {:g}", shown, value,
                              input->low, input->high),
                  fmt::format("give a value within it, or another range with --live {}=LOW:HIGH", shown));
    }
    values[input - inputs.begin()] = value;
  }
  return values;
}

}  // namespace optamp
