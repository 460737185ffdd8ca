/// Inverting stages, which are most of a board. All have the same two or three nets, so a vector of them is solved at
/// once and in registers, where the routine would take some sixty products for each.
#pragma once

#include "spice/native/kernel/models.hpp"

namespace optamp::native {
namespace {

/// Kirchhoff's law at one net: own·v(net) + other·v(the other net) + current = what flows in from outside the stage.
template <typename T>
struct Balance {
  T own, other, current;
};

template <typename T>
Balance<T> balance_of(Node<T>& node, const Formula<T>& formula) {
  return {node.siemens + formula.alpha * node.farads, T{}, node.amperes + formula.history(node.charge, node.past)};
}

template <typename T>
void add_tail(Balance<T>& balance, Tail<T>& tail, const Formula<T>& formula) {
  const T history = formula.history(tail.volts, tail.past);
  tail.share = 1 / (1 + formula.alpha * tail.seconds);
  tail.rest = -tail.seconds * history * tail.share;
  balance.own += formula.alpha * tail.farads * tail.share;
  balance.current += history * tail.farads * tail.share;
}

template <typename T>
struct Balances {
  Balance<T> minus, output;
};

/// With all but the amplifier and the diodes.
template <typename T>
Balances<T> passive_balances(Summer<T>& stage, const Formula<T>& formula) {
  linearise(stage.probe, formula);
  linearise(stage.echo, formula);
  Balance<T> minus = balance_of(stage.minus, formula);
  Balance<T> output = balance_of(stage.output, formula);
  if (stage.tails[0] > 0) add_tail(output, stage.outlet, formula);
  if (stage.tails[0] > 1) add_tail(minus, stage.snubber, formula);
  const T reset = stage.reset * formula.run;
  minus.own += reset - stage.reflected;
  minus.current += stage.reflected * stage.echo.late;
  output.own += reset;
  minus.other = output.other = -(stage.feedback_siemens + reset + formula.alpha * stage.feedback_farads);
  return {minus, output};
}

template <typename T>
void find_response(Summer<T>& stage, const Balance<T>& minus, const Balance<T>& output, const Formula<T>& formula) {
  const T scale = 1 / (minus.own * output.own - minus.other * output.other);
  stage.by_inflow = -output.other * scale;
  stage.by_backflow = minus.own * scale;
  stage.level = -(stage.by_inflow * minus.current + stage.by_backflow * output.current);
#pragma GCC unroll 4
  for (int k = 0; k < weighed_inputs; ++k)
    stage.weights[k] = (stage.siemens[k] + formula.alpha * stage.farads[k]) * stage.by_inflow;
  stage.own = output.own;
  stage.per_other = 1 / output.other;
  stage.current = output.current;
}

template <typename T>
void linearise(Summer<T>& stage, const Formula<T>& formula) {
  auto [minus, output] = passive_balances(stage, formula);
  linearise(stage.amp, formula);
  output.other += stage.amp.transfer;
  output.current += stage.amp.current;
  find_response(stage, minus, output, formula);
}

template <typename T>
void linearise(Rectifier<T>& rectifier, const Formula<T>& formula) {
  Summer<T>& stage = rectifier.stage;
  auto [minus, output] = passive_balances(stage, formula);
  linearise(stage.amp, formula);
  const Companion<T> forth = linearise(rectifier.forth, rectifier.diodes, formula);
  const Companion<T> back = linearise(rectifier.back, rectifier.diodes, formula);
  const T forth_current = rectifier.polarity * forth.current;
  const T back_current = rectifier.polarity * back.current;
  const T bypass = back.conductance + formula.alpha * rectifier.bypass;

  const Balance<T> inner = balance_of(rectifier.inner, formula);
  const T ohms = 1 / (inner.own + forth.conductance + back.conductance);
  rectifier.level = (back_current - forth_current - inner.current - stage.amp.current) * ohms;
  rectifier.by_minus = (bypass - stage.amp.transfer) * ohms;
  rectifier.by_output = forth.conductance * ohms;

  minus.own += back.conductance - bypass * rectifier.by_minus;
  minus.other -= bypass * rectifier.by_output;
  minus.current += back_current - bypass * rectifier.level;
  output.own += forth.conductance - forth.conductance * rectifier.by_output;
  output.other -= forth.conductance * rectifier.by_minus;
  output.current -= forth_current + forth.conductance * rectifier.level;
  find_response(stage, minus, output, formula);
}

template <typename T>
struct StageVolts {
  T minus, output;
};

/// Finds the voltages, and the charges but for a rectifier's share.
template <typename T>
StageVolts<T> settle(Summer<T>& stage) {
  const T output = stage.probe.volts;
  const T minus = (stage.backflow - stage.current - stage.own * output) * stage.per_other;
  stage.echo.volts = stage.amp.input = minus;
  stage.minus.charge = stage.minus.farads * minus - stage.feedback_farads * output - stage.charge;
  stage.output.charge = stage.output.farads * output - stage.feedback_farads * minus;
  if (stage.tails[0] > 0) stage.outlet.volts = stage.outlet.rest + stage.outlet.share * output;
  if (stage.tails[0] > 1) stage.snubber.volts = stage.snubber.rest + stage.snubber.share * minus;
  return {minus, output};
}

template <typename T>
T misfit(Summer<T>& stage, const Formula<T>& formula) {
  settle(stage);
  return larger(misfit(stage.amp, formula), misfit(stage.echo, formula));
}

template <typename T>
T misfit(Rectifier<T>& rectifier, const Formula<T>& formula) {
  Summer<T>& stage = rectifier.stage;
  const auto [minus, output] = settle(stage);
  const T inner = rectifier.level + rectifier.by_minus * minus + rectifier.by_output * output;
  const T of_diodes = larger(misfit(rectifier.forth, rectifier.diodes, rectifier.polarity * (inner - output), formula),
                             misfit(rectifier.back, rectifier.diodes, rectifier.polarity * (minus - inner), formula));
  const T forth = rectifier.polarity * rectifier.forth.charge;
  const T back = rectifier.polarity * rectifier.back.charge;
  stage.minus.charge += back - rectifier.bypass * inner;
  stage.output.charge -= forth;
  rectifier.inner.charge = rectifier.inner.farads * inner - rectifier.bypass * minus + (forth - back);
  return larger(of_diodes, larger(misfit(stage.amp, formula), misfit(stage.echo, formula)));
}

}  // namespace
}  // namespace optamp::native
