/// A sheet as columns of numbers under their headings.
#pragma once

#include <functional>
#include <optamp/error.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/tables/heading.hpp"
#include "core/formats/tables/sheet.hpp"
#include "core/formats/tables/sheet_numbers.hpp"

namespace optamp {

struct TableColumn {
  size_t index = 0;
  std::string title;               ///< As the file has it.
  Heading heading;                 ///< With what the rows above and below the title add.
  std::string other_unit;          ///< One in those rows that contradicts the heading's.
  std::optional<double> if_empty;  ///< What an empty cell means to the program that wrote the table.
  /// As written, in the heading's unit, with 1 and 0 for yes and no. NaN where a cell is neither.
  std::vector<double> values;
  size_t filled = 0;    ///< How many cells hold anything but a mark for nothing, such as "n/a".
  size_t numbers = 0;   ///< How many look like numbers.
  size_t spoilt = 0;    ///< How many others were meant as numbers, such as "2 per kg" or "#REF!".
  size_t flags = 0;     ///< How many say yes or no.
  size_t defaults = 0;  ///< How many were read as `if_empty`.

  /// Whether each value that is there passes the test.
  bool all(const std::function<bool(double)>& test) const;
  /// Of the values that are there; 0 if none is above that.
  double largest() const;
};

class Table {
 public:
  /// `header` is a sheet of `text` whose next row holds the titles. The text must outlive the table. Cells
  /// are `aligned` if they come from a workbook, where no stray separator can have shifted them.
  Table(std::string_view text, Sheet header, bool aligned);

  /// Reads the cells of these columns. Only those that are `numeric` for sure tell the decimal mark.
  void load(const std::vector<TableColumn*>& wanted, const std::vector<TableColumn*>& numeric);

  size_t size() const { return rows_.size(); }
  int header_line() const { return header_.line; }
  SheetRow row(size_t index) const;
  /// Throws `Error` with the line and the cause unless the cell is a number.
  double number(const TableColumn& column, size_t index) const;
  /// Whether the cell is empty, or a mark for nothing.
  bool is_void(const TableColumn& column, size_t index) const;

  std::vector<TableColumn> columns;
  std::vector<std::string> notes;

 private:
  void read_header(std::string_view text, Sheet& sheet);
  void take_pypsa_defaults();
  bool has_remark_beside(const SheetRow& cells, bool aligned) const;
  bool skips(const SheetRow& row);
  void read_cell(TableColumn& column, std::string_view cell);

  SheetRow header_;
  std::vector<Sheet> rows_;  ///< Each about to read one row.
  SheetNumbers numbers_;
  size_t text_size_;
};

}  // namespace optamp
