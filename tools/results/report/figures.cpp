#include "tools/results/report/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "core/problem/text.hpp"
#include "netlist/assembly/price.hpp"
#include "netlist/drawing/svg.hpp"
#include "spice/studies/tracking.hpp"
#include "tools/results/report/contenders.hpp"
#include "tools/results/summaries.hpp"
#include "tools/results/variables.hpp"

namespace optamp {
namespace {

constexpr size_t most_coloured = 8;
constexpr size_t most_shown = 200;
constexpr size_t most_lanes = 12;
constexpr double lane_height = 0.7;
/// Quantities that differ by more than this do not share a linear axis.
constexpr double widest_time_ratio = 4;
constexpr double widest_span_ratio = 20;

/// What a run should come to.
struct Target {
  Waveform path;  ///< One sample, unless the optimum moves.
  bool optimal = false;

  bool moves() const { return path.size() > 1; }
};

Target target_of(const Result& result, const Contender& contender) {
  const Waveform& waveform = contender.judged->waveform;
  Target target{{.width = waveform.width}, true};
  const MovingOptimum moving = moving_optimum(contender.compiled().design);
  for (size_t k = 0; k < moving.time.size(); ++k)
    target.path.append(moving.time[k], {moving.x[k].data(), size_t(waveform.width)});
  if (target.moves()) return target;
  target = {{.width = waveform.width}, result.optimum && result.optimum->unique && result.optimum->x.size() > 0};
  target.path.append(
      0, target.optimal ? std::span<const double>(result.optimum->x.data(), waveform.width) : waveform.last());
  return target;
}

/// The points up to `end`, with the last one on it.
std::vector<Point> until(std::vector<Point> points, double end) {
  const auto past = std::find_if(points.begin(), points.end(), [&](Point p) { return p.x > end; });
  if (past == points.end() || past == points.begin()) return {points.begin(), past};
  const Point before = *(past - 1);
  *past = {end, before.y + (past->y - before.y) * (end - before.x) / (past->x - before.x)};
  points.erase(past + 1, points.end());
  return points;
}

class Plotter {
 public:
  explicit Plotter(const Result& result) : result_(result), all_(contenders_of(result)) {
    for (size_t k = 0; k < all_.size(); ++k) {
      if (!all_[k].has_waveform()) continue;
      shown_.push_back(
          {all_[k], target_of(result, all_[k]), all_.size() > 1 ? colour_of(k) : grey_ink, fmt::format("d{}", k)});
      if (all_[k].settled()) settling_times_.push_back(std::max(*all_[k].judged->metrics.settling_time, 0.0));
    }
    std::sort(settling_times_.begin(), settling_times_.end());
    if (!shown_.empty()) choose_variables(all_[leader_of(all_)]);
  }

  RunCharts draw() const {
    RunCharts charts;
    if (shown_.empty()) return charts;
    for (const Shown& one : shown_) charts.trajectories.charts.push_back(trajectories(one));
    if (!laned_) share_y_axis(charts.trajectories.charts);
    charts.trajectories.legend = trajectory_legend();
    if (settling_times_.size() > 1) {
      charts.errors.charts.push_back(size_trade_off());
      if (shown_[0].compiled().circuit.level == Level::opamp) charts.errors.charts.push_back(price_trade_off());
    }
    charts.errors.charts.push_back(errors());
    for (const Shown& one : shown_) charts.errors.legend.push_back({one.judged->dynamics(), one.key, one.colour});
    if (shown_[0].reference != nullptr) charts.errors.legend.push_back({"reference ODE", "ode", ink, Stroke::dashed});
    const auto beaten = [](const Chart& chart) {
      return std::any_of(chart.series.begin(), chart.series.end(),
                         [](const ChartSeries& series) { return series.stroke == Stroke::open_marker; });
    };
    if (std::any_of(charts.errors.charts.begin(), charts.errors.charts.end(), beaten))
      charts.errors.legend.push_back({"another does better", "beaten", ink, Stroke::open_marker});
    return charts;
  }

 private:
  struct Shown : Contender {
    Target target;
    std::string colour;
    std::string key;
  };

  /// Of many, those that the leader settles last get a colour.
  void choose_variables(const Contender& leader) {
    const Waveform& waveform = leader.judged->waveform;
    const Vector& spans = spans_of(*leader.judged);
    const Vector bands = leader.compiled().design.options.tolerance * spans;
    std::vector<int> last(waveform.width);
    for (int k = 0; k < waveform.size(); ++k) {
      for (int i = 0; i < waveform.width; ++i)
        if (std::abs(waveform.row(k)[i] - waveform.last()[i]) > bands[i]) last[i] = k;
    }
    variables_.resize(waveform.width);
    std::iota(variables_.begin(), variables_.end(), 0);
    std::stable_sort(variables_.begin(), variables_.end(), [&](int a, int b) { return last[a] > last[b]; });
    laned_ = result_.problem->binary_count() > 0;
    variables_.resize(std::min(variables_.size(), laned_ ? most_lanes : most_shown));
    coloured_ = std::min(variables_.size(), laned_ ? most_lanes : most_coloured);
    std::sort(variables_.begin(), variables_.begin() + static_cast<long>(coloured_));

    double narrowest = HUGE_VAL;
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (const int i : variables_) {
      if (spans[i] <= 0 || result_.problem->variables[i].min == result_.problem->variables[i].max) continue;
      narrowest = std::min(narrowest, spans[i]);
      low = std::min(low, waveform.last()[i] - spans[i] / 2);
      high = std::max(high, waveform.last()[i] + spans[i] / 2);
    }
    relative_ = !laned_ && result_.problem->kind != ProblemKind::dispatch && high - low > widest_span_ratio * narrowest;
  }

  /// Those that settle nearly as soon as the fastest share the time axis of the slowest among them.
  double window_of(const Shown& one) const {
    double settling = one.settled() ? *one.judged->metrics.settling_time : 0;
    if (settling <= 0 || one.target.moves()) return one.judged->waveform.time.back();
    double end = one.judged->waveform.time.back();
    const double soon = widest_time_ratio * settling_times_.front();
    for (const Shown& other : shown_) {
      if (settling > soon || !other.settled() || *other.judged->metrics.settling_time > soon) continue;
      settling = std::max(settling, *other.judged->metrics.settling_time);
      end = std::min(end, other.judged->waveform.time.back());
    }
    return std::clamp(end, 1.05 * settling, 1.4 * settling);
  }

  Axis value_axis(const Shown& one) const {
    if (relative_) return {one.target.optimal ? "from the optimum" : "from the end", "% of span"};
    if (!laned_)
      return result_.problem->kind == ProblemKind::dispatch ? Axis{"output", "MW"}
                                                            : Axis{"value", "the problem's units"};
    const size_t count = result_.problem->variables.size();
    Axis axis{
        count > coloured_ ? fmt::format("{} of {}, each over its range", coloured_, count) : "each over its range", "",
        -0.3, static_cast<double>(coloured_) + 0.8};
    for (size_t place = 0; place < coloured_; ++place)
      axis.lanes.push_back({static_cast<double>(coloured_ - 1 - place) + lane_height / 2,
                            shortened(result_.problem->variables[variables_[place]].name, 11, 90)});
    return axis;
  }

  /// How a variable's value follows from its height on the chart, which stands for the volts.
  SignalScale height_of(const Shown& one, size_t place) const {
    const int i = variables_[place];
    const double span = spans_of(*one.judged)[i] > 0 ? spans_of(*one.judged)[i] : 1;
    if (relative_) return {100 / span, one.target.path.last()[i]};
    if (!laned_) return {};
    double low = one.target.path.last()[i];
    double high = low;
    for (int k = 0; k < one.judged->waveform.size(); ++k) {
      low = std::min(low, one.judged->waveform.row(k)[i]);
      high = std::max(high, one.judged->waveform.row(k)[i]);
    }
    const Variable& variable = result_.problem->variables[i];
    if (high - variable.min <= span * 1.01) low = std::min(low, variable.min);
    const double slope = lane_height / std::max(span, high - low);
    return {slope, low - static_cast<double>(coloured_ - 1 - place) / slope};
  }

  /// Adds one variable's lines to the front of the chart, and its target behind all.
  void add_variable(Chart& chart, const Shown& one, size_t place) const {
    const int i = variables_[place];
    const double end = chart.x.high;
    const SignalScale height = height_of(one, place);
    const bool pale = place >= coloured_;
    const std::string name = printable(result_.problem->variables[i].name) + ", ";
    const std::string key = pale ? "others" : fmt::format("v{}", place);
    const std::string colour = pale ? pale_ink : colour_of(place);
    std::optional<Axis> scale;
    if (laned_) scale = {"", "", height.value(chart.y.low), height.value(chart.y.high)};
    const auto add = [&](const std::string& title, const char* kind, const std::string& pen, Stroke stroke,
                         const Waveform& waveform) {
      std::vector<Point> points;
      for (int k = 0; k < waveform.size() && (k == 0 || waveform.time[k - 1] <= end); ++k)
        points.push_back({waveform.time[k], height.volts(waveform.row(k)[i])});
      chart.series.push_back({name + title, key + kind, pen, stroke, until(std::move(points), end), "", scale});
    };
    add(engine_title(one.judged->engine), " judged", colour, pale ? Stroke::thin : Stroke::solid, one.judged->waveform);
    if (pale) return;
    if (one.reference != nullptr) add("ODE", " ode", ink, Stroke::dashed, one.reference->waveform);
    if (one.target.moves()) add("optimum", " target", ink, Stroke::dotted, one.target.path);
    if (one.target.moves() || (relative_ && place > 0)) return;
    const Design& design = one.compiled().design;
    const double goal = height.volts(one.target.path.last()[i]);
    const double half = relative_ ? 100 * design.options.tolerance
                                  : height.volts_per_unit * design.options.tolerance * spans_of(*one.judged)[i];
    const std::string keys = relative_ ? "target" : key + " target";
    const std::string pen = relative_ ? grey_ink : colour;
    chart.series.insert(chart.series.begin(),
                        {{"", keys, pen, Stroke::band, {{0, goal - half}, {end, goal + half}}},
                         {(relative_ ? "" : name) + (one.target.optimal ? "optimum" : "final value"),
                          keys,
                          pen,
                          Stroke::dotted,
                          {{0, goal}, {end, goal}},
                          "",
                          scale}});
  }

  Chart trajectories(const Shown& one) const {
    const Metrics& metrics = one.judged->metrics;
    Chart chart{one.judged->dynamics() + (one.settled() ? "" : fmt::format(" ({})", to_string(metrics.status))),
                {"time", "s", 0, window_of(one)},
                value_axis(one)};
    for (size_t place = variables_.size(); place-- > 0;) add_variable(chart, one, place);
    if (one.settled()) chart.rules = {{true, *metrics.settling_time, with_prefix(*metrics.settling_time, "s")}};
    return chart;
  }

  /// Leaves room at the top for the settling time.
  static void share_y_axis(std::vector<Chart>& charts) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (const Chart& chart : charts) {
      for (const ChartSeries& series : chart.series) {
        for (const Point& point : series.points) {
          if (!std::isfinite(point.y)) continue;
          low = std::min(low, point.y);
          high = std::max(high, point.y);
        }
      }
    }
    for (Chart& chart : charts) chart.y = rounded({chart.y.title, chart.y.unit, low, high + 0.08 * (high - low)});
  }

  std::vector<ChartSeries> trajectory_legend() const {
    const Shown& first = shown_[0];
    const size_t count = result_.problem->variables.size();
    std::vector<ChartSeries> legend;
    legend.reserve(coloured_);
    for (size_t place = 0; place < coloured_; ++place)
      legend.push_back(
          {printable(result_.problem->variables[variables_[place]].name), fmt::format("v{}", place), colour_of(place)});
    if (variables_.size() > coloured_) {
      const std::string part = count > most_shown ? fmt::format("{} of the ", most_shown - coloured_) : "";
      legend.push_back({fmt::format("{}{} others", part, count - coloured_), "others", pale_ink, Stroke::thin});
    }
    legend.push_back({first.judged->engine == reference_engine ? "reference ODE" : engine_title(first.judged->engine),
                      "judged", grey_ink});
    if (first.reference != nullptr) legend.push_back({"reference ODE", "ode", ink, Stroke::dashed});
    const std::string band = ", to " + band_phrase(first.compiled().design);
    legend.push_back(first.target.moves() ? ChartSeries{"moving optimum", "target", ink, Stroke::dotted}
                                          : ChartSeries{(first.target.optimal ? "optimum" : "final value") + band,
                                                        "target", grey_ink, Stroke::band});
    return legend;
  }

  /// In percent of span. A waveform is straight between its samples, but on a log axis its error is not, so that is
  /// also taken at even steps along the axis.
  static std::vector<Point> error_trace(const Shown& one, const Waveform& waveform, const Axis& axis) {
    constexpr int steps = 400;
    if (waveform.size() == 0) return {};
    std::vector<double> times = waveform.time;
    for (int k = 0; k <= steps; ++k) times.push_back(axis.value(static_cast<double>(k) / steps));
    std::erase_if(times, [&](double time) {
      return time < std::max(axis.low, one.target.path.time[0]) || time > std::min(axis.high, waveform.time.back());
    });
    std::sort(times.begin(), times.end());
    const Vector& spans = spans_of(*one.judged);
    std::vector<double> x(waveform.width);
    std::vector<double> goal(waveform.last().begin(), waveform.last().end());
    std::vector<Point> points;
    for (const double time : times) {
      waveform.interpolate(time, x);
      if (one.target.optimal) one.target.path.interpolate(time, goal);
      double worst = 0;
      for (int i = 0; i < waveform.width; ++i)
        if (spans[i] > 0) worst = std::max(worst, std::abs(x[i] - goal[i]) / spans[i]);
      points.push_back({time, 100 * worst});
    }
    return points;
  }

  Chart errors() const {
    const double tolerance = 100 * shown_[0].compiled().circuit.tolerance;
    const bool optimal = shown_[0].target.optimal;
    Chart chart{optimal ? "Largest error of any variable" : "Largest distance from the final values",
                {"time", "s", 0, 0}};
    double shortest = HUGE_VAL;
    for (const Shown& one : shown_) {
      const double end = std::min(2 * window_of(one), one.judged->waveform.time.back());
      shortest = std::min(shortest, end);
      chart.x.high = std::max(chart.x.high, end);
    }
    if (chart.x.high > 2 * widest_time_ratio * shortest) {
      chart.x.log = true;
      chart.x.low = rounded({"", "", shortest / 30, shortest, true}).low;
    }
    double high = 10 * tolerance;
    for (const Shown& one : shown_) {
      for (const Run* run : {one.judged, one.reference}) {
        if (run == nullptr) continue;
        std::vector<Point> points = error_trace(one, run->waveform, chart.x);
        for (const Point& point : points) high = std::max(high, std::min(point.y, 1e6));
        const bool judged = run == one.judged;
        chart.series.push_back({run->dynamics() + ", " + engine_title(run->engine), one.key + (judged ? "" : " ode"),
                                judged ? one.colour : ink, judged ? Stroke::solid : Stroke::dashed, std::move(points)});
      }
    }
    chart.y = rounded({optimal ? "error" : "distance", "% of span", tolerance / 1000, high, true});
    chart.rules = {{false, tolerance, "tolerance"}};
    return chart;
  }

  Chart size_trade_off() const {
    const bool ideal = shown_[0].compiled().circuit.level == Level::ideal;
    const char* unit = ideal ? "blocks" : "parts";
    return trade_off({ideal ? "Blocks against settling time" : "Parts against settling time", {unit, "", 0, 0}},
                     [&](const Shown& one) {
                       const int size = hardware_count(one.compiled());
                       return Cost{double(size), fmt::format("{} {}", size, unit), one.judged->unbeaten.value_or(true)};
                     });
  }

  Chart price_trade_off() const {
    std::vector<Point> all;
    for (const Shown& one : shown_)
      if (one.settled())
        all.push_back({estimate_price(one.compiled().circuit).total, *one.judged->metrics.settling_time});
    size_t place = 0;
    return trade_off({"Price against settling time", {"estimated price of the parts in US dollars", "", 0, 0}},
                     [&](const Shown&) {
                       const Point own = all[place++];
                       const auto better = [&](const Point& other) {
                         return other.x <= own.x && other.y <= own.y && (other.x < own.x || other.y < own.y);
                       };
                       return Cost{own.x, dollars(own.x), std::none_of(all.begin(), all.end(), better)};
                     });
  }

  struct Cost {
    double amount = 0;
    std::string text;
    bool unbeaten = true;
  };

  /// `cost_of` is called for each that settled, in turn.
  Chart trade_off(Chart chart, const std::function<Cost(const Shown&)>& cost_of) const {
    for (const Shown& one : shown_) {
      if (!one.settled()) continue;
      const Cost cost = cost_of(one);
      const double time = *one.judged->metrics.settling_time;
      chart.series.push_back({one.judged->dynamics(),
                              one.key + (cost.unbeaten ? "" : " beaten"),
                              one.colour,
                              cost.unbeaten ? Stroke::marker : Stroke::open_marker,
                              {{cost.amount, time}},
                              fmt::format("{}, {}", cost.text, with_prefix(time, "s"))});
      chart.x.high = std::max(chart.x.high, 1.2 * cost.amount);
    }
    chart.x = rounded(chart.x);
    const bool log =
        settling_times_.front() > 0 && settling_times_.back() > widest_span_ratio * settling_times_.front();
    chart.y =
        rounded({"settling time", "s", log ? settling_times_.front() / 1.2 : 0, 1.1 * settling_times_.back(), log});
    return chart;
  }

  const Result& result_;
  std::vector<Contender> all_;
  std::vector<Shown> shown_;
  std::vector<double> settling_times_;  ///< Rising.
  std::vector<int> variables_;          ///< The coloured ones first.
  size_t coloured_ = 0;
  bool laned_ = false;     ///< Binaries jump from bound to bound, so each variable has a lane of its own.
  bool relative_ = false;  ///< The variables are too unlike to share an axis in their own units.
};

}  // namespace

RunCharts run_charts(const Result& result) { return Plotter(result).draw(); }

}  // namespace optamp
