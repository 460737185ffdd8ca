#include "tools/results/board/project.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "netlist/fabrication/archive.hpp"
#include "netlist/fabrication/gerber.hpp"
#include "netlist/fabrication/order.hpp"
#include "netlist/kicad/board.hpp"
#include "netlist/layout/placement.hpp"
#include "netlist/layout/strays.hpp"
#include "netlist/opamp/loop_gain.hpp"
#include "netlist/opamp/strays.hpp"
#include "netlist/writers/writers.hpp"
#include "spice/studies/montecarlo/variants.hpp"
#include "spice/studies/tracking.hpp"
#include "tools/results/board/bring_up.hpp"

namespace optamp {
namespace {

/// The nominal inputs, and for one or two inputs all their ends and corners.
constexpr int usual_points = 5;

/// Samples times components, which keeps Monte Carlo to some seconds. The fewest samples still give a deviation to
/// about a fifth; ngspice is too slow for more.
constexpr long sampling_budget = 30'000;
constexpr long fewest_samples = 15;
constexpr long usual_samples = 199;

bool has_vendor_model(const Circuit& circuit) {
  return std::any_of(circuit.parts.begin(), circuit.parts.end(),
                     [](const Part& part) { return !part.vendor_lines.empty(); });
}

SamplingPlan plan_for(const Circuit& circuit, const BoardOptions& options, const StudyOptions& study) {
  SamplingPlan plan{.seed = study.design.seed, .tolerances = options.tolerances, .engine = options.engine};
  if (plan.engine.empty()) plan.engine = has_vendor_model(circuit) ? "spice" : "native";
  check_circuit_engine(plan.engine);
  const long affordable =
      plan.engine == "spice" ? 0 : sampling_budget / std::max<long>(1, std::ssize(circuit.components));
  plan.samples = options.samples.value_or(std::clamp(affordable, fewest_samples, usual_samples));
  return plan;
}

BoardFacts::Copper copper_of(const pcb::Layout& layout, const Circuit& circuit,
                             const std::map<std::string, double>& strays) {
  BoardFacts::Copper copper{layout.size.x / 1e3, layout.size.y / 1e3};
  for (const pcb::PlacedPart& part : layout.parts) copper.parts += part.footprint.bare ? 0 : 1;
  for (const auto& [net, wiring] : layout.wiring) {
    copper.vias += static_cast<int>(wiring.vias.size());
    for (const pcb::Track& track : wiring.tracks) copper.track_mm += distance(track.from, track.to) / 1e3;
  }
  for (const std::string& net : pcb::summing_nodes(circuit))
    copper.summing_node_farads = std::max(copper.summing_node_farads, strays.at(net));
  return copper;
}

std::shared_ptr<const Compiled> with_strays(Compiled compiled, const std::map<std::string, double>& strays) {
  std::vector<double> farads;
  farads.reserve(compiled.circuit.nets.size());
  for (const Net& net : compiled.circuit.nets) farads.push_back(strays.contains(net.name) ? strays.at(net.name) : 0);
  set_strays(compiled.circuit, 1, farads);
  compiled.circuit.margin = least_phase_margin(compiled.circuit);
  return std::make_shared<const Compiled>(std::move(compiled));
}

}  // namespace

BoardProject make_board(const Compiled& compiled, const Optimum& optimum, const BoardOptions& options,
                        StudyOptions study) {
  const Circuit& circuit = compiled.circuit;
  const SamplingPlan plan = plan_for(circuit, options, study);
  const kicad::Schematic schematic = kicad::write_sheets(circuit);
  BoardProject project{.files = schematic.files};
  pcb::Layout layout;
  if (study.progress) study.progress("placing and routing", 0);
  try {
    layout = pcb::lay_out(circuit);
  } catch (const Error& error) {
    project.failure = error;
    return project;
  }
  if (study.progress) study.progress("placing and routing", 1);
  project.files.merge(kicad::write_board(layout, schematic, circuit.title));
  project.files["gerbers.zip"] = pcb::zip_archive(pcb::fabrication_files(layout));
  project.files["bom.csv"] = pcb::assembly_bill(layout);
  project.files["positions.csv"] = pcb::assembly_positions(layout);

  const std::map<std::string, double> strays = pcb::stray_capacitances(layout);
  project.copper = copper_of(layout, circuit, strays);
  const std::shared_ptr<const Compiled> laid_out = with_strays(compiled, strays);
  project.files["board.cir"] = write_ngspice(laid_out->circuit);
  study.points = options.points.value_or(has_profile(compiled.design) ? 1 : usual_points);
  project.runs = simulate(laid_out, plan.engine, optimum, study);
  project.files["bring-up.md"] = write_bring_up(project.runs.back(), optimum, *project.copper, plan, study);
  return project;
}

}  // namespace optamp
