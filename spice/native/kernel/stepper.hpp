/// Time stepping by backward differentiation formulas of orders 1 to 3. Each call is one Newton iteration in every
/// lane. A lane that converges goes on to its next step while its neighbours still iterate, so none ever waits, and
/// none can change another's result.
#pragma once

#include "spice/native/kernel/interpreter.hpp"
#include "spice/native/kernel/stages.hpp"

namespace optamp::native {
namespace {

/// `Wide` is the processor's vector. `Lanes` is that too, or else a double, and then a vector holds several devices.
template <typename Lanes, typename Wide>
class Stepper {
 public:
  static void set_up(const Program& program, double* memory) { run_routine<Lanes, Wide>(program.setup, memory); }

  [[gnu::flatten]] static void iterate(const Program& program, double* memory) { Stepper(program, memory).run(); }

 private:
  static constexpr double most_iterations = 10;
  static constexpr double steps_to_power_up = 12;
  static constexpr double power_up_slack = 300;  ///< Times the usual error.
  static constexpr double steps_per_run = 40;

  Stepper(const Program& program, double* memory)
      : program_(program), memory_(memory), clock_(*reinterpret_cast<Clockwork<Lanes>*>(memory)) {}

  void run() {
    choose_step();
    Formula<Wide> formula = make_formula();
    const auto prepare = [&](auto& device) { linearise(device, formula); };
    each<Opamp>(program_.opamps, prepare);
    each<Multiplier>(program_.multipliers, prepare);
    each<Diode>(program_.diodes, prepare);
    each<Capacitor>(program_.capacitors, prepare);
    each<Source>(program_.sources, prepare);
    each<Gate>(program_.gates, prepare);
    formula.run = spread<Wide>(*reinterpret_cast<const Lanes*>(memory_ + program_.run_level));
    each<Summer>(program_.summers, prepare);
    each<Rectifier>(program_.rectifiers, prepare);
    each<LeadingEcho>(program_.echoes, prepare);
    each<Probe>(program_.probes, prepare);

    run_routine<Lanes, Wide>(program_.solve, memory_);

    Wide worst{};
    const auto check = [&](auto& device) { worst = larger(misfit(device, formula), worst); };
    each<Summer>(program_.summers, check);
    each<Rectifier>(program_.rectifiers, check);
    each<Opamp>(program_.opamps, check);
    each<Multiplier>(program_.multipliers, check);
    each<Diode>(program_.diodes, check);
    each<Gate>(program_.gates, check);
    each<LeadingEcho>(program_.echoes, check);
    judge(largest(worst));
  }

  template <template <typename> typename Device, typename Visit>
  void each(const Bank& bank, const Visit& visit) {
    auto* device = reinterpret_cast<Device<Wide>*>(memory_ + bank.offset);
    for (const auto* end = device + bank.size; device != end; ++device) visit(*device);
  }

  /// Over the devices that share a vector.
  static Lanes largest(Wide values) {
    if constexpr (width_of<Lanes> > 1) {
      return values;
    } else {
      double most = values[0];
      for (int i = 1; i < width_of<Wide>; ++i) most = larger(values[i], most);
      return most;
    }
  }

  static Lanes all(double value) { return spread<Lanes>(value); }

  static Lanes blend(Lanes from, Lanes to, Lanes share) { return from + share * (to - from); }

  void choose_step() {
    const Lanes running = clock_.time - program_.release;
    const Lanes longest = running < 0 ? all(program_.release / steps_to_power_up)
                                      : larger(running * (1 / steps_per_run), program_.usual_step);
    const Lanes wish = smaller(clock_.step, longest);
    const Lanes left = clock_.horizon - clock_.time;
    const Lanes fitted = left <= 1.1 * wish ? left : smaller(wish, 0.5 * left);
    clock_.step = clock_.verdict == repeat ? clock_.step : fitted;
    slack_ = running < 0 ? all(power_up_slack) : all(1);
  }

  /// The polynomial through the last m points has the value Σ weights_[m − 1][k]·past[k] at the end of this step.
  void find_weights() {
    ago_[0] = clock_.step;
    weights_[0][0] = all(1);
#pragma GCC unroll 4
    for (int m = 1; m < 4; ++m) {
      ago_[m] = ago_[m - 1] + clock_.past[m - 1];
      weights_[m][m] = all(1);
#pragma GCC unroll 4
      for (int k = 0; k < m; ++k) {
        weights_[m][k] = weights_[m - 1][k] * (ago_[m] / (ago_[m] - ago_[k]));
        weights_[m][m] -= weights_[m][k];
      }
    }
  }

  Formula<Wide> make_formula() {
    find_weights();
    third_order_ = clock_.points > 3 ? clock_.cubic : Lanes{};
    Formula<Wide> formula{};
    Lanes alpha{};
#pragma GCC unroll 4
    for (int k = 0; k < 3; ++k) {
      per_ago_[k] = 1 / ago_[k];
      const Lanes weight = blend(clock_.points > 2 ? weights_[1][k] : weights_[0][k], weights_[2][k], third_order_);
      formula.beta[k] = spread<Wide>(-weight * per_ago_[k]);
      alpha += weight * per_ago_[k];
    }
    formula.alpha = spread<Wide>(clock_.alpha = alpha);
    formula.elapsed = spread<Wide>(clock_.time - clock_.origin + clock_.step);
    formula.onward = spread<Wide>(clock_.points > 2 ? clock_.step / clock_.past[0] : Lanes{});
    formula.verdict = spread<Wide>(clock_.verdict);
    formula.tolerance = spread<Wide>(program_.newton_volts * smaller(slack_, 10.0));
    return formula;
  }

  struct Errors {
    Lanes lower;  ///< Of the second-order formula, or the first while there are too few points; over the tolerance.
    Lanes third;
    Lanes finite;  ///< Positive if every voltage is.
  };

  /// A formula of order k errs by the miss of the polynomial through k + 1 points, over alpha times their span.
  Errors estimate_errors() {
    Wide lower_weights[3];
    Wide third_weights[4];
    for (int k = 0; k < 3; ++k) lower_weights[k] = spread<Wide>(clock_.points > 2 ? weights_[2][k] : weights_[1][k]);
    for (int k = 0; k < 4; ++k) third_weights[k] = spread<Wide>(weights_[3][k]);
    Wide lower{};
    Wide third{};
    Wide sum{};
    const auto weigh = [&](const Probe<Wide>& probe) {
      const Wide* past = probe.past;
      const auto miss = [&](const Wide* weights) {
        return probe.volts - (weights[0] * past[0] + weights[1] * past[1] + weights[2] * past[2]);
      };
      lower = larger(magnitude(miss(lower_weights)) * probe.weight, lower);
      third = larger(magnitude(miss(third_weights) - third_weights[3] * past[3]) * probe.weight, third);
      sum += probe.volts;
    };
    each<Summer>(program_.summers, [&](const Summer<Wide>& stage) { weigh(stage.probe); });
    each<Rectifier>(program_.rectifiers, [&](const Rectifier<Wide>& rectifier) { weigh(rectifier.stage.probe); });
    each<Probe>(program_.probes, weigh);
    const Lanes second_alpha = per_ago_[0] + per_ago_[1];
    const Lanes lower_span = clock_.points > 2 ? second_alpha * ago_[2] : per_ago_[0] * ago_[1];
    return {clock_.points > 1 ? largest(lower) / (lower_span * slack_) : Lanes{},
            largest(third) / ((second_alpha + per_ago_[2]) * ago_[3] * slack_),
            1 - largest(sum * 0 == 0 ? Wide{} : spread<Wide>(1.0))};
  }

  /// The third-order formula feeds an oscillation by (ωh)⁴/4 in each step, and so would keep a lightly damped circuit
  /// ringing. The second-order one damps by as much, and their mean is A-stable. The ratio of their errors is 0.6·ωh,
  /// so the third stands alone only up to ωh = 1/6, and has no more than half from ωh = 0.4.
  Lanes cubic_share(const Errors& errors) const {
    const Lanes ratio = errors.third / larger(errors.lower, 1e-30);
    const auto ramp = [&](double from, double to) {
      return smaller(larger((ratio - from) * (1 / (to - from)), 0.0), 1.0);
    };
    return clock_.points > 3 ? 1 - 0.5 * (ramp(0.1, 0.24) + ramp(0.6, 1)) : Lanes{};
  }

  void judge(Lanes misfits) {
    const Errors errors = estimate_errors();
    const Lanes error = blend(errors.lower, errors.third, third_order_);
    const Lanes cubic = cubic_share(errors);
    const Lanes power = clock_.points > 2 ? blend(all(-1.0 / 3), all(-1.0 / 4), cubic) : all(-1.0 / 2);
    const Lanes growth = 0.85 * exponential(power * logarithm(larger(blend(errors.lower, errors.third, cubic), 1e-9)));

    const Lanes iterations = clock_.iterations + 1;
    const Lanes unconverged = errors.finite > 0 ? misfits : all(1);
    const Lanes verdict = unconverged > 0 ? (iterations < most_iterations ? all(repeat) : all(reject))
                                          : (error <= 1 ? all(accept) : all(reject));
    const auto accepted = verdict == accept;
    const auto iterating = verdict == repeat;
    const Lanes factor =
        unconverged > 0 ? all(0.25) : smaller(larger(growth, 0.1), accepted ? clock_.boldness : all(0.6));

    const Lanes arrival = clock_.step >= clock_.horizon - clock_.time ? clock_.horizon : clock_.time + clock_.step;
    clock_.time = accepted ? arrival : clock_.time;
    for (int k = 2; k >= 0; --k)
      clock_.past[k] = accepted ? (k > 0 ? clock_.past[k - 1] : clock_.step) : clock_.past[k];
    clock_.points = accepted ? smaller(clock_.points + 1, 4.0) : clock_.points;
    clock_.cubic = unconverged > 0 ? clock_.cubic : cubic;
    clock_.step = iterating ? clock_.step : clock_.step * factor;
    // What rejects a step is most often a diode's corner, which still lies ahead.
    clock_.boldness = iterating ? clock_.boldness : accepted ? smaller(clock_.boldness * 1.5, 2.5) : all(1);
    clock_.iterations = iterating ? iterations : Lanes{};
    clock_.verdict = verdict;
  }

  const Program& program_;
  double* memory_;
  Clockwork<Lanes>& clock_;
  Lanes slack_{};
  Lanes third_order_{};
  Lanes ago_[4]{};  ///< From each past point to the end of this step.
  Lanes per_ago_[3]{};
  Lanes weights_[4][4]{};
};

template <int width>
Kernel make_kernel(bool many_lanes) {
  using Wide = typename VectorOf<width>::Type;
  if (many_lanes) return {width, width, Stepper<Wide, Wide>::set_up, Stepper<Wide, Wide>::iterate};
  return {1, width, Stepper<double, Wide>::set_up, Stepper<double, Wide>::iterate};
}

}  // namespace
}  // namespace optamp::native
