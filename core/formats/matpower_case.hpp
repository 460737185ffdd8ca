/// A MATPOWER case is MATLAB code. Its tables are read, and it is never run.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optamp/error.hpp>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/formats/named_model.hpp"
#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp::matpower {

/// A piece of the code, with the line on which it starts.
struct Piece {
  std::string_view text;
  int line = 0;
};

/// Only the cells that are asked for need be numbers.
class CaseRow {
 public:
  CaseRow(std::string_view table, Piece piece) : table_(table), line_(piece.line) {
    for (auto word = take_word(piece.text); !word.empty(); word = take_word(piece.text)) {
      while (!word.empty()) {
        const std::string_view cell = word.substr(0, word.find(','));
        if (!cell.empty()) cells_.push_back(cell);
        check_count(cells_.size(), "columns", line_);
        word.remove_prefix(std::min(cell.size() + 1, word.size()));
      }
    }
  }

  int line() const { return line_; }
  size_t size() const { return cells_.size(); }

  double bound(size_t column) const {
    if (column > size()) {
      fail(ErrorCode::wrong_size, fmt::format("this row of {} has {} columns, but needs {}", table_, size(), column),
           "complete it");
    }
    if (const auto value = solver_number(cells_[column - 1])) return *value;
    fail(ErrorCode::syntax,
         fmt::format("'{}' in column {} of {} is not a number", printable(cells_[column - 1]), column, table_),
         "write its value out");
  }
  double number(size_t column) const { return as_coefficient(bound(column), line_); }

  [[noreturn]] void fail(ErrorCode code, const std::string& cause, const std::string& remedy) const {
    throw Error(code, cause, remedy, {.line = line_});
  }

 private:
  std::string_view table_;
  int line_;
  std::vector<std::string_view> cells_;
};

struct CaseTable {
  std::string_view name;
  int line = 0;
  std::vector<Piece> rows;

  /// A missing or extra cell shifts all after it, so every row must be as long as the first.
  template <typename Visit>
  void for_each(Visit&& visit) const {
    size_t width = 0;
    for (size_t i = 0; i < rows.size(); ++i) {
      const CaseRow row(name, rows[i]);
      if (i == 0) width = row.size();
      if (row.size() != width) {
        row.fail(ErrorCode::wrong_size,
                 fmt::format("this row of {} has {} columns, and the first has {}", name, row.size(), width),
                 "make them equal");
      }
      visit(row, i);
    }
  }
};

struct Case {
  std::map<std::string_view, CaseTable> tables;
  double load_divisor = 1;
  double reactance_divisor = 1;
  int version = 0;  ///< 0 if the case does not say.
  std::set<std::string> ignored;
  std::optional<Piece> base;          ///< The value of baseMVA.
  std::optional<Error> network_code;  ///< Why the branches cannot be read, which matters only to a power flow.

  const CaseTable& table(std::string_view name) const {
    if (const auto found = tables.find(name); found != tables.end()) return found->second;
    throw Error(ErrorCode::syntax, fmt::format("the case has no table mpc.{}", name),
                "a dispatch needs mpc.bus, mpc.gen and mpc.gencost, and a power flow mpc.branch too");
  }
};

/// The code alone, line for line: no comments, and strings emptied, but for the digit of a version.
std::string without_comments(std::string_view text);

/// The result refers to the code, which must outlive it.
Case read_case(std::string_view code);

}  // namespace optamp::matpower
