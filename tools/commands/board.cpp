#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/problem/text.hpp"
#include "netlist/opamp/strays.hpp"
#include "tools/commands/commands.hpp"
#include "tools/results/board/folder.hpp"
#include "tools/results/board/project.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {
namespace {

/// Below this, a step overshoots by a quarter or more.
constexpr double least_safe_margin = 45;

std::string margin_warning(const Circuit& circuit) {
  const auto margin = circuit.margin;
  if (!margin || margin->degrees >= least_safe_margin) return {};
  const Component& amplifier = circuit.components[margin->amplifier];
  double times = 2;
  for (const Stray& stray : circuit.strays) {
    if (stray.b == ground && stray.a == amplifier.pins[1]) times = std::max(times, stray.farads / short_net_farads);
    if (stray.b == ground && stray.a == amplifier.pins[4]) times = std::max(times, stray.farads / long_net_farads);
  }
  return fmt::format(
      "{} will ring, with a margin of {:.0f}°; --strays {:.0f} compensates for as much copper as it has\n",
      amplifier.reference, std::floor(margin->degrees), std::min(100.0, std::ceil(times)));
}

std::string board_summary(const BoardFacts& board) {
  const BoardFacts::Copper& copper = *board.copper;
  const Table table = {
      {"board", fmt::format("{:.1f} by {:.1f} mm, four layers, {}", copper.width_mm, copper.height_mm,
                            counted(copper.parts, "part"))},
      {"copper", fmt::format("{:.1f} m of track, {}, at most {} on a summing node", copper.track_mm / 1e3,
                             counted(copper.vias, "via"), with_prefix(copper.summing_node_farads, "F"))}};
  return "\n" + render(table, 2) + "\nWith the capacitance of that copper:";
}

}  // namespace

Reply run_board(const Request& request) {
  if (request.folder.empty()) throw Error(ErrorCode::usage, "board writes a folder of files", "name it with -o FOLDER");
  check_folder(request.folder, request.force);
  Reply reply = open_problem(request);
  Result& result = reply.result;
  const auto compiled = compile_to_run(reply, request);
  if (!compiled) return reply;
  BoardProject project = make_board(
      *compiled, *result.optimum,
      {request.board_points, request.board_samples, request.engine, request.montecarlo.plan.tolerances}, request.study);
  write_folder(request.folder, project.files, request.force);

  BoardFacts& board = result.board.emplace(BoardFacts{request.folder, {}, project.copper});
  for (const auto& [name, content] : project.files) board.files.push_back(name);
  const std::string folder = printable(request.folder, 200);
  reply.text = problem_summary(result);
  if (project.failure) {
    result.runs.push_back(count(compiled));
    reply.text += fmt::format("Wrote the schematic alone to {}.\n", folder);
    reply.error.emplace(project.failure->code(), project.failure->cause(), project.failure->remedy(),
                        Location{result.problem->file});
    return reply;
  }
  result.references = {std::move(project.runs[0])};
  const Run& run = result.runs.emplace_back(std::move(project.runs[1]));
  reply.text += board_summary(board) + run_summary(run) + variables_summary(result) + "\n" + remarks(result) +
                margin_warning(run.compiled->circuit) +
                fmt::format(
                    "Wrote the KiCad project, gerbers.zip, bom.csv, positions.csv, board.cir and bring-up.md to {}.\n"
                    "No such board has been made yet, so review it before you order.\n",
                    folder);
  if (run.metrics.status == Status::failed) reply.error.emplace(ErrorCode::simulator, run.metrics.reason);
  reply.exit_code = run.metrics.status == Status::settled ? success : answer_is_no;
  return reply;
}

}  // namespace optamp
