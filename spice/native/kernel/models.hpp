/// The equations of netlist/parts/macromodels.hpp, as Newton's method needs them. `linearise` gives a device's linear
/// model for one iteration. After the nodal equations are solved, `misfit` is positive if that model was too far from
/// the true curve, and moves the point of linearisation, though never so far that the next model would mislead.
#pragma once

#include "spice/native/kernel/devices.hpp"
#include "spice/native/kernel/program.hpp"
#include "spice/native/kernel/vectors.hpp"

namespace optamp::native {
namespace {

/// One iteration's backward differentiation formula: dy/dt = alpha·y + Σ beta[k]·past[k].
template <typename T>
struct Formula {
  T alpha, beta[3];
  T elapsed;    ///< Since the sources' origin.
  T onward;     ///< This step over the last, or 0 after a jump.
  T verdict;    ///< On the iteration before.
  T tolerance;  ///< Volts.
  T run;        ///< The run signal's level.

  /// Keeps `latest` if its step was accepted, and returns the formula's sum over the past.
  T history(T latest, T (&past)[3]) const {
    const auto accepted = verdict == accept;
    past[2] = accepted ? past[1] : past[2];
    past[1] = accepted ? past[0] : past[1];
    past[0] = accepted ? latest : past[0];
    return beta[0] * past[0] + beta[1] * past[1] + beta[2] * past[2];
  }

  /// A rejected step starts again from the point that the last accepted one left.
  T resume(T& point, T& kept) const {
    kept = verdict == accept ? point : kept;
    return point = verdict == reject ? kept : point;
  }

  /// The same, and a new step goes on in the direction of the last.
  T predict(T point, T& kept) const {
    const T trend = verdict == accept ? (point - kept) * onward : T{};
    return resume(point, kept) + trend;
  }
};

/// ±1 beyond ±reach, and 0 between.
template <typename T>
T side_of(T x, T reach) {
  return x > reach ? spread<T>(1.0) : x < -reach ? spread<T>(-1.0) : T{};
}

template <typename T>
T logic_level(T volts) {
  return smaller(larger((volts - logic_low) * (1 / (logic_high - logic_low)), 0.0), 1.0);
}

template <typename T>
void linearise(Tangent<T>& tangent, const Formula<T>& formula) {
  const T u = formula.resume(tangent.point, tangent.kept);
  const T value = hyperbolic_tangent(u);
  tangent.slope = 1 - value * value;
  tangent.intercept = value - tangent.slope * u;
}

/// The error of the linear model at u. From a flat end of the curve, Newton's method would swing between the two.
template <typename T>
T move_to(Tangent<T>& tangent, T u) {
  const T from = magnitude(tangent.point);
  const T bounded = clamped(u, 2 * from + 0.5);
  tangent.point = u * tangent.point < 0 ? (from > 1 ? T{} : bounded) : bounded;
  return magnitude(hyperbolic_tangent(u) - (tangent.intercept + tangent.slope * u));
}

/// Past its knee, the pole is pulled back at the slew rate for each 0.05 V.
template <typename T>
T wall_stiffness(const Opamp<T>& amp) {
  return magnitude(amp.wall) * amp.slew * 20;
}

template <typename T>
void linearise(Opamp<T>& amp, const Formula<T>& formula) {
  const T history = formula.history(amp.pole, amp.past);
  linearise(amp.tangent, formula);
  amp.pole = formula.verdict == reject ? amp.past[0] : amp.pole;
  amp.wall = formula.verdict == repeat ? amp.wall : side_of(amp.pole, amp.knee);
  const T stiffness = wall_stiffness(amp);
  const T seconds = 1 / (formula.alpha + amp.leak + stiffness);
  const T speed = amp.slew * amp.tangent.slope * amp.steepness;
  amp.gain = speed * seconds;
  amp.base =
      (amp.slew * amp.tangent.intercept + speed * amp.offset + stiffness * amp.wall * amp.knee - history) * seconds;
  const T settling = 1 / (formula.alpha + amp.second);
  amp.share = amp.second * settling;
  amp.rest = -formula.history(amp.follower, amp.followed) * settling;
  // Behind rout stands follower + lead·(pole − follower); the equations have the rest of cout's current.
  const T passed = (amp.lead + (1 - amp.lead) * amp.share) * amp.drive;
  amp.transfer = amp.gain * passed;
  amp.current = -amp.base * passed - (1 - amp.lead) * amp.rest * amp.drive;
}

template <typename T>
T misfit(Opamp<T>& amp, const Formula<T>& formula) {
  constexpr double least_feedback = 0.3;
  const T pole = amp.base - amp.gain * amp.input;
  const T restoring =
      formula.alpha + wall_stiffness(amp) + least_feedback * amp.slew * amp.tangent.slope * amp.steepness;
  const T slewing =
      move_to(amp.tangent, amp.steepness * (amp.offset - amp.input)) * amp.slew - formula.tolerance * restoring;
  // An amplifier whose diodes are both off overshoots for one iteration, so only a second puts it against the wall.
  const T side = side_of(pole, amp.knee);
  const T pressing = side == amp.wall ? T{} : magnitude(magnitude(pole) - amp.knee) - 1e-5;
  amp.wall = side == side_of(amp.pole, amp.knee) ? side : T{};
  amp.pole = pole;
  amp.follower = amp.rest + amp.share * pole;
  return larger(slewing, pressing);
}

/// The product over that of a perfectly linear part.
template <typename T>
T bow_of(const Multiplier<T>& chip) {
  return 1 + chip.x_bow * chip.x_point + chip.y_bow * chip.y_point;
}

template <typename T>
void linearise(Multiplier<T>& chip, const Formula<T>& formula) {
  const T history = formula.history(chip.pole, chip.past);
  linearise(chip.tangent, formula);
  chip.x_point = formula.predict(chip.x_point, chip.x_kept);
  chip.y_point = formula.predict(chip.y_point, chip.y_kept);
  chip.wall = formula.verdict == reject ? T{} : chip.wall;
  const T speed = chip.slew * chip.tangent.slope * chip.steepness;
  const T seconds = 1 / (formula.alpha + speed);
  chip.gain = speed * seconds;
  chip.base = (chip.slew * chip.tangent.intercept - history) * seconds;
  chip.by_z = chip.wall == 0 ? chip.gain * chip.drive : T{};
  const T bow = bow_of(chip);
  chip.x_slope = chip.scale * chip.y_point * (bow + chip.x_bow * chip.x_point);
  chip.y_slope = chip.scale * chip.x_point * (bow + chip.y_bow * chip.y_point);
  const T free = chip.scale * chip.x_point * chip.y_point * bow + chip.x_slope * (chip.x_offset - chip.x_point) +
                 chip.y_slope * (chip.y_offset - chip.y_point) + chip.z_offset;
  chip.intercept = chip.wall == 0 ? free : chip.wall * chip.swing;
  chip.by_x = chip.by_z * chip.x_slope;
  chip.by_y = chip.by_z * chip.y_slope;
  chip.current = -(chip.base + chip.gain * chip.intercept) * chip.drive;
}

template <typename T>
T misfit(Multiplier<T>& chip, const Formula<T>& formula) {
  const T varying = chip.x_slope * chip.x + chip.y_slope * chip.y + chip.z;
  const T modelled = chip.intercept + (chip.wall == 0 ? varying : T{});
  chip.pole = chip.base + chip.gain * modelled;
  chip.x_point = chip.x + chip.x_offset;
  chip.y_point = chip.y + chip.y_offset;
  const T product = chip.scale * chip.x_point * chip.y_point * bow_of(chip) + chip.z + chip.z_offset;
  chip.wall = side_of(product, chip.swing);
  const T speed = chip.slew * chip.tangent.slope * chip.steepness;
  const T slewing = move_to(chip.tangent, chip.steepness * (modelled - chip.pole)) * chip.slew;
  return slewing + speed * magnitude(clamped(product, chip.swing) - modelled) -
         formula.tolerance * (formula.alpha + speed);
}

template <typename T>
T diode_flow(const DiodeFigures<T>& diode, T volts) {
  return diode.saturation * exponential(clamped(volts * diode.per_volt, 40.0));
}

/// It draws current + conductance·volts, and the history of its charge.
template <typename T>
struct Companion {
  T conductance, current;
};

/// SPICE's diode with its default junction: 1 V, graded by ½, and a capacitance that goes on straight from 0.5 V.
template <typename T>
Companion<T> linearise(Junction<T>& state, const DiodeFigures<T>& diode, const Formula<T>& formula) {
  constexpr double leakage_siemens = 1e-12;
  const T volts = formula.resume(state.point, state.kept);
  state.flow = diode_flow(diode, volts);
  const T slope = state.flow * diode.per_volt;
  const T graded = smaller(volts, 0.5);
  const T over = volts - graded;
  const T root = square_root(1 - graded);
  const T depletion = diode.junction / root;
  const T amperes = state.flow - diode.saturation;
  state.capacitance = depletion * (1 + over) + diode.transit * slope;
  state.charge = 2 * diode.junction * (1 - root) + depletion * over * (1 + 0.5 * over) + diode.transit * amperes;
  const T conductance = slope + formula.alpha * state.capacitance;
  return {conductance + leakage_siemens, amperes + formula.alpha * state.charge - conductance * volts};
}

/// An amplifier forces a diode's current, and not its voltage, so the next point is where that current would flow.
template <typename T>
T misfit(Junction<T>& state, const DiodeFigures<T>& diode, T volts, const Formula<T>& formula) {
  constexpr double loop_gain = 10;     // An error in its drop is inside an amplifier's loop.
  constexpr double usual_ohms = 10e3;  // What a stray current flows through.
  const T rise = volts - state.point;
  const T ratio = 1 + rise * diode.per_volt;
  const T forced = state.point + diode.thermal * logarithm(larger(ratio, 1e-9));
  const T stray_amperes = (diode_flow(diode, volts) - state.flow * ratio) * (1 + formula.alpha * diode.transit);
  const T by_current = stray_amperes * usual_ohms - formula.tolerance;
  const T by_voltage = magnitude(volts - forced) - loop_gain * formula.tolerance;
  // The charge that the circuit really gave it, so that none is lost.
  state.charge += state.capacitance * rise;
  const T next = rise > 0 ? larger(forced, diode.knee) : ratio > 0 ? forced : T{};
  state.point = by_current > 0 ? smaller(volts, next) : volts;
  return smaller(by_current, by_voltage);
}

template <typename T>
void linearise(Diode<T>& diode, const Formula<T>& formula) {
  const T history = formula.history(diode.junction.charge, diode.past);
  const Companion<T> companion = linearise(diode.junction, diode.figures, formula);
  diode.current = companion.current + history;
  diode.conductance = companion.conductance;
  diode.minus_conductance = -companion.conductance;
}

template <typename T>
T misfit(Diode<T>& diode, const Formula<T>& formula) {
  return misfit(diode.junction, diode.figures, diode.volts, formula);
}

template <typename T>
void linearise(Capacitor<T>& capacitor, const Formula<T>& formula) {
  capacitor.current = capacitor.farads * formula.history(capacitor.volts, capacitor.past);
  capacitor.conductance = capacitor.farads * formula.alpha;
  capacitor.minus_conductance = -capacitor.conductance;
}

template <typename T>
void linearise(Source<T>& source, const Formula<T>& formula) {
  source.volts = source.base + source.slope * formula.elapsed;
  // A step that ends where the switch has changed over must not miss that by a rounding error.
  source.level = logic_level(source.volts + (source.volts - (logic_low + logic_high) / 2) * 1e-6);
}

template <typename T>
void linearise(Gate<T>& gate, const Formula<T>& /*formula*/) {
  gate.level = gate.next;
}

template <typename T>
T misfit(Gate<T>& gate, const Formula<T>& /*formula*/) {
  gate.next = logic_level(gate.volts);
  return magnitude(gate.next - gate.level) - 0.01 * smaller(gate.next, 1 - gate.next) - 1e-9;
}

/// It must not guess ahead: a stage with much gain would magnify the guess, and keep ringing from step to step.
template <typename T>
void linearise(Echo<T>& echo, const Formula<T>& formula) {
  echo.late = formula.resume(echo.volts, echo.kept);
}

template <typename T>
T misfit(Echo<T>& echo, const Formula<T>& formula) {
  constexpr double slack = 10;  // Its driver feels a share of the error, and only until the next step.
  return echo.weight * magnitude(echo.volts - echo.late) - slack * formula.tolerance;
}

/// An amplifier's own output hardly feels its loads, so this one may.
template <typename T>
void linearise(LeadingEcho<T>& leading, const Formula<T>& formula) {
  Echo<T>& echo = leading.echo;
  leading.rise = formula.verdict == accept ? echo.volts - echo.kept : leading.rise;
  linearise(echo, formula);
  echo.late += formula.verdict == repeat ? T{} : leading.rise * formula.onward * (1 - echo.weight);
}

template <typename T>
T misfit(LeadingEcho<T>& leading, const Formula<T>& formula) {
  return misfit(leading.echo, formula);
}

template <typename T>
void linearise(Probe<T>& probe, const Formula<T>& formula) {
  probe.past[3] = formula.verdict == accept ? probe.past[2] : probe.past[3];
  for (int k = 2; k >= 0; --k)
    probe.past[k] = formula.verdict == accept ? (k > 0 ? probe.past[k - 1] : probe.volts) : probe.past[k];
}

}  // namespace
}  // namespace optamp::native
