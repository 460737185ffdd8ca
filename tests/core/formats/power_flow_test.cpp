#include <fmt/format.h>

#include <cmath>
#include <sstream>

#include "core/optimum/few_rows.hpp"
#include "core/problem/extras.hpp"
#include "core/problem/grid.hpp"
#include "core/problem/input_selection.hpp"
#include "tests/core/formats/reading.hpp"
#include "tests/core/optimum/sketch.hpp"
#include "tests/support/files.hpp"

using namespace optamp;
using namespace optamp::testing;
using doctest::Approx;

namespace {

/// A triangle of equal lines, with power at 10 at bus 1 and at 30 at bus 2, and the load at bus 3. The first branch,
/// from 1 to 3, is on line 5.
std::string triangle(const std::string& first = "1 3 0 0.1 0 80 0 0 0 0 1", const std::string& code = "") {
  return "mpc.baseMVA = 100;\nmpc.bus = [1 3 0 0 0; 2 2 0 0 0; 3 1 150 0 0];\n"
         "mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0];\nmpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];\n"
         "mpc.branch = [" +
         first + "\n1 2 0 0.1 0 500 0 0 0 0 1; 2 3 0 0.1 0 0 0 0 0 0 1];\n" + code;
}

const Grid& grid_of(const Problem& problem) { return *extras_of(problem).grid; }

double least_cost(const std::string& text) {
  return find_optimum(parse_problem(text, "p.m", {.network = "dc"})).objective.value();
}

struct Network {
  std::vector<Bus> buses;
  std::vector<GridBranch> branches;
  std::vector<Generator> generators;
  std::vector<int> sites;

  /// One or two meshed islands, with shifters, shunts, angle limits, a negative reactance and a second reference.
  explicit Network(Draws& draw) {
    for (int island = draw.integer(1, 2); island > 0; --island) {
      const int first = static_cast<int>(buses.size());
      const int count = draw.integer(3, 7);
      for (int k = 0; k < count; ++k) {
        buses.push_back({std::to_string(first + k), draw.real(-10, 50), draw.one_in(4) ? 3.0 : 0.0});
        if (k == 1 || (k == 2 && draw.one_in(5))) buses.back().angle = 0.01 * k;
        if (k > 0) connect(first + draw.integer(0, k - 1), first + k, draw);
        if (k > 1) connect(first + k, first + draw.integer(0, k - 1), draw);
        if (k > 1 && draw.one_in(3)) continue;
        generators.push_back({.cost = {0, draw.real(10, 40), draw.real(0.01, 0.1)}, .min = 0, .max = 150});
        sites.push_back(first + k);
      }
    }
  }

  void connect(int from, int to, Draws& draw) {
    GridBranch& branch =
        branches.emplace_back(GridBranch{fmt::format("b{}", branches.size()), from, to, draw.real(500, 2000)});
    if (draw.one_in(15)) branch.susceptance = -100;
    if (draw.one_in(6)) branch.shift = draw.real(-0.02, 0.02);
    if (!draw.one_in(4)) branch.rating = draw.real(20, 90);
    if (draw.one_in(5)) branch.most_angle = 0.02;
  }

  Problem by_shares() const { return make_power_flow(buses, branches, generators, sites); }

  /// As the textbook states it: an angle and a balance for each bus. Those rows come first.
  Problem by_angles() const {
    ProblemBuilder builder;
    for (const Bus& bus : buses) builder.add_constraint({.min = bus.load + bus.shunt, .max = bus.load + bus.shunt});
    for (size_t g = 0; g < generators.size(); ++g) {
      const int j = builder.add_variable({.min = generators[g].min, .max = generators[g].max});
      builder.add_linear(objective_row, j, generators[g].cost[1]);
      builder.add_product(objective_row, j, j, generators[g].cost[2]);
      builder.add_linear(sites[g], j, 1);
    }
    const int angle = builder.draft().variable_count();
    for (const Bus& bus : buses)
      builder.add_variable({.min = bus.angle.value_or(-infinity), .max = bus.angle.value_or(infinity)});
    for (const GridBranch& branch : branches) {
      const int flow = builder.add_variable({.min = -branch.rating, .max = branch.rating});
      builder.add_linear(branch.from, flow, -1);
      builder.add_linear(branch.to, flow, 1);
      const int law = builder.add_constraint({.min = branch.shift, .max = branch.shift});
      builder.add_linear(law, flow, -1 / branch.susceptance);
      for (const int row : {law, builder.add_constraint({.max = branch.most_angle})}) {
        builder.add_linear(row, angle + branch.from, 1);
        builder.add_linear(row, angle + branch.to, -1);
      }
    }
    return builder.build();
  }
};

}  // namespace

TEST_CASE("a congested triangle has the textbook's dispatch and prices") {
  // Two thirds of bus 1's power and one third of bus 2's cross the line: 2a + b = 240 and a + b = 150.
  const Problem problem = parse_problem(triangle(), "p.m", {.network = "dc"});
  const Optimum optimum = find_optimum(problem);
  CHECK(optimum.x.isApprox(Eigen::Vector2d(90, 60), 1e-9));
  CHECK(grid_of(problem).prices(optimum.multipliers).isApprox(Eigen::Vector3d(10, 30, 50), 1e-9));
  const std::vector<Congestion> lines = congestion(problem, optimum.x, optimum.multipliers);
  REQUIRE(lines.size() == 1);
  CHECK(lines[0].branch == "branch 1 (1 to 3)");
  CHECK(lines[0].flow == 80);
  CHECK(lines[0].price == Approx(60));
  CHECK(find_optimum(parse_problem(triangle(), "p.m", {.demand = 90, .network = "dc"})).objective.value() ==
        Approx(900));
  CHECK(find_optimum(parse_problem(triangle(), "p.m", {.demand = 250, .network = "dc"})).status ==
        OptimumStatus::infeasible);
  CHECK(find_optimum(parse_problem(triangle(), "p.m")).objective.value() == Approx(1500));

  const Problem screened = optimum::without_idle_limits(problem, extras_of(problem).inputs);
  CHECK(has_bounds(screened.constraints[1], -infinity, 80));
  CHECK(has_bounds(screened.constraints[2], -infinity, infinity));
}

TEST_CASE("a closed switch joins two buses, up to its rating") {
  const auto with_switch = [](const std::string& row) {
    return least_cost(triangle("1 3 0 0.1 0 80 0 0 0 0 1", "mpc.switch = [" + row + "];"));
  };
  // The first branch carries 2/3 of bus 1's power and 1/3 of bus 2's, so bus 1 gives 90 MW.
  CHECK(with_switch("2 3 0 0 0 500 1") == Approx(90 * 10 + 60 * 30));
  CHECK(with_switch("2 3 0 0 1 500 0") == Approx(90 * 10 + 60 * 30));
  // With buses 2 and 3 as one it carries half, and the switch the other half and all of bus 2's.
  CHECK(with_switch("2 3 0 0 1 500 1") == Approx(150 * 10));
  // With buses 1 and 3 as one, the switch carries all of bus 1's power and half of bus 2's.
  CHECK(with_switch("1 3 0 0 1 100 1") == Approx(50 * 10 + 100 * 30));
  CHECK(has_note(parse_problem(triangle("", "mpc.storage = [1 0 0 20];"), "p.m"), "left out too: storage."));
}

TEST_CASE("a solved case of version 1 has flows where version 2 has angle limits") {
  const auto cost = [](const std::string& version, const std::string& rest) {
    return least_cost(
        version +
        "mpc.baseMVA = 100; mpc.bus = [1 3 0 0 0; 2 1 100 0 0];\n"
        "mpc.gen = [1 0 0 0 0 1 100 1 200 0; 2 0 0 0 0 1 100 1 200 0]; mpc.gencost = [2 0 0 2 10 0; 2 0 0 2 30 0];\n"
        "mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 " +
        rest + "];");
  };
  CHECK(cost("", "-20 0 20 0") == Approx(100 * 10));
  CHECK(cost("mpc.version = '1';", "-20 0 20 0 0 0") == Approx(100 * 10));
  CHECK(cost("mpc.version = '2';", "-20 0 20 0 0 0") == Approx(100 * 30));
}

TEST_CASE("code that turns ohms into per unit, or scales the loads, is followed") {
  const std::string text = R"(mpc.baseMVA = 10; mpc.bus = [1 3 0 0 0 0 1 1 0 20; 2 1 4000 0 0 0 1 1 0 20];
    mpc.gen = [1 0 0 0 0 1 100 1 9 0]; mpc.gencost = [2 0 0 2 10 0]; mpc.branch = [1 2 1 2 0 0 0 0 0 0 1];
    Vbase = mpc.bus(1, BASE_KV) * 1e3; Sbase = mpc.baseMVA * 1e6; pf = 0.5;
    mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
    mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf)); mpc.bus(:, PD) = pf * mpc.bus(:, PD);
    mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) )";
  const Problem problem = parse_problem(text + "./ (Vbase^2 / Sbase);", "p.m", {.network = "dc"});
  CHECK(grid_of(problem).buses[1].load == Approx(2));
  CHECK(grid_of(problem).branches[0].susceptance == Approx(20 * 20 / 2.0));  // kV² over ohms is MW.
  for (const char* other : {"/ Zbase;", "/ 2 + 1;", ".^ 2;"})
    check_refused("p.m", text + other, ErrorCode::unsupported, 6, "set by code", {.network = "dc"});
  const std::string plain = text + "* 1;\n";
  const std::string halve = "mpc.bus(:, 3:4) = mpc.bus(:, 3:4) / 2;";
  CHECK(least_cost(plain + "if pf > 1, disp(pf); end\n" + halve) == Approx(1 * 10));
  check_refused("p.m", plain + "for k = 1:2, " + halve + " end", ErrorCode::unsupported, 7, "set by code");
  check_refused("p.m", plain + "if (pf > 1) disp(pf); pf = 1; end, mpc.bus(:, PD) = pf * mpc.bus(:, PD);",
                ErrorCode::unsupported, 7, "set by code");
}

TEST_CASE("a network that would be misread is refused") {
  const auto refused = [](const std::string& text, ErrorCode code, int line, const std::string& words) {
    check_refused("p.m", text, code, line, words, {.network = "dc"});
  };
  refused(triangle("1 4 0 0.1 0 80 0 0 0 0 1"), ErrorCode::bad_value, 5, "no bus 4");
  refused(triangle("1 3 0 0 0 80 0 0 0 0 1"), ErrorCode::bad_value, 5, "branch 1 (1 to 3) has no reactance");
  refused(triangle("1 3 0 -0.2 0 80 0 0 0 0 1"), ErrorCode::bad_value, 0, "reactances cancel");
  refused(triangle("1 3 0 0.1 0 80 0 0 0 0 1", "mpc.branch(1, 6) = 5;"), ErrorCode::unsupported, 7, "set by code");
  refused(triangle().substr(triangle().find('\n')), ErrorCode::bad_value, 0, "baseMVA");
  check_refused("p.lp", "min\nx\nend", ErrorCode::usage, 0, "--network", {.network = "dc"});
}

TEST_CASE("a power flow agrees with its statement in angles as its loads move, with its idle limits or without") {
  int feasible = 0;
  int dropped = 0;
  for (int seed = 0; seed < seeds(30); ++seed) {
    CAPTURE(seed);
    Draws draw(seed);
    Network network(draw);
    const Problem nominal = network.by_shares();
    std::vector<LiveInput> inputs = {extras_of(nominal).inputs.at(0), grid_of(nominal).load_input("1").value()};
    inputs[1].low = inputs[1].value - 30;
    inputs[1].high = inputs[1].value + 30;
    const Problem screened = optimum::without_idle_limits(nominal, inputs);
    for (const Constraint& row : screened.constraints) dropped += std::isinf(row.min) && std::isinf(row.max) ? 1 : 0;

    const double scale = draw.real(0.5, 1.5);
    const double extra = draw.real(-30, 30);
    for (Bus& bus : network.buses) bus.load *= scale;
    network.buses[1].load += extra;
    const Optimum expected = find_optimum(network.by_angles());
    feasible += expected.objective ? 1 : 0;
    for (const Problem* problem : {&nominal, &screened}) {
      const Optimum found =
          find_optimum(with_inputs(*problem, inputs, {scale * inputs[0].value, inputs[1].value + extra}));
      REQUIRE(found.status == expected.status);
      if (!found.objective) continue;
      CHECK(*found.objective == Approx(*expected.objective).epsilon(1e-8));
      CHECK(grid_of(nominal)
                .prices(found.multipliers)
                .isApprox(expected.multipliers.head(std::ssize(network.buses)), 1e-6));
    }
  }
  CHECK(feasible >= 10);
  CHECK(dropped >= 30);
}

TEST_CASE("the public networks have their published costs and prices" * needs_data("dcopf")) {
  for (const auto& row : expected_rows("dcopf")) {
    if (std::stoi(row.at("buses")) > 300) continue;
    INFO(row.at("file"));
    const Problem problem = read_problem(corpus("dcopf/" + row.at("file")).value(), {.network = "dc"});
    const Optimum optimum = find_optimum(problem);
    CHECK((optimum.status == OptimumStatus::infeasible) == (row.at("objective") == "infeasible"));
    if (row.at("objective") == "infeasible") continue;
    CHECK(optimum.objective.value() == Approx(std::stod(row.at("objective"))).epsilon(1e-8));
    CHECK(optimum.unique == (row.at("unique_dispatch") == "yes"));
    const Vector prices = grid_of(problem).prices(optimum.multipliers);
    CHECK(prices.size() == std::stoi(row.at("buses")));
    CHECK(prices.minCoeff() == Approx(std::stod(row.at("lowest_price"))));
    CHECK(prices.maxCoeff() == Approx(std::stod(row.at("highest_price"))));
    std::istringstream listed(row.contains("prices") ? row.at("prices") : "");
    int bus = 0;
    for (double price = 0; listed >> price;) CHECK(prices[bus++] == Approx(price));
  }
}
