// --accuracy, the default circuit and the advice on a failure, as a user meets them.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <regex>
#include <sstream>

#include "tests/support/files.hpp"

using namespace optamp::testing;
using doctest::Approx;
using Json = nlohmann::json;

namespace {

const std::string three_unit = example("three-unit.json");

Json run_of(const std::string& arguments) {
  const Finished finished = optamp_command(arguments + " --json");
  REQUIRE_MESSAGE(finished.exit_code <= 1, finished.err);
  return Json::parse(finished.out)["runs"].back();
}

bool holds(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

TEST_CASE("an accuracy is taken from the file, the settings and the command line, each over the one before") {
  const Scratch scratch;
  const std::string command =
      "simulate --engine ode " + scratch.write("pair.json", R"({"kind": "dispatch", "demand": 100, "generators": [
      {"name": "a", "cost": [0, 5, 0.01], "min": 0, "max": 80, "accuracy": 0.3},
      {"name": "b", "cost": [0, 5, 0.01], "min": 0, "max": 70}]})");
  const std::string settings =
      " --settings " + scratch.write("wishes.json", R"({"schema": 1, "kind": "settings", "accuracy": {"a": 0.2}})");
  for (const auto& [options, a, b] :
       std::vector<std::tuple<std::string, double, double>>{{"", 0.3, 0.7},
                                                            {" --tolerance 0.02", 0.3, 1.4},
                                                            {settings, 0.2, 0.7},
                                                            {settings + " --accuracy 2", 2, 2},
                                                            {" --accuracy b=0.1 --accuracy 2", 2, 0.1}}) {
    CAPTURE(options);
    const Json run = run_of(command + options);
    CHECK(run["bands"][0] == Approx(a));
    CHECK(run["bands"][1] == Approx(b));
    CHECK(run["errors"][0] == Approx(std::abs(run["x"][0].get<double>() - 50)));
  }
  CHECK(run_of("count -d splitting --accuracy duty=0.02 " + example("buck-100khz.json"))["bands"][0] == Approx(0.02));
}

TEST_CASE("an accuracy governs the verdict, the settling time, the resistors and the yield") {
  const auto with = [](const std::string& command, double accuracy) {
    return fmt::format("{} {} --accuracy {}", command, three_unit, accuracy);
  };
  CHECK(run_of(with("simulate -d penalty --engine ode", 1))["status"] == "settled");
  CHECK(run_of(with("simulate -d penalty --engine ode", 0.1))["status"] == "biased");
  const Json coarse = run_of(with("simulate -d projection --engine native", 3));
  const Json fine = run_of(with("simulate -d projection --engine native", 0.03));
  CHECK(fine["status"] == "settled");
  CHECK(fine["settling_time_s"] > coarse["settling_time_s"]);
  CHECK(fine["parts"]["resistor"] > coarse["parts"]["resistor"]);
  const auto passed = [&](double accuracy) {
    const Finished study = optamp_command(with("montecarlo -d projection --samples 50 --no-budget --json", accuracy));
    return Json::parse(study.out)["montecarlo"]["statuses"].value("settled", 0);
  };
  CHECK(passed(3) == 50);
  CHECK(passed(0.03) < 50);
  CHECK(holds(optamp_command(with("compare -d projection,augmented --engine ode", 0.5)).out, "Errors by ODE, in MW"));
}

TEST_CASE("an accuracy that cannot be meant is refused") {
  const Scratch scratch;
  for (const auto& [arguments, words] : std::vector<std::pair<std::string, std::string>>{
           {three_unit + " --accuracy 0", "above zero"},
           {three_unit + " --accuracy G4=1", "'G4', which is no variable"},
           {example("commitment-6.json") + " --accuracy G1.on=0.1", "binary"},
           {scratch.write("bad.json", "{\"kind\": \"qcqp\",\n\"variables\": [{\"accuracy\": -1}]}"), "bad.json:2"}}) {
    const Finished finished = optamp_command("count " + arguments);
    CHECK(finished.exit_code == 2);
    CHECK_MESSAGE(holds(finished.err, words), finished.err);
  }
}

TEST_CASE("the default output warns of bands wider than the answer, and of an input that moves nothing") {
  const Scratch scratch;
  const std::string command =
      "simulate --engine ode " +
      scratch.write("share.lp",
                    "min\n [ 2 x^2 + 2 y^2 ] / 2 + z\nst\n sum: x + y = 8\n far: x - y <= 50\nbounds\n z = 3\nend\n");
  CHECK(holds(optamp_command(command + " --live sum=1:10000").out, "wider than the answer"));
  const Finished narrow = optamp_command(command + " --live sum=1:20");
  CHECK(!holds(narrow.out, "wider than the answer"));
  CHECK(!holds(narrow.err, "does not move"));
  for (const char* idle : {"far", "z"})
    CHECK(holds(optamp_command(command + " --live " + idle).err, fmt::format("'{}' does not move the optimum", idle)));
}

TEST_CASE("following the remedy that is named mends the run") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {three_unit + " -d projection --series E24 --accuracy 0.003", "--series"},
      {three_unit + " -d projection --opamp LM6172 --series exact --accuracy 0.003", "--opamp"},
      {three_unit + " -d projection --demand 222 --accuracy G1=0.003 --series E24", "--series"},
      {three_unit + " -d projection --stop 1.6e-5", "--stop"}};
  for (const auto& [arguments, option] : cases) {
    CAPTURE(arguments);
    const Json failed = run_of("simulate --engine native " + arguments);
    const std::string reason = failed["reason"];
    std::smatch remedy;
    REQUIRE_MESSAGE(std::regex_search(reason, remedy, std::regex("it settles with (\\S+) (\\S+)$")), reason);
    CHECK(remedy.str(1) == option);
    const std::string others = std::regex_replace(arguments, std::regex(remedy.str(1) + " \\S+"), "");
    CHECK(run_of(fmt::format("simulate --engine native {} {} {}", others, remedy.str(1), remedy.str(2)))["status"] ==
          "settled");
  }
}

TEST_CASE("a profile through infeasible values is blamed, and no part") {
  const Scratch scratch;
  const std::string reason = run_of(fmt::format(
      "simulate --engine native {} --input need={}",
      scratch.write("pair.lp", "min\n [ 2 x^2 + 4 y^2 ] / 2\nst\n need: x + y = 1\nbounds\n x <= 1\n y <= 1\nend\n"),
      scratch.write("need.csv", "0,1\n0.01,3\n0.02,1\n")))["reason"];
  CHECK(reason.starts_with("the problem is infeasible at 5."));
  CHECK(!holds(reason, "--"));
}

TEST_CASE("a circuit rests after a profile of a minute or of an hour") {
  const Scratch scratch;
  for (const auto& [seconds, options] :
       {std::pair(60, ""), std::pair(3600, " --engine native"), std::pair(60, " --level opamp")}) {
    const std::string profile = scratch.write("day.csv", fmt::format("0,150\n{},210\n{},170\n", seconds / 2, seconds));
    const Json run = run_of(fmt::format("simulate {} --input demand={}{}", three_unit, profile, options));
    CHECK_MESSAGE(run["status"] == "settled", run["reason"].dump());
  }
}

TEST_CASE("the public cases of the verdict hold" * needs_data("verdict")) {
  for (const auto& row : expected_rows("verdict")) {
    CAPTURE(row.at("file"));
    const std::string command =
        std::regex_replace(std::regex_replace(row.at("command"), std::regex("examples/"), example("")),
                           std::regex("FILE"), corpus("verdict/" + row.at("file")).value());
    const Json run = run_of(command);
    const std::string& expected = row.at("expect");
    if (expected.starts_with("near-or-not-settled") && run["status"] != "settled") continue;
    CHECK(run["status"] == "settled");
    std::istringstream numbers(std::regex_replace(expected, std::regex("^[a-z-]+|[:=,]"), " "));
    double first = 0;
    numbers >> first;
    if (expected.starts_with("objective")) CHECK(run["objective"] == Approx(first).epsilon(1e-4));
    for (size_t i = 0; !numbers.eof(); ++i) {
      double value = 0;
      numbers >> value;
      CHECK(std::abs(run["x"][i].get<double>() - value) <= first);
    }
  }
}

}  // namespace
