#include "core/formats/tables/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

constexpr double missing = std::numeric_limits<double>::quiet_NaN();

bool means_nothing(std::string_view cell) {
  return is_one_of(cell, {"", "-", "--", "–", "—", "na", "n/a", "nan", "none", "null"});
}

std::optional<double> yes_or_no(std::string_view cell) {
  constexpr size_t longest = 20;
  const std::string word = cell.size() <= longest ? squashed(cell) : "";
  if (is_one_of(word, {"true", "yes", "y", "on", "online", "in", "inservice", "active", "available", "operating", "op",
                       "operational", "running", "wahr", "ja", "vrai", "oui", "verdadero", "si"}))
    return 1;
  if (is_one_of(word,
                {"false", "no", "n", "off", "offline", "out", "outofservice", "inactive", "unavailable", "outage",
                 "retired", "mothballed", "decommissioned", "maintenance", "falsch", "nein", "faux", "non", "falso"}))
    return 0;
  return std::nullopt;
}

/// The row just above the header, or an empty one.
SheetRow row_above(std::string_view text, char separator, int header_line) {
  SheetRow above;
  Sheet sheet(text, separator);
  for (SheetRow row; sheet.next(row) && row.line < header_line;) above = row;
  return above.line == header_line - 1 && above.numbers() == 0 ? above : SheetRow{};
}

/// A cell such as "Output (kW)" above "min" and "max" lends them its unit, if they are of its kind.
void lend_unit(std::string_view group, Heading& heading) {
  if (heading.unit.stated() || std::any_of(group.begin(), group.end(), is_digit)) return;
  const ColumnUnit unit = read_heading(group).unit;
  const bool limit = heading.has_any({HeadingTerm::min, HeadingTerm::max, HeadingTerm::capacity});
  const bool cost = heading.has_any({HeadingTerm::cost, HeadingTerm::linear, HeadingTerm::variable});
  if (limit ? unit.of == Measure::power && unit.per_hours == 0
            : cost && unit.of == Measure::money && unit.per_power == 1)
    heading.unit = unit;
}

/// The unit of a cell that holds nothing else, if it is not the heading's.
std::string contrary_unit(std::string_view cell, const ColumnUnit& unit) {
  const Heading own = read_heading(fmt::format("i ({})", cell));
  if (!unit.stated() || !own.unit.stated() || !own.only({}) || !own.symbols.empty()) return {};
  const auto differ = [](auto first, auto second) {
    return first != decltype(first){} && second != decltype(first){} && first != second;
  };
  const bool contrary =
      own.unit.scale != unit.scale || differ(own.unit.of, unit.of) || differ(own.unit.per_hours, unit.per_hours);
  return contrary ? own.unit.text : "";
}

/// A row of the header has no numbers, and none that were never calculated.
bool is_all_text(const SheetRow& row) {
  return row.numbers() == 0 && std::none_of(row.cells.begin(), row.cells.end(), is_formula);
}

}  // namespace

bool TableColumn::all(const std::function<bool(double)>& test) const {
  return std::all_of(values.begin(), values.end(), [&](double value) { return std::isnan(value) || test(value); });
}

double TableColumn::largest() const {
  double most = 0;
  for (const double value : values) most = std::fmax(most, value);
  return most;
}

Table::Table(std::string_view text, Sheet header, bool aligned)
    : numbers_(header.separator()), text_size_(text.size()) {
  read_header(text, header);
  take_pypsa_defaults();
  SheetRow row;
  for (Sheet before = header; header.next(row); before = header) {
    if (skips(row)) continue;
    if (row.cells.size() > columns.size() && !has_remark_beside(row, aligned)) {
      throw Error(ErrorCode::wrong_size,
                  fmt::format("this row has {} cells, and the header has {}", row.cells.size(), columns.size()),
                  "put quotes round a cell that holds the separator, and give every column a heading",
                  {.line = row.line});
    }
    rows_.push_back(before);
    check_count(rows_.size(), "rows", row.line);
  }
}

void Table::read_header(std::string_view text, Sheet& sheet) {
  constexpr size_t most_header_rows = 4;
  sheet.next(header_);
  const SheetRow above = row_above(text, sheet.separator(), header_.line);
  std::vector<SheetRow> below;
  SheetRow row;
  for (Sheet ahead = sheet; below.size() + 1 < most_header_rows && ahead.next(row) && is_all_text(row); sheet = ahead) {
    below.push_back(row);
    notes.push_back(fmt::format("Line {} has no numbers, and was taken as part of the header.", row.line));
  }
  size_t width = std::max(header_.cells.size(), above.filled() > 1 ? above.cells.size() : 0);
  for (const SheetRow& lower : below) width = std::max(width, lower.cells.size());
  check_width(width, header_.line);
  std::string_view group;
  for (size_t index = 0; index < width; ++index) {
    if (!above.cell(index).empty()) group = above.cell(index);
    std::string title(header_.cell(index).empty() && above.filled() > 1 ? above.cell(index) : header_.cell(index));
    std::string whole = title;
    for (const SheetRow& lower : below) {
      const std::string_view cell = lower.cell(index);
      const Heading part = read_heading(fmt::format("({})", cell));
      if (title.empty()) title = cell;
      if (whole.empty() || (part.unknown == 0 && !part.unit.stated() && part.symbols.size() + part.terms.count() == 1 &&
                            (!part.symbols.empty() || part.has_any({HeadingTerm::min, HeadingTerm::max})))) {
        whole += fmt::format(" {}", cell);
      } else if (!read_heading(whole).unit.stated() && read_heading(fmt::format("i ({})", cell)).unit.stated()) {
        whole += fmt::format(" ({})", cell);
      }
    }
    Heading heading = read_heading(whole);
    lend_unit(group, heading);
    std::string other = contrary_unit(above.cell(index), heading.unit);
    for (const SheetRow& lower : below) {
      if (other.empty()) other = contrary_unit(lower.cell(index), heading.unit);
    }
    columns.push_back({.index = index, .title = title, .heading = heading, .other_unit = other});
  }
}

/// PyPSA reads an empty cell as its attribute's default, and its tables are known by p_nom.
void Table::take_pypsa_defaults() {
  constexpr auto defaults = std::to_array<std::pair<std::string_view, double>>({{"p_nom", 0},
                                                                                {"p_min_pu", 0},
                                                                                {"p_max_pu", 1},
                                                                                {"marginal_cost", 0},
                                                                                {"marginal_cost_quadratic", 0},
                                                                                {"stand_by_cost", 0},
                                                                                {"efficiency", 1},
                                                                                {"active", 1}});
  if (std::none_of(columns.begin(), columns.end(), [](const TableColumn& column) { return column.title == "p_nom"; }))
    return;
  for (TableColumn& column : columns) {
    for (const auto& [title, value] : defaults) {
      if (column.title == title) column.if_empty = value;
    }
  }
}

/// Whether the cells beyond the last heading are words typed there, and were not pushed there by a stray separator.
bool Table::has_remark_beside(const SheetRow& cells, bool aligned) const {
  if (std::any_of(cells.cells.begin() + std::ssize(columns), cells.cells.end(), is_sheet_number)) return false;
  // A shift would have pushed the number out of a last column of numbers.
  const auto ends_in_number = [&](const SheetRow& other) { return is_sheet_number(other.cell(columns.size() - 1)); };
  return aligned || cells.width <= header_.width ||
         (ends_in_number(cells) && (rows_.empty() || ends_in_number(row(size() - 1))));
}

/// Whether the row is no generator: the header again, a total, or a remark.
bool Table::skips(const SheetRow& row) {
  if (row.cells == header_.cells) return true;
  const std::string& first =
      *std::find_if(row.cells.begin(), row.cells.end(), [](const std::string& text) { return !text.empty(); });
  const std::string start = lower_case(std::string_view(first).substr(0, 7));
  const auto starts = [&](std::initializer_list<std::string_view> words) {
    return std::any_of(words.begin(), words.end(), [&](std::string_view word) { return start.starts_with(word); });
  };
  const bool total = starts({"total", "sum", "grand", "subtot", "average", "mean"}) && [&] {
    const Heading heading = read_heading(first);
    return heading.has_any({HeadingTerm::total, HeadingTerm::average}) && heading.unknown == 0 &&
           heading.symbols.empty() && !heading.digit;
  }();
  const bool alone = row.filled() == 1 && (first.find(' ') != std::string::npos || first.ends_with(':'));
  const bool remark =
      starts({"source:", "note:", "notes:"}) || (first[0] == '#' && row.numbers() < 2) || (alone && row.numbers() == 0);
  if (total || remark) {
    notes.push_back(fmt::format("Line {}, '{}', was taken as a {} and left out.", row.line, printable(first, 40),
                                total ? "total" : "remark"));
  }
  return total || remark;
}

void Table::read_cell(TableColumn& column, std::string_view cell) {
  if (column.if_empty && means_nothing(cell)) {
    ++column.defaults;
    return column.values.push_back(*column.if_empty / column.heading.unit.scale);
  }
  std::optional<double> value = numbers_.read(cell);
  column.filled += means_nothing(cell) ? 0 : 1;
  column.numbers += value || is_sheet_number(cell) ? 1 : 0;
  column.spoilt += !value && !cell.empty() && (is_digit(cell[0]) || cell.find_first_of("=#$") == 0) ? 1 : 0;
  if (!value) {
    value = yes_or_no(cell);
    column.flags += value ? 1 : 0;
  }
  const ColumnUnit& unit = column.heading.unit;
  const std::string_view own = unit_in_cell(cell);
  if (value && !own.empty() && !unit.text.ends_with(own)) {
    const ColumnUnit stated = read_heading(fmt::format("i {}", own)).unit;
    const bool alike = stated.per_power == unit.per_power && (stated.of == unit.of || stated.of == Measure::none);
    value = alike ? *value * stated.scale / unit.scale : missing;
  }
  column.values.push_back(value.value_or(missing));
}

void Table::load(const std::vector<TableColumn*>& wanted, const std::vector<TableColumn*>& numeric) {
  // Short rows under a wide header would take memory out of all proportion to the file.
  constexpr size_t cells_per_byte = 16;
  if (wanted.size() * size() > cells_per_byte * text_size_) {
    throw Error(ErrorCode::wrong_size, "most rows are far shorter than the header", "fill them in",
                {.line = header_.line});
  }
  for (size_t index = 0; index < size(); ++index) {
    const SheetRow cells = row(index);
    for (const TableColumn* column : numeric) numbers_.observe(cells.cell(column->index));
    for (TableColumn* column : wanted) {
      // The cells may state the unit, as in "40%". Those that do not are then in the base unit.
      const std::string_view own = unit_in_cell(cells.cell(column->index));
      if (own.empty() || column->heading.unit.stated() || !is_sheet_number(cells.cell(column->index))) continue;
      column->heading.unit = read_heading(own == "%"      ? "pu"
                                          : own == "/h"   ? "$/h"
                                          : own[0] == '/' ? "$/MWh"
                                                          : "MW")
                                 .unit;
    }
  }
  for (size_t index = 0; index < size(); ++index) {
    const SheetRow cells = row(index);
    for (TableColumn* column : wanted) read_cell(*column, cells.cell(column->index));
  }
}

SheetRow Table::row(size_t index) const {
  SheetRow cells;
  Sheet(rows_[index]).next(cells);
  return cells;
}

double Table::number(const TableColumn& column, size_t index) const {
  if (!std::isnan(column.values[index])) return column.values[index];
  const SheetRow cells = row(index);
  numbers_.value(cells.cell(column.index), column.title, cells.line);
  throw Error(ErrorCode::bad_value,
              fmt::format("'{}' in the column '{}' is not in {}", printable(cells.cell(column.index)),
                          printable(column.title), column.heading.unit.text),
              "give the column one kind of unit", {.line = cells.line});
}

bool Table::is_void(const TableColumn& column, size_t index) const {
  return std::isnan(column.values[index]) && means_nothing(row(index).cell(column.index));
}

}  // namespace optamp
