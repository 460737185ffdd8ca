#include "netlist/circuit/plant.hpp"
#include "netlist/writers/writers.hpp"
#include "spice/studies/closed_loop.hpp"
#include "tools/commands/commands.hpp"

namespace optamp {
namespace {

std::shared_ptr<const Compiled> circuit_for(const Request& request, const std::shared_ptr<const Problem>& problem) {
  if (request.closed_loop && (request.dialect == "kicad" || request.dialect == "dot")) {
    throw Error(ErrorCode::usage, "the plant is simulated, and has no place in --dialect " + request.dialect,
                "leave out --plant, or choose a simulator's dialect");
  }
  return request.closed_loop ? compile_for_loop(request, problem) : compile_one(request, problem);
}

}  // namespace

std::string netlist_text(const Request& request, const Compiled& compiled) {
  if (!request.closed_loop) return write_netlist(compiled.graph, compiled.circuit, request.dialect);
  const Loop loop = loop_bench(compiled, request.sampled, request.study).loop;
  const Circuit closed = with_plant(compiled.circuit, loop);
  return write_netlist(compiled.graph, request.dialect == "ngspice" ? with_meters(closed, loop) : closed,
                       request.dialect);
}

Reply run_netlist(const Request& request) {
  Reply reply = open_problem(request);
  Result& result = reply.result;
  const auto compiled = circuit_for(request, result.problem);
  result.runs.push_back(count(compiled));
  for (const std::string& note : result.problem->notes) request.study.warn("note: " + note);
  for (const std::string& note : request.verbose ? notes_of(result.runs[0]) : cautions_of(result.runs[0]))
    request.study.warn("note: " + note);
  if (!compiled->design.piloted && compiled->design.dynamics->reference == nullptr) {
    request.study.warn(
        "note: no pilot run came to rest within its limit, so signal ranges and the stop time are estimates from the "
        "data");
  }
  if (request.outputs.contains("output")) return reply;
  (request.json ? result.netlist.emplace() : reply.text) = netlist_text(request, *compiled);
  return reply;
}

}  // namespace optamp
