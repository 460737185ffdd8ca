/// Prices, part files and makers' models, from the command line.
#include <doctest/doctest.h>

#include <cstddef>
#include <nlohmann/json.hpp>
#include <sstream>
#include <string>

#include "tests/support/files.hpp"

using namespace optamp::testing;
using nlohmann::json;

namespace {

std::string three_unit() { return " '" + example("three-unit.json") + "' -d projection --level opamp "; }

json last_run(const std::string& command, const std::string& options = "") {
  const Finished run = optamp_command(command + three_unit() + options + " --json");
  CAPTURE(run.err);
  REQUIRE(run.exit_code == 0);
  return json::parse(run.out)["runs"].back();
}

double price_with(const std::string& options) { return last_run("count", options)["estimated_price_usd"]; }

}  // namespace

TEST_CASE("the bill's lines sum to the estimated price, and each price can be replaced") {
  const Scratch scratch;
  const json run = last_run("count", "--bom " + scratch.path("bom.csv"));
  const double price = run["estimated_price_usd"];
  std::istringstream lines(contents(scratch.path("bom.csv")));
  std::string line;
  std::getline(lines, line);
  double sum = 0;
  int resistor_values = 0;
  while (std::getline(lines, line)) {
    sum += std::stod(line.substr(line.rfind(',') + 1));
    resistor_values += line.find(",resistor,") != std::string::npos ? 1 : 0;
  }
  CHECK(sum == doctest::Approx(price));
  CHECK(run["resistor_values"] == resistor_values);

  const int values = resistor_values + run["capacitor_values"].get<int>();
  CHECK(price_with("--price value=2.5") == doctest::Approx(price + 2 * values));
  CHECK(price_with("--price ad633=5") == doctest::Approx(price - 6 * 10));
  CHECK(price_with("--price AD633=1 --price AD633JRZ=5") == doctest::Approx(price - 6 * 10));
  const std::string file = scratch.write("reference.json", R"({"name": "MYREF", "like": "REF102", "packages": [
      {"part_number": "MYREF", "symbol": "", "footprint": "", "units": [[6, 2]], "estimated_price": 3}]})");
  CHECK(price_with("--part " + file) == doctest::Approx(price - 5));

  const Finished misspelt = optamp_command("count" + three_unit() + "--price AD663=5");
  CHECK(misspelt.exit_code == 2);
  CHECK(misspelt.err.find("did you mean 'AD633'?") != std::string::npos);
  CHECK(optamp_command("count" + three_unit() + "--part " + file + " --part " + file).exit_code == 2);
}

TEST_CASE("three-unit needs at most 45 resistor values for a nominal error under 0.05%") {
  const json run = last_run("simulate");
  CHECK(run["resistor_values"] <= 45);
  CHECK(run["error"] < 5e-4);
}

TEST_CASE("linear parts are offered, save multipliers, and hold the tolerance over the demand's range") {
  const json whole = last_run("count");
  CHECK(whole["notes"].dump().find("--linear-products") != std::string::npos);
  const json lean = last_run("simulate", "--engine native --linear-products --points 7");
  CHECK(lean["status"] == "settled");
  CHECK(lean["parts"]["multiplier"] < whole["parts"]["multiplier"]);
  CHECK(lean["estimated_price_usd"] < whole["estimated_price_usd"].get<double>() - 15);
}

TEST_CASE("a board settles with a maker's models of all three kinds, out of one library") {
  const Scratch scratch;
  const std::string library = scratch.write("maker.lib", R"(* Our own models, in PSpice's dialect
.SUBCKT OPA197 OUT IN- IN+ VEE VCC
G1 0 P VALUE={LIMIT(6.283M*(V(IN+,IN-)+1U*(TEMP-27)),-2M,2M)}
C1 P 0 100P
R1 P 0 1G
S1 P VCC P VCC CATCH
S2 VEE P VEE P CATCH
G2 0 OUT P 0 10M
R2 OUT 0 100
.ENDS
.MODEL CATCH VSWITCH(RON=50 ROFF=1E12 VON=0.7 VOFF=0.1)
.SUBCKT PRODUCT 1 2 3 4 5 6 7 8
G1 0 9 VALUE={1M*IF(V(8)<5 | V(5)>-5, 0, V(1,2)*V(3,4)/10+V(6))}
R1 9 0 1K
C1 9 0 160P
E1 7 0 9 0 1
.ENDS
.MODEL FAST D(IS=2N N=1.8 CJO=1P TT=2N MFG=OURS)
.MODEL SLOW D(IS=2N N=1.8 CJO=1N TT=2U)
)");
  const std::string models =
      "--opamp-model " + library + " --multiplier-model " + library + " --diode-model " + library;
  CHECK(optamp_command("count" + three_unit() + models).err.find("more than one diode: fast, slow") !=
        std::string::npos);
  const json run = last_run("simulate", models + ":FAST");
  CHECK(run["status"] == "settled");
  CHECK(run["notes"].dump().find("'product' of maker.lib") != std::string::npos);
  const Finished native = optamp_command("simulate" + three_unit() + "--engine native --multiplier-model " + library);
  CHECK(native.err.find("--multiplier-model") != std::string::npos);
}

TEST_CASE("a model that ngspice cannot power up is run from its operating point, and the user is told") {
  const Scratch scratch;
  // The negative capacitor makes a zero at 4 MHz, as makers do for excess phase, and with it an unstable pole at 4 THz.
  const std::string model = " --opamp-model " + scratch.write("maker.lib", R"(.SUBCKT AMP 1 2 3 4 5
G1 0 P VALUE={LIMIT(0.44M*V(1,2),-0.1M,0.1M)}
C1 P 0 100P
R1 P 0 1G
E1 6 0 P 0 1MEG
R2 6 7 1
C2 6 7 -40N
R3 7 0 1U
G2 0 5 7 0 10M
R4 5 0 100
.ENDS
)");
  const Finished run = optamp_command("simulate" + three_unit() + "--opamp LM358 --timeout 60 --json" + model);
  CHECK(json::parse(run.out)["runs"].back()["status"] == "settled");
  CHECK(json::parse(run.out)["runs"].back()["notes"].dump().find("operating point") != std::string::npos);
  CHECK(run.err.find("operating point") != std::string::npos);
  CHECK(optamp_command("netlist" + three_unit() + model).out.find("\n* .tran ") != std::string::npos);
}
