/// MATPOWER cases, as a copper-plate dispatch or as a DC optimal power flow.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <optamp/error.hpp>
#include <set>
#include <utility>

#include "core/formats/matpower_case.hpp"
#include "core/formats/piecewise.hpp"
#include "core/formats/readers.hpp"
#include "core/formats/scanning.hpp"
#include "core/problem/dispatch.hpp"
#include "core/problem/grid.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

using matpower::Case;
using matpower::CaseRow;
using matpower::CaseTable;

/// Columns as MATPOWER's manual numbers them, from 1.
enum BusColumn : size_t { bus_number = 1, bus_type = 2, bus_load = 3, bus_conductance = 5, bus_angle = 9 };
enum BranchColumn : size_t {
  from_bus = 1,
  to_bus = 2,
  reactance = 4,
  rate_a = 6,
  tap = 9,
  phase_shift = 10,
  branch_status = 11,
  least_angle = 12,
  most_angle = 13
};
/// PowerModels' table, which starts with the two buses as that of branches does.
enum SwitchColumn : size_t { switch_state = 5, switch_rating = 6, switch_status = 7 };
enum GenColumn : size_t { gen_bus = 1, gen_status = 8, gen_max = 9, gen_min = 10 };
enum CostColumn : size_t { cost_model = 1, cost_count = 4, cost_first = 5 };

void read_cost(const CaseRow& row, Generator& generator) {
  const double model = row.number(cost_model);
  const double stated = row.number(cost_count);
  if (model != 1 && model != 2) {
    row.fail(ErrorCode::bad_value, fmt::format("generator '{}' has the cost model {}", generator.name, model),
             "write 1 for piecewise linear or 2 for a polynomial");
  }
  const size_t room = (row.size() - cost_count) / (model == 1 ? 2 : 1);
  if (stated < 0 || stated > static_cast<double>(room) || stated != std::floor(stated)) {
    row.fail(ErrorCode::wrong_size,
             fmt::format("the cost of generator '{}' has NCOST {}, but its row has room for {}", generator.name, stated,
                         room),
             "correct NCOST or complete the row");
  }
  const auto count = static_cast<size_t>(stated);
  if (model == 1) {
    for (size_t k = 0; k < count; ++k) {
      generator.piecewise.x.push_back(row.number(cost_first + 2 * k));
      generator.piecewise.cost.push_back(row.number(cost_first + 2 * k + 1));
    }
    return tidy_piecewise(generator.piecewise, generator.name, row.line());
  }
  for (size_t k = 0; k < count; ++k) {
    const size_t power = count - 1 - k;
    const double coefficient = row.number(cost_first + k);
    if (power < generator.cost.size()) {
      generator.cost[power] = coefficient;
    } else if (coefficient != 0) {
      row.fail(ErrorCode::unsupported,
               fmt::format("the cost of generator '{}' is a polynomial of degree {}", generator.name, power),
               "fit a quadratic or a piecewise-linear cost to it");
    }
  }
}

constexpr double reference_type = 3;
constexpr double isolated_type = 4;
constexpr double radians_per_degree = std::numbers::pi / 180;

/// Version 1 has no limits on angles. Its solved cases have flows in those columns, which makes 15 or 17 in all.
bool has_angle_limits(const Case& read, const CaseRow& branch) {
  constexpr size_t widest_of_version_1 = 17;
  constexpr size_t generator_of_version_2 = 21;
  if (branch.size() <= most_angle || branch.size() > widest_of_version_1) return branch.size() >= most_angle;
  // Where the case does not say, MATPOWER too goes by the width of its generators.
  const CaseTable& units = read.table("gen");
  if (read.version != 0 || units.rows.empty()) return read.version != 1;
  return CaseRow(units.name, units.rows[0]).size() >= generator_of_version_2;
}

/// The buses in service, and the branches between them.
class Network {
 public:
  explicit Network(const Case& read) {
    read.table("bus").for_each([&](const CaseRow& row, size_t /*index*/) {
      const bool isolated = row.number(bus_type) == isolated_type;
      if (!places_.emplace(row.number(bus_number), isolated ? -1 : static_cast<int>(buses.size())).second)
        row.fail(ErrorCode::bad_value, fmt::format("bus {} is listed twice", row.number(bus_number)), "renumber one");
      if (isolated) return;
      Bus& bus = buses.emplace_back(Bus{fmt::format("{}", row.number(bus_number)),
                                        row.number(bus_load) / read.load_divisor, row.number(bus_conductance)});
      if (row.number(bus_type) == reference_type)
        bus.angle = row.size() >= bus_angle ? row.number(bus_angle) * radians_per_degree : 0;
    });
    if (read.network_code) throw Error(*read.network_code);
    const double base = read.base ? parse_number(read.base->text).value_or(0) : 0;
    if (base <= 0) {
      throw Error(ErrorCode::bad_value, "the case has no mpc.baseMVA that is a number above 0",
                  "add one, such as mpc.baseMVA = 100;", {.line = read.base ? read.base->line : 0});
    }
    read.table("branch").for_each([&](const CaseRow& row, size_t index) {
      if (index == 0) limits_angles_ = has_angle_limits(read, row);
      add_branch(row, index, base * read.reactance_divisor);
    });
    if (read.tables.contains("switch")) add_switches(read.table("switch"), base);
  }

  /// The place of the bus that a column names; negative if it is isolated.
  int place(const CaseRow& row, size_t column) const {
    if (const auto found = places_.find(row.number(column)); found != places_.end()) return found->second;
    row.fail(ErrorCode::bad_value, fmt::format("there is no bus {}", row.number(column)), "add it to mpc.bus");
  }

  /// Scales all loads alike.
  void set_demand(double demand, double load) {
    if (load == 0)
      throw Error(ErrorCode::usage, "the loads add up to 0, so no scaling makes them meet --demand", "leave it out");
    for (Bus& bus : buses) bus.load *= demand / load;
  }

  std::vector<Bus> buses;
  std::vector<GridBranch> branches;

 private:
  void add_branch(const CaseRow& row, size_t index, double base) {
    if (row.number(branch_status) == 0) return;
    GridBranch branch{
        .from = place(row, from_bus), .to = place(row, to_bus), .shift = row.number(phase_shift) * radians_per_degree};
    if (branch.from < 0 || branch.to < 0) return;
    branch.name = name_of("branch", index, branch);
    branch.susceptance = base / row.number(reactance) / (row.number(tap) == 0 ? 1 : row.number(tap));
    if (!std::isnormal(branch.susceptance))
      row.fail(ErrorCode::bad_value, branch.name + " has no reactance", "give it a small one, or join its buses");
    set_rating(branch, row, rate_a);
    if (limits_angles_ && (row.bound(least_angle) != 0 || row.bound(most_angle) != 0)) {
      check_bounds("the angle of", branch.name, row.bound(least_angle), row.bound(most_angle), row.line());
      if (row.bound(least_angle) > -360) branch.least_angle = row.bound(least_angle) * radians_per_degree;
      if (row.bound(most_angle) < 360) branch.most_angle = row.bound(most_angle) * radians_per_degree;
    }
    branches.push_back(std::move(branch));
  }

  /// A closed switch is a branch with next to no reactance, since joining its buses would lose its rating.
  void add_switches(const CaseTable& switches, double base) {
    // The error of the model falls with this ratio, and that of rounding rises.
    constexpr double times_stiffest = 1e6;
    double stiffest = branches.empty() ? base : 0;
    for (const GridBranch& branch : branches) stiffest = std::max(stiffest, std::abs(branch.susceptance));
    switches.for_each([&](const CaseRow& row, size_t index) {
      if (row.number(switch_state) == 0 || (row.size() >= switch_status && row.number(switch_status) == 0)) return;
      GridBranch closed{
          .from = place(row, from_bus), .to = place(row, to_bus), .susceptance = times_stiffest * stiffest};
      if (closed.from < 0 || closed.to < 0) return;
      closed.name = name_of("switch", index, closed);
      if (row.size() >= switch_rating) set_rating(closed, row, switch_rating);
      branches.push_back(std::move(closed));
    });
  }

  std::string name_of(std::string_view kind, size_t index, const GridBranch& branch) const {
    return fmt::format("{} {} ({} to {})", kind, index + 1, buses[branch.from].name, buses[branch.to].name);
  }

  static void set_rating(GridBranch& branch, const CaseRow& row, size_t column) {
    if (row.bound(column) < 0)
      row.fail(ErrorCode::bad_value, branch.name + " has a negative rating", "write 0 for no limit");
    if (row.bound(column) > 0) branch.rating = as_bound(row.bound(column));
  }

  std::map<double, int> places_;
  bool limits_angles_ = false;
};

}  // namespace

bool looks_like_matpower(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = trimmed(take_line(text));
    if (line.empty() || line[0] == '%' || line[0] == '#') continue;
    return (line.starts_with("function") || line.starts_with("mpc")) && line.find('=') != std::string_view::npos;
  }
  return false;
}

Problem read_matpower(std::string_view text, const ReadOptions& options) {
  const std::string code = matpower::without_comments(text);
  const Case read = matpower::read_case(code);
  const CaseTable& buses = read.table("bus");
  const CaseTable& units = read.table("gen");
  const CaseTable& costs = read.table("gencost");

  std::set<double> isolated;
  long double load = 0;  // So that a sum of decimals prints as one.
  double conductance = 0;
  buses.for_each([&](const CaseRow& row, size_t /*index*/) {
    if (row.number(bus_type) == isolated_type) {
      isolated.insert(row.number(bus_number));
      return;
    }
    load += row.number(bus_load);
    if (row.size() >= bus_conductance) conductance += row.number(bus_conductance);
  });

  // A second half of gencost prices reactive power.
  if (costs.rows.size() != units.rows.size() && costs.rows.size() != 2 * units.rows.size()) {
    throw Error(ErrorCode::wrong_size,
                fmt::format("gencost has {} rows for {} generators", costs.rows.size(), units.rows.size()),
                "give one row for each", {.line = costs.line});
  }
  std::optional<Network> network;
  if (options.network == "dc") network.emplace(read);
  std::vector<Generator> generators;
  std::vector<int> sites;
  units.for_each([&](const CaseRow& row, size_t index) {
    if (row.number(gen_status) <= 0 || isolated.contains(row.number(gen_bus))) return;
    if (network) sites.push_back(network->place(row, gen_bus));
    Generator& generator = generators.emplace_back(
        Generator{.name = unit_name("", index), .min = row.bound(gen_min), .max = row.bound(gen_max)});
    check_bounds("generator", generator.name, generator.min, generator.max, row.line());
    read_cost(CaseRow(costs.name, costs.rows[index]), generator);
  });
  if (generators.empty()) {
    throw Error(ErrorCode::wrong_size, "no generator is in service", "set GEN_STATUS, column 8 of gen, to 1",
                {.line = units.line});
  }

  const auto own_demand = static_cast<double>(load / read.load_divisor);
  const double demand = options.demand.value_or(own_demand);
  const std::string fleet = fmt::format("{} of {} generators are in service and meet {:.10g} MW", generators.size(),
                                        units.rows.size(), demand);
  Problem problem;
  if (network) {
    if (demand != own_demand) network->set_demand(demand, own_demand);
    const std::string note = fmt::format("Read as a DC optimal power flow of {} buses and {} branches: {}.",
                                         network->buses.size(), network->branches.size(), fleet);
    problem = make_power_flow(std::move(network->buses), std::move(network->branches), generators, sites);
    problem.notes.push_back(note);
  } else {
    problem = make_dispatch(generators, demand);
    problem.notes.push_back(
        fmt::format("Read as a copper-plate dispatch: {}. The network, its losses and limits, and reactive power are "
                    "left out; --network dc keeps the network.",
                    fleet));
  }
  if (conductance != 0 && !options.demand && !network) {
    problem.notes.push_back(
        fmt::format("The demand is the sum of PD, without the {:.6g} MW of bus shunts (GS).", conductance));
  }
  if (!read.ignored.empty()) {
    problem.notes.push_back("These fields were left out too: " + join({read.ignored.begin(), read.ignored.end()}) +
                            ".");
  }
  return problem;
}

}  // namespace optamp
