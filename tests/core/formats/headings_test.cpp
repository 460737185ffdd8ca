/// The roles and units of a table's columns. Every expected value is worked out from the table by hand.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <regex>

#include "core/optimum/optimum.hpp"
#include "core/problem/extras.hpp"
#include "tests/core/formats/reading.hpp"
#include "tests/support/files.hpp"

using namespace optamp;
using namespace optamp::testing;
using doctest::Approx;

namespace {

using Choices = std::vector<std::string>;

Problem table(const std::string& text, const Choices& choices = {}) {
  return parse_problem(text, "units.csv", {.demand = 100, .columns = choices});
}

struct Expected {
  double min, max, c0, c1, c2 = 0;
};

/// The table has one generator in service.
void check_unit(const std::string& text, const Expected& unit, const Choices& choices = {}) {
  INFO(text);
  try {
    const Problem problem = table(text, choices);
    REQUIRE(problem.variable_count() == 1);
    CHECK(problem.variables[0].min == Approx(unit.min));
    CHECK(problem.variables[0].max == Approx(unit.max));
    for (const double p : {0, 10, 100})
      CHECK(objective_at(problem, {p}) == Approx(unit.c0 + unit.c1 * p + unit.c2 * p * p));
  } catch (const Error& error) {
    FAIL_CHECK(std::string(error.what()));
  }
}

/// The table is refused by the name of a column, and the options in the refusal then give this reading.
void check_remedy(const std::string& text, const std::string& heading, const Expected& unit) {
  INFO(text);
  try {
    table(text);
    FAIL_CHECK("it was accepted");
  } catch (const Error& error) {
    INFO(std::string(error.what()));
    CHECK(mentions(error.cause(), heading));
    const std::regex option("--column (?:'([^']*)'|([^ ;,]*))");
    Choices choices;
    for (std::sregex_iterator match(error.remedy().begin(), error.remedy().end(), option), end; match != end; ++match)
      choices.push_back(match->str(1) + match->str(2));
    check_unit(text, unit, choices);
  }
}

}  // namespace

TEST_CASE("a unit is converted wherever it stands") {
  for (const char* text : {
           "Pmin (kW),Pmax [GW],Cost ($/kWh)\n20000,0.2,0.03",
           "p_min_kw,pmaxgw,marginal_cost_eur_per_kwh\n20000,0.2,0.03",
           "Min load (% of max),Capacity in MW,Price (ct/kWh)\n10,200,3",
           "Min stable level,Installed capacity,SRMC\n10%,200000 kW,$30/MWh",
           "Unit,min,max,cost\n,kW,GW,PLN/MWh\nA,20000,0.2,30",
           "Unit,min,max,cost\nof the plant,lowest output,at most,bid\n-,(p.u.),(MW),(k$/MWh)\nA,0.1,200,0.03",
           ",Output (kW),,\nUnit,min,max,c1 (Rs/MWh)\nA,20000,200000,30",
           "$i$,$\\underline{P}_i$ (kW),$P_{i}^{\\max}$ [MW],$b_i$ (\\$/MWh)\n1,20000,200,30",
           "Pmin/MW,Pmax / kW,MC / €/MWh\n20,200000,30",
           "Pmin (pu),Pmax (pu),Base MVA,c1 ($/MWh)\n0.4,4,50,30",
           "Pmin (pu on 100 MVA),Pmax (pu on 100 MVA),c1 ($/pu-h)\n0.2,2,3000",
           "pmin_kw,pmax_kw,cost\n20000,200000,0.03",
           "Min load (%),Capacity,Variable cost\n0.1,200,30",
           "capacity_mw,min_power,marginal_cost\n200,0.1,30",
           "\"name,min,max,c1\"\n\"\"\"A, old\"\",20,200,30\"\n",
           "Unit,G1\nPmin (MW),20\nPmax (MW),200\nMarginal cost ($/MWh),30",
           "| Unit | Pmin | Pmax | Cost |\n|---|--:|--:|--:|\n| A | 20 | 200 | 30 |",
       }) {
    check_unit(text, {20, 200, 0, 30});
  }
  check_unit("Capacity,Fixed O&M ($/kW-yr),Variable cost\n200,43.8,30", {0, 200, 1000, 30});
  check_unit("max,c0 (k$/h),c1,c2 (10^-3 $/MW²h)\n200,0.5,30,4", {0, 200, 500, 30, 0.004});
  check_unit("Pmax (kW),a ($/kW2h),b ($/kWh),c ($/h)\n200000,4e-9,0.03,500", {0, 200, 500, 30, 0.004});
  check_unit("min,max,c1\n0.5,3,30", {0.5, 3, 0, 30});
  check_remedy("min,max,c1\n0.6,20,30", "min", {12, 20, 0, 30});
  check_refused("p.csv", "Pmax (pu),c1 ($/MWh)\n2,30", ErrorCode::syntax, 1, "base", {.demand = 1});
  check_refused("p.csv", "min (MW),max,c1\n10%,200,30", ErrorCode::bad_value, 2, "'10%'", {.demand = 1});
}

TEST_CASE("units and sizes tell which of a, b and c is which") {
  const Expected unit{0, 200, 300, 8, 0.004};
  for (const char* text :
       {"a,b,c,max\n300,8,0.004,200", "a,b,c,max\n0.004,8,300,200", "a,b,c,max\n8,0.004,300,200",
        "a ($/MWh),b ($/h),c ($/MW^2h),max\n8,300,0.004,200", "ai,bi,no-load cost,max\n0.004,8,300,200",
        "Fuel cost coefficients,,,\nalpha_i,beta_i,gamma_i,Pimax\n300,8,0.004,200",
        "max,cost,,\n,a,b,c\n200,300,8,0.004", "Cost function,max\n300 + 8P + 0.004 P^2,200"}) {
    check_unit(text, unit);
  }
  check_unit("a,b,c,max\n2,0.00375,0,200", {0, 200, 0, 2, 0.00375});
  check_unit("a,b,c,max\n3,20,100,206", {0, 206, 100, 20, 3});
  check_remedy("max,cost1,cost2\n200,20,30", "cost2", {0, 200, 0, 20, 30});
  check_unit("a,b,max\n220,17,200", {0, 200, 220, 17});
  check_unit("C_{i},C_{i}^{su},C_{i}^{+},R_{i}^{U},P_{i}^{max}\n13,900,15,40,200", {0, 200, 0, 13});
  check_remedy("a,b,c,e,f,max\n300,8,0.004,100,0.08,200", "'e'", unit);
  check_remedy("a,b,c,alpha,beta,gamma,max\n300,8,0.004,13,0.3,0.004,200", "'alpha'", {0, 200, 300, 8, 0.004});
}

TEST_CASE("the usual vocabularies are understood") {
  check_unit(
      "name,bus,p_nom,p_nom_max,p_min_pu,p_max_pu,efficiency,marginal_cost,marginal_cost_quadratic,capital_cost,active,"
      "committable,sign\n"
      "old,a,90,inf,0,1,0.3,9,0,1,False,False,1\nnew,a,400,inf,0.1,0.5,0.4,30,0.01,7e4,True,False,1",
      {40, 200, 0, 30, 0.01});
  check_unit(
      ",name,p_mw,vm_pu,sn_mva,min_q_mvar,max_q_mvar,scaling,controllable,in_service,min_p_mw,max_p_mw,cp0_eur,cp1_eur_"
      "per_mw,cp2_eur_per_mw2,cq1_eur_per_mvar\n"
      "0,a,50,1.02,250,-40,90,1.0,True,True,20,200,5,30,0.01,2",
      {20, 200, 5, 30, 0.01});
  check_unit(
      "Resource,Zone,New_Build,Existing_Cap_MW,Max_Cap_MW,Min_Cap_MW,Cap_Size,num_units,Inv_Cost_per_MWyr,Fixed_OM_"
      "Cost_per_MWyr,"
      "Var_OM_Cost_per_MWh,Heat_Rate_MMBTU_per_MWh,Fuel,Fuel_Cost_per_MMBtu,Start_Cost_per_MW,Up_Time,Ramp_Up_"
      "Percentage,Min_Power,Reg_Max,Rsv_Cost\n"
      "cc,1,0,500,-1,0,250,2,65000,8760,3,7,NG,4,91,6,0.64,0.4,0.25,1",
      {200, 500, 500, 31});
  check_unit("type,Number of units,Pmin,Pmax,c0,c1,c2\nsteam,4,10,50,100,20,0.04\noil,0,0,9,1,1,1",
             {40, 200, 400, 20, 0.01});
  check_unit("Plant,Units,Capacity,Cost\nsteam,4,50,20", {0, 200, 0, 20});
  check_unit("Capacity,Availability (%),Cost\n400,50,20", {0, 200, 0, 20});
  check_unit("Capacity,Capacity factor,Cost\n400,0.5,20", {0, 200, 0, 20});
  check_unit("Capacity,Available capacity,Cost\n400,200,20", {0, 200, 0, 20});
  check_unit("Capacity,No. of sets,retired,Cost\n50,4,no,20\n50,4,yes,20", {0, 200, 0, 20});
  check_unit("Capacity,Outage (MW),state,Cost\n300,100,on,20\n300,0,off,20", {0, 200, 0, 20});
  check_unit("```csv\nUnit,MW,$/MWh\nA,200,20\n```", {0, 200, 0, 20});
  check_unit("max,LCOE,Annual fixed cost,Max annual generation,Capacity credit\n200,20,876000,5e5,0.5",
             {0, 200, 100, 20});
  check_unit("GEN,MC,CAP,NODE\nA,20,200,7", {0, 200, 0, 20});
  check_unit("quantity,price\n200,20", {0, 200, 0, 20});
  check_unit("id,p_max,min_on,min_off,c_var,c_fix,c_start_up\ng,200,2,2,25,5,100", {0, 200, 5, 25});
}

TEST_CASE("a heat-rate curve is a piecewise-linear cost") {
  const Problem problem = table(
      "GEN UID,Gen ID,Unit Type,Fuel,MW Inj,PMax MW,PMin MW,QMax MVAR,Min Up Time Hr,Ramp Rate MW/Min,Start Heat Hot "
      "MBTU,FOR,Fuel Price $/MMBTU,"
      "Output_pct_0,Output_pct_1,Output_pct_2,Output_pct_3,HR_avg_0,HR_incr_1,HR_incr_2,HR_incr_3,VOM,Fuel Sulfur "
      "Content %,"
      "Emissions CO2 Lbs/MMBTU,Base MVA,Unit X p.u.,Pump Load MW,Storage Roundtrip Efficiency\n"
      "CT_1,1,CT,Oil,8,100,40,10,1,3,5,0.1,2,0.4,0.7,1,NA,12000,9000,10000,NA,1,0.2,160,120,0.3,0,0\n"
      "PV_1,1,PV,Solar,0,50,0,0,0,9,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0");
  CHECK(problem.variables[1].name == "PV_1");
  CHECK(objective_at(problem, {40, 50}) == Approx(2 * 12 * 40 + 40));
  CHECK(objective_at(problem, {90, 0}) == Approx(2 * (12 * 40 + 9 * 30 + 10 * 20) + 90));
}

TEST_CASE("the parts of a cost add up once") {
  for (const char* text :
       {"max,VOM,heat rate,fuel price\n200,2,7,4", "max,variable cost,HeatRate (Btu/kWh),FuelCost\n200,2,7000,4",
        "max,Var O&M ($/MWh),Heat rate (kJ/kWh),Gas price (€/GJ)\n200,2,7000,4",
        "max,vom,efficiency,fuel price (EUR/MWh_th)\n200,2,50%,14", "max,fuel cost ($/MWh),O&M cost ($/MWh)\n200,28,2",
        "max,fuel_usd_per_mwh,vom_usd_per_mwh,varcost_usd_per_mwh\n200,28,2,30",
        "max,marginal cost,heat rate,fuel price\n200,30,7,4", "max,marginal cost,heat rate\n200,30,7",
        "max,fuel cost,CO2 (kg/MWh),CO2 price ($/t)\n200,20,400,25"}) {
    check_unit(text, {0, 200, 0, 30});
  }
  check_unit("max,a (MBtu/h),b (MBtu/MWh),c (MBtu/MW2h),fuel cost ($/MBtu)\n200,500,7,0.001,2",
             {0, 200, 1000, 14, 0.002});
  check_unit("heat rate equation,max,fuel cost\n500+7P+0.001P^2,200,2", {0, 200, 1000, 14, 0.002});
  check_remedy("max,a,b,c,fuel cost\n200,500,7,0.001,2", "fuel cost", {0, 200, 1000, 14, 0.002});
  check_remedy("max,variable cost,heat rate,fuel price\n200,40,7,4", "variable cost", {0, 200, 0, 68});
  check_remedy("max,marginal cost,heat rate,fuel price\n200,2,7,4", "fuel price", {0, 200, 0, 30});
  check_remedy("max,marginal cost,CO2 (t/MWh),carbon tax\n200,20,0.4,25", "carbon tax", {0, 200, 0, 30});
  check_refused("p.csv", "max,VOM,fuel cost\n9,2,3\n9,,3", ErrorCode::syntax, 3, "'VOM' is empty", {.demand = 1});
  CHECK(has_note(table("max,VOM,fuel cost\n9,2,3\n9,2,-"), "add no cost"));
  check_remedy("max,VOM,heat rate,fuel\n200,2,7,gas", "heat rate", {0, 200, 0, 2});
}

TEST_CASE("a column that may change the answer is refused, and one that cannot is not") {
  for (const char* heading : {"derating", "loss factor", "penalty factor", "subsidy ($/MWh)", "wheeling charge ($/MWh)",
                              "c3", "summer capacity", "committable", "Auslastung", "outage", "MW1"}) {
    check_remedy(fmt::format("min,max,c1,availability,{}\n20,200,30,1,0.9", heading), heading, {20, 200, 0, 30});
  }
  check_remedy("max,c1,min. Erzeugung\n200,30,20", "min. Erzeugung", {20, 200, 0, 30});
  check_remedy("Grenze,cost\n200,30", "Grenze", {0, 200, 0, 30});
  for (const char* heading : {"min up time",
                              "MinDown (h)",
                              "minimum run time",
                              "max ramp rate",
                              "Ramp limit (%/min)",
                              "start-up cost ($)",
                              "shutdown_cost",
                              "Qmin",
                              "max_vm_pu",
                              "capital cost ($/kW)",
                              "CO2 emissions (t/MWh)",
                              "forced outage rate",
                              "power factor",
                              "initial status",
                              "latitude",
                              "reserve cost",
                              "max starts",
                              "efficiency",
                              "heat rate",
                              "p_set",
                              "inertia constant",
                              "year built",
                              "min_uptime",
                              "must_run",
                              "Fixed O&M ($/kW)"}) {
    check_unit(fmt::format("max,marginal cost,{}\n200,30,0.5", heading), {0, 200, 0, 30});
  }
}

TEST_CASE("--column overrules the reading, and the reading is kept for the user to see") {
  const std::string text = "Bez.,Leistung,Min load,K1,cost,Baujahr\nA,200,10,30,99,1990";
  const Choices choices = {"name=Bez.", "Pmax=leistung", "min:%=Min load", "c1=#4"};
  check_unit(text, {20, 200, 0, 30}, choices);
  const Problem problem = table(text, choices);
  CHECK(problem.variables[0].name == "A");
  std::vector<std::string> reading;
  for (const ColumnReading& column : extras_of(problem).columns) reading.push_back(column.role + " " + column.unit);
  CHECK(join(reading) == "name , max MW, min %, c1 $/MWh, ignore , ignore ");
  const auto refused = [&](const std::string& choice, int line, const std::string& words) {
    check_refused("p.csv", text, ErrorCode::usage, line, words, {.demand = 1, .columns = {choice}});
  };
  refused("max", 0, "ROLE=HEADING");
  refused("maxx=Leistung", 0, "did you mean 'max'");
  refused("max=Leistong", 1, "did you mean 'Leistung'");
  refused("max:furlong=Leistung", 0, "no unit 'furlong'");
  check_refused("p.lp", "min\nx\nend", ErrorCode::usage, 0, "--column", {.columns = {"max=x"}});
}

TEST_CASE("a table is the same in any order of its columns, any units, and among any harmless columns") {
  struct Spelling {
    const char* heading;
    double value;
  };
  const std::vector<std::vector<Spelling>> columns = {
      {{"Pmin (MW)", 20}, {"min_output_kw", 2e4}, {"Minimum load [%]", 10}, {"p_min_pu", 0.1}},
      {{"PMax MW", 200}, {"capacity_gw", 0.2}, {"Rated power (kW)", 2e5}},
      {{"No-load cost ($/h)", 500}, {"c0", 500}, {"a [k$/h]", 0.5}},
      {{"Marginal cost (€/MWh)", 30}, {"b ($/kWh)", 0.03}, {"linear_cost_usd_per_mwh", 30}},
      {{"c ($/MW²h)", 0.004}, {"Quadratic cost ($/kW^2h)", 4e-9}, {"cp2_eur_per_mw2", 0.004}},
      {{"Min up time (h)", 3}, {"startup_cost", 900}, {"Bus", 7}}};
  std::mt19937 random(1);
  for (int trial = 0; trial < 100; ++trial) {
    std::vector<Spelling> chosen;
    chosen.reserve(columns.size());
    for (const auto& spellings : columns) chosen.push_back(spellings[random() % spellings.size()]);
    std::shuffle(chosen.begin(), chosen.end(), random);
    std::vector<std::string> header;
    std::vector<std::string> row;
    for (const Spelling& column : chosen) {
      header.emplace_back(column.heading);
      row.push_back(fmt::format("{:.9f}", column.value));
    }
    const std::string separator(1, ",;\t"[trial % 3]);
    check_unit(join(header, separator) + "\n" + join(row, separator), {20, 200, 500, 30, 0.004});
  }
}

TEST_CASE("a piecewise cost is made convex only as far as rounding explains") {
  const auto points = [](const std::string& cost) {
    return parse_problem("mpc.bus = [1 3 5];\nmpc.gen = [1 0 0 0 0 1 100 1 9 0];\nmpc.gencost = [1 0 0 " + cost + "];",
                         "p.m")
        .objective.piecewise[0]
        .x;
  };
  CHECK(points("4 0 0 3 30 3 30 9 150") == std::vector<double>{0, 3, 9});
  CHECK(points("4 0 1000 0.33333 1003.3334 1 1010 9 1200") == std::vector<double>{0, 1, 9});
  // 800 + 31.7 (P - 20), with two decimals for P and one for the cost.
  CHECK(points("4 20 800 33.33 1222.7 46.67 1645.3 60 2068") == std::vector<double>{20, 46.67, 60});
  CHECK(points("3 0 0 12.5 126 25 250").size() == 3);
  CHECK(points("3 0 1000 3 1031 9 1090") == std::vector<double>{0, 3, 9});
}

TEST_CASE("every file from the field has its stated optimum" * needs_data("field")) {
  for (const auto& row : expected_rows("field")) {
    const std::string& command = row.at("command");
    if (!command.starts_with("solve")) continue;
    INFO(row.at("file"));
    const size_t demand = command.find("--demand ");
    const Optimum optimum = find_optimum(read_problem(
        corpus("field/" + row.at("file")).value(),
        {.demand = demand == std::string::npos ? std::nullopt : parse_number(command.substr(demand + 9))}));
    const std::regex stated("objective=([^|]*)");
    const std::string& expected = row.at("expect");
    CHECK(std::any_of(std::sregex_iterator(expected.begin(), expected.end(), stated), std::sregex_iterator(),
                      [&](const std::smatch& match) {
                        return optimum.objective.value() == Approx(std::stod(match.str(1))).epsilon(1e-8);
                      }));
  }
}
