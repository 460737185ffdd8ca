/// Gives each column of a table of generators its role, from the headings, the numbers and the user's `--column`.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/formats/tables/roles.hpp"
#include "core/formats/tables/table.hpp"

namespace optamp {

struct Column : Guess {
  TableColumn* data = nullptr;
  bool given = false;  ///< The user has said its role.

  const Heading& heading() const { return data->heading; }
  ColumnUnit& unit() const { return data->heading.unit; }
  std::string title() const;  ///< Fit for a message.
  void leave_out(std::string_view reason);
};

/// Each column is left either with a role that it surely has, or with `Role::ignore` and the reason. One that may
/// change the answer, and is not understood, is refused with the option that would settle it.
class Columns {
 public:
  /// `choices` are the values of `--column`. The table must outlive this.
  Columns(Table& table, const std::vector<std::string>& choices);

  /// The first with this role; null if there is none.
  Column* find(Role role);
  std::vector<Column*> all(Role role);
  const std::vector<Column>& list() const { return columns_; }
  Table& table() { return table_; }

  /// Such as "--column 'min:%=Min load'".
  std::string option(const Column& column, Role role, std::string_view unit = {}) const;
  [[noreturn]] void refuse(const std::string& cause, const std::string& remedy,
                           ErrorCode code = ErrorCode::syntax) const;
  void note(std::string text) { table_.notes.push_back(std::move(text)); }

 private:
  void apply(const std::string& choice);
  void load();
  bool only_describes(const Column& column);
  void weigh_content(Column& column);
  void weigh_unknown(Column& column);
  void read_planning_table();
  void choose_name_and_count();
  bool is_vacant(Role role);
  void fill_vacancies();
  void compare_rivals();
  void refuse_gaps();
  void refuse_doubts();
  void refuse_two_units() const;

  Table& table_;
  std::vector<Column> columns_;
};

/// How well a row would do as the header: 0 for not at all, 1 for mere text, and 2 more for each role that it names.
int header_score(const SheetRow& row, const std::vector<std::string>& choices);

}  // namespace optamp
