/// MATPOWER cases, tables of generators, and profiles.
#include "tests/core/formats/reading.hpp"
#include "tests/support/files.hpp"

using namespace optamp;
using namespace optamp::testing;
using doctest::Approx;

namespace {

/// The costs start on line 14.
std::string power_case(const std::string& costs, const std::string& code = "") {
  return R"(function mpc = small
mpc.version = '2'; mpc.bus_name = {'it''s 100% ]'; 'B'};
%{
mpc.bus = [9 9 9];
%}
mpc.bus = [1 3 30.5 0; 2, 1, 20, 1/3  % two rows
  3 4 999 0];
mpc.gen = [
  1 0 0 0 0 1 100 1 80 10;
  1 0 0 0 0 1 100 0 80 10; 3 0 0 0 0 1 100 1 80 10;
  2 0 0 Inf -Inf 1 100 1 ... continued
    60 0];
mpc.gencost = [
)" + costs +
         "];\n" + code;
}

const std::string unused_costs = "2 0 0 1 0 0 0 0 0 0; 2 0 0 1 0 0 0 0 0 0;\n";
const std::string mixed_costs = "2 0 0 4 0 0.5 3 7 0 0;\n" + unused_costs + "1 0 0 3 0 0 10 20 30 100\n";

Problem table(const std::string& text) { return parse_problem(text, "units.csv", {.demand = 100}); }

/// Two units, with the costs 1200 + 7.5P + 0.008P² from 10 to 85 MW and 180 + 6P + 0.01P² from 20 to 1500 MW.
void check_two_units(const std::string& text) {
  INFO(text);
  const Problem problem = table(text);
  CHECK(objective_at(problem, {50, 100}) == Approx(1595 + 880));
  CHECK(has_bounds(problem.variables[0], 10, 85));
  CHECK(has_bounds(problem.variables[1], 20, 1500));
  CHECK(has_bounds(problem.constraints[0], 100, 100));
}

}  // namespace

TEST_CASE("a MATPOWER case is the dispatch of its units in service") {
  const Problem problem = parse_problem(power_case(mixed_costs), "small");
  CHECK(problem.kind == ProblemKind::dispatch);
  CHECK(has_bounds(problem.constraints[0], 50.5, 50.5));
  CHECK(problem.variables[1].name == "G4");
  CHECK(has_bounds(problem.variables[0], 10, 80));
  CHECK(objective_at(problem, {10, 20}) == (50 + 30 + 7) + 60);
  CHECK(objective_at(problem, {10, 40}) == (50 + 30 + 7) + 140);
  CHECK(has_note(problem, "copper-plate"));
  CHECK(parse_problem(power_case(mixed_costs), "small.m", {.demand = 70}).constraints[0].min == 70);
  const std::string from_kilowatts = "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;\nmpc.branch(:, 3) = 0;";
  CHECK(parse_problem(power_case(mixed_costs, from_kilowatts), "small.m").constraints[0].min == Approx(0.0505));
}

TEST_CASE("a MATPOWER case that would be misread is refused") {
  const auto refused = [](const std::string& first_cost, ErrorCode code, int line, const std::string& words) {
    check_refused("p.m", power_case(first_cost + "\n" + unused_costs + "2 0 0 1 0\n"), code, line, words);
  };
  refused("2 0 0 4 1 0 0 0", ErrorCode::unsupported, 14, "'G1' is a polynomial of degree 3");
  refused("2 0 0 1e9 1 0", ErrorCode::wrong_size, 14, "NCOST");
  refused("1 0 0 2 5 0 5 1", ErrorCode::bad_value, 14, "rising order");
  refused("3 0 0 1 0", ErrorCode::bad_value, 14, "cost model 3");
  refused("2 0 0 1 x", ErrorCode::syntax, 14, "'x' in column 5");
  refused("", ErrorCode::wrong_size, 13, "3 rows for 4 generators");
  check_refused("p.m", power_case(mixed_costs, "mpc.gen(1, 9) = 5;"), ErrorCode::unsupported, 18, "set by code");
  check_refused("p.m", power_case(mixed_costs, "mpc = scale_load(2, mpc);"), ErrorCode::unsupported, 18, "set by code");
  check_refused("p.m", "mpc.bus = [1 1 5];\nmpc.gen = [];", ErrorCode::syntax, 0, "no table mpc.gencost");
  check_refused("p.m", "\nmpc.bus = [1 1 5;\n", ErrorCode::syntax, 2, "not closed");
}

TEST_CASE("a table of generators is read however a spreadsheet saved it") {
  check_two_units("name,c0,c1,c2,min,max\nA,1200,7.5,0.008,10,85\nB,180,6,0.01,20,1500");
  check_two_units(
      "Units, 2024;;\n\n;PMAX (MW);P_min;Unit;C2;C1;C0\n;85;10;A;0,008;7,5;1.200\n;;;\n;1 500;20;B;1E-2;6;180,00\n");
  check_two_units(
      "sep=,\nGenerator,\"Fixed cost\n($/h)\",Linear cost,Quadratic coefficient,Min. output,Capacity\n"
      "\"A, \"\"old\"\"\",\"$1,200\",7.5,0.008,10 MW,85\nB,180,6,.01,20,\"1,500\"\nTotal,,,,30,1585\nSource: a "
      "survey\n");
  check_two_units(
      "min\tmax\tcost_0\tcost_1\tcost_2\tin service\nMW\tMW\n10\t85\t1200\t7.5\t0.008\tyes\n0\t9\t\t\t\t0\n"
      "20\t1500\t180\t6\t0.01\tTRUE\n");
  check_two_units(
      "unit  a     b    c      pmin  pmax_mw\n1     1200  7.5  0.008  10    85\n2     180   6    0.01   20    1500\n");
  CHECK(has_bounds(table("c1,Pmin（MW）,ｍａｘ\n-,-,-\n1,2.5-,１２").variables[0], -2.5, 12));
  CHECK(table("id,name,c1,max\n7,\"A, \"\"old\"\"\",1,2").variables[0].name == "A, \"old\"");
  CHECK(objective_at(read_problem(example("three-unit.csv"), {.demand = 150}), {10, 10, 10}) ==
        Approx(520 + 201 + 2.4));
}

TEST_CASE("a, b, c are read either way round, and the reading is said") {
  const std::string reversed = "a,b,c,min,max\n0.008,7.5,1200,10,85\n0.01,6,180,20,1500";
  check_two_units(reversed);
  check_two_units("α,β,γ,min,max\n1200,7.5,0.008,10,85\n180,6,0.01,20,1500");
  CHECK(has_note(table(reversed), "'a' was taken as the quadratic cost"));
  CHECK(objective_at(table("a,b,c,max\n0.01,8,0,100"), {10}) == Approx(81));
  CHECK(objective_at(table("a,b,c,max\n200,8,0,100"), {10}) == Approx(280));
  CHECK(objective_at(table("a ($/MW²h),b,c ($/h),max\n3,2,1,1"), {10}) == 321);
  check_refused("p.csv", "a,b,c,max\n3,2,1,1", ErrorCode::syntax, 1, "do not tell", {.demand = 1});
}

TEST_CASE("a table says what it assumed, and refuses what is unclear") {
  const Problem sparse = table("marginal cost,pmax (kW),fuel\n5,10,coal");
  for (const char* words : {"minimum output", "costs are linear", "not used: fuel", "taken as $/kWh"})
    CHECK(has_note(sparse, words));
  const auto refused = [](const std::string& text, ErrorCode code, int line, const std::string& words) {
    check_refused("p.csv", text, code, line, words, {.demand = 1});
  };
  refused("c1;max\n5;1,200", ErrorCode::syntax, 2, "may be 1200 or 1.2");
  refused("c1,max\n5,5,100", ErrorCode::wrong_size, 2, "3 cells");
  refused("c1,min,max\n\n5,,100", ErrorCode::syntax, 3, "'min' is empty");
  refused("c1,max\n5,n/a", ErrorCode::syntax, 2, "not a number");
  refused("c1,max\n5,1 2", ErrorCode::syntax, 2, "not a number");
  refused("c1,max\n5,inf", ErrorCode::limit, 2, "not finite");
  refused("c1,min,max\n5,9,8", ErrorCode::bad_value, 2, "min 9 above max 8");
  refused("c1,max,Pmax\n5,1,2", ErrorCode::syntax, 1, "mean the same");
  refused("c1,min,mxa\n5,1,1", ErrorCode::syntax, 1, "not understood: mxa");
  refused("c1,c2,c3,max\n5,1,1,1", ErrorCode::unknown_key, 1, "cubic");
  refused("name,c1,max\n\"A,5,1\n", ErrorCode::syntax, 2, "quote");
  refused("1,2,3\n", ErrorCode::syntax, 1, "no header");
  refused("c1,max,min. Erzeugung\n5,9,1", ErrorCode::unknown_key, 1, "may be the minimum");
  refused("c1,max\n", ErrorCode::wrong_size, 1, "no generator");
  check_refused("p.csv", "c1,max\n5,1", ErrorCode::usage, 0, "--demand");
}

TEST_CASE("a table whose rows of headings disagree on a unit is refused, until --column settles it") {
  const std::string text = "name,Pmax (MW),cost ($/MWh)\n,kW,$/MW\nA,900,180";
  check_refused("p.csv", text, ErrorCode::bad_value, 1, "two units, MW and kW", {.demand = 1});
  check_refused("p.csv", ",$/kWh\nPmax,cost ($/MWh)\n900,180", ErrorCode::bad_value, 2, "$/kWh", {.demand = 1});
  CHECK(parse_problem(text, "p.csv", {.demand = 1, .columns = {"max:kW=Pmax"}}).variables[0].max == 0.9);
}

TEST_CASE("an empty cell of PyPSA's is its default") {
  const Problem problem = parse_problem(
      "name,p_nom,p_min_pu,p_max_pu,marginal_cost,active\nA,100,0.3,0.9,12,True\nB,50,,,,", "p.csv", {.demand = 1});
  CHECK(has_bounds(problem.variables.at(0), 30, 90));
  CHECK(has_bounds(problem.variables.at(1), 0, 50));
  CHECK(objective_at(problem, {1, 10}) == 12);
  CHECK(has_note(problem, "default of 1"));
  check_refused("p.csv", "max,marginal_cost\n5,1\n5,", ErrorCode::syntax, 3, "empty", {.demand = 1});
}

TEST_CASE("words beside a table's numbers change nothing, unless they may stand for numbers") {
  for (const char* text : {"max,cost,fuel,\n100,40,gas,\n30,12,oil,new in May", "max,cost\n100,40\n30,12,new in May",
                           "max,cost,capacity_source\n100,40,2021 survey\n30,12,owner's letter",
                           "max,cost,rated power\n100,40,large\n30,12,small"}) {
    INFO(std::string(text));
    const Problem problem = parse_problem(text, "p.csv", {.demand = 1});
    CHECK(has_bounds(problem.variables.at(1), 0, 30));
    CHECK(objective_at(problem, {1, 10}) == 160);
  }
  check_refused("p.csv", "max,cost,note\n100,40,old\n1,200,12,new", ErrorCode::wrong_size, 3, "4 cells", {.demand = 1});
  check_refused("p.csv", "max,cost,capacity_unit\n100,40,kW", ErrorCode::syntax, 2, "'kW'", {.demand = 1});
  check_refused("p.csv", "max,cost,min\n100,40,half", ErrorCode::syntax, 2, "'half'", {.demand = 1});
}
