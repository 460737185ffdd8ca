#include "core/formats/profiles/series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "core/formats/scanning.hpp"
#include "core/formats/tables/heading_words.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

bool is_datum(const std::string& cell) {
  return is_sheet_number(cell) || is_formula(cell) || read_stamp(cell) || duration_in_cell(cell);
}

bool has_time_of_day(const std::string& cell) {
  const size_t colon = cell.find(':');
  return colon != std::string::npos && colon > 0 && is_digit(cell[colon - 1]) && is_digit(cell[colon + 1]);
}

/// The seconds of "HE01" or "00-01".
std::optional<double> hour_label(std::string_view cell) {
  const bool ending = same_word(cell.substr(0, 2), "he");
  const size_t dash = cell.find('-');
  if (!ending && (dash == std::string_view::npos || !parse_number(trimmed(cell.substr(dash + 1))))) return std::nullopt;
  const std::optional<double> hours = parse_number(trimmed(ending ? cell.substr(2) : cell.substr(0, dash)));
  return hours && *hours <= 25 ? std::optional(*hours * seconds_per_hour) : std::nullopt;
}

size_t count_data(const SheetRow& row) { return std::count_if(row.cells.begin(), row.cells.end(), is_datum); }

size_t indent_of(const SheetRow& row) {
  return std::find_if(row.cells.begin(), row.cells.end(), [](const std::string& cell) { return !cell.empty(); }) -
         row.cells.begin();
}

bool is_remark(const SheetRow& row) {
  const std::string& first = row.cells[indent_of(row)];
  // A spreadsheet's #N/A beside a number is no remark.
  return first == "#" || first.starts_with("# ") || (first.starts_with('#') && row.numbers() == 0);
}

/// A label such as "Date:" heads no column.
Caption caption_of(const std::string& cell) {
  Caption caption;
  if (!is_datum(cell) && !cell.ends_with(':')) caption.read(cell, 0);
  return caption;
}

bool heads_time(const std::string& cell) { return caption_of(cell).tells_when(); }

/// Whether the row is a header that names the time. Its other headings may be numbers, such as those of buses.
bool heads_series(const SheetRow& row) {
  constexpr std::ptrdiff_t first_cells = 20;
  if (row.filled() < 2) return false;
  if (count_data(row) == 0)
    return std::any_of(row.cells.begin(), row.cells.begin() + std::min(std::ssize(row.cells), first_cells), heads_time);
  const auto is_stamp = [](const std::string& cell) { return read_stamp(cell) || has_time_of_day(cell); };
  return heads_time(row.cells[indent_of(row)]) && std::none_of(row.cells.begin(), row.cells.end(), is_stamp);
}

/// The line of the last such header above the data; 0 if there is none. Rows such as "Meter,4711" may precede it.
int line_of_header(Sheet sheet) {
  constexpr int most_rows = 100;
  int line = 0;
  SheetRow row;
  SheetRow below;
  for (int k = 0; k < most_rows && sheet.next(row); ++k) {
    if (is_remark(row)) continue;
    // pandas leaves the heading of its index empty.
    const bool over_index = k == 0 && row.cells[0].empty() && Sheet(sheet).next(below) && is_datum(below.cells[0]);
    if (over_index || heads_series(row)) {
      line = row.line;
    } else if (count_data(row) > 1 || is_datum(row.cells[indent_of(row)])) {
      break;
    }
  }
  return line;
}

/// A title with a comma in it has two cells too, so the header starts anew at a row that names the time more plainly.
bool starts_header(const SheetRow& row, const std::vector<SeriesColumn>& above) {
  if (!heads_series(row)) return false;
  const auto is_plain = [](const std::string& cell) { return caption_of(cell).plainly_tells_when(); };
  return std::ranges::none_of(above, &Caption::tells_when) ||
         (std::ranges::none_of(above, &Caption::plainly_tells_when) && std::ranges::any_of(row.cells, is_plain));
}

/// Where blanks separate cells, "# time (s) load (MW)" is two headings.
void join_words(SheetRow& row) {
  std::vector<std::string> headings;
  for (const std::string& word : row.cells) {
    if (!headings.empty() && (word.starts_with('(') || word.starts_with('['))) {
      headings.back() += " " + word;
    } else if (!headings.empty() || word != "#" || row.cells.size() == 1) {
      headings.push_back(word);
    }
  }
  row.cells = std::move(headings);
}

Error wrong_width(const SheetRow& row, const std::string& remedy) {
  const size_t count = row.cells.size();
  return {ErrorCode::wrong_size,
          fmt::format("this row has {} cell{}", count, count == 1 ? "" : "s"),
          remedy,
          {.line = row.line}};
}

bool names_unit(std::string_view cell) { return is_one_of(squashed(cell), {"unit", "units", "uom", "einheit"}); }

char separator_of(std::string_view text, char given) {
  const auto score = [](const SheetRow& row) {
    return count_data(row) + (hour_label(row.cell(0)) ? 1 : 0) >= 2 ? 1 : 0;
  };
  Sheet sheet = find_table(text, given, score);
  // Cut at its blanks, "Day 1 0:00,150" has the value 1, and a time with a decimal comma.
  const auto joins_two = [](const std::string& cell) { return has_time_of_day(cell) && is_in(',', cell); };
  SheetRow row;
  const bool miscut = sheet.separator() == ' ' && sheet.next(row) && std::ranges::any_of(row.cells, joins_two);
  return miscut ? ',' : sheet.separator();
}

}  // namespace

std::string SeriesColumn::name() const { return title.empty() ? fmt::format("#{}", index + 1) : printable(title); }

std::optional<Stamp> SeriesColumn::stamp_in(std::string_view cell) const {
  const bool may_be_dates = is_date || (!seconds && (is_time || (index == 0 && title.empty())));
  if (has_numbers || !may_be_dates) return read_stamp(cell);
  const std::optional<Stamp> stamp = read_stamp_or_digits(cell);
  return stamp || !is_date ? stamp : read_serial_date(cell);
}

std::optional<double> SeriesColumn::duration_in(std::string_view cell) const {
  const std::optional<double> hour = part == Part::hour ? hour_label(cell) : std::nullopt;
  return hour ? hour : duration_in_cell(cell);
}

Series::Series(std::string_view text, char separator)
    : body_(text, separator_of(text, separator)), numbers_(body_.separator()) {
  read_header();
  size_t count = 0;
  for_each_row([&](const SheetRow& row) {
    check_count(++count, "rows", row.line);
    if (count == 1) settle_width(row);
    survey(row);
  });
  if (count == 0) throw Error(ErrorCode::wrong_size, "the profile has no points", "give rows of time and value");
}

void Series::settle_width(const SheetRow& first) {
  check_width(first.cells.size(), first.line);
  if (std::max(first.cells.size(), columns_.size()) < 2) throw wrong_width(first, "give two: the time, and the value");
  // Beside two headings or more, a further number is more likely a decimal comma than a column.
  const bool headed = titles_.filled() >= 2 && first.cells.size() - indent_of(first) > 2;
  if (!headed) columns_.resize(std::max(columns_.size(), first.cells.size()));
  // Further words of such a header belong to no column.
  if (body_.separator() == ' ' && first.cells.size() > 1)
    columns_.resize(std::min(columns_.size(), first.cells.size()));
  for (size_t index = 0; index < columns_.size(); ++index) columns_[index].index = index;
}

/// Reads the rows above the first that has a number or a stamp.
void Series::read_header() {
  constexpr size_t most_rows = 8;
  const int header_line = line_of_header(body_);
  std::vector<SheetRow> header;
  SheetRow row;
  for (Sheet ahead = body_; ahead.next(row); body_ = ahead) {
    const bool has_data = count_data(row) > 0;
    if (has_data && row.line > header_line && !is_remark(row)) break;
    if (row.line < header_line && row.filled() == 2 && names_unit(row.cells[0]))
      units_apart_.emplace(row.cell(1), row.line);
    if (header.size() == most_rows) header.erase(header.begin());
    if (!has_data || row.line == header_line) header.push_back(row);
  }
  read_captions(std::move(header));
}

/// A row with a single cell is a title, unless it follows the header.
void Series::read_captions(std::vector<SheetRow> header) {
  for (SheetRow& row : header) {
    check_width(row.cells.size(), row.line);
    if (body_.separator() == ' ') join_words(row);
    const bool beside_index = &row == &header.back() && indent_of(row) > 0;
    if (columns_.empty() && row.filled() < 2 && !beside_index) continue;
    if (starts_header(row, columns_)) columns_.clear();
    if (columns_.empty()) titles_ = row;
    columns_.resize(std::max(columns_.size(), row.cells.size()));
    for (size_t k = 0; k < row.cells.size(); ++k) columns_[k].read(row.cells[k], row.line);
  }
  if (!columns_.empty() || header.empty()) return;
  // The time alone may have a heading, and so may the value.
  SeriesColumn lone;
  lone.read(header.back().cells[0], header.back().line);
  if (lone.is_time && lone.seconds) columns_ = {lone};
  if (lone.unit.of == Measure::power && !lone.is_qualified) columns_ = {{}, lone};
}

bool Series::skips(const SheetRow& row) const {
  const std::string& first = row.cells[indent_of(row)];
  const bool prose =
      row.filled() == 1 && is_letter(first[0]) && first.find(' ') != std::string::npos && !is_datum(first);
  return is_remark(row) || prose || row.cells == titles_.cells || is_one_of(first, {"total", "sum", "average", "mean"});
}

void Series::survey(const SheetRow& row) {
  for (size_t index = 0; index < row.cells.size(); ++index) {
    const std::string& cell = row.cells[index];
    if (cell.empty()) continue;
    const bool is_number = is_sheet_number(cell) || is_formula(cell);
    if (index >= columns_.size()) {
      if (!is_number) continue;
      throw wrong_width(row, "give every column a heading, and put quotes round a cell that holds the separator");
    }
    SeriesColumn& column = columns_[index];
    column.is_empty = false;
    if (const std::optional<Stamp> stamp = column.stamp_in(cell)) {
      column.has_dates = column.has_dates || stamp->date;
      column.has_clocks = column.has_clocks || (stamp->clock && (!stamp->date || *stamp->clock > 0));
    } else if (is_number) {
      column.has_numbers = true;
      numbers_.observe(cell);
    } else if (column.duration_in(cell)) {
      column.has_durations = true;
    } else if (has_time_of_day(cell)) {
      column.has_odd_stamps = true;
    } else if (names_unit(column.title)) {
      units_apart_.emplace(cell, row.line);
    }
  }
}

void Series::for_each_row(const std::function<void(const SheetRow&)>& visit) const {
  Sheet sheet = body_;
  for (SheetRow row; sheet.next(row);) {
    if (!skips(row)) visit(row);
  }
}

double Series::number(const SheetRow& row, const SeriesColumn& column) const {
  return numbers_.value(row.cell(column.index), column.name(), row.line);
}

}  // namespace optamp
