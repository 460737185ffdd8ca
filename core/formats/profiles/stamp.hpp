/// Dates and times of day as people write them: 2023-06-05T14:30+02:00, 5.6.2023 14:30, Jun 5, 2023 2:30 PM.
#pragma once

#include <optional>
#include <string_view>

namespace optamp {

inline constexpr double seconds_per_hour = 3600;
inline constexpr double seconds_per_day = 24 * seconds_per_hour;

/// Stands in where dates have no year. It has no 29 February.
inline constexpr int common_year = 2001;

struct WrittenDate {
  int year = 0;
  int month = 0;
  int day = 0;
  bool reversible = false;  ///< As 5/6/2023 is, whose day and month may have to change places.
  bool dotted = false;      ///< As 5.6.2023 is, which has its day first unless something tells otherwise.
  bool short_year = false;  ///< Of two digits.

  /// The seconds from 1970 to its midnight; nothing if the calendar has no such day.
  std::optional<double> midnight(bool month_first = false) const;
  bool operator==(const WrittenDate&) const = default;
};

/// A date, a time of day, or both.
struct Stamp {
  std::optional<WrittenDate> date;
  std::optional<double> clock;       ///< Seconds since midnight, which may come to more than a day.
  std::optional<double> utc_offset;  ///< Seconds.
  bool summer_time = false;          ///< Its zone has a name such as EDT or CEST.
};

/// Nothing unless the whole cell is a stamp. Of an interval such as "00:00 - 00:15" it is the start.
std::optional<Stamp> read_stamp(std::string_view cell);

/// Takes 20230605, 2023060514 and 202306051430 too, for a cell that is known to be no quantity.
std::optional<Stamp> read_stamp_or_digits(std::string_view cell);

/// A spreadsheet's count of days, such as 45082.25, which is what it saves of a date that has lost its format.
std::optional<Stamp> read_serial_date(std::string_view cell);

}  // namespace optamp
