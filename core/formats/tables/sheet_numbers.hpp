/// Numbers as spreadsheets show them: 1,234.5 or 1.234,5 or 1 234,5, with a currency sign or a unit.
#pragma once

#include <optional>
#include <string_view>

namespace optamp {

/// The unit that follows a cell's number, as the "kW" of "85 kW" or the "%" of "40%"; empty if there is none.
std::string_view unit_in_cell(std::string_view cell);

/// Whether the cell is a number under either decimal mark.
bool is_sheet_number(std::string_view cell);

/// Whether the cell is a formula that stands in place of its value.
bool is_formula(std::string_view cell);

/// Learns a table's decimal mark from all its numbers, since "1,200" alone does not tell.
class SheetNumbers {
 public:
  /// `separator` is the one between the table's cells.
  explicit SheetNumbers(char separator) : separator_(separator) {}

  /// To be called with every numeric cell before the first `value`.
  void observe(std::string_view cell);

  /// The number without its unit. Nothing where `value` would throw.
  std::optional<double> read(std::string_view cell) const;

  /// Throws `Error` if the cell is no finite number, or could be either of two. `column` names it in the message.
  double value(std::string_view cell, std::string_view column, int line) const;

 private:
  char separator_;
  bool saw_point_ = false;
  bool saw_comma_ = false;
};

}  // namespace optamp
