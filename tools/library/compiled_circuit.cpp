#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <memory>
#include <optamp/optamp.hpp>
#include <utility>

#include "core/problem/text.hpp"
#include "netlist/assembly/assembly.hpp"
#include "netlist/assembly/bill.hpp"
#include "netlist/drawing/sheet.hpp"
#include "netlist/writers/writers.hpp"
#include "spice/studies/points.hpp"
#include "tools/commands/outputs.hpp"
#include "tools/library/contents.hpp"
#include "tools/library/requests.hpp"
#include "tools/results/document.hpp"

namespace optamp {
namespace {

void apply_circuit_options(Request& request, const CircuitOptions& options) {
  if (options.level != "ideal" && options.level != "opamp") {
    throw Error(ErrorCode::usage, "there is no level '" + printable(options.level) + "'", "choose ideal or opamp");
  }
  if (!options.dynamics.empty()) request.dynamics = {options.dynamics};
  StudyOptions& study = request.study;
  study = {.design = {.tolerance = options.tolerance,
                      .stop = options.stop,
                      .parameters = options.parameters,
                      .live = options.live},
           .lowering = {.level = options.level == "ideal" ? Level::ideal : Level::opamp, .rate = options.rate}};
  study.design.rate = options.rate.value_or(study.design.rate);
  study.lowering.parts.opamp = options.opamp;
  study.lowering.parts.series = options.series;
}

bool names_option(const CommandOptions& given, const std::string& name) {
  return std::any_of(given.options.begin(), given.options.end(),
                     [&](const auto& option) { return option.first == name; });
}

CompiledCircuit compile_circuit(const Problem& problem, const CircuitOptions& options, const CommandOptions& more) {
  Request request = request_for(problem);
  apply_circuit_options(request, options);
  if (names_option(more, "dynamics")) request.dynamics.clear();
  for (const auto& option : more.options) {
    if (!has_option("count", option.first) && has_option("simulate", option.first))
      throw Error(ErrorCode::usage, "'" + option.first + "' is an option of a run", "give it when running the circuit");
  }
  apply_options(request, "count", "compiling", more);
  check_outputs(request);
  Reply reply = open_problem(request);
  reply.result.runs = {count(compile_one(request, reply.result.problem))};
  return deliver(std::move(request), std::move(reply), more).circuit();
}

void check_leaves_circuit(const std::string& name) {
  constexpr const char* harmless[] = {"timeout", "jobs", "bom", "schematic", "report", "verbose", "json"};
  if (!has_option("count", name) || std::find(std::begin(harmless), std::end(harmless), name) != std::end(harmless))
    return;
  throw Error(ErrorCode::usage, "'" + name + "' would change the circuit",
              name == "demand" ? "move the input with 'at'" : "give it when compiling");
}

/// What becomes of a problem that is infeasible or unbounded.
enum class WithoutOptimum { refuse, run };

CommandResult run_circuit(Request request, std::shared_ptr<const Compiled> compiled, const CommandOptions& options,
                          WithoutOptimum without) {
  request.engine = "spice";
  apply_options(request, "simulate", "a run", options);
  check_outputs(request);
  if (request.engine == "native" && compiled->circuit.level != Level::opamp) {
    throw Error(ErrorCode::usage, "the native engine simulates real parts, not ideal blocks",
                "compile at level opamp, or run by ode or spice");
  }
  Reply reply = open_problem(request);
  if (!add_optimum(reply) && without == WithoutOptimum::refuse)
    return deliver(std::move(request), std::move(reply), options);
  if (names_option(options, "at")) compiled = std::make_shared<const Compiled>(at_inputs(*compiled, request.study.at));
  add_run(reply, request, compiled);
  reply.error.reset();  // A run that failed is a result here.
  return deliver(std::move(request), std::move(reply), options);
}

}  // namespace

CompiledCircuit::CompiledCircuit(const Problem& problem, const CircuitOptions& options)
    : CompiledCircuit(problem, options, {}) {}

CompiledCircuit::CompiledCircuit(const Problem& problem, const CircuitOptions& options, const CommandOptions& more)
    : CompiledCircuit(unless_stopped(more.stop, [&] { return compile_circuit(problem, options, more); })) {}

const std::string& CompiledCircuit::dynamics() const { return stages_->compiled->design.dynamics->name; }

std::map<std::string, int> CompiledCircuit::blocks() const { return count_blocks(stages_->compiled->graph); }

std::map<std::string, int> CompiledCircuit::parts() const {
  const Circuit& circuit = stages_->compiled->circuit;
  return circuit.level == Level::opamp ? count_parts(circuit) : std::map<std::string, int>();
}

std::string CompiledCircuit::netlist(const std::string& dialect) const {
  return write_netlist(stages_->compiled->graph, stages_->compiled->circuit, dialect);
}

std::string CompiledCircuit::schematic() const { return write_schematic(stages_->compiled->circuit); }

std::string CompiledCircuit::bill_of_materials() const { return write_bom(stages_->compiled->circuit); }

std::string CompiledCircuit::document() const {
  return result_document({.problem = stages_->compiled->design.problem, .runs = {count(stages_->compiled)}});
}

Measurement CompiledCircuit::run(const std::string& engine, std::optional<double> timeout) const {
  CommandOptions given{.options = {{"engine", engine}}};
  if (timeout) given.options.emplace_back("timeout", fmt::format("{}", *timeout));
  return std::move(run_circuit(stages_->request, stages_->compiled, given, WithoutOptimum::run).runs()[0]);
}

CommandResult CompiledCircuit::simulate(const CommandOptions& options) const {
  for (const auto& option : options.options) check_leaves_circuit(option.first);
  if (!options.profiles.empty()) check_leaves_circuit("input");
  return unless_stopped(
      options.stop, [&] { return run_circuit(stages_->request, stages_->compiled, options, WithoutOptimum::refuse); });
}

}  // namespace optamp
