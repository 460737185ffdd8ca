// The manual and the schemas against the program.
#include <doctest/doctest.h>

#include <filesystem>
#include <sstream>

#include "tests/support/files.hpp"

using namespace optamp::testing;
namespace fs = std::filesystem;

namespace {

/// The lines of a page's `sh` blocks that run optamp, ngspice or a cluster script, or that edit what those wrote.
std::vector<std::string> commands_of(const std::string& page) {
  std::vector<std::string> commands;
  std::istringstream lines(contents(page));
  bool inside = false;
  std::string command;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("```")) inside = line == "```sh";
    if (!inside || line.starts_with("```")) continue;
    command += line + "\n";
    if (line.ends_with('\\')) continue;
    if (command.starts_with("tools/run ")) command.replace(0, 9, "optamp");
    for (const char* start : {"optamp ", "ngspice ", "sed ", "examples/"}) {
      if (command.starts_with(start)) commands.push_back(command);
    }
    command.clear();
  }
  return commands;
}

Finished validate(const std::string& schema, const std::vector<std::string>& files) {
  std::string command = "/usr/bin/python3 -W ignore::DeprecationWarning -m jsonschema '" +
                        source_path("docs/schema/" + schema + ".schema.json") + "'";
  for (const std::string& file : files) command += " -i '" + file + "'";
  return shell(command);
}

}  // namespace

TEST_CASE("the commands that the manual shows all succeed") {
  std::vector<std::string> pages = {source_path("README.md")};
  for (const auto& entry : fs::directory_iterator(source_path("docs"))) {
    if (entry.path().extension() == ".md") pages.push_back(entry.path());
  }
  int count = 0;
  for (const std::string& page : pages) {
    const Scratch scratch;
    fs::create_directory_symlink(source_path("examples"), scratch.path("examples"));
    for (const std::string& command : commands_of(page)) {
      const Finished run =
          shell("cd " + scratch.folder() + " && export PATH='" + binary_path("") + "':\"$PATH\" && " + command);
      CAPTURE(command);
      CAPTURE(run.err);
      CHECK(run.exit_code == 0);
      ++count;
    }
  }
  CHECK(count > 20);
}

TEST_CASE("the README's table has the rows and the counts that the program prints") {
  const std::string readme = contents(source_path("README.md"));
  std::istringstream lines(optamp_command("compare '" + example("three-unit.json") + "'").out);
  size_t counts_end = std::string::npos;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("dynamics")) counts_end = line.find("   ODE") - 2;
    CAPTURE(line);
    CHECK(readme.find(line.substr(0, counts_end)) != std::string::npos);
  }
  CHECK(counts_end != std::string::npos);
}

TEST_CASE("the problem schema takes the examples, and refuses what the reader refuses") {
  std::vector<std::string> files;
  for (const auto& entry : fs::directory_iterator(source_path("examples"))) {
    if (entry.path().extension() == ".json") files.push_back(entry.path());
  }
  CHECK(validate("problem", files).err == "");
  const Scratch scratch;
  for (const char* bad : {R"({"kind": "qp", "variables": [{}]})", R"({"kind": "qcqp", "variables": [{"mini": 0}]})",
                          R"({"kind": "qcqp", "variables": [{}], "constraints": [{"linear": [1]}]})",
                          R"({"kind": "dispatch", "demand": 1, "generators": [{"cost": [1, "2", 3]}]})"}) {
    CAPTURE(bad);
    const std::string path = scratch.write("bad.json", bad);
    CHECK(validate("problem", {path}).exit_code == 1);
    CHECK(optamp_command("info " + path).exit_code == 2);
  }
}

TEST_CASE("the result schema takes what every command prints") {
  const Scratch scratch;
  const std::string settings = scratch.path("settings.json");
  std::vector<std::string> files;
  for (const std::string& command : std::vector<std::string>{
           "info three-unit.json", "solve workshop.mps", "solve three-unit.json --demand 1", "compare six-unit.json",
           "count three-unit.json --level opamp", "netlist barrier-1.json", "simulate three-unit.json --stop 1e-6",
           "simulate commitment-6.json --engine ode", "simulate three-unit.json --input demand=demand-ramp.csv",
           "montecarlo three-unit.json --samples 16 --resistor-tolerance 0.02", "tune barrier-2.json -o " + settings}) {
    const Finished run = shell("cd '" + example("") + "' && '" + binary_path("optamp") + "' " + command + " --json");
    files.push_back(scratch.write(std::to_string(files.size()) + ".json", run.out));
  }
  CHECK(validate("result", files).err == "");
  CHECK(validate("settings", {settings}).err == "");
  std::string broken = contents(files[3]);
  broken.replace(broken.find("\"settled\""), 9, "\"failed\"");
  CHECK(validate("result", {scratch.write("broken.json", broken)}).exit_code == 1);
}

TEST_CASE("what release 0.1.0 stored still fits the schemas, and its settings still settle") {
  const auto stored = [](const std::string& name) { return source_path("tests/tools/stored/" + name); };
  CHECK(validate("result", {stored("result-schema-1.json"), stored("study-format-1.json")}).err == "");
  CHECK(optamp_command("merge " + stored("study-format-1.json")).exit_code == 0);
  CHECK(validate("settings", {stored("settings-schema-1.json")}).err == "");
  CHECK(optamp_command("simulate " + example("three-unit.json") + " --settings " + stored("settings-schema-1.json"))
            .exit_code == 0);
}
