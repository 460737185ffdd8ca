/// QPLIB files (Furini et al., Mathematical Programming Computation 11, 2019). They have no keywords: three letters,
/// for the objective, the variables and the constraints, say which sections follow, and each has its fixed place.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>
#include <string>
#include <utility>
#include <vector>

#include "core/formats/named_model.hpp"
#include "core/formats/readers.hpp"
#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

bool is_type(std::string_view word) {
  const std::string type = lower_case(word.substr(0, 4));
  return type.size() == 3 && is_in(type[0], "ldcq") && is_in(type[1], "cbmig") && is_in(type[2], "nbldcq");
}

/// The next line that is no comment; empty at the end. What follows a line's own fields is a remark.
std::string_view take_data(std::string_view& text, int& line) {
  while (!text.empty()) {
    const std::string_view data = trimmed(take_line(text));
    ++line;
    if (!data.empty() && !is_in(data[0], "!%#")) return data;
  }
  return {};
}

/// A vector, and the line that gave each of its values.
struct Values {
  std::vector<double> value;
  std::vector<int> line;
};

class QplibReader {
 public:
  explicit QplibReader(std::string_view text) : text_(text) {}

  Problem read() {
    Problem& draft = builder_.draft();
    draft.name = first_word("the name");
    const std::string type = lower_case(first_word("the type"));
    if (!is_type(type))
      fail(ErrorCode::syntax, fmt::format("'{}' is no type of problem", printable(type)),
           "write three letters, such as QCL");
    read_sense();
    const bool has_rows = !is_in(type[2], "nb");
    n_ = size("variables");
    m_ = has_rows ? size("rows") : 0;
    for (int j = 0; j < n_; ++j) builder_.add_variable({});
    for (int i = 0; i < m_; ++i) builder_.add_constraint({});

    if (type[0] != 'l') for_entries("the objective's quadratic terms", [&] { add_product(objective_row); });
    const Values linear = vector("the objective's linear terms", n_);
    for (int j = 0; j < n_; ++j) builder_.add_linear(objective_row, j, as_coefficient(linear.value[j], linear.line[j]));
    next("the objective's constant");
    draft.objective.constant = coefficient();
    if (is_in(type[2], "dcq")) for_entries("the rows' quadratic terms", [&] { add_product(index(m_)); });
    if (has_rows) {
      for_entries("the rows' linear terms", [&] {
        const int row = index(m_);
        const int variable = index(n_);
        builder_.add_linear(row, variable, coefficient());
      });
    }
    next("the value for infinity");
    infinite_ = number();
    if (infinite_ <= 0)
      fail(ErrorCode::bad_value, "the value for infinity is not above 0",
           "check the type, which says what sections there are");
    const std::vector<int> row_lines = has_rows ? read_bounds("the rows'", draft.constraints) : std::vector<int>();
    std::vector<int> lines =
        type[1] == 'b' ? std::vector<int>(n_, line_) : read_bounds("the variables'", draft.variables);
    const double kind = type[1] == 'b' ? 2 : type[1] == 'i' ? 1 : 0;
    const Values kinds =
        is_in(type[1], "mg") ? vector("the variables' types", n_) : Values{std::vector(n_, kind), lines};

    const Values start = vector("the starting point", n_);
    if (std::any_of(start.value.begin(), start.value.end(), [](double x) { return x != 0; }))
      draft.start = Vector::Map(start.value.data(), n_);
    if (has_rows) vector("the rows' starting multipliers", m_);
    vector("the bounds' starting multipliers", n_);
    read_names("the variables' names", draft.variables);
    // Some writers leave this count out where there are no rows.
    if (has_rows || !trimmed(text_).empty()) read_names("the rows' names", draft.constraints);
    if (!take_data(text_, line_).empty())
      fail(ErrorCode::syntax, "the file goes on after the rows' names", "check the type and the counts");

    for (int i = 0; i < m_; ++i)
      check_bounds("constraint", draft.constraints[i].name, draft.constraints[i].min, draft.constraints[i].max,
                   row_lines[i]);
    for (int j = 0; j < n_; ++j) settle(draft.variables[j], kinds.value[j], lines[j], kinds.line[j]);
    return builder_.build();
  }

 private:
  [[noreturn]] void fail(ErrorCode code, const std::string& cause, const std::string& remedy) const {
    throw Error(code, cause, remedy, {.line = line_});
  }

  void next(std::string_view section) {
    section_ = section;
    fields_ = take_data(text_, line_);
    if (fields_.empty())
      fail(ErrorCode::syntax, fmt::format("the file ends before {}", section), "it may be cut short");
  }

  std::string_view first_word(std::string_view section) {
    next(section);
    return take_word(fields_);
  }

  double number() {
    std::string_view word = take_word(fields_);
    word = word.substr(0, word.find_first_of("#!%"));
    if (const auto value = solver_number(word)) return *value;
    fail(ErrorCode::syntax,
         word.empty() ? fmt::format("a number is missing in {}", section_)
                      : fmt::format("'{}' in {} is not a number", printable(word), section_),
         "check the line, and the counts and the type before it");
  }

  double coefficient() { return as_coefficient(number(), line_); }

  size_t count(std::string_view section) {
    next(section);
    const double value = number();
    constexpr double most = 1e15;
    if (value < 0 || value > most || value != std::floor(value))
      fail(ErrorCode::syntax, fmt::format("{} is no count of {}", value, section),
           "check the counts and the type before it");
    // A count with further numbers beside it is an entry, so the count before it was too small.
    if (solver_number(take_word(fields_)))
      fail(ErrorCode::wrong_size, fmt::format("an entry stands where the count of {} should", section),
           "check the counts before it");
    return static_cast<size_t>(value);
  }

  int size(std::string_view things) {
    const size_t value = count(things);
    check_count(value, things, line_);
    return static_cast<int>(value);
  }

  /// From 0.
  int index(int size) {
    const double value = number();
    if (value >= 1 && value <= size && value == std::floor(value)) return static_cast<int>(value) - 1;
    fail(ErrorCode::wrong_size, fmt::format("{} in {} is no index from 1 to {}", value, section_, size), "correct it");
  }

  template <typename Read>
  void for_entries(std::string_view section, Read&& read) {
    for (size_t left = count(section); left > 0; --left) {
      next(section);
      read();
    }
  }

  /// A default, and then the exceptions.
  Values vector(std::string_view section, int size) {
    next(section);
    const double usual = number();
    if (solver_number(take_word(fields_)))
      fail(ErrorCode::wrong_size, fmt::format("an entry stands where the default of {} should", section),
           "check the counts before it");
    Values values{std::vector(size, usual), std::vector(size, line_)};
    for_entries(section, [&] {
      const int k = index(size);
      values.value[k] = number();
      values.line[k] = line_;
    });
    return values;
  }

  /// An entry adds ½v·xᵢxⱼ, off the diagonal too: the library's published values need that reading.
  void add_product(int row) {
    const int first = index(n_);
    const int second = index(n_);
    builder_.add_product(row, first, second, coefficient() / 2);
  }

  void read_sense() {
    const std::string_view word = first_word("the sense");
    if (is_one_of(word, {"maximize", "maximise", "max"})) {
      builder_.draft().sense = Sense::maximise;
    } else if (!is_one_of(word, {"minimize", "minimise", "min"})) {
      fail(ErrorCode::bad_value, fmt::format("unknown sense '{}'", printable(word)), "write minimize or maximize");
    }
  }

  /// Returns the last line that bounds each.
  template <typename Bounded>
  std::vector<int> read_bounds(std::string_view whose, std::vector<Bounded>& things) {
    const auto bound = [&](double value) {
      return std::abs(value) >= infinite_ ? std::copysign(infinity, value) : as_bound(value);
    };
    const int size = static_cast<int>(things.size());
    const Values lower = vector(fmt::format("{} lower bounds", whose), size);
    Values upper = vector(fmt::format("{} upper bounds", whose), size);
    for (int k = 0; k < size; ++k) {
      things[k].min = bound(lower.value[k]);
      things[k].max = bound(upper.value[k]);
    }
    return std::move(upper.line);
  }

  template <typename Named>
  void read_names(std::string_view section, std::vector<Named>& things) {
    for_entries(section, [&] {
      Named& thing = things[index(static_cast<int>(things.size()))];
      if (const std::string_view name = take_word(fields_); !name.empty()) thing.name = name;
    });
  }

  /// The kinds are 0 for continuous, 1 for integer and 2 for binary.
  static void settle(Variable& variable, double kind, int bounds_line, int kind_line) {
    if (kind != 0 && kind != 1 && kind != 2) {
      throw Error(ErrorCode::bad_value, fmt::format("'{}' has the type {}", printable(variable.name), kind),
                  "write 0 for continuous, 1 for integer or 2 for binary", {.line = kind_line});
    }
    variable.binary = kind == 2;
    settle_bounds(variable, bounds_line);
    if (kind == 1) settle_integer(variable, kind_line);
  }

  std::string_view text_;
  std::string_view fields_;
  std::string section_;
  int line_ = 0;
  int n_ = 0;
  int m_ = 0;
  double infinite_ = infinity;
  ProblemBuilder builder_;
};

}  // namespace

bool looks_like_qplib(std::string_view text) {
  int line = 0;
  take_data(text, line);
  std::string_view type = take_data(text, line);
  std::string_view sense = take_data(text, line);
  return is_type(take_word(type)) && is_one_of(take_word(sense).substr(0, 3), {"min", "max"});
}

Problem read_qplib(std::string_view text, const ReadOptions& /*options*/) { return QplibReader(text).read(); }

}  // namespace optamp
