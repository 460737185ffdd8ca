#include "core/formats/profile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>
#include <system_error>
#include <utility>
#include <vector>

#include "core/formats/profiles/stamp.hpp"
#include "core/formats/profiles/timeline.hpp"
#include "core/formats/scanning.hpp"
#include "core/formats/tables/heading.hpp"
#include "core/formats/tables/workbook.hpp"
#include "core/formats/text_file.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

using Candidates = std::vector<const SeriesColumn*>;

template <typename Test>
Candidates columns_where(const Series& series, const Test& test) {
  Candidates found;
  for (const SeriesColumn& column : series.columns()) {
    if (test(column)) found.push_back(&column);
  }
  return found;
}

std::vector<std::string> titles_of(const Candidates& columns) {
  std::vector<std::string> names;
  for (const SeriesColumn* column : columns) names.push_back(column->name());
  return names;
}

/// By its whole heading, or else by its place.
const SeriesColumn& chosen_column(const Series& series, const std::string& wanted) {
  Candidates found = columns_where(series, [&](const SeriesColumn& column) { return column.title == wanted; });
  if (found.empty())
    found = columns_where(series, [&](const SeriesColumn& column) { return matches_heading(column.title, wanted); });
  if (found.empty())
    found =
        columns_where(series, [&](const SeriesColumn& column) { return std::to_string(column.index + 1) == wanted; });
  if (found.size() == 1) return *found[0];
  if (found.size() > 1) {
    throw Error(ErrorCode::usage, fmt::format("several columns are called '{}'", printable(wanted)),
                fmt::format("choose by place, as with #{} after the file's name", found[0]->index + 1));
  }
  throw Error(ErrorCode::usage, fmt::format("the profile has no column '{}'", printable(wanted)),
              suggest(printable(wanted), titles_of(columns_where(series, std::mem_fn(&SeriesColumn::has_numbers)))));
}

bool is_plain_load(const SeriesColumn& column) {
  return column.is_load && !column.is_qualified && column.unit.of != Measure::share;
}

/// The one that is plainly the load, or else a load that is the only power. Null if there is none such.
const SeriesColumn* load_among(const Candidates& columns) {
  Candidates plain;
  Candidates powers;
  for (const SeriesColumn* column : columns) {
    if (is_plain_load(*column)) plain.push_back(column);
    if (column->is_load || column->unit.of == Measure::power) powers.push_back(column);
  }
  if (plain.size() == 1) return plain[0];
  const bool sole = powers.size() == 1 && powers[0]->unit.of == Measure::power;
  return sole && (powers[0]->is_load || !powers[0]->is_qualified) ? powers[0] : nullptr;
}

/// The columns that may hold the value; at least one.
Candidates value_columns(const Series& series, const TimeColumns& time) {
  const auto is_free = [&](const SeriesColumn& column) { return !time.holds(column); };
  const bool has_power = std::ranges::any_of(series.columns(), [](const SeriesColumn& column) {
    return column.has_numbers && column.unit.of == Measure::power;
  });
  // A load whose cells are no numbers is refused for that, and does not leave its place to the temperature.
  Candidates found = columns_where(series, [&](const SeriesColumn& column) {
    return is_free(column) && (column.has_numbers || (is_plain_load(column) && !has_power));
  });
  if (found.empty())
    found = columns_where(series, [&](const SeriesColumn& column) { return is_free(column) && !column.is_empty; });
  if (found.empty())
    throw Error(ErrorCode::wrong_size, "the profile has no column of values", "give two: the time, and the value");
  // pandas numbers its rows in a first column with no heading.
  const auto only_counts = [&](const SeriesColumn* column) {
    return column->part != Caption::Part::none || column->is_only_time || (column->index == 0 && column->title.empty());
  };
  if (!std::ranges::all_of(found, only_counts)) std::erase_if(found, only_counts);
  return found;
}

const SeriesColumn& value_column(const Series& series, const TimeColumns& time, const ProfileOptions& options) {
  if (!options.column.empty()) return chosen_column(series, options.column);
  const Candidates found = value_columns(series, time);
  if (found.size() == 1) return *found[0];
  const auto is_named = [&](const SeriesColumn* column) { return matches_heading(column->title, options.input); };
  if (std::ranges::count_if(found, is_named) == 1) return **std::ranges::find_if(found, is_named);
  if (const SeriesColumn* load = options.is_power ? load_among(found) : nullptr) return *load;
  throw Error(ErrorCode::usage,
              fmt::format("the profile has several columns of values: {}", printable(join(titles_of(found)), 300)),
              fmt::format("choose one, as with '#{}' after the file's name",
                          found[0]->title.empty() ? std::to_string(found[0]->index + 1) : found[0]->name()));
}

/// A meter gives the energy of each step. The shortest is taken for all, since a longer one is a gap in its record.
double hours_per_step(const std::vector<double>& times) {
  double shortest = times.size() > 1 ? std::abs(times[1] - times[0]) : seconds_per_hour;
  for (size_t k = 2; k < times.size(); ++k) shortest = std::min(shortest, std::abs(times[k] - times[k - 1]));
  // A gap is a whole number of steps, and a run of equal gaps is another step.
  int run = 0;
  double last = 1;
  for (size_t k = 1; k < times.size(); ++k) {
    const double steps = std::abs(times[k] - times[k - 1]) / shortest;
    run = std::round(steps) > 1 && std::round(steps) == last ? run + 1 : 0;
    last = std::round(steps);
    if (run < 2 && std::abs(steps - last) < 0.03 * last) continue;
    throw Error(ErrorCode::bad_value, "the values are energies, and the steps in time are not all of one length",
                "give them as power, in kW or MW");
  }
  return shortest / seconds_per_hour;
}

std::vector<double> read_values(const Series& series, SeriesColumn column, const std::vector<double>& times,
                                bool is_power) {
  if (!column.unit.stated() && is_power) {
    for (const auto& [unit, line] : series.units_apart()) column.read_unit(unit, line);
  }
  if (column.two_units) throw Error(*column.two_units);
  const double hours = column.unit.of != Measure::energy || !is_power ? 1
                       : column.unit.per_hours > 0                    ? column.unit.per_hours
                                                                      : hours_per_step(times);
  const double megawatts = column.unit.scale / hours;
  std::vector<double> values;
  series.for_each_row([&](const SheetRow& row) {
    const std::string_view unit = unit_in_cell(row.cell(column.index));
    if (is_power && (unit == "%" || column.unit.of == Measure::share)) {
      throw Error(ErrorCode::bad_value, "the values are shares, and the profile does not say of what",
                  "give them in MW", {.line = row.line});
    }
    const double scale = !is_power && unit != "%" ? 1
                         : unit.empty()           ? megawatts
                                                  : read_heading(fmt::format("i {}", unit)).unit.scale;
    values.push_back(series.number(row, column) / (1 / scale));
    if (!std::isfinite(values.back()))
      throw Error(ErrorCode::limit, "the value is not finite", "give a finite number", {.line = row.line});
  });
  return values;
}

Profile profile_of(std::string_view text, char separator, const ProfileOptions& options) {
  const Series series(text, separator);
  const TimeColumns time = find_time_columns(series);
  Profile profile{.time = read_times(series, time)};
  profile.value = read_values(series, value_column(series, time, options), profile.time, options.is_power);
  if (profile.time.front() > profile.time.back()) {
    std::ranges::reverse(profile.time);
    std::ranges::reverse(profile.value);
  }
  return profile;
}

/// 0 for no profile, 1 for any two columns of numbers, 2 if one is plainly the time, and 3 if the value is clear too.
int merit_as_profile(std::string_view text) {
  int merit = 0;
  try {
    const Series series(text, ',');
    const TimeColumns time = find_time_columns(series);
    const std::vector<double> times = read_times(series, time);
    const SeriesColumn* clock = time.time;
    if (time.dated() || clock->is_time || clock->has_clocks || clock->part == Caption::Part::hour) merit = 2;
    read_values(series, value_column(series, time, {}), times, false);
    return merit == 2 || clock->seconds ? 3 : 1;
  } catch (const Error&) {
    return merit;
  }
}

/// Where the file's name ends in a path such as "day.csv#North". That name may have the mark in it too.
size_t end_of_file_name(const std::string& path) {
  const auto is_file = [](const std::string& name) {
    std::error_code fault;
    return std::filesystem::exists(name, fault) && !std::filesystem::is_directory(name, fault);
  };
  size_t end = is_file(path) ? std::string::npos : path.find('#');
  while (end != std::string::npos && !is_file(path.substr(0, end))) end = path.find('#', end + 1);
  return std::min(end, path.size());
}

/// Takes "Monday", "Monday#North" or "#North". A sheet's own name may have the mark in it, as "Feeder #2" has.
void choose_in_workbook(const std::string& choice, ProfileOptions& options) {
  size_t mark = choice.find('#');
  while (mark != std::string::npos && mark > 0 && choice[mark - 1] == ' ') mark = choice.find('#', mark + 1);
  if (mark > 0) options.sheet = choice.substr(0, mark);
  if (mark != std::string::npos) options.column = choice.substr(mark + 1);
}

}  // namespace

Profile parse_profile(std::string bytes, const std::string& file, const ProfileOptions& options) {
  return naming_file(file, [&] {
    if (is_workbook(bytes)) {
      const WorkbookSheet sheet = read_workbook(bytes, options.sheet, "a profile", merit_as_profile);
      return naming_sheet(sheet, [&] { return profile_of(sheet.text, ',', options); });
    }
    const std::string text = decode_text(std::move(bytes)).text;
    return profile_of(without_row_quotes(text).value_or(text), 0, options);
  });
}

Profile read_profile(const std::string& path, ProfileOptions options) {
  const std::string file = path.substr(0, end_of_file_name(path));
  std::string bytes = read_bytes(file);
  if (file != path) {
    const std::string choice = path.substr(file.size() + 1);
    if (is_workbook(bytes)) {
      choose_in_workbook(choice, options);
    } else {
      options.column = choice;
    }
  }
  return parse_profile(std::move(bytes), file, options);
}

}  // namespace optamp
