/// A sheet as columns that run over time: where its header ends, and what kind of cells each column holds.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/profiles/caption.hpp"
#include "core/formats/profiles/stamp.hpp"
#include "core/formats/tables/sheet.hpp"
#include "core/formats/tables/sheet_numbers.hpp"

namespace optamp {

struct SeriesColumn : Caption {
  size_t index = 0;
  bool has_numbers = false;
  bool has_durations = false;  ///< Such as "2 ms".
  bool has_dates = false;
  bool has_clocks = false;  ///< Beside a date, midnight does not count: that is how some programs write a date alone.
  bool has_odd_stamps = false;  ///< Text with a time of day in it, in a form that is not read.
  bool is_empty = true;

  /// Its title, or its place such as "#3"; fit for a message.
  std::string name() const;
  /// Numbers such as 20230605 and 45082 are dates only where the heading allows.
  std::optional<Stamp> stamp_in(std::string_view cell) const;
  /// The seconds of "2 ms"; and under the heading of an hour, those of "HE01" and "00-01".
  std::optional<double> duration_in(std::string_view cell) const;
  bool is_text() const { return !is_empty && !has_numbers && !has_durations && !has_dates && !has_clocks; }
};

class Series {
 public:
  /// A `separator` of 0 means any. The text must outlive this. Throws `Error` unless there are rows of two columns.
  Series(std::string_view text, char separator);

  const std::vector<SeriesColumn>& columns() const { return columns_; }
  /// What a row such as "Unit,kW" above the header says, and a column headed "Unit"; each with its line.
  const std::map<std::string, int>& units_apart() const { return units_apart_; }
  /// Visits the rows below the header, without remarks and totals.
  void for_each_row(const std::function<void(const SheetRow&)>& visit) const;
  /// Throws `Error` with the line and the cause unless the cell is a number.
  double number(const SheetRow& row, const SeriesColumn& column) const;

 private:
  void read_header();
  void read_captions(std::vector<SheetRow> header);
  void settle_width(const SheetRow& first);
  bool skips(const SheetRow& row) const;
  void survey(const SheetRow& row);

  Sheet body_;
  SheetNumbers numbers_;
  std::vector<SeriesColumn> columns_;
  SheetRow titles_;
  std::map<std::string, int> units_apart_;
};

}  // namespace optamp
