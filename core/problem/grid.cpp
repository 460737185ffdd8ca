#include "core/problem/grid.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optamp/error.hpp>
#include <optional>
#include <utility>

#include "core/problem/extras.hpp"
#include "core/problem/sparse_factors.hpp"
#include "core/problem/validation.hpp"

namespace optamp {

/// Solves Bθ = injections, with θ = 0 at one bus of each island, which takes up the rest.
class Angles {
 public:
  Angles(const Grid& grid, std::vector<int> slacks) : slacks_(std::move(slacks)) {
    const auto is_slack = [&](int bus) { return slacks_[grid.island[bus]] == bus; };
    std::vector<Entry> entries;
    entries.reserve(slacks_.size() + 4 * grid.branches.size());
    for (const int bus : slacks_) entries.push_back({bus, bus, 1});
    for (const GridBranch& branch : grid.branches) {
      for (const auto& [bus, other] : {std::pair(branch.from, branch.to), std::pair(branch.to, branch.from)}) {
        if (!is_slack(bus)) entries.push_back({bus, bus, branch.susceptance});
        if (!is_slack(bus) && !is_slack(other)) entries.push_back({bus, other, -branch.susceptance});
      }
    }
    factors_.emplace(static_cast<int>(grid.buses.size()), std::move(entries));
    if (!factors_->singular()) return;
    throw Error(ErrorCode::bad_value, "the branches' reactances cancel, so the flows are not determined",
                "check the negative ones");
  }

  Vector of(Vector injections) const {
    for (const int bus : slacks_) injections[bus] = 0;
    factors_->solve(injections.data());
    return injections;
  }

 private:
  std::vector<int> slacks_;
  std::optional<SparseFactors> factors_;
};

namespace {

/// A smaller share is the rounding of zero.
constexpr double least_flow_share = 1e-11;
/// The rows are dense, and this many shares take about half a gigabyte.
constexpr double most_shares = 4e7;

/// Numbers the islands, and returns each one's first reference bus, or else its first bus.
std::vector<int> find_islands(Grid& grid) {
  std::vector<int> leader(grid.buses.size());
  std::iota(leader.begin(), leader.end(), 0);
  const auto find = [&](int bus) {
    while (leader[bus] != bus) bus = leader[bus] = leader[leader[bus]];
    return bus;
  };
  for (const GridBranch& branch : grid.branches) {
    const std::pair ends(find(branch.from), find(branch.to));
    leader[std::max(ends.first, ends.second)] = std::min(ends.first, ends.second);
  }
  std::vector<int> slacks;
  for (int bus = 0; bus < std::ssize(grid.buses); ++bus) {
    if (find(bus) == bus) slacks.push_back(bus);
    grid.island.push_back(find(bus) == bus ? grid.islands++ : grid.island[find(bus)]);
    int& slack = slacks[grid.island[bus]];
    if (grid.buses[bus].angle && !grid.buses[slack].angle) slack = bus;
  }
  return slacks;
}

void find_limits(Grid& grid, const std::vector<int>& slacks) {
  // A second reference bus keeps its angle to the first, as if by a branch that carries nothing.
  constexpr double nominal_susceptance = 1000;
  for (int bus = 0; bus < std::ssize(grid.buses); ++bus) {
    const int slack = slacks[grid.island[bus]];
    if (!grid.buses[bus].angle || bus == slack) continue;
    const double angle = *grid.buses[bus].angle - *grid.buses[slack].angle;
    grid.branches.push_back({"the angle of reference bus " + grid.buses[bus].name, bus, slack, nominal_susceptance,
                             angle, infinity, angle, angle});
  }
  for (int k = 0; k < std::ssize(grid.branches); ++k) {
    const GridBranch& branch = grid.branches[k];
    const double first = branch.susceptance * (branch.least_angle - branch.shift);
    const double second = branch.susceptance * (branch.most_angle - branch.shift);
    const Grid::Limit by_angle{k, std::min(first, second), std::max(first, second)};
    const Grid::Limit both{k, std::max(by_angle.min, -branch.rating), std::min(by_angle.max, branch.rating)};
    if (both.min > both.max) {
      // No flow meets both. That is an infeasible problem, and no fault of the file's.
      grid.limits.insert(grid.limits.end(), {by_angle, {k, -branch.rating, branch.rating}});
    } else if (std::isfinite(both.min) || std::isfinite(both.max)) {
      grid.limits.push_back(both);
    }
  }
}

/// Injections of `amount` at one end of a branch, and minus that at the other.
void add_pair(Vector& injections, const GridBranch& branch, double amount) {
  injections[branch.from] += amount;
  injections[branch.to] -= amount;
}

double flow_of(const GridBranch& branch, const Vector& angles) {
  return branch.susceptance * (angles[branch.from] - angles[branch.to]);
}

double without_rounding(double share) { return std::abs(share) < least_flow_share ? 0 : share; }

LiveInput total_load_input(const Problem& problem, double demand, double shunts) {
  LiveInput input{.name = "demand", .parameter = "demand", .value = demand, .low = -shunts, .high = -shunts};
  for (const Variable& generator : problem.variables) {
    input.low += generator.min;
    input.high += generator.max;
  }
  // Loads that are all scaled alike do not change sign, and limits far beyond them stand for "none".
  constexpr double widest_range = 10;
  input.low = std::clamp(input.low, demand > 0 ? 0 : widest_range * demand, demand);
  input.high = std::clamp(input.high, demand, demand > 0 ? widest_range * demand : 0);
  return input;
}

}  // namespace

Vector Grid::prices(const Vector& multipliers) const {
  Vector energy = multipliers.head(islands);
  Vector injections = Vector::Zero(std::ssize(buses));
  for (int k = 0; k < std::ssize(limits); ++k) {
    const GridBranch& branch = branches[limits[k].branch];
    add_pair(injections, branch, multipliers[islands + k] * branch.susceptance);
    energy[island[branch.from]] -= multipliers[islands + k] * limits[k].offset;
  }
  return angles->of(injections) + energy(island);
}

std::optional<LiveInput> Grid::load_input(std::string_view name) const {
  const auto found = std::find_if(buses.begin(), buses.end(), [&](const Bus& bus) { return bus.name == name; });
  if (found == buses.end()) return std::nullopt;
  const auto bus = found - buses.begin();
  LiveInput input{.name = "load:" + found->name, .row_shifts = {{island[bus]}}, .value = found->load};
  const Vector theta = angles->of(Vector::Unit(std::ssize(buses), bus));
  for (int k = 0; k < std::ssize(limits); ++k) {
    const GridBranch& branch = branches[limits[k].branch];
    const double share =
        island[branch.from] == island[bus] ? without_rounding(flow_of(branch, theta) - limits[k].offset) : 0;
    if (share != 0) input.row_shifts.push_back({islands + k, share});
  }
  return input;
}

Problem make_power_flow(std::vector<Bus> buses, std::vector<GridBranch> branches,
                        const std::vector<Generator>& generators, const std::vector<int>& sites) {
  const auto shared = std::make_shared<Grid>(Grid{std::move(buses), std::move(branches)});
  Grid& grid = *shared;
  const std::vector<int> slacks = find_islands(grid);
  grid.angles = std::make_shared<const Angles>(grid, slacks);
  const int bus_count = static_cast<int>(grid.buses.size());
  Vector loads(bus_count);
  Vector fixed = Vector::Zero(bus_count);  // What the shunts and the phase shifters inject.
  for (const GridBranch& branch : grid.branches) add_pair(fixed, branch, branch.susceptance * branch.shift);
  find_limits(grid, slacks);
  const int n = static_cast<int>(generators.size());
  const int m = grid.islands + static_cast<int>(grid.limits.size());
  check_count(m, "rows");
  if (static_cast<double>(m) * std::max(n, bus_count / 20) > most_shares) {
    throw Error(ErrorCode::limit,
                fmt::format("{} generators and {} buses on {} limited branches are past the limit for a power flow", n,
                            bus_count, grid.limits.size()),
                "reduce the network, or set RATE_A to 0 and the angle limits to 360 where they do not matter");
  }

  Vector island_loads = Vector::Zero(grid.islands);
  Vector island_sizes = island_loads;
  Vector island_shunts = island_loads;
  long double total = 0;  // So that a sum of decimals prints as one.
  for (int bus = 0; bus < bus_count; ++bus) {
    total += loads[bus] = grid.buses[bus].load;
    fixed[bus] -= grid.buses[bus].shunt;
    island_loads[grid.island[bus]] += loads[bus];
    island_sizes[grid.island[bus]] += std::abs(loads[bus]);
    island_shunts[grid.island[bus]] += grid.buses[bus].shunt;
  }
  const auto demand = static_cast<double>(total);

  Problem problem = make_dispatch(generators, demand);
  problem.kind = ProblemKind::qcqp;
  problem.constraints.clear();
  problem.rows = SparseMatrix(m, n);
  LiveInput input = total_load_input(problem, demand, island_shunts.sum());
  std::vector<std::vector<int>> members(grid.islands);
  for (int j = 0; j < n; ++j) members[grid.island[sites[j]]].push_back(j);
  for (int i = 0; i < grid.islands; ++i) {
    const std::string name = grid.islands == 1 ? "balance" : "balance at bus " + grid.buses[slacks[i]].name;
    problem.constraints.push_back({name, island_loads[i], island_loads[i], 0 - island_shunts[i]});
    problem.rows.startVec(i);
    for (const int j : members[i]) problem.rows.insertBack(i, j) = 1;
    if (island_loads[i] != 0) input.row_shifts.push_back({i, island_loads[i] / island_loads.sum()});
  }
  for (Grid::Limit& limit : grid.limits) {
    const GridBranch& branch = grid.branches[limit.branch];
    const int i = grid.island[branch.from];
    const int row = problem.constraint_count();
    // B is symmetric, so one solve gives the share of every bus.
    Vector pair = Vector::Zero(bus_count);
    add_pair(pair, branch, branch.susceptance);
    const Vector shares = grid.angles->of(pair);
    // Where the loads take up each MW, the demand moves the balance alone. Loads that cancel cannot.
    const double to_loads = shares.dot(loads);
    if (std::abs(island_loads[i]) > island_sizes[i] / 2) limit.offset = to_loads / island_loads[i];
    const double by_loads = to_loads - limit.offset * island_loads[i];
    if (demand != 0 && without_rounding(by_loads / demand) != 0) input.row_shifts.push_back({row, by_loads / demand});
    const double rest =
        shares.dot(fixed) + limit.offset * island_shunts[i] - by_loads - branch.susceptance * branch.shift;
    problem.constraints.push_back({branch.name, limit.min, limit.max, without_rounding(rest)});
    problem.rows.startVec(row);
    for (const int j : members[i]) {
      if (const double share = without_rounding(shares[sites[j]] - limit.offset); share != 0)
        problem.rows.insertBack(row, j) = share;
    }
  }
  problem.rows.finalize();
  check_problem(problem);
  Extras extras;
  if (demand != 0) extras.inputs.push_back(std::move(input));
  extras.grid = shared;
  problem.extras = std::make_shared<const Extras>(std::move(extras));
  return problem;
}

std::vector<Congestion> congestion(const Problem& problem, const Vector& x, const Vector& multipliers) {
  const Grid& grid = *extras_of(problem).grid;
  const Vector values = problem.rows * x;
  std::vector<Congestion> found;
  for (int k = 0; k < std::ssize(grid.limits); ++k) {
    const int row = grid.islands + k;
    const Constraint& bounds = problem.constraints[row];
    const double value = values[row] + bounds.constant;
    const bool upper = bounds.max - value < value - bounds.min;
    const double flow = upper ? grid.limits[k].max : grid.limits[k].min;
    if ((upper ? bounds.max - value : value - bounds.min) > 1e-6 * std::max(1.0, std::abs(flow))) continue;
    const GridBranch& branch = grid.branches[grid.limits[k].branch];
    found.push_back({branch.name, flow, std::abs(flow) != branch.rating, std::abs(multipliers[row])});
  }
  std::stable_sort(found.begin(), found.end(),
                   [](const Congestion& a, const Congestion& b) { return a.price > b.price; });
  return found;
}

}  // namespace optamp
