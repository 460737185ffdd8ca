#include "core/formats/profiles/time_columns.hpp"

#include <algorithm>
#include <string>

namespace optamp {
namespace {

/// The column of the highest merit above 0, and the first of several; null if there is none.
template <typename Merit>
const SeriesColumn* best_column(const Series& series, const Merit& merit) {
  const SeriesColumn* best = nullptr;
  for (const SeriesColumn& column : series.columns()) {
    if (merit(column) > (best != nullptr ? merit(*best) : 0)) best = &column;
  }
  return best;
}

const SeriesColumn* column_of_part(const Series& series, Caption::Part part) {
  return best_column(series,
                     [&](const SeriesColumn& column) { return column.part == part && column.has_numbers ? 1 : 0; });
}

auto count_numeric(const Series& series) { return std::ranges::count_if(series.columns(), &SeriesColumn::has_numbers); }

/// Stamps in UTC go before local ones, which skip an hour in spring.
int merit_as_date(const SeriesColumn& column) {
  return !column.has_dates ? 0 : !column.has_clocks ? 1 : column.is_utc ? 3 : 2;
}

/// What shows that a column without dates holds the time, the weakest first. Text under the time's heading is refused,
/// which is better than to take a counter beside it for seconds.
enum TimeEvidence {
  as_nothing,
  as_counter,
  as_text,
  by_word,
  by_unit,
  as_hour,
  by_name,
  by_name_and_unit,
  by_durations,
  by_clocks
};

int merit_as_time(const SeriesColumn& column) {
  const bool named = column.is_time || column.is_date;
  if (column.has_dates || column.is_empty) return as_nothing;
  if (column.has_clocks) return by_clocks;
  if (column.has_durations) return by_durations;
  if (!column.has_numbers) return named ? as_text : as_nothing;
  if (column.is_load && !column.is_time) return as_nothing;
  const bool is_hour = column.part == Caption::Part::hour && column.title.size() > 1;  // An h may be a height.
  if (column.seconds) return column.is_time ? by_name_and_unit : is_hour ? as_hour : by_unit;
  if (column.part == Caption::Part::counter) return as_counter;
  // T is as often a temperature, and P(t) is a value.
  const bool doubtful = column.index > 0 && (column.title == "T" || !column.is_only_time);
  return !named ? as_nothing : doubtful ? by_word : by_name;
}

/// Whether no two rows in a run have the same cell.
bool changes_every_row(const Series& series, const SeriesColumn& column) {
  bool changes = true;
  std::string last;
  series.for_each_row([&](const SheetRow& row) {
    changes = changes && row.cell(column.index) != last;
    last = row.cell(column.index);
  });
  return changes;
}

/// Whether the column counts seconds or less from the start, as a logger's does beside its coarser stamps.
bool is_stopwatch(const Series& series, const SeriesColumn* column) {
  return column != nullptr && column->part == Caption::Part::none && column->seconds && *column->seconds <= 1 &&
         column->is_time && changes_every_row(series, *column);
}

/// Whether the dates need no time of day from another column: they have their own, or each row is a day.
bool is_whole_time(const Series& series, const SeriesColumn& dates, const SeriesColumn* time) {
  const bool of_day = time != nullptr && (time->has_clocks || time->part == Caption::Part::hour);
  return dates.has_clocks || (!of_day && changes_every_row(series, dates));
}

void add_parts(const Series& series, TimeColumns& found) {
  using enum Caption::Part;
  if (found.date == nullptr && (found.time != nullptr || column_of_part(series, month) != nullptr))
    found.day = column_of_part(series, day);
  if (found.day != nullptr) {
    found.month = column_of_part(series, month);
    found.year = column_of_part(series, year);
  }
  if (found.time != nullptr && found.time->part == hour && found.time->has_numbers) {
    found.minute = column_of_part(series, minute);
    found.second = column_of_part(series, second);
    if (found.minute == nullptr && !changes_every_row(series, *found.time))
      found.interval = column_of_part(series, counter);
  }
}

/// A column of labels may stand before the time and the value.
const SeriesColumn* first_column(const Series& series) {
  const bool two = count_numeric(series) >= 2;
  return best_column(series,
                     [&](const SeriesColumn& column) { return (two ? column.has_numbers : !column.is_empty) ? 1 : 0; });
}

}  // namespace

bool TimeColumns::holds(const SeriesColumn& column) const {
  const auto all = {date, year, month, day, time, minute, second, interval};
  return std::find(all.begin(), all.end(), &column) != all.end();
}

TimeColumns find_time_columns(const Series& series) {
  TimeColumns found;
  found.date = best_column(series, merit_as_date);
  found.time = best_column(series, merit_as_time);
  if (found.date != nullptr && is_stopwatch(series, found.time)) return {.time = found.time};
  if (found.date != nullptr && is_whole_time(series, *found.date, found.time)) return {.date = found.date};
  // Of two columns of numbers one is the value, whatever it is called.
  if (count_numeric(series) > (found.time != nullptr && found.time->has_numbers ? 2 : 1)) add_parts(series, found);
  const bool only_counts = found.time == nullptr || merit_as_time(*found.time) == as_counter;
  if (found.dated() || !only_counts) return found;
  // Stamps that cannot be read are refused, and do not leave their place to the counter.
  const SeriesColumn* odd =
      best_column(series, [](const SeriesColumn& column) { return column.has_odd_stamps ? 1 : 0; });
  found.time = found.time != nullptr && odd != nullptr ? odd : first_column(series);
  return found;
}

}  // namespace optamp
