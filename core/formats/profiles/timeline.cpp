#include "core/formats/profiles/timeline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <functional>
#include <optional>
#include <string>

#include "core/formats/profiles/stamp.hpp"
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

  void read_date(const SheetRow& row, Moment& moment) {
    const std::string_view cell = row.cell(columns_.date->index);
    // A date may stand beside the first row of its day alone.
    if (cell.empty() && time_ != nullptr && !moments_.empty()) {
      moment.date = moments_.back().date;
      return;
    }
    if (is_formula(cell)) series_.number(row, *columns_.date);
    const std::optional<Stamp> stamp = columns_.date->stamp_in(cell);
    if (!stamp || !stamp->date) refuse_cell(row, *columns_.date, "a date");
    moment.date = *stamp->date;
    moment.seconds = stamp->clock.value_or(0) - stamp->utc_offset.value_or(0);
    if (stamp->utc_offset) note_offset(*stamp->utc_offset, row);
  }

  /// An offset that changes in every row is the end of an interval, as in "2023-06-05 01:00-02:00".
  void note_offset(double offset, const SheetRow& row) {
    const bool changes = offset_ && offset != *offset_;
    if (changes && offset_changed_) refuse_cell(row, *columns_.date, "in the time zone of the rows above");
    offset_ = offset;
    offset_changed_ = changes;
  }

  void read_date_parts(const SheetRow& row, Moment& moment) const {
    const auto part = [&](const SeriesColumn* column, int most, int absent) {
      const double number = column != nullptr ? series_.number(row, *column) : absent;
      if (number < 0 || number > most || number != std::floor(number)) refuse_cell(row, *column, "part of a date");
      return static_cast<int>(number);
    };
    constexpr int common_year = 2001;
    const bool counts_days = columns_.month == nullptr;
    moment.date = {part(columns_.year, 9999, common_year), part(columns_.month, 12, 1),
                   counts_days ? 1 : part(columns_.day, 31, 1)};
    if (counts_days) moment.seconds = seconds_per_day * part(columns_.day, 99999, 0);
  }

  void read_time(const SheetRow& row, Moment& moment) const {
    const std::string_view cell = row.cell(time_->index);
    const std::optional<Stamp> stamp = time_->has_clocks ? read_stamp(cell) : std::nullopt;
    if (const auto stated = stamp ? stamp->clock : duration_in_cell(cell)) {
      moment.seconds += *stated;
      return;
    }
    if (time_->is_date && !time_->seconds && !is_formula(cell)) refuse_cell(row, *time_, "a date");
    moment.number = series_.number(row, *time_);
    if (time_->odd_unit && !time_->seconds && !columns_.dated()) throw Error(*time_->odd_unit);
  }

  /// Adds the numbers in the column of the time to the seconds.
  void convert_numbers() {
    const double largest = std::ranges::max(moments_, {}, &Moment::number).number;
    if (largest >= 100 && has_clocks_without_colon()) {
      for (Moment& moment : moments_)
        moment.seconds += seconds_per_hour * std::floor(moment.number / 100) + 60 * std::fmod(moment.number, 100);
      return;
    }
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
    if (columns_.dated()) return time_->seconds.value_or(seconds_per_hour) == seconds_per_hour;
    bool padded = false;
    series_.for_each_row([&](const SheetRow& row) {
      padded = padded || (row.cell(time_->index).size() == 4 && row.cell(time_->index).starts_with('0'));
    });
    return padded && time_->part == Caption::Part::hour;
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
    const bool of_day = time_->has_clocks || time_->part == Caption::Part::hour;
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

  /// A number above 12 tells, or else the heading. It does not matter if the dates are as far apart either way.
  bool puts_month_first() const {
    for (const Moment& moment : moments_) {
      if (!moment.date.midnight(false) || !moment.date.midnight(true)) return !moment.date.midnight(false);
    }
    if (columns_.date != nullptr && columns_.date->month_first) return *columns_.date->month_first;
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
};

}  // namespace

std::vector<double> read_times(const Series& series, const TimeColumns& columns) {
  return Timeline(series, columns).times();
}

}  // namespace optamp
