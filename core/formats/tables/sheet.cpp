#include "core/formats/tables/sheet.hpp"

#include <algorithm>
#include <optamp/error.hpp>
#include <utility>

#include "core/formats/scanning.hpp"
#include "core/formats/tables/sheet_numbers.hpp"
#include "core/problem/validation.hpp"

namespace optamp {

std::string narrowed(std::string_view cell) {
  std::string text;
  for (size_t i = 0; i < cell.size(); ++i) {
    const std::string_view character = cell.substr(i, 3);
    if (character.size() < 3 || character < "\uFF01" || character > "\uFF5E") {
      text += cell[i];
      continue;
    }
    text += static_cast<char>((character[2] & 0x3F) + (character < "\uFF40" ? 0x20 : 0x60));
    i += 2;
  }
  return text;
}

size_t SheetRow::filled() const {
  return std::count_if(cells.begin(), cells.end(), [](const std::string& text) { return !text.empty(); });
}

/// Returns whether another cell follows in the row.
bool Sheet::read_cell(std::string& cell) {
  const auto separates = [&](char c) { return c == separator_ || (separator_ == ' ' && c == '\t'); };
  while (rest_.starts_with(' ') || (rest_.starts_with('\t') && separator_ != '\t')) rest_.remove_prefix(1);
  cell.clear();
  for (bool doubled = false; rest_.starts_with('"'); doubled = true) {
    const size_t close = rest_.find('"', 1);
    if (close == std::string_view::npos) {
      throw Error(ErrorCode::syntax, "a quote is never closed", "close it, or double a quote inside a cell",
                  {.line = line_});
    }
    const size_t start = doubled ? 0 : 1;
    cell += rest_.substr(start, close - start);
    line_ += static_cast<int>(std::count(rest_.begin(), rest_.begin() + close, '\n'));
    rest_.remove_prefix(close + 1);
  }
  size_t end = 0;
  while (end < rest_.size() && rest_[end] != '\n' && !separates(rest_[end])) ++end;
  cell += rest_.substr(0, end);
  cell = std::string(trimmed(cell));
  const bool more = end < rest_.size() && rest_[end] != '\n';
  if (!more) ++line_;
  rest_.remove_prefix(std::min(end + 1, rest_.size()));
  return more;
}

bool Sheet::next(SheetRow& row) {
  row.cells.clear();
  std::string cell;
  while (row.cells.empty() && !rest_.empty()) {
    if (rest_.starts_with("```")) {
      take_line(rest_);  // The fence round a table that was copied from Markdown.
      ++line_;
      continue;
    }
    row.line = line_;
    bool more = true;
    for (size_t column = 0; more; ++column) {
      more = read_cell(cell);
      row.width = column + 1;
      if (cell.empty()) continue;
      check_count(column + 1, "columns", row.line);
      row.cells.resize(column);
      row.cells.push_back(cell);
    }
  }
  return !row.cells.empty();
}

size_t SheetRow::numbers() const { return std::count_if(cells.begin(), cells.end(), is_sheet_number); }

Sheet find_table(std::string_view text, char separator, const std::function<int(const SheetRow&)>& score) {
  constexpr int most_rows = 100;
  Sheet best(text, separator != 0 ? separator : ',');
  // A separator that sets a number apart somewhere beats one that only cuts the headings into words.
  std::pair<bool, int> best_merit;
  SheetRow row;
  // A comma may be a decimal mark and a space may be anything, so they separate only where nothing else does.
  for (const char tried : separator != 0 ? std::string(1, separator) : "\t;|, ") {
    if (tried == ' ' && best_merit.first) break;
    Sheet sheet(text, tried);
    Sheet start = sheet;
    std::pair<bool, int> merit;
    try {
      for (int k = 0; k < most_rows; ++k) {
        const Sheet before = sheet;
        if (!sheet.next(row)) break;
        merit.first = merit.first || (row.filled() > 1 && row.numbers() > 0);
        const int points = score(row);
        if (points > merit.second) start = before;
        merit.second = std::max(merit.second, points);
      }
    } catch (const Error&) {
      // Under the wrong separator quotes need not pair up. Under the right one, the reading proper meets the fault
      // again.
      merit.first = merit.first || merit.second > 1;
    }
    if (merit.second > 0 && merit > best_merit) {
      best = start;
      best_merit = merit;
    }
  }
  return best;
}

void check_width(size_t columns, int line) {
  constexpr size_t widest_table = 1000;
  if (columns <= widest_table) return;
  throw Error(ErrorCode::limit, "the table has more columns than the limit of 1,000", "remove those that do not matter",
              {.line = line});
}

std::string quoted_cell(std::string_view cell) {
  std::string text = "\"";
  for (const char c : cell) text.append(c == '"' ? 2 : 1, c == '\n' || c == '\r' ? ' ' : c);
  return text + '"';
}

std::optional<std::string> without_row_quotes(std::string_view text) {
  std::string plain;
  while (!text.empty()) {
    std::string_view line = trimmed(take_line(text));
    while (line.ends_with(';') || line.ends_with(',')) line.remove_suffix(1);
    if (!line.empty()) {
      if (line.size() < 2 || !line.starts_with('"') || !line.ends_with('"')) return std::nullopt;
      line = line.substr(1, line.size() - 2);
    }
    for (size_t i = 0; i < line.size(); ++i) {
      plain += line[i];
      if (line[i] != '"') continue;
      ++i;
      if (i == line.size() || line[i] != '"') return std::nullopt;
    }
    plain += '\n';
  }
  return plain;
}

std::optional<std::string> transposed(Sheet sheet) {
  constexpr size_t most_rows = 50;
  std::vector<SheetRow> rows;
  size_t width = 0;
  for (SheetRow row; sheet.next(row);) {
    if (row.filled() < 2) continue;
    if (rows.size() == most_rows) return std::nullopt;
    width = std::max(width, row.cells.size());
    rows.push_back(row);
  }
  std::string text;
  for (size_t column = 0; column < width; ++column) {
    for (const SheetRow& row : rows) text += quoted_cell(row.cell(column)) + sheet.separator();
    text += '\n';
  }
  return text;
}

}  // namespace optamp
