#include "tools/results/document.hpp"

#include <nlohmann/json.hpp>

#include "core/problem/extras.hpp"
#include "core/problem/grid.hpp"
#include "core/problem/text.hpp"
#include "netlist/assembly/assembly.hpp"
#include "netlist/assembly/price.hpp"
#include "tools/results/control_summary.hpp"
#include "tools/results/montecarlo_entry.hpp"
#include "tools/results/power_flow.hpp"

namespace optamp {
namespace {

using Json = nlohmann::ordered_json;

Json list(const Vector& values) { return std::vector<double>(values.begin(), values.end()); }
Json list_or_null(const Vector& values) { return values.size() == 0 ? Json() : list(values); }
Json or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

Json problem_entry(const Result& result) {
  const Problem& problem = *result.problem;
  Json entry = {{"name", problem.name},
                {"variables", problem.variable_count()},
                {"constraints", problem.constraint_count()},
                {"binaries", problem.binary_count()},
                {"sense", problem.sense == Sense::minimise ? "min" : "max"},
                {"notes", problem.notes}};
  for (const ColumnReading& column : extras_of(problem).columns) {
    Json& reading = entry["columns"].emplace_back(Json{{"heading", column.heading}, {"role", column.role}});
    if (!column.unit.empty()) reading["unit"] = column.unit;
    if (!column.reason.empty()) reading["reason"] = column.reason;
  }
  if (const auto& grid = extras_of(problem).grid) {
    for (const Bus& bus : grid->buses) entry["buses"].push_back(bus.name);
  }
  if (result.classification) {
    entry["class"] = result.classification->name;
    entry["convex"] = result.classification->convex();
    entry["strictly_convex"] =
        result.classification->convex() && result.classification->objective == Curvature::strictly_convex;
  }
  return entry;
}

Json optimum_entry(const Problem& problem, const Optimum& optimum) {
  Json entry = {
      {"status", to_string(optimum.status)}, {"objective", or_null(optimum.objective)}, {"x", list_or_null(optimum.x)}};
  if (optimum.objective) entry["unique"] = optimum.unique;
  if (optimum.multipliers.size() > 0) entry["multipliers"] = list(optimum.multipliers);
  if (const auto& grid = extras_of(problem).grid) {
    const bool priced = optimum.multipliers.size() > 0;
    entry["prices"] = priced ? list(grid->prices(optimum.multipliers)) : Json();
    entry["congested"] = priced ? Json::array() : Json();
    for (const Congestion& line :
         priced ? congestion(problem, optimum.x, optimum.multipliers) : std::vector<Congestion>()) {
      entry["congested"].push_back({{"branch", line.branch},
                                    {"flow", line.flow},
                                    {"limit", line.by_angle ? "angle" : "rating"},
                                    {"price", line.price}});
    }
  }
  if (optimum.bound) entry["bound"] = *optimum.bound;
  if (!optimum.note.empty()) entry["note"] = optimum.note;
  return entry;
}

/// Every automatic choice.
Json design_entry(const Design& design) {
  Json parameters = Json::object();
  for (const auto& [name, text] : design.parameters) {
    const auto number = parse_number(text);
    parameters[name] = number ? Json(*number) : Json(text);
  }
  Json gains = Json::object();
  for (const auto& [name, values] : design.gains) gains[name] = list(values);
  Json centres = Json::array();
  Json ranges = Json::array();
  for (const State& state : design.states) {
    centres.push_back(state.centre);
    ranges.push_back(state.range);
  }
  return {{"parameters", parameters},        {"gains", gains},
          {"time_scale", design.time_scale}, {"ranges_from", design.piloted ? "pilot" : "data"},
          {"state_centres", centres},        {"state_ranges", ranges},
          {"spans", list(design.spans)}};
}

Json envelope_entry(const Envelope& envelope, const Design& design) {
  const auto named = [&](const Vector& values) {
    Json inputs = Json::object();
    for (int k = 0; k < values.size(); ++k) inputs[design.model.inputs[k].name] = values[k];
    return inputs;
  };
  return {{"points", envelope.points},
          {"settled", envelope.settled},
          {"worst_error", or_null(envelope.worst_error)},
          {"worst_cost_gap", or_null(envelope.worst_cost_gap)},
          {"slowest_settling_time_s", or_null(envelope.slowest_settling_time)},
          {"worst_inputs", named(envelope.worst_inputs)},
          {"slowest_inputs", envelope.slowest_settling_time ? named(envelope.slowest_inputs) : Json()}};
}

Json run_entry(const Run& run) {
  const Compiled& compiled = *run.compiled;
  const Metrics& metrics = run.metrics;
  Json entry = {{"dynamics", run.dynamics()}};
  if (!run.engine.empty()) entry["engine"] = run.engine;
  entry["level"] = to_string(compiled.circuit.level);
  if (!run.engine.empty()) {
    entry["status"] = to_string(metrics.status);
    entry["reason"] = metrics.reason.empty() ? Json() : Json(metrics.reason);
    entry["x"] = list_or_null(metrics.x);
    if (extras_of(*compiled.design.problem).grid) entry["prices"] = list_or_null(prices_of(run));
    entry["objective"] = or_null(metrics.objective);
    entry["objective_gap"] = or_null(metrics.objective_gap);
    entry["violation"] = or_null(metrics.violation);
    entry["error"] = or_null(metrics.error);
    entry["errors"] = list_or_null(errors_of(run));
    entry["settling_time_s"] = or_null(metrics.settling_time);
    entry["deviation"] = or_null(run.deviation);
    entry["wall_time_s"] = run.wall_time;
    entry["cost_gap"] = or_null(metrics.cost_gap);
    entry["infeasibility"] = or_null(metrics.infeasibility);
  }
  if (run.judge) {
    entry["accept"] = run.judge->criteria().accept == Accept::cost ? "cost" : "distance";
    entry["spans"] = list_or_null(run.judge->spans());
  }
  entry["bands"] = list_or_null(bands_of(run));
  if (run.envelope) entry["envelope"] = envelope_entry(*run.envelope, compiled.design);
  if (run.unbeaten) entry["unbeaten"] = *run.unbeaten;
  entry["rate"] = compiled.circuit.rate;
  entry["tolerance"] = compiled.circuit.tolerance;
  entry["blocks"] = count_blocks(compiled.graph);
  if (compiled.circuit.level == Level::opamp) {
    entry["parts"] = count_parts(compiled.circuit);
    entry["power_w"] = compiled.circuit.power;
    Price price = estimate_price(compiled.circuit);
    entry["estimated_price_usd"] = price.total;
    entry["resistor_values"] = price.values["resistor"];
    entry["capacitor_values"] = price.values["capacitor"];
    if (const auto margin = compiled.circuit.margin) {
      entry["phase_margin_deg"] = std::floor(10 * margin->degrees) / 10;
      entry["least_stable_opamp"] = compiled.circuit.components[margin->amplifier].reference;
    }
  }
  for (const auto& [name, value] : run.figures) {
    const bool whole = std::abs(value) < 1e15 && value == std::floor(value);
    entry[name] = whole ? Json(static_cast<long>(value)) : Json(value);
  }
  entry["notes"] = notes_of(run);
  for (const std::string& doubt : run.judge ? run.judge->doubts() : std::vector<std::string>())
    entry["notes"].push_back(doubt);
  entry["design"] = design_entry(compiled.design);
  return entry;
}

Json board_entry(const BoardFacts& board) {
  Json entry = {{"folder", board.folder}, {"files", board.files}, {"routed", board.copper.has_value()}};
  if (const auto& copper = board.copper) {
    entry.update({{"width_mm", copper->width_mm},
                  {"height_mm", copper->height_mm},
                  {"parts", copper->parts},
                  {"vias", copper->vias},
                  {"track_length_mm", std::round(copper->track_mm)},
                  {"summing_node_capacitance_f", copper->summing_node_farads}});
  }
  return entry;
}

Json document_of(const Result& result) {
  Json document = {{"schema", 1}, {"version", OPTAMP_VERSION}, {"problem", problem_entry(result)}};
  if (result.optimum) document["optimum"] = optimum_entry(*result.problem, *result.optimum);
  if (result.applicable) document["applicable"] = *result.applicable;
  document["runs"] = Json::array();
  for (const Run& run : result.runs) document["runs"].push_back(run_entry(run));
  document["skipped"] = Json::array();
  for (const Skipped& skipped : result.skipped) {
    document["skipped"].push_back({{"dynamics", skipped.dynamics}, {"reason", skipped.reason}});
  }
  if (result.control) {
    for (const auto& [name, value] : control_figures(*result.control)) document["control"][name] = or_null(value);
  }
  if (result.netlist) document["netlist"] = *result.netlist;
  if (result.board) document["board"] = board_entry(*result.board);
  return document;
}

}  // namespace

std::string result_document(const Result& result) {
  Json document = result.frame.empty() ? document_of(result) : Json::parse(result.frame);
  if (result.montecarlo) {
    // Shards, once merged, must give the very bytes of an unsharded run.
    if (result.frame.empty())
      for (Json& run : document["runs"]) run.erase("wall_time_s");
    document["montecarlo"] = montecarlo_entry(*result.montecarlo);
  }
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

}  // namespace optamp
