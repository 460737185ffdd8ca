/// What the kernel keeps of each device. The fields are in three groups: its figures, what it exchanges with the
/// nodal equations, and its own state. A `current` leaves the device's first or output net.
#pragma once

namespace optamp::native {

/// The linear model tanh(u) ≈ intercept + slope·u of a slew limit.
template <typename T>
struct Tangent {
  T point;  ///< Where to linearise next.
  T kept;   ///< The same, after the last accepted step.
  T intercept, slope;
};

/// Its output draws current + transfer·input + drive·v(out).
template <typename T>
struct Opamp {
  T slew, steepness, leak, knee, offset, drive;  ///< steepness = ω/slew, leak = ω/gain, drive = 1/rout.
  T second, lead;                                ///< second = 2π·fp2, lead = second·rout·cout.
  T input, transfer, current;                    ///< input = v(in−) − v(in+).
  Tangent<T> tangent;
  T wall;                                ///< ±1 while it is modelled as pressed against its swing, else 0.
  T base, gain, pole, past[3];           ///< pole = base − gain·input.
  T rest, share, follower, followed[3];  ///< The second pole: follower = rest + share·pole.
};

/// Its output draws current − by_x·x − by_y·y − by_z·z + drive·v(W).
template <typename T>
struct Multiplier {
  T scale, slew, steepness, swing, x_offset, y_offset, z_offset, drive;  ///< scale = (1 + err)/unit.
  T x_bow, y_bow;                                                        ///< The nonlinearities, over unit.
  T x, y, z, by_x, by_y, by_z, current;
  Tangent<T> tangent;
  T x_point, y_point, x_kept, y_kept;  ///< With their offsets.
  T x_slope, y_slope, intercept;       ///< The linear model of the product there, by the inputs without their offsets.
  T wall;
  T base, gain, pole, past[3];  ///< pole = base + gain·(the linear model of the product).
};

template <typename T>
struct DiodeFigures {
  T saturation, thermal, per_volt, junction, transit, knee;  ///< thermal = n·kT/q = 1/per_volt.
};

template <typename T>
struct Junction {
  T point, kept, flow, capacitance, charge;  ///< flow = is·exp(point/thermal).
};

/// It draws current + conductance·volts.
template <typename T>
struct Diode {
  DiodeFigures<T> figures;
  T volts, conductance, minus_conductance, current;
  Junction<T> junction;
  T past[3];
};

/// It draws current + conductance·volts. One of 1 F that is not in the equations gives a net's derivative.
template <typename T>
struct Capacitor {
  T farads;
  T volts, conductance, minus_conductance, current;
  T past[3];
};

/// volts = base + slope·(time − origin); `level` is what a switch makes of that, from 0 to 1.
template <typename T>
struct Source {
  T base, slope;
  T volts, level;
};

/// The control of a switch that the circuit itself drives.
template <typename T>
struct Gate {
  T volts, level;
  T next;
};

/// A net's voltage, as the stages that it loads see it: one iteration late.
template <typename T>
struct Echo {
  T weight;  ///< 1 if it must converge, else 0.
  T volts, late;
  T kept;  ///< At the end of the last accepted step.
};

/// Of a net that is no virtual ground. Unless it must converge, a new step goes on in the direction of the last.
template <typename T>
struct LeadingEcho {
  Echo<T> echo;
  T rise;
};

/// A net inside an inverting stage.
template <typename T>
struct Node {
  T siemens, farads, amperes;  ///< Of all that is joined to it, as if the far ends were at 0 V; and its bias currents.
  T charge, past[3];           ///< On all its capacitances and junctions.
};

/// A resistor from a net to a capacitor at ground.
template <typename T>
struct Tail {
  T seconds, farads;
  T rest, share, volts, past[3];  ///< At the capacitor, volts = rest + share·v(net).
};

/// A net that is read, and whose error decides the step.
template <typename T>
struct Probe {
  T weight;  ///< 1 over the volts that one step may err by.
  T volts;
  T past[4];
};

inline constexpr int weighed_inputs = 3;

/// An op-amp with in+ at ground, and all that is joined to in− and to its output alone: a summer, an inverter or an
/// integrator. It solves its own nets, and leaves the nodal equations only
///
///     v(output) = level + by_inflow·Σ (siemens + alpha·farads)·v(input) + by_backflow·backflow.
template <typename T>
struct Summer {
  Opamp<T> amp;
  Node<T> minus, output;
  T feedback_siemens, feedback_farads, reset;  ///< The run signal's level adds up to `reset` siemens.
  T siemens[weighed_inputs], farads[weighed_inputs];
  T level, by_inflow, by_backflow;
  T weights[weighed_inputs];  ///< Of the first inputs in that equation. The routine works out any others.
  T charge;                   ///< Σ farads·v(input).
  T backflow;                 ///< The current that the far ends of its loads send into the output.
  T reflected;                ///< The siemens by which its inputs would follow in−, if they saw it in time.
  T own, per_other, current;  ///< Kirchhoff's law at the output, which gives v(in−).
  Probe<T> probe;             ///< Of the output.
  Echo<T> echo;               ///< Of in−.
  /// 2 with a snubber at in−, else 1 with an outlet at the output, else 0. It never rises along a bank.
  T tails;
  Tail<T> outlet, snubber;
};

/// The same, with a diode from the amplifier to the output, and one from in− to the amplifier.
template <typename T>
struct Rectifier {
  Node<T> inner;  ///< The amplifier's own output.
  DiodeFigures<T> diodes;
  Junction<T> forth, back;
  T polarity;                    ///< −1 if the diodes point the other way.
  T bypass;                      ///< Farads from the amplifier to in−.
  T level, by_minus, by_output;  ///< v(inner) = level + by_minus·v(in−) + by_output·v(output).
  Summer<T> stage;
};

inline constexpr double logic_low = 0.8;  ///< Volts at which a switch starts to change over, and has done so.
inline constexpr double logic_high = 2.4;

}  // namespace optamp::native
