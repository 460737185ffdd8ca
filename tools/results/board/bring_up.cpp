#include "tools/results/board/bring_up.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <string_view>
#include <utility>
#include <vector>

#include "core/problem/text.hpp"
#include "netlist/assembly/assembly.hpp"
#include "netlist/assembly/converters.hpp"
#include "netlist/drawing/svg.hpp"
#include "netlist/opamp/kit.hpp"
#include "netlist/opamp/packing.hpp"
#include "spice/studies/montecarlo/voltages.hpp"
#include "spice/studies/points.hpp"
#include "spice/studies/tracking.hpp"
#include "tools/results/table.hpp"

namespace optamp {
namespace {

constexpr int most_cases = 3;

/// Any text as Markdown that shows just that.
std::string plain(std::string_view text) {
  std::string escaped;
  for (const char c : well_formed(printable(text, 400))) {
    if (c == '<' || c == '&') {
      escaped += c == '<' ? "&lt;" : "&amp;";
      continue;
    }
    if (std::string_view("\\`*_[]|#~$").find(c) != std::string_view::npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

std::string volts_text(double volts) {
  const long millivolts = std::lround(1e3 * volts);
  return fmt::format("{:.3f}", static_cast<double>(millivolts) / 1e3);
}

/// The tolerance is rounded up, and takes in the rounding of the value.
std::string reading_text(const Voltage& voltage) {
  return fmt::format("{} ± {:.3f}", volts_text(voltage.nominal), std::ceil(1e3 * voltage.tolerance + 0.5) / 1e3);
}

std::string case_name(size_t number) { return {static_cast<char>('A' + number)}; }

class BringUpPage {
 public:
  BringUpPage(const Run& run, std::vector<TestPoint> cases)
      : run_(run), circuit_(run.compiled->circuit), parts_(assemble(circuit_)), cases_(std::move(cases)) {
    for (NetId net = 0; net < std::ssize(circuit_.nets); ++net) ids_[circuit_.nets[net].name] = net;
    for (const Fitted& part : parts_) {
      if (part.kind == "connector")
        for (const auto& [pin, net] : part.pins) pins_.try_emplace(net, fmt::format("{}.{}", part.reference, pin));
    }
  }

  std::string opening(const BoardFacts::Copper& copper) const {
    std::string text = fmt::format(
        "# Bringing up {}\n\nThe {} dynamics, on four layers of {:.1f} by {:.1f} mm, with {} parts. **Every figure "
        "here is simulated. "
        "No such board has been made or measured.**\n\n`board.cir` is the circuit with the capacitance of this "
        "layout's copper. With nominal parts",
        plain(circuit_.title), circuit_.dynamics, copper.width_mm, copper.height_mm, copper.parts);
    const Metrics& metrics = run_.metrics;
    if (metrics.status == Status::settled) {
      const Envelope all = run_.envelope.value_or(
          Envelope{.points = 1, .worst_error = metrics.error, .slowest_settling_time = metrics.settling_time});
      text += fmt::format(" it settles within {}{}", with_prefix(*all.slowest_settling_time, "s"),
                          all.points > 1 ? fmt::format(" at each of {} values of its inputs", all.points) : "");
      text += all.worst_error
                  ? fmt::format(", and is at most {:.2g}% of span from the optimum.", 100 * *all.worst_error)
                  : ".";
    } else {
      text += fmt::format(" it ends as **{}**: {}.", to_string(metrics.status), plain(metrics.reason));
    }
    if (const auto margin = circuit_.margin) {
      text += fmt::format(" The least phase margin is {:.0f}°, at {}.", std::floor(margin->degrees),
                          circuit_.components[margin->amplifier].reference);
    }
    text += "\n";
    for (const std::string& caution : cautions_of(run_)) text += "\nNote: " + plain(caution) + ".\n";
    return text;
  }

  std::string supplies() const {
    const double signal_amperes = std::max(0.0, circuit_.power - quiescent_power(circuit_)) / supply_volts;
    Table table = {{"Supply", "Current of the ICs", "With the signals, up to", "Set its limit to"}};
    for (const NetId supply : {circuit_.positive_supply, circuit_.negative_supply}) {
      double amperes = 0;
      for (size_t k = 0; k < circuit_.chips.size(); ++k) {
        const Part& part = circuit_.parts[circuit_.chips[k].part];
        const auto units = static_cast<double>(part.packages[circuit_.chips[k].package].units.size());
        const auto& pins = parts_[k].pins;
        if (std::any_of(pins.begin(), pins.end(),
                        [&](const auto& pin) { return pin.second == circuit_.nets[supply].name; }))
          amperes += units * part.typical("supply_current");
      }
      table.push_back({fmt::format("{:+g} V", supply == circuit_.positive_supply ? supply_volts : -supply_volts),
                       fmt::format("{:.0f} mA", 1e3 * amperes),
                       fmt::format("{:.0f} mA", std::ceil(1e3 * (amperes + signal_amperes))),
                       fmt::format("{:.0f} mA", 10 * std::ceil(200 * (amperes + signal_amperes)))});
    }
    std::string logic;
    for (const auto& [net, legend] : bus_nets(circuit_))
      if (legend.ends_with(" V"))
        logic = fmt::format(" The converters' logic also needs {} at {}; its current is not in their part files.",
                            legend, pins_.at(net));
    return "\n## Supplies\n\n" + render_markdown(table) +
           "\nThe currents are typical ones, at rest. A diode in each supply guards against a reversed plug, so the "
           "supplies' test points read 0.2 to 0.5 V less." +
           logic + "\n";
  }

  std::string connectors() const {
    std::map<std::string, std::string> legends = connector_legends(circuit_);
    std::map<std::string, std::string> scales;
    const auto scale_of = [](const std::string& name, const SignalScale& scale) {
      return fmt::format("{} = {:.7g} {} {:.7g} × volts", plain(name), scale.offset + 0.0,
                         scale.volts_per_unit < 0 ? '-' : '+', 1 / std::abs(scale.volts_per_unit));
    };
    for (const CircuitInput& input : circuit_.inputs) {
      const auto [low, high] = std::minmax({input.scale.volts(input.live.low), input.scale.volts(input.live.high)});
      scales[circuit_.nets[input.net].name] =
          fmt::format("{}, for {} to {} V", scale_of(input.live.name, input.scale), volts_text(low), volts_text(high));
    }
    std::string fixed;
    for (const auto* outputs : {&circuit_.outputs, &circuit_.readings}) {
      for (const CircuitOutput& output : *outputs) {
        if (output.net == ground)
          fixed += fmt::format("{}{} = {:.7g}", fixed.empty() ? "" : ", ", plain(output.name), output.scale.value(0));
        if (!circuit_.outlets.contains(output.net)) continue;
        std::string& text = scales[circuit_.nets[circuit_.outlets.at(output.net)].name];
        text += (text.empty() ? "" : "; ") + scale_of(output.name, output.scale);
      }
    }
    Table table = {{"Pin", "Net", "Signal", "Scale"}};
    for (const Fitted& part : parts_) {
      if (part.kind != "connector") continue;
      for (const auto& [pin, net] : part.pins)
        table.push_back({fmt::format("{}.{}", part.reference, pin), shown(net), plain(legends[net]), scales[net]});
    }
    return "\n## Connectors\n\nPin 1 has the square pad. Each output has a resistor in series, so read it with a meter "
           "of 10 MΩ or more.\n\n" +
           render_markdown(table) +
           (fixed.empty() ? "" : "\nThese variables are constant, and have no pin: " + fixed + ".\n");
  }

  std::string steps() const {
    std::vector<std::string> list = {
        "With no power, check that neither supply's test point is shorted to ground or to the other.",
        "Set the current limits, switch the supplies on together, and compare their currents with the table."};
    if (!circuit_.inputs.empty()) list.emplace_back("Apply the input voltages of case A.");
    if (circuit_.run != ground) {
      const std::string pin = pins_.at(circuit_.nets[circuit_.run].name);
      list.push_back(
          fmt::format("Leave {} open or low, which holds the board in reset, and check the column for that.", pin));
      list.push_back(fmt::format("Take {} to {:g} V, and check case A. A later reset must last {} or more.", pin,
                                 logic_volts, with_prefix(circuit_.transient.start, "s")));
    } else {
      list.emplace_back("Check case A.");
    }
    if (circuit_.clocking.program) {
      list.back() += fmt::format(
          " The controller is not on the board: it must tick every {} from then on, and a case's voltages are those at "
          "the end of its program.",
          with_prefix(circuit_.clocking.period, "s"));
    }
    if (cases_.size() > 1) list.emplace_back("Do the same for the other cases.");
    list.emplace_back("Look at each test point with an oscilloscope, since a meter hides an oscillation.");
    std::string text = "\n## Steps\n\n";
    for (size_t k = 0; k < list.size(); ++k) text += fmt::format("{}. {}\n", k + 1, list[k]);
    return text;
  }

  std::string inputs() const {
    if (circuit_.inputs.empty()) return {};
    Table table = {{"Input", "Pin"}};
    for (size_t k = 0; k < cases_.size(); ++k) table[0].push_back("Case " + case_name(k));
    for (size_t i = 0; i < circuit_.inputs.size(); ++i) {
      const CircuitInput& input = circuit_.inputs[i];
      table.push_back({plain(input.live.name), pins_.at(circuit_.nets[input.net].name)});
      for (const TestPoint& point : cases_) {
        const double value = point.compiled->circuit.inputs[i].live.value;
        table.back().push_back(fmt::format("{:.4f} V, for {:.6g}", input.scale.volts(value) + 0.0, value + 0.0));
      }
    }
    return "\n## Inputs\n\n" + render_markdown(table) +
           (has_profile(run_.compiled->design)
                ? "\nAn input follows a profile, and the voltages below are those at its start and its end.\n"
                : "");
  }

  std::string test_points(const SamplingPlan& plan, const StudyOptions& study) const {
    Table table = {{"Test point", "Net", "Signal"}};
    std::vector<NetId> nets;
    std::vector<std::string> fixed;
    for (const Fitted& part : parts_) {
      if (part.kind != "testpoint") continue;
      const NetId net = ids_.at(part.pins.at(1));
      if (net == ground || net == circuit_.positive_supply || net == circuit_.negative_supply) {
        fixed.push_back(part.reference + " is " +
                        (net == ground                     ? "ground"
                         : net == circuit_.positive_supply ? "the positive supply"
                                                           : "the negative supply"));
        continue;
      }
      nets.push_back(net);
      table.push_back({part.reference, circuit_.nets[net].name, plain(circuit_.nets[net].meaning)});
    }
    const auto add_column = [&](const std::string& title, const std::vector<Voltage>& voltages) {
      table[0].push_back(title);
      for (size_t k = 0; k < nets.size(); ++k)
        table[k + 1].push_back(voltages.empty() ? "-" : reading_text(voltages[k]));
    };
    std::string gaps;
    for (size_t k = 0; k < cases_.size(); ++k) {
      const MeterReadings readings = run_.metrics.status == Status::failed
                                         ? MeterReadings()
                                         : expected_voltages(cases_[k].compiled->circuit, nets, plan, study);
      if (k == 0 && circuit_.run != ground) add_column("In reset", readings.in_reset);
      add_column("Case " + case_name(k), readings.at_rest);
      if (readings.rested == 0)
        gaps +=
            fmt::format(" In case {} the board does not come to rest, so there is no voltage to expect.", case_name(k));
      else if (readings.rested < plan.samples)
        gaps += fmt::format(" In case {}, {} of them did not come to rest, and are left out.", case_name(k),
                            plan.samples - readings.rested);
    }
    return fmt::format(
        "\n## Test points\n\n{}. The others should show these volts:\n\n{}\nThe tolerances are {:g} standard "
        "deviations of {} simulated boards, "
        "plus their mean shift, with resistors within {:g}%, capacitors within {:g}% and the ICs' offsets. Add what "
        "your meter and your "
        "input sources may be off by.{}\n",
        join(fixed), render_markdown(table), tolerance_sigmas, plan.samples, 100 * plan.tolerances.resistor,
        100 * plan.tolerances.capacitor, gaps);
  }

 private:
  std::string shown(const std::string& net) const { return net == circuit_.nets[ground].name ? "GND" : net; }

  const Run& run_;
  const Circuit& circuit_;
  std::vector<Fitted> parts_;
  std::vector<TestPoint> cases_;
  std::map<std::string, NetId> ids_;
  std::map<std::string, std::string> pins_;  ///< By net, such as "J1.4".
};

}  // namespace

std::string write_bring_up(const Run& run, const Optimum& optimum, const BoardFacts::Copper& copper,
                           const SamplingPlan& plan, StudyOptions study) {
  study.points = std::min(study.points, most_cases);
  const BringUpPage page(run, points_of(run.compiled, optimum, study));
  return page.opening(copper) + page.supplies() + page.connectors() + page.steps() + page.inputs() +
         page.test_points(plan, study);
}

}  // namespace optamp
