/// What the header of a profile says of one column.
#pragma once

#include <optamp/error.hpp>
#include <optional>
#include <string>
#include <string_view>

#include "core/formats/tables/units.hpp"

namespace optamp {

struct Caption {
  /// A column that a date or a time of day is put together from, as its whole heading names it.
  enum class Part { none, year, month, day, hour, minute, second, counter };

  std::string title;  ///< Its first cell.
  Part part = Part::none;
  bool is_time = false;
  bool is_date = false;
  bool is_only_time = false;  ///< Unlike "P(t)" and "real-time price", which may be values.
  bool is_utc = false;
  bool is_clock = false;            ///< As "Time (hhmm)" is.
  bool lacks_hours = false;         ///< As "Time (mm:ss)" does.
  std::optional<bool> month_first;  ///< From a heading such as "Date (mm/dd/yyyy)".
  std::optional<double> seconds;    ///< In its unit, if that is one of time.
  std::optional<Error> odd_unit;    ///< To be thrown if it is the time, and no row gives it a unit.
  std::optional<Error> two_units;   ///< To be thrown if it is used at all.
  ColumnUnit unit;                  ///< Of power, of energy, or a share; else none.
  bool is_load = false;             ///< It has a word such as "demand",
  bool is_qualified = false;        ///< and one such as "north" or "forecast".

  /// Adds what one more row of the header says.
  void read(std::string_view cell, int line);
  /// Takes from the cell only a unit of the values, and returns its measure.
  Measure read_unit(std::string_view cell, int line);
  bool plainly_tells_when() const { return is_only_time || part != Part::none; }
  bool tells_when() const { return is_time || is_date || seconds || part != Part::none; }
};

/// The seconds of a cell such as "2 ms".
std::optional<double> duration_in_cell(std::string_view cell);

}  // namespace optamp
