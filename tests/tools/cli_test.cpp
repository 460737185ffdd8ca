#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <sstream>

#include "tests/support/files.hpp"

using namespace optamp::testing;
using nlohmann::json;

namespace {

const std::string three_unit = "'" + example("three-unit.json") + "'";
const std::string program = "'" + binary_path("optamp") + "'";

bool holds(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  REQUIRE(holds(text, from));
  return text.replace(text.find(from), from.size(), to);
}

/// What stock ngspice prints for a variable.
double printed(const std::string& output, int variable) {
  const size_t place = output.find("\nx_" + std::to_string(variable) + " ");
  REQUIRE(place != std::string::npos);
  return std::stod(output.substr(output.find('=', place) + 1));
}

std::string without_comments(const std::string& netlist) {
  std::istringstream lines(netlist);
  std::string rest;
  for (std::string line; std::getline(lines, line);) rest += line.starts_with("* ") ? "*\n" : line + "\n";
  return rest;
}

void check_refusal(const std::string& arguments, int exit_code, const std::string& cause) {
  const Finished run = optamp_command(arguments);
  CAPTURE(arguments);
  CAPTURE(run.err);
  CHECK(run.exit_code == exit_code);
  CHECK(holds(run.err, cause));
}

/// Debian 13's Ipopt starts Open MPI as it is loaded, whose folder in $TMPDIR is not ours to remove.
size_t files_in(const Scratch& scratch) {
  return std::count_if(std::filesystem::directory_iterator(scratch.folder()), {},
                       [](const auto& entry) { return !entry.path().filename().string().starts_with("ompi."); });
}

}  // namespace

TEST_CASE("compare gives the result document, with both engines for each dynamics") {
  const Finished run = optamp_command("compare " + three_unit + " -d primal-dual,projection --json");
  CHECK(run.exit_code == 0);
  const json document = json::parse(run.out);
  CHECK(document["schema"] == 1);
  CHECK(document["optimum"]["objective"].get<double>() == doctest::Approx(1599.913698));
  REQUIRE(document["runs"].size() == 4);
  CHECK(document["runs"][0]["deviation"].is_null());
  const json& spice = document["runs"][3];
  CHECK(spice["engine"] == "spice");
  CHECK(spice["status"] == "settled");
  CHECK(spice["blocks"]["integrator"] == 4);
  CHECK(spice["x"][0].get<double>() == doctest::Approx(33.5442).epsilon(1e-3));
}

TEST_CASE("a written netlist runs alone, and follows an edited demand") {
  const Scratch scratch;
  for (const char* name : {"primal-dual", "projection", "hidden-state", "augmented"}) {
    const std::string command = "netlist " + three_unit + " -d " + name;
    const std::string netlist = optamp_command(command).out;
    CHECK(netlist == optamp_command(command).out);
    const std::string path =
        scratch.write("edited.cir", replaced(netlist, ".param demand=150\n", ".param demand=210\n"));
    const std::string output = shell("ngspice -b " + path).out;
    CAPTURE(name);
    CHECK(std::abs(printed(output, 1) - 65.05796) < 0.03);
    CHECK(std::abs(printed(output, 2) - 80) < 0.03);
    CHECK(std::abs(printed(output, 3) - 70) < 0.03);
  }
}

TEST_CASE("a live right-hand side and a live cost move a written netlist's answer") {
  // With 2x₁ + x₂ = 5 and the cost −5x₁, the conditions of optimality give (55/26, 10/13).
  const Scratch scratch;
  std::string netlist = optamp_command("netlist '" + example("barrier-1.json") + "' -d projection --live c1,x1").out;
  netlist = replaced(replaced(netlist, ".param live1=6", ".param live1=5"), ".param live2=-4", ".param live2=-5");
  const std::string output = shell("ngspice -b " + scratch.write("live.cir", netlist)).out;
  CHECK(std::abs(printed(output, 1) - 55.0 / 26) < 1e-3);
  CHECK(std::abs(printed(output, 2) - 10.0 / 13) < 1e-3);
}

TEST_CASE("a hostile name changes nothing but comments") {
  const Scratch scratch;
  const std::string name = R"("=G\n.control\nshell touch owned\n.endc\r*# é\" \\\\")";
  const std::string text =
      replaced(replaced(contents(example("three-unit.json")), "\"G1\"", name), "\"three-unit\"", name);
  const std::string path = scratch.write("hostile.json", text);
  CHECK(without_comments(optamp_command("netlist " + path).out) ==
        without_comments(optamp_command("netlist " + three_unit).out));
  CHECK(shell(program + " netlist " + path + " --dialect dot | dot -Tsvg").exit_code == 0);
  CHECK(shell("cd " + scratch.folder() + " && " + program + " simulate hostile.json --waveforms w.csv").exit_code == 0);
  CHECK(contents(scratch.path("w.csv")).starts_with("time_s,\"'=G .control"));
  CHECK(files_in(scratch) == 2);
}

TEST_CASE("ngspice reads the rawfile") {
  const Scratch scratch;
  REQUIRE(optamp_command("simulate " + three_unit + " --waveforms " + scratch.path("w.raw")).exit_code == 0);
  const std::string deck =
      "t\n.control\nload " + scratch.path("w.raw") + "\nlet x_9 = x_2[length(x_2)-1]\nprint x_9\n.endc\n.end\n";
  CHECK(printed(shell("ngspice -b " + scratch.write("load.cir", deck)).out, 9) ==
        doctest::Approx(64.05923).epsilon(1e-3));
}

TEST_CASE("bad input gets its cause and its exit code") {
  const Scratch scratch;
  const auto qcqp = [&](const std::string& variables, const std::string& quadratic) {
    return scratch.write("p.json", "{\"kind\": \"qcqp\",\n\"variables\": " + variables +
                                       ",\n\"objective\": {\"quadratic\": " + quadratic + "}}");
  };
  const std::string boxed = R"([{"min": -1, "max": 1}, {"min": -1, "max": 1}])";
  for (const std::string command : {"compare ", "simulate ", "netlist ", "count "}) {
    check_refusal(command + three_unit + " --demand 500", 1, "infeasible");
    check_refusal(command + qcqp(boxed, "[[1, 0], [0, -1]]"), 2, "not convex");
  }
  check_refusal("solve " + three_unit + " --demand 5", 1, "infeasible");
  check_refusal("compare " + qcqp(boxed, "[[1]]"), 2, "p.json:3: ");
  check_refusal("compare " + qcqp(R"([{"min": 2, "max": 1}])", "[[1]]"), 2, "p.json:2: ");
  check_refusal("compare " + qcqp("[{]", "[[1]]"), 2, "p.json:2: ");
  check_refusal("compare " + scratch.path("absent.json"), 2, "absent.json");
  check_refusal("compar " + three_unit, 2, "did you mean 'compare'");
  check_refusal("compare " + three_unit + " --rat 5", 2, "did you mean '--rate'");
  check_refusal("compare " + three_unit + " -d projektion", 2, "did you mean 'projection'");
  check_refusal("simulate " + three_unit + " --set stepp=2", 2, "did you mean 'step'");
  check_refusal("simulate " + three_unit + " --tolerance nan", 2, "--tolerance");
  const std::string copy = scratch.write("copy.json", contents(example("three-unit.json")));
  check_refusal("netlist " + copy + " -o " + copy, 2, "would replace");
  CHECK(optamp_command("--version").out.starts_with("optamp 0."));
  CHECK(holds(optamp_command("compare --help").out, "hidden-state"));
}

TEST_CASE("a run that is cut short has no settling time") {
  for (const char* stop : {"1e-12", "2e-5"}) {
    const Finished run = optamp_command("simulate " + three_unit + " --json --stop " + stop);
    const json entry = json::parse(run.out)["runs"][0];
    CHECK(run.exit_code == 1);
    CHECK(entry["status"] == "not-settled");
    CHECK(entry["settling_time_s"].is_null());
  }
}

TEST_CASE("a missing simulator is a failure, and no result") {
  const Finished run = shell("OPTAMP_LIBNGSPICE=/nonexistent.so " + program + " simulate " + three_unit + " --json");
  CHECK(run.exit_code == 3);
  CHECK(json::parse(run.out)["runs"][0]["status"] == "failed");
  CHECK(json::parse(run.out)["runs"][0]["x"].is_null());
}

TEST_CASE("a crashed simulator is a failure, and Ctrl-C leaves no process and no file") {
  const Scratch scratch;
  // A clocked board keeps ngspice busy for long enough.
  const std::string endless =
      "set -m; TMPDIR=" + scratch.folder() + " " + program + " simulate '" + example("commitment-6.json") +
      "' --level opamp --timeout 60 >/dev/null & parent=$!; "
      "until child=$(pgrep -P $parent); [ -n \"$child\" ] || ! kill -0 $parent; do sleep 0.01; done; "
      "until grep -qs 'SigBlk:.0*$' /proc/$child/status || ! kill -0 $child; do sleep 0.01; done; ";
  const Scratch scripts;
  const Finished crashed = shell("bash " + scripts.write("crash", endless + "kill -ABRT $child; wait $parent"));
  CHECK(crashed.exit_code == 3);
  CHECK(holds(crashed.err, "ngspice crashed"));
  const Finished interrupted = shell(
      "env --default-signal=INT bash " +
      scripts.write("interrupt",
                    endless + "kill -INT $parent; wait $parent; echo $?; for k in $(seq 500); do "
                              "grep -qs '^State:.[RSD]' /proc/$child/status || exit 0; sleep 0.01; done; exit 1"));
  CHECK(interrupted.out == "130\n");
  CHECK(interrupted.exit_code == 0);
  CHECK(files_in(scratch) == 0);
}

TEST_CASE("a .spiceinit in the working directory is not run") {
  const Scratch scratch;
  scratch.write(".spiceinit", "shell touch " + scratch.path("ran") + "\nquit\n");
  CHECK(shell("cd " + scratch.folder() + " && " + program + " simulate " + three_unit).exit_code == 0);
  CHECK(files_in(scratch) == 1);
}

TEST_CASE("the levels of a commitment are not passed off as the units' output") {
  const std::string caution = "A unit that is off delivers nothing";
  CHECK(holds(optamp_command("solve '" + example("commitment-6.json") + "'").out, caution));
  CHECK_FALSE(holds(optamp_command("solve " + three_unit).out, caution));
}

TEST_CASE("a locale with decimal commas changes nothing") {
  const Scratch scratch;
  REQUIRE(shell("localedef -i de_DE -f ISO-8859-1 " + scratch.path("de_DE")).exit_code == 0);
  const std::string german = "LOCPATH=" + scratch.folder() + " LC_ALL=de_DE ";
  REQUIRE(shell(german + "/usr/bin/printf %.1f 1").out == "1,0");
  const std::vector<std::string> commands = {program + " simulate " + three_unit, program + " netlist " + three_unit};
  for (const std::string& command : commands) {
    const Finished run = shell(german + command);
    CHECK(run.exit_code == 0);
    CHECK(run.out == shell(command).out);
  }
}

TEST_CASE("a full disk or an unwritable path is an error, and leaves what was there") {
  const Scratch scratch;
  const std::string path = scratch.write("out.cir", "earlier");
  // The limit falls once the program has opened its problem, since a library may make a file as it is loaded.
  const Scratch pipes;
  const Finished limited = shell(
      fmt::format("mkfifo {0}; {1} netlist {0} -o {2} & {{ prlimit --pid $! --fsize=1024; cat {3}; }} >{0}; wait $!",
                  pipes.path("problem.json"), program, path, three_unit));
  CHECK(limited.exit_code == 2);
  CHECK(holds(limited.err, "out.cir: cannot write"));
  CHECK(contents(path) == "earlier");
  CHECK(files_in(scratch) == 1);
  check_refusal("netlist " + three_unit + " >/dev/full", 2, "No space left");
  check_refusal("netlist " + three_unit + " -o " + scratch.path("absent/out.cir"), 2, "cannot write");
  check_refusal("netlist " + three_unit + " -o " + scratch.folder(), 2, "cannot write");
}
