#include "core/formats/tables/sheet_numbers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>
#include <optional>
#include <string>

#include "core/formats/named_model.hpp"
#include "core/formats/scanning.hpp"
#include "core/formats/tables/sheet.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

constexpr char group_mark = '\'';

/// The cell without currency, unit and a spreadsheet's marks of text; spaces between digits become `group_mark`.
std::string bare(std::string_view cell) {
  if (cell.starts_with('\'')) cell.remove_prefix(1);
  if (cell.size() > 3 && cell.starts_with("=\"") && cell.ends_with('"')) cell = cell.substr(2, cell.size() - 3);
  cell.remove_suffix(unit_in_cell(cell).size());
  std::string text = narrowed(cell);
  replace_all(text, "’", " ");
  replace_all(text, "–", "-");
  for (const std::string_view currency : {"$", "€", "£", "¥", "₹"}) {
    const size_t at = text.find(currency);
    if (at <= 1 || (at != std::string::npos && text.ends_with(currency))) text.erase(at, currency.size());
  }
  text = std::string(trimmed(text));
  // Accountants put a negative number in brackets, or its sign last.
  if (text.starts_with('(') && text.ends_with(')')) text = std::string("-").append(text, 1, text.size() - 2);
  if (text.ends_with('-')) std::rotate(text.begin(), text.end() - 1, text.end());
  if (text.starts_with("- ")) text.erase(1, 1);
  std::replace(text.begin(), text.end(), ' ', group_mark);
  std::replace(text.begin(), text.end(), '_', group_mark);
  return text;
}

/// The value if `decimal` is the decimal mark, and any other mark stands before a group of three digits.
std::optional<double> read_with(std::string_view text, char decimal) {
  const char other = decimal == '.' ? ',' : '.';
  std::string plain;
  bool whole_part = true;
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c != other && c != group_mark) {
      whole_part = whole_part && c != decimal && !is_letter(c);
      plain += c == decimal ? '.' : c;
      continue;
    }
    const auto run = [&](int step) {
      size_t count = 0;
      for (size_t k = i + step; k < text.size() && is_digit(text[k]); k += step) ++count;
      return count;
    };
    const size_t first_digit = plain.find_first_not_of("+-");
    if (!whole_part || run(1) != 3 || run(-1) == 0 || run(-1) > 3 || first_digit == std::string::npos ||
        plain[first_digit] == '0' || text.find_first_of("eE", i) != std::string_view::npos) {
      return std::nullopt;
    }
  }
  return solver_number(plain);
}

struct Readings {
  std::optional<double> with_point;
  std::optional<double> with_comma;
};

Readings readings_of(std::string_view cell) {
  constexpr size_t longest_number = 400;
  if (cell.size() > longest_number) return {};
  if (cell.find('.') == std::string_view::npos) {
    if (const auto plain = parse_number(cell)) return {plain, plain};
  }
  const std::string text = bare(cell);
  return {read_with(text, '.'), read_with(text, ',')};
}

}  // namespace

std::string_view unit_in_cell(std::string_view cell) {
  if (cell.empty() || is_digit(cell.back())) return {};
  for (const std::string_view unit : {"MW", "kW", "GW", "%", "/MWh", "/kWh", "/h"}) {
    if (cell.size() > unit.size() && same_word(cell.substr(cell.size() - unit.size()), unit)) return unit;
  }
  return {};
}

bool is_sheet_number(std::string_view cell) {
  const auto [with_point, with_comma] = readings_of(cell);
  return with_point || with_comma;
}

bool is_formula(std::string_view cell) { return cell.starts_with('=') && !cell.starts_with("=="); }

void SheetNumbers::observe(std::string_view cell) {
  if (cell.find_first_of(".,") == std::string_view::npos) return;
  const auto [with_point, with_comma] = readings_of(cell);
  saw_point_ = saw_point_ || (with_point && !with_comma);
  saw_comma_ = saw_comma_ || (with_comma && !with_point);
}

std::optional<double> SheetNumbers::read(std::string_view cell) const {
  const auto [with_point, with_comma] = readings_of(cell);
  std::optional<double> value = with_point ? with_point : with_comma;
  if (with_point && with_comma && *with_point != *with_comma) {
    // Where commas are decimal marks, spreadsheets separate with semicolons; elsewhere a point is taken at face value.
    const bool plain_point = !saw_comma_ && separator_ != ';' && cell.find(',') == std::string_view::npos;
    if (saw_point_ == saw_comma_ && !plain_point) return std::nullopt;
    if (saw_comma_) value = with_comma;
  }
  return value && std::isfinite(*value) ? value : std::nullopt;
}

double SheetNumbers::value(std::string_view cell, std::string_view column, int line) const {
  if (const auto number = read(cell)) return *number;
  const auto fault = [&](ErrorCode code, std::string_view what, const std::string& remedy) {
    return Error(code, fmt::format("'{}' in the column '{}' {}", printable(cell), printable(column), what), remedy,
                 {.line = line});
  };
  if (cell.empty()) {
    throw Error(ErrorCode::syntax, fmt::format("the column '{}' is empty in this row", printable(column)),
                "fill it in, with 0 if that is meant", {.line = line});
  }
  const auto [with_point, with_comma] = readings_of(cell);
  if (!with_point && !with_comma && is_formula(cell)) {
    throw fault(ErrorCode::syntax, "is a formula that was never calculated",
                "open the file in a spreadsheet, recalculate it and save it");
  }
  if (!with_point && !with_comma) throw fault(ErrorCode::syntax, "is not a number", "correct it");
  if (with_point && with_comma && *with_point != *with_comma) {
    throw fault(ErrorCode::syntax, fmt::format("may be {} or {}", *with_point, *with_comma),
                "write it without a thousands separator, or with one more decimal");
  }
  throw fault(ErrorCode::limit, "is not finite", "give a finite number");
}

}  // namespace optamp
