/// x is summed once and the rows read it, as they are written. So a resistor's error in the dense map only bends the
/// objective a little, and the active rows still hold exactly.
#include "core/dynamics/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "circuits/builders/prices.hpp"
#include "circuits/builders/wiring.hpp"
#include "core/model/prices.hpp"
#include "core/problem/extras.hpp"
#include "core/problem/sparse.hpp"

namespace optamp {
namespace {

/// The flag rises between one and two times this excess over the limits, as a share of the states' ranges.
constexpr double flag_excess = 0.01;
/// The flow is v̇ = (N(v) − v)/2 for an N that never lengthens a distance, and a lag inside N leaves that stable. At
/// this many times the usual lag, the buck converter's board takes a fifth more time constants than its equations.
constexpr double lag_allowance = 10;
/// But it overshoots. With no live input, the ranges are those of one run of the equations, and have no room for that.
constexpr double fixed_problem_lag_allowance = 2.5;

/// matrix·p, for one row.
Sum of_parameters(const Wiring& wiring, const Matrix& matrix, int row) {
  Sum sum{matrix(row, 0)};
  for (int k = 1; k < matrix.cols(); ++k) sum.add(matrix(row, k), wiring.input_change(k - 1));
  return sum;
}

/// How much may be left out of each variable. An error in a rate can build up for as long as the flow takes to rest.
Vector allowances(const Design& design, const Splitting& split) {
  const double share = 0.01 * design.options.tolerance / split.slowest;
  Vector sizes = design.estimates.size;
  for (int j = 0; j < split.form.size(); ++j)
    for_row(split.form.rows, j,
            [&](int i, double a) { sizes[i] = std::min(sizes[i], split.reaches[j] / std::abs(a)); });
  return share * sizes;
}

/// Variable i, less its smallest weights, as far as they come to less than `allowance` together.
Sum variable(const Wiring& wiring, const Splitting& split, const std::vector<Sum>& reflections, int i,
             double allowance) {
  const auto effect = [&](int j) { return std::abs(split.from_reflections(i, j)) * split.reaches[j]; };
  std::vector<int> order(reflections.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return effect(a) < effect(b); });
  Sum sum{split.from_parameters(i, 0)};
  for (int k = 1; k < split.from_parameters.cols(); ++k) {
    const LiveInput& input = wiring.design().model.inputs[k - 1];
    const double weight = split.from_parameters(i, k);
    if (std::abs(weight) * (input.high - input.low) > 1e-3 * allowance) sum.add(weight, wiring.input_change(k - 1));
  }
  for (const int j : order) {
    allowance -= effect(j);
    sum.add(split.from_reflections(i, j), allowance < 0 ? reflections[j] : Sum{reflections[j].constant});
  }
  return sum;
}

/// A row may lie far below its one bound, and a rectifier that gave all that distance would err in proportion. So it
/// gives the excess, and is off while the row is slack. A variable's clamp is an output, which must hold its bound.
Sum wire_clamp(Wiring& wiring, const Clamp& clamp, const Sum& v) {
  if (clamp.group < wiring.design().model.variable_count() || std::isfinite(clamp.lower))
    return wiring.neuron(v, clamp.lower, clamp.upper, clamp.centre, clamp.name);
  return v - wiring.neuron(v - clamp.upper, 0, infinity, 0, "excess of " + clamp.name);
}

/// The output for clamp j, whose own is z.
Sum wire_guards(Wiring& wiring, const SplitForm& form, int j, Sum z) {
  const Clamp& own = form.clamps[j];
  // A guard can push the output past only that one of its own bounds which lies on the other side.
  double lower = -infinity;
  double upper = infinity;
  wiring.enter(own.group);
  for (const Guard& guard : form.guards) {
    const Clamp& row = form.clamps[guard.row];
    for (const double side : {1.0, -1.0}) {
      const double bound = side > 0 ? row.upper : row.lower;
      if (guard.variable != j || std::isinf(bound)) continue;
      const Sum w = guard.slope * z + of_parameters(wiring, form.shifts, guard.row);
      z.add(-side / guard.slope, wiring.neuron(side * (w - bound), 0, infinity, 0, "guard of " + row.name));
      if (side * guard.slope > 0) {
        lower = own.lower;
      } else {
        upper = own.upper;
      }
    }
  }
  if (std::isinf(lower) && std::isinf(upper)) return z;
  return wiring.neuron(z, lower, upper, own.centre, own.name + ", guarded");
}

/// Takes what passes the limits of state j off its rate, and adds it to `alarm`.
void wire_limits(Wiring& wiring, const Splitting& split, int j, Sum& rate, Sum& alarm) {
  const Sum v = wiring.state(j);
  for (const double side : {1.0, -1.0}) {
    const double limit = side > 0 ? split.limits.upper[j] : split.limits.lower[j];
    if (std::isinf(limit)) continue;
    const Sum excess = wiring.neuron(side * (v - limit), 0, infinity, 0,
                                     split.form.clamps[j].name + (side > 0 ? ", far too high" : ", far too low"));
    rate.add(-side * split.limits.gain, excess);
    alarm.add(1 / (flag_excess * split.reaches[j]), excess);
  }
}

/// A clamp's multiplier is ρ(v − z), and those of the equalities cancel the rest of the gradient.
std::vector<Sum> wire_multipliers(Wiring& wiring, const Splitting& split, const std::vector<Sum>& x,
                                  const std::vector<Sum>& z) {
  const Model& model = wiring.design().model;
  const int n = model.variable_count();
  std::vector<Sum> gradient(n);
  std::vector<Sum> multipliers(model.row_count());
  for (int j = 0; j < split.form.size(); ++j) {
    const int group = split.form.clamps[j].group;
    (group < n ? gradient[group] : multipliers[group - n]) = split.maps.rho[j] * (wiring.state(j) - z[j]);
  }
  for (int i = 0; i < n; ++i) {
    gradient[i].constant += model.cost[i];
    for_row(model.hessian, i, [&](int k, double h) { gradient[i].add(h, x[k]); });
  }
  for (const Entry& link : model.cost_inputs) gradient[link.column].add(link.value, wiring.input_change(link.row));
  for (int j = 0; j < model.row_count(); ++j) {
    if (model.is_equality(j)) continue;
    wiring.enter(model.row_group(j));
    multipliers[j] = wiring.summer(multipliers[j], "multiplier of " + model.row_names[j]);
    for_row(model.rows, j, [&](int i, double a) { gradient[i].add(a, multipliers[j]); });
  }
  const Matrix map = equality_multiplier_map(model);
  for (int j = 0; j < model.row_count(); ++j) {
    if (!model.is_equality(j)) continue;
    for (int i = 0; i < n; ++i) multipliers[j].add(map(j, i), gradient[i]);
    wiring.enter(model.row_group(j));
    multipliers[j] = wiring.summer(multipliers[j], "multiplier of " + model.row_names[j]);
  }
  return multipliers;
}

}  // namespace

std::vector<Sum> wire_splitting(Wiring& wiring) {
  const Design& design = wiring.design();
  const Model& model = design.model;
  const Splitting& split = splitting_of(design);
  const SplitForm& form = split.form;
  // No few pilot runs see all that the sums can give over the live inputs.
  if (!model.inputs.empty()) wiring.provide_for_all();
  std::vector<Sum> z;
  std::vector<Sum> reflections;
  for (int j = 0; j < form.size(); ++j) {
    const Clamp& clamp = form.clamps[j];
    wiring.enter(clamp.group);
    z.push_back(wire_clamp(wiring, clamp, wiring.state(j)));
    reflections.push_back(wiring.summer(2 * z[j] - wiring.state(j), "reflection of " + clamp.name));
    // |2z − v| is at most |v|, since the centre lies between the bounds.
    wiring.provide(reflections[j], split.reaches[j]);
  }
  const Vector allowed = allowances(design, split);
  std::vector<Sum> x;
  for (int i = 0; i < model.variable_count(); ++i) {
    wiring.enter(i);
    x.push_back(wiring.summer(variable(wiring, split, reflections, i, allowed[i]), model.centre[i],
                              "unclamped " + model.names[i]));
  }
  // That would be far too much here, where large terms cancel.
  for (int j = 0; j < split.swings.size() && form.clamps[j].group < model.variable_count(); ++j)
    wiring.provide(x[form.clamps[j].group], swing_margin * split.swings[j]);
  Sum alarm;
  for (int j = 0; j < form.size(); ++j) {
    Sum rate = of_parameters(wiring, form.shifts, j) - z[j];
    for_row(form.rows, j, [&](int i, double a) { rate.add(a, x[i]); });
    wiring.enter(form.clamps[j].group);
    if (split.limits.gain > 0) wire_limits(wiring, split, j, rate, alarm);
    wiring.drive(j, std::move(rate));
  }
  if (!alarm.terms.empty()) {
    wiring.enter(-1);
    wiring.flag("infeasible", wiring.neuron(alarm - 1, 0, 1, 0, "flag: no plan is feasible"));
  }
  for (int j = 0; j < form.size() && form.clamps[j].group < model.variable_count(); ++j)
    x[form.clamps[j].group] = wire_guards(wiring, form, j, z[j]);
  if (extras_of(*design.problem).grid) wire_prices(wiring, wire_multipliers(wiring, split, x, z));
  wiring.allow_lag(model.inputs.empty() ? fixed_problem_lag_allowance : lag_allowance);
  return x;
}

}  // namespace optamp
