#include "tools/commands/options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>
#include <sstream>

#include "core/formats/formats.hpp"
#include "core/formats/profile.hpp"
#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"
#include "netlist/parts/library.hpp"
#include "netlist/writers/writers.hpp"
#include "tools/results/settings_file.hpp"

namespace optamp {
namespace {

using Text = const std::string&;

[[noreturn]] void refuse(Text value, Text remedy) {
  throw Error(ErrorCode::usage, "'" + printable(value) + "' is not a valid value", remedy);
}

double number(Text value) {
  if (const auto parsed = parse_number(value)) return *parsed;
  refuse(value, "give a number such as 150, 0.5 or 1e-3");
}

double positive(Text value) {
  if (number(value) <= 0) refuse(value, "give a number above zero");
  return number(value);
}

long whole(Text value, long least, long most) {
  const double parsed = number(value);
  if (parsed != std::floor(parsed) || parsed < static_cast<double>(least) || parsed > static_cast<double>(most)) {
    refuse(value, fmt::format("give a whole number from {} to {}", least, most));
  }
  return static_cast<long>(parsed);
}

std::string choice(Text value, const std::vector<std::string>& choices) {
  if (std::find(choices.begin(), choices.end(), value) == choices.end()) refuse(value, suggest(value, choices));
  return value;
}

std::pair<std::string, std::string> assignment(Text value, const char* form) {
  size_t equals = value.find('=');
  // A row's name may hold a comparison, as "meet_>=_5" does.
  while (equals != std::string::npos && equals > 0 && is_in(value[equals - 1], "<>"))
    equals = value.find('=', equals + 1);
  if (equals == std::string::npos || equals == 0) refuse(value, std::string("write ") + form);
  return {value.substr(0, equals), value.substr(equals + 1)};
}

void append_list(std::vector<std::string>& list, Text value) {
  std::istringstream stream(value);
  for (std::string item; std::getline(stream, item, ',');) list.push_back(item);
}

double part_tolerance(Text value) {
  const bool percent = value.ends_with('%');
  const double share = percent ? number(value.substr(0, value.size() - 1)) / 100 : number(value);
  if (share < 0 || share > 0.5) refuse(value, "give a share from 0 to 0.5, such as 0.01, or a percentage such as 1%");
  return share;
}

void apply_temperature(Request& request, Text value) {
  const size_t colon = value.find(':');
  const auto low = parse_number(value.substr(0, colon));
  const auto high = colon == std::string::npos ? low : parse_number(value.substr(colon + 1));
  // No part is specified beyond the military range.
  if (!low || !high || !(*low >= -55 && *low <= *high && *high <= 125))
    refuse(value, "give a range of °C between -55 and 125, such as 0:70, or one temperature");
  request.montecarlo.plan.tolerances.coldest = *low;
  request.montecarlo.plan.tolerances.hottest = *high;
}

Shard shard(Text value) {
  const size_t slash = value.find('/');
  if (slash == std::string::npos) refuse(value, "write I/N, such as 2/8 for the second of eight");
  const long count = whole(value.substr(slash + 1), 1, most_samples);
  return {whole(value.substr(0, slash), 1, count), count};
}

void apply_accuracy(Request& request, Text value) {
  const size_t equals = value.rfind('=');
  if (equals == 0) refuse(value, "write VALUE or NAME=VALUE, such as 0.5 or G1=0.5");
  const bool named = equals != std::string::npos;
  request.accuracies[named ? value.substr(0, equals) : ""] = positive(named ? value.substr(equals + 1) : value);
}

void apply_settings(Request& request, Text path) {
  const Settings settings = read_settings(path);
  Parameters& parameters = request.study.design.parameters;
  if (!settings.dynamics.empty()) request.tuned.push_back(settings.dynamics);
  // What the command line says of all variables overrides what the file says of one.
  if (!request.accuracies.contains(""))
    request.accuracies.insert(settings.accuracies.begin(), settings.accuracies.end());
  for (const auto& [key, value] : settings.parameters) {
    if (!parameters.contains(key)) parameters.emplace(settings.dynamics + "." + key, value);
  }
}

/// --sheet is the problem's, if that is in a workbook.
std::string sheet_for_profiles(const Request& request) {
  const bool taken = !request.files.empty() && lower_case(request.files[0]).find(".xls") != std::string::npos;
  return taken ? "" : request.read.sheet;
}

std::vector<Option> make_options() {
  const std::string running = "compare simulate control";
  const std::string levelled = running + " netlist count montecarlo tune";
  const std::string designing = levelled + " board";
  const std::string judging = "compare simulate montecarlo tune";
  const std::string reading = designing + " solve info";
  return {
      {{"-d,--dynamics", "NAME[,NAME]", "The dynamics to use; see the list below", designing, true},
       [](Request& r, Text v) { append_list(r.dynamics, v); }},
      {{"--level", "ideal|opamp", "Ideal blocks (the default), or parts that can be bought", levelled},
       [](Request& r, Text v) {
         r.study.lowering.level = choice(v, {"ideal", "opamp"}) == "ideal" ? Level::ideal : Level::opamp;
       }},
      {{"--level", "opamp", "A board is always of parts that can be bought", "board"},
       [](Request&, Text v) {
         if (v != "opamp") refuse(v, "a board is of real parts, so leave out --level");
       }},
      {{"--opamp", "NAME|PART.json", "The op-amp: " + join(part_names("opamp")) + ", or a part file (OPA197)",
        designing},
       [](Request& r, Text v) { r.study.lowering.parts.opamp = v; }},
      {{"--opamp-model", "FILE[:NAME]", "A maker's SPICE model, to simulate in place of that op-amp's macromodel",
        designing},
       [](Request& r, Text v) { r.study.lowering.parts.model = v; }},
      {{"--multiplier-model", "FILE[:NAME]", "The same for the multiplier; NAME picks one out of a library", designing},
       [](Request& r, Text v) { r.study.lowering.parts.multiplier_model = v; }},
      {{"--diode-model", "FILE[:NAME]", "The same for the rectifiers' diodes", designing},
       [](Request& r, Text v) { r.study.lowering.parts.diode_model = v; }},
      {{"--part", "PART.json", "A part file, in place of the board's part of its kind", designing, true},
       [](Request& r, Text v) { r.study.lowering.parts.parts.push_back(v); }},
      {{"--price", "NAME=DOLLARS", "Your price for a part, by name or number, or for each distinct `value`", designing,
        true},
       [](Request& r, Text v) {
         const auto [name, price] = assignment(v, "NAME=DOLLARS, such as AD633=9.50");
         if (number(price) < 0 || number(price) > 1e6) refuse(price, "give US dollars, from 0 to a million");
         r.study.lowering.parts.prices[name] = number(price);
       }},
      {{"--linear-products", "", "Replace products by their linear parts, as far as the tolerance allows", designing},
       [](Request& r, Text) { r.study.lowering.parts.linear_products = true; }},
      {{"--series", "E24|E96|E192|exact", "The resistor values to choose from (E96)", designing},
       [](Request& r, Text v) { r.study.lowering.parts.series = v; }},
      {{"--strays", "SCALE", "Multiplies the capacitance that the wiring is assumed to have; 0 leaves it out (1)",
        designing},
       [](Request& r, Text v) {
         if (number(v) < 0 || number(v) > 100) refuse(v, "give a number from 0 to 100, such as 2 for twice the strays");
         r.study.lowering.parts.strays = number(v);
       }},
      {{"--engine", "NAME", "The simulator: " + join(engine_names()) + "; ode is the reference alone",
        running + " montecarlo"},
       [](Request& r, Text v) { r.engine = choice(v, engine_names()); }},
      {{"--engine", "native|spice", "What simulates the layout (native; spice with a maker's model)", "board"},
       [](Request& r, Text v) {
         r.engine = choice(v, {"native", "spice"});
       }},
      {{"--demand", "MW", "The demand, in place of the file's; a CSV table needs it", reading},
       [](Request& r, Text v) { r.read.demand = number(v); }},
      {{"--format", "NAME", "The file's format, where its name and content do not tell: " + join(format_names()),
        reading},
       [](Request& r, Text v) { r.read.format = v; }},
      {{"--column", "ROLE=HEADING", "What a column of a table of generators means; `info` shows the guesses", reading,
        true},
       [](Request& r, Text v) { r.read.columns.push_back(v); }},
      {{"--sheet", "NAME", "The sheet of a workbook, where several could be meant", reading},
       [](Request& r, Text v) { r.read.sheet = v; }},
      {{"--network", "none|dc", "Read a MATPOWER case without its network (the default), or as a DC power flow",
        reading},
       [](Request& r, Text v) {
         r.read.network = choice(v, {"none", "dc"});
       }},
      {{"--accuracy", "[NAME=]VALUE", "The error allowed in a variable, in its own unit; with no name, in all",
        designing, true},
       apply_accuracy},
      {{"--tolerance", "SHARE", "The error allowed where no accuracy is given, as a share of each span (0.01)",
        designing},
       [](Request& r, Text v) { r.study.design.tolerance = positive(v); }},
      {{"--rate", "PER_SECOND", "The speed budget (1e5; at op-amp level, what the parts allow)", designing},
       [](Request& r, Text v) { r.study.lowering.rate = r.study.design.rate = positive(v); }},
      {{"--full-scale", "VOLTS", "The range that every signal stays within (10)", designing},
       [](Request& r, Text v) { r.study.design.full_scale = positive(v); }},
      {{"--stop", "SECONDS", "Simulate this long, and not until the circuit is at rest", designing},
       [](Request& r, Text v) { r.study.design.stop = positive(v); }},
      {{"--timeout", "SECONDS", "The time on the wall that one run may take", designing},
       [](Request& r, Text v) { r.study.timeout = positive(v); }},
      {{"--set", "KEY=VALUE", "A dynamics' own parameter; DYNAMICS.KEY=VALUE sets it for that one alone", designing,
        true},
       [](Request& r, Text v) {
         const auto [key, value] = assignment(v, "KEY=VALUE");
         r.study.design.parameters[key] = value;
       }},
      {{"--settings", "FILE", "An accuracy, or parameters that `tune -o` has written; options override them", designing,
        true},
       apply_settings},
      {{"--tune", "", "Tune each dynamics first, and so compare each at its best", "compare"},
       [](Request& r, Text) { r.tune = true; }},
      {{"-o,--output", "OUT.json", "Write the tuned parameters, for --settings", "tune"},
       [](Request& r, Text v) { r.outputs["settings"] = v; }},
      {{"--unscaled", "", "The equations as printed: the problem's units, unit gains, no time scaling", designing},
       [](Request& r, Text) {
         if (r.study.lowering.rate)
           throw Error(ErrorCode::usage, "there is no time scaling for --rate to set", "leave out one of them");
         r.study.design.unscaled = true;
       }},
      {{"--live", "NAME[=LOW:HIGH]", "Make a row's right-hand side or a variable's linear cost an input voltage",
        designing, true},
       [](Request& r, Text v) { append_list(r.study.design.live, v); }},
      {{"--input", "NAME=PROFILE.csv[#COLUMN]",
        "Drive the demand or another live input over time, and report the tracking error", designing, true},
       [](Request& r, Text v) {
         const auto [name, file] = assignment(v, "NAME=PROFILE.csv, such as demand=day.csv");
         r.study.design.profiles[name] =
             read_profile(file, {.sheet = sheet_for_profiles(r),
                                 .input = name,
                                 .is_power = name == "demand" || name.starts_with("load:")});
       }},
      {{"--at", "NAME=VALUE", "Run the same circuit with this live input moved", judging + " netlist control", true},
       [](Request& r, Text v) {
         const size_t equals = v.rfind('=');
         if (equals == std::string::npos || equals == 0) refuse(v, "write NAME=VALUE, such as demand=200");
         r.study.at[v.substr(0, equals)] = number(v.substr(equals + 1));
       }},
      {{"--points", "N", "Run at N values of the live inputs: nominal, ends and corners, then drawn (1)", judging},
       [](Request& r, Text v) { r.study.points = static_cast<int>(whole(v, 1, 1000)); }},
      {{"--points", "N", "Simulate the layout at N values of the live inputs (5)", "board"},
       [](Request& r, Text v) { r.board_points = static_cast<int>(whole(v, 1, 1000)); }},
      {{"--accept", "distance|cost", "Judge the variables (the default), or only the rows and the cost",
        judging + " board"},
       [](Request& r, Text v) {
         r.study.accept = choice(v, {"distance", "cost"}) == "cost" ? Accept::cost : Accept::distance;
       }},
      {{"--adc-bits", "N", "The width of each ADC of a mixed-signal circuit (12)", designing},
       [](Request& r, Text v) { r.study.design.adc_bits = static_cast<int>(whole(v, 2, 24)); }},
      {{"--dac-bits", "N", "The width of each DAC of a mixed-signal circuit (12)", designing},
       [](Request& r, Text v) { r.study.design.dac_bits = static_cast<int>(whole(v, 2, 24)); }},
      {{"--seed", "N", "The seed of all that is random (1)", designing},
       [](Request& r, Text v) { r.study.design.seed = whole(v, 0, 1L << 53); }},
      {{"--jobs", "N", "How many runs go at once (one per core)", designing},
       [](Request& r, Text v) { r.study.jobs = static_cast<int>(whole(v, 1, 4096)); }},
      {{"--plant", "", "Write the closed loop: the circuit of an MPC file with its plant", "netlist"},
       [](Request& r, Text) { r.closed_loop = true; }},
      {{"--closed-loop", "", "Judge each board of an MPC file by its closed loop", "montecarlo"},
       [](Request& r, Text) { r.closed_loop = true; }},
      {{"--sampled", "", "Close the loop through a sample-and-hold on each side", "control netlist montecarlo"},
       [](Request& r, Text) { r.closed_loop = r.sampled = true; }},
      {{"--samples", "N", "How many boards to simulate, in all shards together (1000)", "montecarlo"},
       [](Request& r, Text v) { r.montecarlo.plan.samples = whole(v, 1, most_samples); }},
      {{"--samples", "N", "How many boards give the test points' tolerances (15 to 199, by size)", "board"},
       [](Request& r, Text v) { r.board_samples = whole(v, 2, 100'000); }},
      {{"--resistor-tolerance", "SHARE", "How far a resistor may be from its value (0.001)", "montecarlo board"},
       [](Request& r, Text v) { r.montecarlo.plan.tolerances.resistor = part_tolerance(v); }},
      {{"--capacitor-tolerance", "SHARE", "How far a capacitor may be from its value (0.05)", "montecarlo board"},
       [](Request& r, Text v) { r.montecarlo.plan.tolerances.capacitor = part_tolerance(v); }},
      {{"--temperature", "LOW:HIGH", "The boards' temperatures in °C, or one temperature (15:35)", "montecarlo"},
       apply_temperature},
      {{"--no-budget", "", "Leave out the error budget", "montecarlo"},
       [](Request& r, Text) { r.montecarlo.plan.budget = false; }},
      {{"--shard", "I/N", "Run only the I-th of N parts of the samples, from 1; `merge` joins them", "montecarlo"},
       [](Request& r, Text v) { r.montecarlo.shard = shard(v); }},
      {{"-o,--output", "OUT.json", "Write the result document; a `montecarlo` that is killed then resumes",
        "montecarlo merge"},
       [](Request& r, Text v) { r.outputs["output"] = v; }},
      {{"--worst", "OUT.cir", "Write the worst sample as a netlist for ngspice", "montecarlo merge"},
       [](Request& r, Text v) { r.outputs["worst"] = v; }},
      {{"--dialect", "NAME", "The netlist's format: " + join(dialect_names()), "netlist"},
       [](Request& r, Text v) { r.dialect = choice(v, dialect_names()); }},
      {{"-o,--output", "FILE", "Write to this file, and not to standard output", "netlist"},
       [](Request& r, Text v) { r.outputs["output"] = v; }},
      {{"-o,--output", "FOLDER", "The folder for the project; it is made if need be", "board"},
       [](Request& r, Text v) { r.folder = v; }},
      {{"--force", "", "Overwrite files in that folder that have been edited, or are not optamp's", "board"},
       [](Request& r, Text) { r.force = true; }},
      {{"--waveforms", "OUT.csv|OUT.raw", "Write the variables over time, as CSV or as a SPICE rawfile", running},
       [](Request& r, Text v) { r.outputs["waveforms"] = v; }},
      {{"--bom", "OUT.csv", "Write the bill of materials of one dynamics, at op-amp level", running + " netlist count"},
       [](Request& r, Text v) { r.outputs["bom"] = v; }},
      {{"--schematic", "OUT.svg", "Draw one dynamics: its block diagram, or at op-amp level its schematic",
        running + " netlist count"},
       [](Request& r, Text v) { r.outputs["schematic"] = v; }},
      {{"--report", "OUT.html", "Write a report with charts and drawings, as one page that needs no network",
        running + " count montecarlo merge"},
       [](Request& r, Text v) { r.outputs["report"] = v; }},
      {{"--plot", "OUT.svg", "Write the trajectories and errors as a figure", running},
       [](Request& r, Text v) { r.outputs["plot"] = v; }},
      {{"--verbose", "", "Show every note on a circuit, and not only what needs acting on", designing},
       [](Request& r, Text) { r.verbose = true; }},
      {{"--json", "", "Print the result document, and nothing else, on standard output", reading + " merge"},
       [](Request& r, Text) { r.json = true; }},
  };
}

}  // namespace

const std::vector<Option>& all_options() {
  static const std::vector<Option> options = make_options();
  return options;
}

std::string dynamics_help() {
  std::string text = "Dynamics, each with its parameters for --set:";
  for (const Dynamics* dynamics : all_dynamics()) {
    text += fmt::format("\n  {:<14}{}", dynamics->name, dynamics->summary);
    for (const Parameter& parameter : dynamics->parameters) {
      text += fmt::format("\n      {:<22} {}", parameter.name + "=" + parameter.fallback, parameter.help);
      if (!parameter.choices.empty()) text += ": " + join(parameter.choices);
    }
  }
  return text;
}

}  // namespace optamp
