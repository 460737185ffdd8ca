#include "core/formats/profiles/stamp.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <string>

#include "core/formats/scanning.hpp"
#include "core/formats/tables/sheet.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

constexpr auto month_names =
    std::to_array<std::string_view>({"january", "february", "march", "april", "may", "june", "july", "august",
                                     "september", "october", "november", "december"});
constexpr auto weekday_names =
    std::to_array<std::string_view>({"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"});

/// The place, from 1, of the name that the word is short for; 0 if there is none.
template <size_t Count>
int place_of_name(std::string_view word, const std::array<std::string_view, Count>& names) {
  for (size_t k = 0; k < Count && word.size() >= 3; ++k) {
    if (same_word(word, names[k].substr(0, word.size()))) return static_cast<int>(k) + 1;
  }
  return 0;
}

int value_of_digits(std::string_view digits) {
  int value = 0;
  for (const char digit : digits) value = 10 * value + (digit - '0');
  return value;
}

bool is_digits(std::string_view text, size_t least, size_t most) {
  return text.size() >= least && text.size() <= most && std::all_of(text.begin(), text.end(), is_digit);
}

/// Of "14", "1430" or "143000".
double clock_of_digits(std::string_view digits) {
  double seconds = 0;
  for (double unit = seconds_per_hour; digits.size() >= 2; unit /= 60) {
    seconds += unit * value_of_digits(digits.substr(0, 2));
    digits.remove_prefix(2);
  }
  return seconds;
}

WrittenDate date_of_digits(std::string_view digits) {
  return {value_of_digits(digits.substr(0, 4)), value_of_digits(digits.substr(4, 2)),
          value_of_digits(digits.substr(6, 2))};
}

/// `mark` is the one that follows the first part.
std::optional<WrittenDate> date_of_parts(std::array<std::string_view, 3> parts, char mark) {
  const bool year_first = is_digits(parts[0], 4, 4);
  if (year_first) std::swap(parts[0], parts[2]);
  if (place_of_name(parts[0], month_names) > 0) std::swap(parts[0], parts[1]);
  const auto [day, month, year] = parts;
  const int named = place_of_name(month, month_names);
  if (!is_digits(day, 1, 2) || (named == 0 && (!is_digits(month, 1, 2) || mark == ' '))) return std::nullopt;
  if (!is_digits(year, 2, 2) && !is_digits(year, 4, 4)) return std::nullopt;
  // Two digits stand for a year from 1969 to 2068, as in POSIX.
  const int century = year.size() == 4 ? 0 : year < "69" ? 2000 : 1900;
  return WrittenDate{century + value_of_digits(year),
                     named > 0 ? named : value_of_digits(month),
                     value_of_digits(day),
                     named == 0 && !year_first,
                     mark == '.',
                     year.size() == 2};
}

bool is_summer_time(std::string_view zone) {
  return zone.ends_with("DT") || is_one_of(zone, {"bst", "west", "cest", "eest"});
}

class StampReader {
 public:
  explicit StampReader(std::string_view text) : rest_(text) {}

  std::optional<Stamp> read() {
    Stamp stamp = take_stamp();
    if (!stamp.date && !stamp.clock) return std::nullopt;
    if (take("-") || take("–") || take("/") || take("to")) {
      const Stamp end = take_stamp();
      if (!end.date && !end.clock) return std::nullopt;
    }
    return trimmed(rest_).empty() ? std::optional(stamp) : std::nullopt;
  }

 private:
  Stamp take_stamp() {
    Stamp stamp;
    stamp.date = attempt(&StampReader::take_date);
    if (stamp.date) skip(" ,T_");
    const std::optional<double> days = stamp.date ? std::nullopt : attempt(&StampReader::take_days);
    stamp.clock = attempt(&StampReader::take_clock);
    if (days) stamp.clock = *days * seconds_per_day + stamp.clock.value_or(0);
    if (stamp.date && !stamp.clock) stamp.clock = attempt(&StampReader::take_clock_without_colon);
    if (stamp.clock) stamp.summer_time = is_summer_time(take_zone_name());
    // After a time alone, a minus starts the end of an interval.
    if (stamp.clock && (stamp.date || trimmed(rest_).starts_with('+')))
      stamp.utc_offset = attempt(&StampReader::take_offset);
    if (stamp.utc_offset && !rest_.starts_with('[')) take_zone_name();
    if (stamp.utc_offset && rest_.starts_with('[') && rest_.ends_with(']')) rest_ = {};  // [Europe/Berlin]
    return stamp;
  }

  /// Leaves the text as it was, if the part is not there.
  template <typename Part>
  std::optional<Part> attempt(std::optional<Part> (StampReader::*take_part)()) {
    const std::string_view before = rest_;
    const std::optional<Part> part = (this->*take_part)();
    if (!part) rest_ = before;
    return part;
  }

  std::optional<WrittenDate> take_date() {
    skip(" ");
    std::array<std::string_view, 3> parts = {take_run()};
    if (place_of_name(parts[0], weekday_names) > 0) {
      skip(" ,.");
      parts[0] = take_run();
    }
    if (is_digits(parts[0], 8, 8) && (rest_.starts_with('T') || rest_.starts_with(' ')))
      return date_of_digits(parts[0]);
    const char mark = rest_.empty() ? ' ' : rest_[0];
    const std::string no_year = std::to_string(common_year);
    for (const size_t k : {1, 2}) {
      const std::string_view before = rest_;
      skip(" ,./-");
      parts[k] = take_run();
      // EnergyPlus writes "01/31  24:00:00".
      if (k == 1 || mark != '/' || !before.starts_with(' ') || !rest_.starts_with(':')) continue;
      rest_ = before;
      parts[k] = no_year;
    }
    return mark == ',' ? std::nullopt : date_of_parts(parts, mark);
  }

  /// Of a duration as pandas writes it: "1 days 02:00:00".
  std::optional<double> take_days() {
    const std::string_view days = take_run();
    if (!is_digits(days, 1, 9) || !(take("days") || take("day"))) return std::nullopt;
    skip(" ,");
    return value_of_digits(days);
  }

  /// Hours and minutes, and perhaps seconds; or the hour alone, before AM or PM.
  std::optional<double> take_clock() {
    skip(" ");
    const std::string_view hours = take_run();
    if (!is_digits(hours, 1, 9)) return std::nullopt;
    double seconds = seconds_per_hour * value_of_digits(hours);
    double unit = seconds_per_hour;
    while (unit > 1 && rest_.size() > 1 && is_in(rest_[0], ":h") && is_digit(rest_[1])) {
      rest_.remove_prefix(1);
      const std::string_view part = take_run();
      if (!is_digits(part, 1, 9)) return std::nullopt;
      unit /= 60;
      seconds += unit * (value_of_digits(part) + take_fraction());
    }
    const bool afternoon = take("pm") || take("p.m.");
    if (!afternoon && !take("am") && !take("a.m."))
      return unit < seconds_per_hour ? std::optional(seconds) : std::nullopt;
    constexpr double half_day = seconds_per_day / 2;
    return std::fmod(seconds, half_day) + (afternoon ? half_day : 0);
  }

  /// The 14, 1430 or 14.30 that follows a date.
  std::optional<double> take_clock_without_colon() {
    std::string digits(take_run());
    if (digits.size() == 1) digits.insert(0, "0");
    while (take(".")) digits += take_run();
    return is_digits(digits, 2, 6) && digits.size() % 2 == 0 ? std::optional(clock_of_digits(digits)) : std::nullopt;
  }

  double take_fraction() {
    if (rest_.size() < 2 || !is_in(rest_[0], ".,") || !is_digit(rest_[1])) return 0;
    rest_.remove_prefix(1);
    const std::string_view digits = take_run().substr(0, 9);
    return value_of_digits(digits) / std::pow(10.0, digits.size());
  }

  /// Such as Z, UTC, EDT or (CEST). The same letters mean different offsets in different countries.
  std::string_view take_zone_name() {
    const std::string_view before = rest_;
    skip(" (");
    const std::string_view name = take_run();
    const bool is_zone =
        is_one_of(name, {"z", "utc", "uhr"}) || (name.size() >= 2 && name.size() <= 4 && name.ends_with('T'));
    if (is_zone) take(")");
    if (!is_zone) rest_ = before;
    return is_zone ? name : "";
  }

  std::optional<double> take_offset() {
    const double sign = take("+") ? 1 : take("-") ? -1 : 0;
    std::string digits(take_run());
    if (digits.size() == 1) digits.insert(0, "0");
    if (take(":")) digits += take_run();
    if (sign == 0 || !(is_digits(digits, 2, 2) || is_digits(digits, 4, 4))) return std::nullopt;
    return rest_.empty() || is_in(rest_[0], " /[") ? std::optional(sign * clock_of_digits(digits)) : std::nullopt;
  }

  /// All the digits, or all the letters, that come next.
  std::string_view take_run() {
    const auto alike = !rest_.empty() && is_digit(rest_[0]) ? is_digit : is_letter;
    const std::string_view run(rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), alike));
    rest_.remove_prefix(run.size());
    return run;
  }

  /// Takes blanks and then `sign`, if that comes next.
  bool take(std::string_view sign) {
    const std::string_view next = trimmed(rest_);
    if (!same_word(next.substr(0, sign.size()), sign)) return false;
    rest_ = next.substr(sign.size());
    return true;
  }

  void skip(std::string_view marks) { rest_.remove_prefix(std::min(rest_.find_first_not_of(marks), rest_.size())); }

  std::string_view rest_;
};

}  // namespace

std::optional<double> WrittenDate::midnight(bool month_first) const {
  const bool swapped = reversible && month_first;
  const auto date = std::chrono::year(year) / (swapped ? day : month) / (swapped ? month : day);
  if (!date.ok()) return std::nullopt;
  return seconds_per_day * static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count());
}

std::optional<Stamp> read_stamp(std::string_view cell) {
  constexpr size_t longest_stamp = 100;
  if (cell.starts_with('\'')) cell.remove_prefix(1);  // A spreadsheet's mark of text.
  if (cell.size() > longest_stamp) return std::nullopt;
  const std::string text = narrowed(cell);
  return StampReader(text).read();
}

std::optional<Stamp> read_stamp_or_digits(std::string_view cell) {
  if (!is_digits(cell, 8, 14) || cell.size() % 2 != 0) return read_stamp(cell);
  const WrittenDate date = date_of_digits(cell);
  if (date.year < 1950 || date.year > 2100 || !date.midnight()) return std::nullopt;
  return Stamp{date, cell.size() > 8 ? std::optional(clock_of_digits(cell.substr(8))) : std::nullopt};
}

std::optional<Stamp> read_serial_date(std::string_view cell) {
  constexpr double days_to_1970 = 25569;
  constexpr double days_to_2100 = 73051;
  std::string text(cell);
  replace_all(text, ",", ".");
  const double days = parse_number(text).value_or(0);
  if (days < days_to_1970 || days > days_to_2100) return std::nullopt;
  const std::chrono::year_month_day date{
      std::chrono::sys_days(std::chrono::days(static_cast<int>(days - days_to_1970)))};
  const auto number = [](auto part) { return static_cast<int>(static_cast<unsigned>(part)); };
  return Stamp{WrittenDate{static_cast<int>(date.year()), number(date.month()), number(date.day())},
               std::round(seconds_per_day * (days - std::floor(days)))};
}

}  // namespace optamp
