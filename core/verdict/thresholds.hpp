/// Every number that a verdict depends on, with its reason. All but one are ratios, which depend on no unit.
#pragma once

namespace optamp::threshold {

// The yardstick.

/// A span's square is this many times that of the half width of the ellipsoid of cheaper points. On seeded problems of
/// every family but portfolios, that is the most at which 99 spans in 100 stay within the range of the planted values.
inline constexpr double ellipsoid_growth = 2;
/// The cost of the limits is shared out among those that bind, so that spans do not grow with the problem's size. One
/// long row would still collect the pull of all its variables, so it counts once for this many of them.
inline constexpr double variables_per_limit = 10;
/// A span that is carried over from other variables is this share of the change that matches their term. Coefficients
/// differ by chance too, and the whole change would then often be twice the largest value in the answer.
inline constexpr double matched_share = 0.5;
/// One length is of another order than a second from this ratio on. A value drawn anywhere in its box lies that much
/// nearer to the middle than to the ends once in twenty times.
inline constexpr double far_nearer = 20;
/// A bound may stand for "none" if it is this far away, in the user's units; people write 999 or more. This is the one
/// number with a unit. It decides only where a problem looks the same either way: a tiny answer in a true box is an
/// ordinary answer in a loose one, magnified.
inline constexpr double loose_bound = 100;
/// A cost is as good as linear if its curvature gives spans this many times every variable's distance from its origin.
inline constexpr double all_but_linear = 50;
/// A variable that is held at a bound may be a penalty that no answer pays, and would hide all else. So it sets no
/// scale if its g²/H is this many times the others', which is ten times their pull.
inline constexpr double steep_price = 100;
/// And it counts in the cost's size for at most this many median terms.
inline constexpr double dearest_term = 10;
/// A value, slack or multiplier that is this share of the terms around it is the solver's rounding of zero. The
/// optimum is verified to 1e-7, and is usually good to 1e-12.
inline constexpr double rounding = 1e-7;
/// The same beside terms that grow with a shift of the variables, and so say nothing of the problem's size.
inline constexpr double last_digits = 1e-10;
/// An optimum that crosses this share of a box as the inputs move has crossed all of it. The ends of an input's range
/// are only approached, since rounding could make them infeasible.
inline constexpr double whole_box = 0.99;

// The answer.

/// A band of this share of most values in the answer leaves it one digit, and the user is told.
inline constexpr double coarse_band = 0.1;
/// Under `--accept cost`, the priced cost must be within this share of the tolerance. It is of second order in the
/// variables, so the tolerance itself would pass variables that are far off.
inline constexpr double priced_cost_share = 0.1;
/// A row of binaries alone is exact after rounding, so it gets no more room than this share of its largest term.
inline constexpr double binary_row_share = 1e-6;
/// The share of its range to which a signal of real parts is good: 1 mV in 20 V, from offsets and rounded values.
inline constexpr double resolution = 5e-5;

// Rest. Shares of the tolerance, unless they say otherwise.

/// All the motion that is still to come. It then changes an error, or a settling time, in the second digit at most.
inline constexpr double rest = 0.01;
/// Movement in one window that is the simulator's own: a tenth of that.
inline constexpr double noise = 0.001;
/// Windows up to the time at which rest is expected. Each then spans about one time constant of the slowest mode, which
/// is long enough for the movement to fall clearly from one to the next.
inline constexpr double windows_to_rest = 8;
/// A drift is steady if a window's movement differs from the last one's by less than this share of it. A decay that
/// slow has 50 windows to a time constant, which the equations would have shown.
inline constexpr double steady = 0.02;
/// One steady window could be the turning point of a slow swing, so it takes this many in a row.
inline constexpr int windows_of_drift = 2;
/// An oscillation that keeps this share of its size while the time doubles would need 90 times as long to fall to 1%.
inline constexpr double sustained = 0.95;

}  // namespace optamp::threshold
