/// Compiles a circuit for the kernel. Its words:
///
///     tape, slot    the arithmetic of one Newton iteration, as it is recorded; and one number in it
///     bank, shelf   the devices of one kind, side by side in memory; and what hands out their places
///     knob          a figure that differs between the variants of a batch, and so is no constant of the tape
///     terminal      where a device finds the voltage between two nets after each solve
///     companion     a capacitor or diode as one iteration sees it: a conductance and a current
///     drive, gate   a source that changes in time; and a switch's control that the circuit itself moves
///     echo          a net's voltage one iteration late, which is all that a weakly loaded driver needs of it
///     stage         an inverting op-amp with its own nets, which the kernel solves without the tape
///     probe         a net that is recorded, and whose error limits the step
///     corner        a time at which a source turns, so that a step must end there
#include "spice/native/model.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <optamp/error.hpp>

#include "core/verdict/thresholds.hpp"
#include "spice/native/stage_bank.hpp"

namespace optamp::native {
namespace {

constexpr double step_share = 2e-5;    // What one step may err by: of an output's span, or of a state's range.
constexpr double stage_share = 1e-2;   // The same for any other stage, whose error does not build up.
constexpr double newton_share = 2e-4;  // Of the full scale.
/// The fewest steps up to the expected rest: three for each window of the test for rest.
constexpr double steps_to_rest = 3 * threshold::windows_to_rest;
/// The first step is this share of the shortest time known, and no longer than the fastest amplifier's lag.
constexpr double first_step_share = 1e-2;
constexpr double longest_first_step = 1e-8;
constexpr double usual_tolerance = 0.01;    // The shares above suit this tolerance, and shrink with a finer one.
constexpr double unscaled_volts = 10;       // Stands for the full scale where a design has none.
constexpr size_t slots_per_component = 30;  // A guess, which only saves the tape from growing.

class Compiler {
 public:
  Compiler(const Circuit& circuit, const Kernel& kernel, std::span<const Knob> knobs)
      : circuit_(circuit),
        model_{.kernel = kernel},
        tape_(slots_per_component * circuit.components.size()),
        equations_(tape_, circuit.nets.size()),
        figures_(circuit, tape_, knobs),
        loading_(circuit),
        histories_(circuit.nets.size()) {
    model_.knobs = figures_.knob_addresses();
  }

  Model compile(double accuracy, std::span<const NetId> guarded) && {
    add_sources();
    const std::vector<Conductance> branches = passive_branches(circuit_, tape_, figures_);
    stages_.emplace(circuit_, tape_, figures_, model_.kernel, model_.program,
                    find_stage_shapes(circuit_, branches, loading_, equations_.held()));
    add_devices();
    add_branches(branches);
    stages_->join(equations_, alpha_);
    const std::vector<Slot> volts = std::move(equations_).solve();
    add_probes(volts, accuracy, guarded);
    stages_->feed(volts);
    for (const Terminal& terminal : terminals_) {
      tape_.store(terminal.address,
                  tape_.sum({{volts[terminal.plus], Tape::one}, {volts[terminal.minus], Tape::minus_one}}));
    }
    set_times(accuracy);
    model_.assembly = std::move(tape_).assemble(model_.kernel.lanes);
    return std::move(model_);
  }

 private:
  /// A device reads v(plus) − v(minus) from this address.
  struct Terminal {
    Address address;
    NetId plus;
    NetId minus = ground;
  };

  template <template <typename> typename Kind>
  Shelf<Kind> shelf(Bank& bank, size_t count) {
    return {tape_, model_.kernel, bank, count};
  }

  /// Outside the stages.
  size_t count(Device device) const {
    return std::ranges::count_if(circuit_.components,
                                 [&](const Component& one) { return one.device == device && !stages_->holds(one); });
  }

  static bool changes(const Component& source) {
    return source.device == Device::voltage_source && (!source.waveform.empty() || source.drive >= 0);
  }

  void add_sources() {
    using Fields = Source<double>;
    const auto& components = circuit_.components;
    auto sources =
        shelf<Source>(model_.program.sources, std::ranges::count_if(components, [&](const Component& one) {
                        return changes(one) || (one.device == Device::voltage_source && one.pins[0] == circuit_.run);
                      }));
    for (const Component& source : components) {
      if (source.device != Device::voltage_source) continue;
      if (source.pins[1] != ground) refuse(source);
      if (!changes(source) && source.pins[0] != circuit_.run) {
        equations_.hold(source.pins[0], figures_.of(source));
        continue;
      }
      const auto at = sources.next();
      tape_.preset(at(&Fields::base), source.value);
      model_.drives.push_back({static_cast<int>(&source - components.data()), at(&Fields::base), at(&Fields::slope)});
      equations_.hold(source.pins[0], tape_.variable(at(&Fields::volts)));
      levels_[source.pins[0]] = tape_.variable(at(&Fields::level));
      if (source.pins[0] == circuit_.run) model_.program.run_level = at(&Fields::level) * model_.kernel.lanes;
    }
  }

  void add_gates() {
    std::vector<NetId> controls;
    for (const Component& component : circuit_.components) {
      if (component.device == Device::analog_switch && levels_.try_emplace(component.pins[2]).second)
        controls.push_back(component.pins[2]);
    }
    auto gates = shelf<Gate>(model_.program.gates, controls.size());
    for (const NetId control : controls) {
      const auto at = gates.next();
      terminals_.push_back({at(&Gate<double>::volts), control});
      levels_[control] = tape_.variable(at(&Gate<double>::level));
    }
  }

  void add_devices() {
    Program& program = model_.program;
    add_gates();
    auto opamps = shelf<Opamp>(program.opamps, count(Device::opamp));
    auto multipliers = shelf<Multiplier>(program.multipliers, count(Device::multiplier));
    auto diodes = shelf<Diode>(program.diodes, count(Device::diode));
    for (const Component& component : circuit_.components) {
      if (stages_->holds(component)) continue;
      switch (component.device) {
        case Device::diode:
          add_diode(component, diodes.next());
          break;
        case Device::opamp:
          add_opamp(component, opamps.next());
          break;
        case Device::multiplier:
          add_multiplier(component, multipliers.next());
          break;
        case Device::analog_switch:
          add_switch(component);
          break;
        case Device::reference:
          add_reference(component);
          break;
        case Device::transconductance:
          add_transconductance(component);
          break;
        case Device::resistor:
        case Device::capacitor:
        case Device::voltage_source:
          break;
        default:
          refuse(component);
      }
    }
  }

  /// A net's derivative is alpha·v + history. With strays there are several capacitances to a net, so the past is kept
  /// once for each net, and not for each of them.
  void add_capacitors(const std::vector<char>& charged) {
    using Fields = Capacitor<double>;
    const auto& components = circuit_.components;
    auto capacitors = shelf<Capacitor>(
        model_.program.capacitors, std::ranges::count(charged, 1) + std::ranges::count_if(components, starts_charged));
    for (const Component& component : components)
      if (starts_charged(component)) add_capacitor(component, capacitors.next());
    for (NetId net = 0; net < std::ssize(charged); ++net) {
      if (charged[net] == 0) continue;
      const auto at = capacitors.next();
      tape_.preset(at(&Fields::farads), 1);
      terminals_.push_back({at(&Fields::volts), net});
      histories_[net] = tape_.variable(at(&Fields::current));
    }
  }

  /// A branch, as one of its ends sees it.
  struct End {
    NetId near;
    NetId far;
    const Conductance* branch;
    Loading::Strength strength;
  };

  void add_branches(const std::vector<Conductance>& branches) {
    using Strength = Loading::Strength;
    std::vector<End> links;
    std::vector<End> loads;
    std::vector<Slot> siemens(circuit_.nets.size());
    std::vector<Slot> farads(circuit_.nets.size());
    std::vector<char> charged(circuit_.nets.size());
    for (const Conductance& branch : branches) {
      for (const auto& [near, far] : {std::pair(branch.a, branch.b), std::pair(branch.b, branch.a)}) {
        if (equations_.held(near)) continue;
        const End end{near, far, &branch, loading_.of(near, far, branch.stage)};
        // The microvolts of a virtual ground are nothing to an amplifier.
        if (end.strength == Strength::weak || (end.strength == Strength::minimal && !stages_->is_virtual_ground(far))) {
          loads.push_back(end);
          if (!branch.slight) charged[far] = 1;
        }
        if (stages_->holds(near)) {
          stages_->add_branch(near, far, branch);
          continue;
        }
        siemens[near] = tape_.plus(siemens[near], branch.siemens);
        farads[near] = tape_.plus(farads[near], branch.farads);
        const bool linked = end.strength == Strength::strong && far != ground;
        if (linked) links.push_back(end);
        if (branch.farads != Tape::zero) charged[near] = charged[linked ? far : near] = 1;
      }
    }
    add_capacitors(charged);
    for (NetId net = 0; net < std::ssize(farads); ++net) {
      if (siemens[net] != Tape::zero) equations_.add(net, net, {siemens[net], Tape::one});
      if (farads[net] == Tape::zero) continue;
      equations_.add(net, net, {farads[net], alpha_});
      equations_.add_current(net, {farads[net], histories_[net]});
    }
    for (const End& link : links) {
      const Slot minus_farads = tape_.negative(link.branch->farads);
      equations_.add(link.near, link.far, {tape_.negative(link.branch->siemens), Tape::one});
      equations_.add(link.near, link.far, {minus_farads, alpha_});
      equations_.add_current(link.near, {minus_farads, histories_[link.far]});
    }
    add_loads(loads);
  }

  /// Their drivers see the far ends one iteration late.
  void add_loads(const std::vector<End>& loads) {
    using Fields = Echo<double>;
    std::map<NetId, Place<Echo>> places;
    for (const End& load : loads)
      if (!stages_->holds(load.far)) places.try_emplace(load.far);
    auto echoes = shelf<LeadingEcho>(model_.program.echoes, places.size());
    for (auto& [net, at] : places) {
      at = echoes.next()[&LeadingEcho<double>::echo];
      terminals_.push_back({at(&Fields::volts), net});
    }
    std::vector<Slot> rises(circuit_.nets.size());
    for (const End& load : loads) {
      const auto send = [&](Slot coefficient, Slot signal) {
        if (stages_->holds(load.near)) return stages_->add_backflow(load.near, {coefficient, signal});
        equations_.add_current(load.near, {tape_.negative(coefficient), signal});
      };
      const Place<Echo> at = stages_->holds(load.far) ? stages_->echo(load.far) : places[load.far];
      const Slot late = tape_.variable(at(&Fields::late));
      send(load.branch->siemens, late);
      if (load.strength == Loading::Strength::weak) tape_.preset(at(&Fields::weight), 1);
      if (load.strength == Loading::Strength::weak && stages_->holds(load.near) && stages_->holds(load.far))
        stages_->add_reflection(load.near, load.far, load.branch->siemens);
      if (load.branch->slight) continue;
      Slot& rise = rises[load.far];
      if (rise == Tape::zero) rise = tape_.sum({{histories_[load.far], Tape::one}, {alpha_, late}});
      send(load.branch->farads, rise);
    }
  }

  template <template <typename> typename Kind>
  void add_companion(const Component& component, Place<Kind> at) {
    using Fields = Kind<double>;
    const NetId a = component.pins[0];
    const NetId b = component.pins[1];
    equations_.add_branch(a, b, tape_.variable(at(&Fields::conductance)),
                          tape_.variable(at(&Fields::minus_conductance)));
    const Slot current = tape_.variable(at(&Fields::current));
    equations_.add_current(a, {current, Tape::one});
    equations_.add_current(b, {current, Tape::minus_one});
    terminals_.push_back({at(&Fields::volts), a, b});
  }

  void add_capacitor(const Component& capacitor, Place<Capacitor> at) {
    tape_.store(at(&Capacitor<double>::farads), figures_.of(capacitor));
    tape_.preset(at(&Capacitor<double>::past), capacitor.initial.value_or(0));
    add_companion(capacitor, at);
  }

  void add_diode(const Component& diode, Place<Diode> at) {
    figures_.store(diode, at[&Diode<double>::figures]);
    add_companion(diode, at);
  }

  /// What an op-amp and a multiplier share: bias currents, and a source behind an output resistance.
  template <template <typename> typename Kind>
  void add_amplifier(const Component& chip, Place<Kind> at, int inputs, NetId output) {
    const Slot bias = figures_.of(chip, "ib");
    for (const NetId pin : std::span(chip.pins).first(inputs)) {
      if (stages_->holds(pin))
        stages_->add_bias(pin, bias);
      else
        equations_.add_current(pin, {bias, Tape::one});
    }
    equations_.add(output, output, {figures_.store(chip, at), Tape::one});
    equations_.add_current(output, {tape_.variable(at(&Kind<double>::current)), Tape::one});
  }

  /// The output draws siemens·(v(plus) − v(minus)), and the device reads that difference.
  void add_input(NetId output, Slot siemens, Slot sign, const Terminal& terminal) {
    equations_.add(output, terminal.plus, {siemens, sign});
    equations_.add(output, terminal.minus, {siemens, sign == Tape::one ? Tape::minus_one : Tape::one});
    terminals_.push_back(terminal);
  }

  void add_opamp(const Component& amp, Place<Opamp> at) {
    using Fields = Opamp<double>;
    const NetId output = amp.pins[4];
    add_amplifier(amp, at, 2, output);
    add_input(output, tape_.variable(at(&Fields::transfer)), Tape::one, {at(&Fields::input), amp.pins[1], amp.pins[0]});
  }

  void add_multiplier(const Component& chip, Place<Multiplier> at) {
    using Fields = Multiplier<double>;
    const std::vector<NetId>& pins = chip.pins;
    add_amplifier(chip, at, 5, pins[5]);
    add_input(pins[5], tape_.variable(at(&Fields::by_x)), Tape::minus_one, {at(&Fields::x), pins[0], pins[1]});
    add_input(pins[5], tape_.variable(at(&Fields::by_y)), Tape::minus_one, {at(&Fields::y), pins[2], pins[3]});
    add_input(pins[5], tape_.variable(at(&Fields::by_z)), Tape::minus_one, {at(&Fields::z), pins[4]});
  }

  void add_switch(const Component& analog_switch) {
    const std::vector<NetId>& pins = analog_switch.pins;
    const PartFigures::Contact contact = figures_.contact(analog_switch);
    const Slot siemens = tape_.sum({{contact.siemens, Tape::one}, {contact.by_level, levels_.at(pins[2])}});
    equations_.add_branch(pins[0], pins[1], siemens, tape_.negative(siemens));
  }

  /// Of a plant. Ideal blocks have these too, but are refused for their subcircuits.
  void add_transconductance(const Component& source) {
    const Slot siemens = figures_.of(source);
    for (const int end : {0, 1})
      for (const int side : {0, 1})
        equations_.add(source.pins[end], source.pins[2 + side], {siemens, end == side ? Tape::one : Tape::minus_one});
  }

  void add_reference(const Component& reference) {
    const NetId output = reference.pins[0];
    const Slot drive = figures_.per(reference, "rout");
    const Slot volts = tape_.product(figures_.of(reference, "vref"), figures_.with_error(reference));
    equations_.add(output, output, {drive, Tape::one});
    equations_.add_current(output, {tape_.negative(drive), volts});
  }

  double signal_volts() const { return std::isfinite(circuit_.full_scale) ? circuit_.full_scale : unscaled_volts; }

  void add_probes(const std::vector<Slot>& volts, double accuracy, std::span<const NetId> guarded) {
    using Fields = Probe<double>;
    std::vector<NetId>& nets = model_.nets = {ground};
    std::vector<NetId> place(circuit_.nets.size());
    std::vector<double> allowed = {0};
    const auto probe = [&](NetId net, double error) {
      if (net != ground && place[net] == 0) {
        place[net] = static_cast<NetId>(nets.size());
        nets.push_back(net);
        allowed.push_back(error);
      }
      allowed[place[net]] = std::min(allowed[place[net]], error);
      return place[net];
    };
    Circuit& probed = model_.probed = {.level = circuit_.level,
                                       .full_scale = circuit_.full_scale,
                                       .tolerance = circuit_.tolerance,
                                       .outputs = circuit_.outputs,
                                       .transient = circuit_.transient,
                                       .clocking = {.program = circuit_.clocking.program},
                                       .drifts = circuit_.drifts};
    for (CircuitOutput& output : probed.outputs)
      output.net = probe(output.net, step_share * std::abs(output.span * output.scale.volts_per_unit));
    model_.output_nets = nets.size();
    const auto net_count = static_cast<NetId>(circuit_.nets.size());
    for (NetId net = 0; net < net_count; ++net)
      if (circuit_.nets[net].state) probe(net, step_share * 2 * signal_volts());
    for (const NetId net : guarded) probe(net, step_share * 2 * signal_volts());
    for (NetId net = 0; net < net_count; ++net)
      if (circuit_.nets[net].limit > 0) probe(net, stage_share * 2 * signal_volts());
    probed.readings = circuit_.readings;
    for (CircuitOutput& reading : probed.readings) reading.net = probe(reading.net, stage_share * 2 * signal_volts());
    for (const Port& sample : circuit_.clocking.samples) probe(sample.net, stage_share * 2 * signal_volts());

    auto probes = shelf<Probe>(model_.program.probes,
                               std::ranges::count_if(nets, [&](NetId net) { return !stages_->probe(net); }));
    probed.nets.clear();
    for (size_t k = 0; k < nets.size(); ++k) {
      const std::optional<Place<Probe>> own = stages_->probe(nets[k]);
      const Place<Probe> at = own ? *own : probes.next();
      probed.nets.push_back(circuit_.nets[nets[k]]);
      if (k > 0 && !levels_.contains(nets[k])) tape_.preset(at(&Fields::weight), 1 / (accuracy * allowed[k]));
      if (!own) tape_.store(at(&Fields::volts), volts[nets[k]]);
      model_.readings.push_back({at(&Fields::volts), {at(&Fields::past), at(&Fields::past, 1), at(&Fields::past, 2)}});
    }
  }

  void set_times(double accuracy) {
    const Transient& transient = circuit_.transient;
    Program& program = model_.program;
    program.release = transient.start;
    program.usual_step = (transient.rest - transient.start) / steps_to_rest;
    program.first_step =
        std::min({first_step_share / circuit_.rate, first_step_share * program.usual_step, longest_first_step}) *
        std::sqrt(accuracy);
    program.newton_volts = accuracy * newton_share * signal_volts();

    std::vector<double>& corners = model_.corners = {transient.start, transient.stop};
    for (const Drive& drive : model_.drives) {
      const Component& source = circuit_.components[drive.component];
      const Profile& wave = source.waveform;
      corners.insert(corners.end(), wave.time.begin(), wave.time.end());
      for (size_t k = 1; k < wave.time.size() && source.input < 0; ++k) {
        for (const double threshold : {logic_low, logic_high}) {
          const double share = (threshold - wave.value[k - 1]) / (wave.value[k] - wave.value[k - 1]);
          if (share > 0 && share < 1) corners.push_back(wave.time[k - 1] + share * (wave.time[k] - wave.time[k - 1]));
        }
      }
    }
    std::erase_if(corners, [&](double seconds) { return seconds <= 0 || seconds > transient.stop; });
    std::sort(corners.begin(), corners.end());
  }

  const Circuit& circuit_;
  Model model_;
  Tape tape_;
  NodalEquations equations_;
  PartFigures figures_;
  Loading loading_;
  std::optional<StageBank> stages_;
  std::vector<Slot> histories_;  ///< Of the nets whose derivative some equation needs.
  std::vector<Terminal> terminals_;
  std::map<NetId, Slot> levels_;  ///< The logic level of each changing source, and of each switch's control.
  Slot alpha_ = tape_.variable(offsetof(Clockwork<double>, alpha) / sizeof(double));
};

}  // namespace

Model compile_model(const Circuit& circuit, const Kernel& kernel, double accuracy, std::span<const Knob> knobs,
                    std::span<const NetId> guarded) {
  for (const Part& part : circuit.parts)
    if (!part.vendor_lines.empty())
      throw Error(ErrorCode::unsupported, "the native engine cannot run a vendor's model",
                  "use --engine spice, or leave out --" + part.kind + "-model");
  return Compiler(circuit, kernel, knobs)
      .compile(accuracy * std::min(1.0, circuit.tolerance / usual_tolerance), guarded);
}

}  // namespace optamp::native
