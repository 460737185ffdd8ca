/// A circuit: components joined by nets, with all that a simulator or a board layout needs to know of them.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "circuits/graph/block_graph.hpp"
#include "netlist/circuit/part.hpp"
#include "netlist/circuit/subcircuit.hpp"

namespace optamp {

using NetId = int;
inline constexpr NetId ground = 0;

enum class Level { ideal, opamp };

struct Net {
  std::string name;     ///< Letters and a number, in lower case; never a user's text.
  std::string meaning;  ///< Empty for a net inside a stage. May hold users' names.
  SignalScale scale;
  double limit = 0;    ///< A run is overloaded if |v| passes this. 0: not watched.
  bool state = false;  ///< An integrator's output: a run is at rest when these are.
};

/// Each with the order of its pins.
enum class Device {
  resistor,          ///< a, b; `value` in ohms.
  capacitor,         ///< a, b; `value` in farads.
  diode,             ///< anode, cathode.
  voltage_source,    ///< plus, minus; `value` in volts. A supply or an input, not a part on the board.
  transconductance,  ///< from, to, plus, minus; `value`·(v(plus) − v(minus)) amperes flow from `from` to `to`.
  ideal_block,       ///< The pins of its subcircuit.
  opamp,             ///< in+, in−, V+, V−, out.
  multiplier,        ///< X1, X2, Y1, Y2, Z, W, V+, V−.
  analog_switch,     ///< a, b, control, V+, V−.
  reference,         ///< out, V+.
};

struct Component {
  Device device = Device::resistor;
  std::string reference;  ///< Such as R12, U3A or X7. A SPICE writer puts its own letter first where they differ.
  std::vector<NetId> pins;
  double value = 0;
  std::string model;                                       ///< The name of its subcircuit or diode model.
  std::vector<std::pair<std::string, double>> parameters;  ///< Of its subcircuit.
  std::optional<double> initial;                           ///< Capacitor: volts at the start.
  Profile waveform;                                        ///< Voltage source: volts over time, in place of `value`.
  int input = -1;  ///< Voltage source: the place in `Circuit::inputs` of the live input that sets it.
  int drive = -1;  ///< Voltage source: the place in `Clocking::outputs` of the DAC or logic line that it stands for.
  int stage = -1;
  int part = -1;  ///< Its place in `Circuit::parts`; -1 for what is not on the board.
  int chip = -1;  ///< An amplifier, multiplier, switch or reference: the place in `Circuit::chips` of its package.
  int unit = 0;   ///< Its place in that package's `units`.
};

/// Capacitance of the wiring. It is simulated, but is no part.
struct Stray {
  NetId a = ground;
  NetId b = ground;
  double farads = 0;
};

/// One integrated circuit on the board. Units that no component takes are spare.
struct Chip {
  std::string reference;  ///< Such as U3.
  int part = 0;           ///< Its place in `Circuit::parts`.
  int package = 0;        ///< Its place in that part's `packages`.
};

/// In an op-amp stage, in+ is at ground and each input reaches the summing node through a branch: one resistor, two in
/// parallel or in series, or a T whose middle leg goes to ground.
enum class StageKind {
  block,       ///< An ideal block.
  supply,      ///< The sources of V+, V− and the run signal, which are off the board.
  input,       ///< A live input's source, which is off the board.
  reference,   ///< The voltage reference.
  summer,      ///< A resistor from the output to the summing node.
  inverter,    ///< A summer of one input, with a gain of −1.
  buffer,      ///< A follower, of an input or to share a heavy load; it may have a resistor at each input.
  rectifier,   ///< A summer with one diode from the amplifier to the output, and one back to the summing node.
  integrator,  ///< A capacitor as feedback and a reset switch; with a rectifier's diodes if it is held at zero.
  multiplier,  ///< The IC, and any resistors that form sums at its inputs.
  divider,     ///< A rectifier with a multiplier IC and a capacitor in its feedback, so that it solves for a factor.
  selector,    ///< A summer with two sets of inputs, which analog switches choose between.
  port,        ///< A DAC, a logic line or an ADC of the controller, which is off the board.
};

/// The components that do the work of one block, or of a few merged ones.
struct Stage {
  std::string title;  ///< May hold users' names.
  int group = -1;     ///< Its place in `Circuit::groups`, or -1 if it serves all.
  NetId output = ground;
  StageKind kind = StageKind::block;
  NetId summing_node = ground;  ///< Where the input branches of an op-amp stage meet.
};

struct CircuitInput {
  LiveInput live;
  NetId net = ground;
  SignalScale scale;
};

/// Where one of the problem's variables is read. A fixed one is read at ground.
struct CircuitOutput {
  std::string name;
  NetId net = ground;
  SignalScale scale;
  double span = 1;
  bool is_variable = true;  ///< Else it is only recorded, and need not come to rest.
};

struct Transient {
  double start = 0;  ///< When the circuit is released from its initial values; waveforms count time from here.
  double still = 0;  ///< Seconds from then until the inputs stop moving; 0 if the run ends sooner.
  double rest = 0;   ///< When it is expected to be at rest, with nominal inputs.
  double stop = 0;
  double max_step = 0;
  std::string method = "trap";
  std::vector<std::pair<std::string, double>> options;  ///< By their SPICE names, such as reltol.
};

/// Where the controller meets the circuit.
struct Port {
  NetId net = ground;  ///< Ground for an output that nothing reads.
  double low = 0;      ///< Volts at code 0.
  double high = 0;     ///< Volts at the largest code.
};

/// The digital side of a mixed-signal circuit. It ticks at whole periods after `Transient::start`.
struct Clocking {
  std::shared_ptr<const ControlProgram> program;  ///< Null for an analog circuit.
  double period = 0;                              ///< Seconds.
  std::vector<Port> samples;                      ///< Each has a sample-and-hold and an ADC.
  std::vector<Port> outputs;
};

struct PhaseMargin {
  double degrees = 0;
  int amplifier = 0;  ///< Its place in `Circuit::components`.
};

struct Circuit {
  std::string title;
  std::string dynamics;
  Level level = Level::ideal;
  double rate = 0;  ///< The speed budget that it runs at, per second.
  double full_scale = 10;
  double tolerance = 0.01;

  std::vector<Net> nets = {{.name = "0"}};
  std::vector<Component> components;  ///< Those of one stage stand together, and so do the stages of one group.
  std::vector<Stage> stages;
  std::vector<std::string> groups;
  std::vector<Subcircuit> subcircuits;
  std::vector<DiodeModel> diode_models;
  std::vector<CircuitInput> inputs;
  std::vector<CircuitOutput> outputs;
  std::vector<CircuitOutput> readings;  ///< What else it puts out, such as a flag. The names are never a user's text.
  Transient transient;
  Clocking clocking;
  std::vector<std::string> notes;     ///< What its builder should know.
  std::vector<std::string> cautions;  ///< Those of the notes that the user must act on.

  // At op-amp level alone.
  std::vector<Part> parts;  ///< Those that it uses.
  std::vector<Chip> chips;
  NetId positive_supply = ground;
  NetId negative_supply = ground;
  NetId run = ground;   ///< A logic input: low holds the integrators at their initial values, and high releases them.
  double power = 0;     ///< Watts from both supplies, at rest.
  bool drifts = false;  ///< Nothing restores some sum of its states, so even at rest that moves at a steady speed.
  std::map<std::string, double> prices;  ///< The user's, in US dollars, by a part's name or number.
  std::vector<Stray> strays;             ///< netlist/opamp/strays.hpp sets them.
  std::optional<PhaseMargin> margin;  ///< The least, as of the lowering or the layout; see netlist/opamp/loop_gain.hpp.
  /// For a net that leaves the board through a resistor, the net at the connector.
  std::map<NetId, NetId> outlets;
};

/// The value that a component gives a parameter of its subcircuit, or else the subcircuit's default.
double parameter_of(const Circuit& circuit, const Component& component, std::string_view name);

}  // namespace optamp
