#include "tools/results/report/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/problem/text.hpp"
#include "netlist/assembly/bill.hpp"
#include "netlist/assembly/price.hpp"
#include "netlist/drawing/sheet.hpp"
#include "netlist/drawing/svg.hpp"
#include "tools/results/control_summary.hpp"
#include "tools/results/power_flow.hpp"
#include "tools/results/report/contenders.hpp"
#include "tools/results/report/control.hpp"
#include "tools/results/report/figures.hpp"
#include "tools/results/report/page.hpp"
#include "tools/results/report/versions.hpp"
#include "tools/results/report/yield.hpp"
#include "tools/results/summaries.hpp"

namespace optamp {
namespace {

/// The circuits of the other dynamics are shown too, while they have no more components than this in all.
constexpr size_t most_other_components = 3000;
/// Of a longer drawing, the panels at each end are shown.
constexpr size_t most_panels = 10;
constexpr size_t most_cells = 24;
constexpr size_t most_listed_nodes = 60;

/// A table that is too wide for the page is split into the hardware and the runs.
std::string comparison_html(const Table& table) {
  constexpr size_t most_columns = 13;
  const auto split = std::ranges::find(table[0], engine_title(reference_engine)) - table[0].begin();
  if (table[0].size() <= most_columns || split == std::ssize(table[0])) return html_table(table, 1);
  Table hardware;
  Table figures = table;
  for (auto& row : figures) {
    hardware.emplace_back(row.begin(), row.begin() + split);
    row.erase(row.begin() + 1, row.begin() + split);
  }
  return html_table(figures, 1) + html_table(hardware, 1);
}

std::string comparison(const Result& result) {
  const bool simulated = !result.runs[0].engine.empty();
  const Table table = comparison_table(result);
  const bool starred =
      std::any_of(result.runs.begin(), result.runs.end(), [](const Run& run) { return run.unbeaten == true; });
  std::string html = element("h2", table.size() > 2    ? "Comparison"
                                   : result.montecarlo ? "With nominal parts"
                                                       : "Figures") +
                     comparison_html(table);
  if (simulated) {
    html += note(budget_sentence(result) + (starred ? " * No other is both smaller and faster." : "") +
                 " An error is the largest distance of a variable from the optimum, and a deviation that from the "
                 "reference ODE, each over the variable's span, which is its band over the tolerance. A cost gap is a "
                 "share of what errors of one span can change the cost by.");
    if (const Table errors = errors_table(result); table.size() > 2 && !errors.empty())
      html += element("h3", errors_title(result)) + html_table(errors, 1) + note(variables_footnotes(result));
  }
  if (result.runs[0].compiled->circuit.level == Level::opamp)
    html += note("A count of parts takes each amplifier and switch singly, and leaves out decoupling and connectors.");
  return html + note(remarks(result, true));
}

std::string runs(const Result& result) {
  const RunCharts charts = run_charts(result);
  if (charts.trajectories.charts.empty()) return {};
  const std::string help =
      element("p class=\"lead screen\"",
              "Point at a line for its value. Click an entry of a legend to hide or show its lines.");
  const std::string trajectories = element("h2", "Trajectories") + help + html_charts(charts.trajectories);
  const std::string errors = element("h2", "Speed and accuracy") + html_charts(charts.errors);
  return charts.errors.charts.size() > 1 ? errors + trajectories : trajectories + errors;
}

std::string final_values(const Result& result, const Contender& leader) {
  if (!leader.has_waveform()) return {};
  const Table table = variables_table({.problem = result.problem,
                                       .optimum = result.optimum,
                                       .runs = {{.compiled = leader.judged->compiled,
                                                 .engine = leader.judged->engine,
                                                 .metrics = leader.judged->metrics,
                                                 .judge = leader.judged->judge}}});
  return element("h3", "Final values") + html_table(table, 1) + note(variables_footnotes(result));
}

size_t cell_count(const std::vector<Panel>& panels) {
  size_t count = 0;
  for (const Panel& panel : panels) count += panel.cells.size();
  return count;
}

std::string drawing(const Circuit& circuit) {
  std::string html = element("h3", circuit.level == Level::ideal ? "Block diagram" : "Schematic") +
                     lead(join(drawing_notes(circuit), " "));
  std::vector<Panel> panels = draw_panels(circuit);
  const size_t all = cell_count(panels);
  if (panels.size() > 2 * most_panels) panels.erase(panels.begin() + most_panels / 2, panels.end() - most_panels / 2);
  for (Panel& panel : panels) panel.cells.resize(std::min(panel.cells.size(), most_cells));
  if (const size_t shown = cell_count(panels); shown < all)
    html += lead(fmt::format("Here are {} of its {} cells, from its start and its end; --schematic draws them all.",
                             shown, all));
  for (const Picture& shelf : shelved(panels, 1160)) html += shelf.svg(circuit.dynamics + " circuit", 5);
  return html;
}

std::string ranges(const Run& run) {
  const std::vector<Net>& nets = run.compiled->circuit.nets;
  const std::vector<double>& peaks = run.waveform.peak_volts;
  std::vector<size_t> watched;
  std::vector<double> uses;
  const auto use = [&](size_t net) { return 100 * peaks[net] / nets[net].limit; };
  for (size_t net = 0; net < std::min(peaks.size(), nets.size()); ++net) {
    if (nets[net].limit <= 0) continue;
    watched.push_back(net);
    uses.push_back(use(net));
  }
  if (watched.empty()) return {};
  std::stable_sort(watched.begin(), watched.end(), [&](size_t a, size_t b) { return use(a) > use(b); });
  std::string html =
      element("h3", "Each node's use of its range") +
      lead(fmt::format("The largest |v| in this run, over the full scale of {:g} V. A node is also sized for "
                       "other values of the live inputs.",
                       nets[watched[0]].limit));
  if (watched.size() > most_listed_nodes) {
    const Axis axis{"use", "% of full scale", 0, use(watched[0]) > 100 ? 200.0 : 100.0};
    html += html_charts({{}, {histogram(fmt::format("All {} nodes", watched.size()), axis, "nodes", uses, 100)}}) +
            lead("The ten fullest, and the ten emptiest:");
    watched.erase(watched.begin() + 10, watched.end() - 10);
  }
  Table table = {{"node", "meaning", "peak", "use"}};
  for (const size_t net : watched)
    table.push_back({nets[net].name, printable(nets[net].meaning, 120), with_prefix(peaks[net], "V"),
                     fmt::format("{:.1f}%", use(net))});
  return html + html_table(table, 2, 3);
}

std::string bill(const Circuit& circuit) {
  if (circuit.level != Level::opamp) return {};
  Table table;
  long total = 0;
  for (const auto& row : bill_of_materials(circuit)) {
    if (!row[0].empty()) total += static_cast<long>(parse_number(row[1]).value_or(0));
    table.push_back({printable(row[0], 160), row[2], row[4], row[6], row[7].substr(row[7].find(':') + 1), row[1],
                     table.empty() ? "Estimate (USD)" : row[10]});
  }
  return element("h3", "Bill of materials") +
         lead(fmt::format("{} pieces to solder, with each IC package as one, and with decoupling and connectors. --bom "
                          "writes this list as CSV. {}",
                          total, price_sentence(estimate_price(circuit)))) +
         html_table(table, 5);
}

std::string circuit_sections(const Result& result, const Contender& contender) {
  const Circuit& circuit = contender.compiled().circuit;
  return drawing(circuit) + ranges(*contender.judged) + final_values(result, contender) + bill(circuit);
}

std::string circuits(const Result& result, const std::vector<Contender>& contenders) {
  const Contender& leader = contenders[leader_of(contenders)];
  std::string html = element("h2", "The " + leader.judged->dynamics() + " circuit") + circuit_sections(result, leader);
  std::string others;
  size_t components = 0;
  for (const Contender& other : contenders) {
    components += &other == &leader ? 0 : other.compiled().circuit.components.size();
    if (&other == &leader || components > most_other_components) continue;
    others +=
        "<details>" + element("summary", other.judged->dynamics()) + circuit_sections(result, other) + "</details>\n";
  }
  return others.empty() ? html : html + element("h2 class=\"screen\"", "Other circuits") + others;
}

std::string network(const Result& result, const std::vector<Contender>& contenders) {
  constexpr size_t most_rows = 60;
  std::vector<const Run*> runs;
  runs.reserve(contenders.size());
  for (const Contender& contender : contenders) runs.push_back(contender.judged);
  const Table prices = prices_table(result, runs, most_rows);
  if (prices.empty()) return {};
  const Table lines = congestion_table(result, most_rows);
  return element("h2", "Prices and congestion") + lead(network_sentence(result)) +
         (lines.empty() ? ""
                        : html_table(lines, 2) + note("A limit's worth is what each further MW of it would save.")) +
         html_table(prices, 1);
}

std::string shell_word(const std::string& word) {
  constexpr const char* plain = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:=@_";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) return word;
  std::string text = "'";
  for (const char c : word) text += c == '\'' ? "'\\''" : std::string(1, c);
  return text + "'";
}

std::string reproduction(const std::vector<Contender>& contenders, const std::vector<std::string>& words) {
  std::string command = "optamp";
  for (const std::string& word : words) command += " " + shell_word(word);
  Table table = {{"dynamics", "parameters", "parts", "speed budget", "full scale", "tolerance", "seed"}};
  for (const Contender& contender : contenders) {
    const auto& [design, graph, circuit] = contender.compiled();
    std::vector<std::string> parameters;
    for (const auto& [name, value] : design.parameters) parameters.push_back(fmt::format("{}={}", name, value));
    std::vector<std::string> parts;
    for (const Part& part : circuit.parts)
      if (part.name != part.kind) parts.push_back(part.name);
    std::sort(parts.begin(), parts.end());
    table.push_back({circuit.dynamics, parameters.empty() ? "none" : join(parameters),
                     parts.empty() ? "ideal" : join(parts), figure_text(circuit.rate, 6) + "/s",
                     design.options.unscaled ? "none" : fmt::format("±{:g} V", circuit.full_scale),
                     percent(circuit.tolerance), std::to_string(design.options.seed)});
  }
  return element("h2", "To reproduce this") +
         (words.empty() ? note("It was made through the library, from a problem in memory.")
                        : element("pre", command)) +
         (contenders.empty() ? "" : html_table(table, 3)) +
         note("optamp " OPTAMP_VERSION ", built with " + library_versions() + ". All results are simulated.");
}

}  // namespace

std::string write_report(const Result& result, const std::vector<std::string>& words) {
  const std::vector<Contender> contenders = contenders_of(result);
  const std::string yield = result.montecarlo ? yield_sections(*result.montecarlo) : "";
  const std::string said =
      element("p class=\"verdict\"", (result.montecarlo ? yield_verdict(*result.montecarlo) + " " : "") +
                                         (result.control       ? control_verdict(result)
                                          : contenders.empty() ? ""
                                                               : verdict(result)));
  // Merged shards hold their samples, but no problem and no circuit.
  if (contenders.empty())
    return html_page("optamp report",
                     element("h1", "Merged Monte Carlo study") + said + yield + reproduction({}, words));
  const std::string name = printable(result.problem->name);
  return html_page(name + ": optamp report",
                   element("h1", name) + said + note(problem_summary(result)) + yield +
                       (result.control ? control_sections(result)
                                       : comparison(result) + network(result, contenders) + runs(result)) +
                       circuits(result, contenders) + reproduction(contenders, words));
}

}  // namespace optamp
