#include "core/formats/profiles/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <optional>
#include <string>

#include "core/formats/profiles/stamp.hpp"
#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

/// When one row is, as far as the row alone tells.
struct Moment {
  WrittenDate date;
  double seconds = 0;  ///< From that date's midnight, or else from the start.
  double number = 0;   ///< In the column of the time, in a unit that only all rows together may tell.
  int line = 0;
};

/// Whether clocks may change at this local time: early on a Sunday in spring or autumn. Where the periods of a day are
/// numbered, the change shows only as that day ends.
bool may_change_clocks(double seconds) {
  constexpr double past_any_date = 1e12;
  if (!(std::abs(seconds) < past_any_date)) return false;
  const double day = std::floor(seconds / seconds_per_day);
  const std::chrono::sys_days date{std::chrono::days(static_cast<int>(day))};
  const auto month = static_cast<unsigned>(std::chrono::year_month_day(date).month());
  const std::chrono::weekday weekday(date);
  const double last_hour = weekday == std::chrono::Sunday ? 4 : weekday == std::chrono::Monday ? 1 : -1;
  return (month == 3 || month == 4 || (month >= 9 && month <= 11)) &&
         seconds - day * seconds_per_day <= last_hour * seconds_per_hour;
}

/// Makes local times even. Only an hour that comes twice shows them to be local, since a missing one may be a gap.
void undo_daylight_saving(std::vector<double>& times) {
  std::vector<double> even = times;
  double shift = 0;
  bool local = false;
  for (size_t k = 2; k < times.size(); ++k) {
    const double usual = even[k - 1] - even[k - 2];
    const double step = times[k] - times[k - 1];
    if (std::abs(step - usual) == seconds_per_hour && usual > 0 && usual <= seconds_per_hour &&
        may_change_clocks(times[k])) {
      shift += usual - step;
      local = local || step < usual;
    }
    even[k] += shift;
  }
  if (local) times = std::move(even);
}

bool is_hours_and_minutes(double number) {
  return number >= 0 && number <= 2400 && number == std::floor(number) && std::fmod(number, 100) < 60;
}

class Timeline {
 public:
  Timeline(const Series& series, const TimeColumns& columns) : series_(series), columns_(columns), time_(columns.time) {
    if (time_ != nullptr && time_->two_units) throw Error(*time_->two_units);
    series.for_each_row([&](const SheetRow& row) { moments_.push_back(read_moment(row)); });
    if (time_ != nullptr && time_->has_numbers) convert_numbers();
    if (columns_.interval != nullptr) add_intervals();
    if (columns_.dated()) end_days_at_midnight();
  }

  std::vector<double> times() const {
    std::vector<double> times = columns_.dated() ? dated_times() : undated_times();
    const bool newest_first = columns_.dated() && std::ranges::adjacent_find(times, std::less_equal()) == times.end();
    for (size_t k = 0; k < times.size() && !newest_first; ++k) {
      if (times[k] >= 0 && std::isfinite(times[k]) && (k == 0 || times[k] > times[k - 1])) continue;
      refuse(moments_[k], "the time {} is out of order",
             columns_.dated() ? "sort the rows, and keep one for each time"
                              : "times rise from 0 or later, so write a step as two close times");
    }
    return times;
  }

 private:
  Moment read_moment(const SheetRow& row) {
    Moment moment{.line = row.line};
    if (columns_.date != nullptr) read_date(row, moment);
    if (columns_.day != nullptr) read_date_parts(row, moment);
    if (time_ != nullptr) read_time(row, moment);
    if (columns_.minute != nullptr) moment.seconds += 60 * series_.number(row, *columns_.minute);
    if (columns_.second != nullptr) moment.seconds += series_.number(row, *columns_.second);
    return moment;
  }

  [[noreturn]] static void refuse_cell(const SheetRow& row, const SeriesColumn& column, std::string_view wanted) {
    throw Error(
        ErrorCode::syntax,
        fmt::format("'{}' in the column '{}' is not {}", printable(row.cell(column.index)), column.name(), wanted),
        "write a stamp as 2023-06-05 14:30", {.line = row.line});
  }

  /// The next column may go on with the stamp, as "PM" or "EDT" does.
  std::optional<Stamp> read_whole_stamp(const SheetRow& row, const SeriesColumn& column) const {
    const std::string_view cell = row.cell(column.index);
    const size_t next = column.index + 1;
    if (column.has_clocks && next < series_.columns().size() && series_.columns()[next].is_text()) {
      if (const auto stamp = read_stamp(fmt::format("{} {}", cell, row.cell(next)))) return stamp;
    }
    return column.stamp_in(cell);
  }

  /// Takes the time to UTC, or else to the standard time of its zone.
  void heed_zone(const Stamp& stamp, const SheetRow& row, const SeriesColumn& column, Moment& moment) {
    moment.seconds -= stamp.utc_offset.value_or(stamp.summer_time ? seconds_per_hour : 0);
    if (!stamp.utc_offset) return;
    // An offset that changes in every row is the end of an interval, as in "2023-06-05 01:00-02:00".
    const bool changes = offset_ && stamp.utc_offset != offset_;
    if (changes && offset_changed_) refuse_cell(row, column, "in the time zone of the rows above");
    offset_ = stamp.utc_offset;
    offset_changed_ = changes;
  }

  void read_date(const SheetRow& row, Moment& moment) {
    const std::string_view cell = row.cell(columns_.date->index);
    // A date may stand beside the first row of its day alone.
    if (cell.empty() && time_ != nullptr && !moments_.empty()) {
      moment.date = moments_.back().date;
      return;
    }
    if (is_formula(cell)) series_.number(row, *columns_.date);
    const std::optional<Stamp> stamp = read_whole_stamp(row, *columns_.date);
    if (!stamp || !stamp->date) refuse_cell(row, *columns_.date, "a date");
    moment.date = *stamp->date;
    moment.seconds = stamp->clock.value_or(0);
    heed_zone(*stamp, row, *columns_.date, moment);
  }

  void read_date_parts(const SheetRow& row, Moment& moment) const {
    const auto part = [&](const SeriesColumn* column, int most, int absent) {
      const double number = column != nullptr ? series_.number(row, *column) : absent;
      if (number < 0 || number > most || number != std::floor(number)) refuse_cell(row, *column, "part of a date");
      return static_cast<int>(number);
    };
    const bool counts_days = columns_.month == nullptr;
    moment.date = {part(columns_.year, 9999, common_year), part(columns_.month, 12, 1),
                   counts_days ? 1 : part(columns_.day, 31, 1)};
    if (counts_days) moment.seconds = seconds_per_day * part(columns_.day, 99999, 0);
  }

  void read_time(const SheetRow& row, Moment& moment) {
    const std::string_view cell = row.cell(time_->index);
    const std::optional<Stamp> stamp = time_->has_clocks ? read_whole_stamp(row, *time_) : std::nullopt;
    if (const auto stated = stamp ? stamp->clock : time_->duration_in(cell)) {
      const bool of_minutes = stamp && time_->lacks_hours && std::ranges::count(cell, ':') == 1;
      moment.seconds += of_minutes ? *stated / 60 : *stated;
      if (stamp && columns_.dated()) heed_zone(*stamp, row, *time_, moment);
      return;
    }
    if (time_->has_odd_stamps && time_->is_text()) refuse_cell(row, *time_, "a time in a form that is read");
    if (time_->is_date && !time_->seconds && !is_formula(cell)) refuse_cell(row, *time_, "a date");
    moment.number = series_.number(row, *time_);
  }

  /// Adds the numbers in the column of the time to the seconds.
  void convert_numbers() {
    const double largest = std::ranges::max(moments_, {}, &Moment::number).number;
    without_colon_ = (largest >= 100 || time_->is_clock) && has_clocks_without_colon();
    const bool dotted = !without_colon_ && (largest >= 1 || time_->is_clock) && has_clocks_with_point();
    if (dotted || without_colon_) {
      without_colon_ = true;
      for (Moment& moment : moments_) {
        const double digits = dotted ? std::round(100 * moment.number) : moment.number;
        moment.seconds += seconds_per_hour * std::floor(digits / 100) + 60 * std::fmod(digits, 100);
      }
      return;
    }
    if (time_->odd_unit && !time_->seconds && !columns_.dated()) throw Error(*time_->odd_unit);
    const double unit = time_->seconds ? *time_->seconds : columns_.dated() ? period() : unix_unit().value_or(1);
    const double start = unix_unit() ? moments_[0].number : 0;
    // The day on which clocks go back has 25 hours. A count that runs on past that needs no date.
    const bool runs_on = columns_.dated() && unit * largest > 25 * seconds_per_hour;
    for (Moment& moment : moments_) {
      if (runs_on) {
        moment.date = moments_[0].date;
        moment.seconds = std::fmod(moment.seconds, seconds_per_day);
      }
      moment.seconds += unit * (moment.number - start);
    }
  }

  /// Whether 1430 is half past two, as it is beside a date, or among hours such as 0100.
  bool has_clocks_without_colon() const {
    if (!std::ranges::all_of(moments_, is_hours_and_minutes, &Moment::number)) return false;
    if (columns_.dated() || time_->is_clock) return time_->seconds.value_or(seconds_per_hour) == seconds_per_hour;
    const bool may_be_hours = time_->part == Caption::Part::hour || (time_->is_time && !time_->seconds);
    return may_be_hours && any_time([](std::string_view cell) { return cell.size() == 4 && cell[0] == '0'; });
  }

  /// Whether 14.30 is half past two, as it is beside a date, or among times such as 09.30.
  bool has_clocks_with_point() const {
    const auto is_other = [](std::string_view cell) {
      return cell.size() < 4 || cell.size() > 5 || !is_digit(cell[0]) || cell[cell.size() - 3] != '.' ||
             cell[cell.size() - 2] > '5';
    };
    if (time_->seconds || any_time(is_other)) return false;
    return columns_.dated() || time_->is_clock ||
           (any_time([](std::string_view cell) { return cell.size() == 5 && cell[0] == '0'; }) &&
            any_time([](std::string_view cell) { return cell.ends_with(".30"); }));
  }

  bool any_time(bool (*test)(std::string_view cell)) const {
    bool found = false;
    series_.for_each_row([&](const SheetRow& row) { found = found || test(row.cell(time_->index)); });
    return found;
  }

  /// Intervals 1 to 4 are the quarters of their hour. Their count shows only where it starts again.
  void add_intervals() {
    std::vector<double> numbers;
    series_.for_each_row([&](const SheetRow& row) { numbers.push_back(series_.number(row, *columns_.interval)); });
    const auto [first, last] = std::ranges::minmax(numbers);
    const double count = last - first + 1;
    if (first > 1 || std::fmod(60, count) != 0 || std::ranges::is_sorted(numbers)) return;
    for (size_t k = 0; k < numbers.size(); ++k) moments_[k].seconds += (numbers[k] - first) * seconds_per_hour / count;
  }

  /// Meters write the end of a day's last interval as 0:00 of that same day.
  void end_days_at_midnight() {
    for (size_t k = 1; k < moments_.size(); ++k) {
      const Moment& before = moments_[k - 1];
      const bool late = before.seconds >= seconds_per_day - seconds_per_hour && before.seconds < seconds_per_day;
      if (late && moments_[k].seconds == 0 && moments_[k].date == before.date) moments_[k].seconds = seconds_per_day;
    }
  }

  /// The seconds in the unit of numbers that count from 1970, as no simulation's do; nothing for others.
  std::optional<double> unix_unit() const {
    for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
      const double first = moments_[0].number * time_->seconds.value_or(unit);
      if (first > 5e8 && first < 5e9) return time_->seconds.value_or(unit);
    }
    return std::nullopt;
  }

  /// The seconds of each of the numbered periods of a day, from where their count starts again.
  double period() const {
    const auto last = std::ranges::adjacent_find(moments_, std::greater(), &Moment::number);
    const double count = last == moments_.end() ? 0 : last->number - (last + 1)->number + 1;
    if (count >= 2 && (last + 1)->number <= 1 && std::fmod(24 * 60, count) == 0) return seconds_per_day / count;
    throw Error(
        ErrorCode::bad_value,
        fmt::format("the column '{}' has no unit, and the dates do not tell how long its steps are", time_->name()),
        "head it hour or minute, or write times such as 14:30", {.line = moments_[0].line});
  }

  std::vector<double> undated_times() const {
    const bool of_day = time_->has_clocks || without_colon_ || time_->part == Caption::Part::hour;
    std::vector<double> times;
    double midnight = 0;
    double last = 0;
    for (const Moment& moment : moments_) {
      // A smaller step back is more likely a slip than a gap of most of a day.
      if (of_day && last <= seconds_per_day && last - moment.seconds >= seconds_per_day / 2)
        midnight += seconds_per_day;
      times.push_back(midnight + moment.seconds);
      last = moment.seconds;
    }
    return times;
  }

  std::vector<double> dated_times() const {
    check_short_years();
    const bool month_first = puts_month_first();
    std::vector<double> times;
    for (const Moment& moment : moments_) {
      const std::optional<double> midnight = moment.date.midnight(month_first);
      if (!midnight)
        refuse(moment, "the calendar has no day {}", "correct it, and give all dates one form, with their year");
      times.push_back(*midnight + moment.seconds);
    }
    if (!offset_) undo_daylight_saving(times);
    const double start = std::ranges::min(times);
    // Seconds since 1970 are exact to a microsecond, and no further.
    for (double& time : times) time = std::round((time - start) * 1e6) / 1e6;
    return times;
  }

  /// Where 23/06/06 follows 23/06/05, it is a day later rather than a year.
  void check_short_years() const {
    for (size_t k = 1; k < moments_.size(); ++k) {
      const WrittenDate& before = moments_[k - 1].date;
      const WrittenDate& date = moments_[k].date;
      if (date.short_year && date.year != before.year && date.month == before.month && date.day == before.day)
        refuse(moments_[k], "the day and the year of {} could be either way round", "write dates as 2023-06-05");
    }
  }

  /// A number above 12 tells, or else the heading. It does not matter if the dates are as far apart either way.
  bool puts_month_first() const {
    for (const Moment& moment : moments_) {
      if (!moment.date.midnight(false) || !moment.date.midnight(true)) return !moment.date.midnight(false);
    }
    if (columns_.date != nullptr && columns_.date->month_first) return *columns_.date->month_first;
    if (moments_[0].date.dotted) return false;
    const auto difference = [](const Moment& moment) {
      return moment.date.midnight(true).value_or(0) - moment.date.midnight(false).value_or(0);
    };
    for (const Moment& moment : moments_) {
      if (difference(moment) == difference(moments_[0])) continue;
      refuse(moment, "the day and the month of {} could be either way round",
             "write dates as 2023-06-05, or add (dd/mm/yyyy) or (mm/dd/yyyy) to their heading");
    }
    return false;
  }

  /// `cause` has a place for the cells that state the moment.
  [[noreturn]] void refuse(const Moment& moment, std::string_view cause, const std::string& remedy) const {
    std::vector<std::string> cells;
    series_.for_each_row([&](const SheetRow& row) {
      if (row.line != moment.line) return;
      for (const SeriesColumn& column : series_.columns()) {
        if (columns_.holds(column)) cells.emplace_back(row.cell(column.index));
      }
    });
    throw Error(ErrorCode::bad_value, fmt::format(fmt::runtime(cause), printable(join(cells, " "))), remedy,
                {.line = moment.line});
  }

  const Series& series_;
  const TimeColumns& columns_;
  const SeriesColumn* time_;
  std::vector<Moment> moments_;
  std::optional<double> offset_;  ///< From UTC, in the last row that has one.
  bool offset_changed_ = false;
  bool without_colon_ = false;  ///< The numbers in the column of the time are times of day.
};

}  // namespace

std::vector<double> read_times(const Series& series, const TimeColumns& columns) {
  return Timeline(series, columns).times();
}

}  // namespace optamp
