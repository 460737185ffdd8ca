/// Tables as spreadsheets save them: any common separator, quoted cells, titles and blank rows.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace optamp {

struct SheetRow {
  int line = 0;
  std::vector<std::string> cells;  ///< Unquoted and trimmed, up to the last that is not empty.
  size_t width = 0;                ///< With the empty cells after those.

  std::string_view cell(size_t column) const { return column < cells.size() ? std::string_view(cells[column]) : ""; }
  size_t filled() const;
  size_t numbers() const;
};

/// Reads rows one at a time. Cheap to copy, which is how to read them twice.
class Sheet {
 public:
  /// A space as `separator` means any run of blanks.
  Sheet(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  /// Reads the next row that has something in it; false at the end. Throws for a quote that is never closed.
  bool next(SheetRow& row);
  char separator() const { return separator_; }

 private:
  bool read_cell(std::string& cell);

  std::string_view rest_;
  char separator_;
  int line_ = 1;
};

/// A sheet whose next row is the one, among the first hundred, that scores highest. The first wins a tie, so if no row
/// scores above zero it is the whole text. A `separator` of 0 means any.
Sheet find_table(std::string_view text, char separator, const std::function<int(const SheetRow&)>& score);

/// Throws `Error` for more columns than the limit.
void check_width(size_t columns, int line);

/// The text in quotes, on one line.
std::string quoted_cell(std::string_view cell);

/// A spreadsheet that took each row for one cell saves it in quotes. Nothing unless every row is so.
std::optional<std::string> without_row_quotes(std::string_view text);

/// The sheet with its rows as columns, titles left out. Nothing if it has too many rows to be meant that way.
std::optional<std::string> transposed(Sheet sheet);

/// With ASCII for the full-width letters, digits and signs of East Asian keyboards.
std::string narrowed(std::string_view cell);

}  // namespace optamp
