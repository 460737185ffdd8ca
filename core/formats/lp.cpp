/// CPLEX LP files, as CPLEX, Gurobi, HiGHS, SCIP, GLPK and the modelling languages write them.
#include <fmt/format.h>

#include <optamp/error.hpp>
#include <utility>

#include "core/formats/lp_tokens.hpp"
#include "core/formats/named_model.hpp"
#include "core/formats/readers.hpp"
#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

using Kind = LpToken::Kind;

/// Takes any run of + and −, and returns its sign; nothing if there was none.
std::optional<double> take_signs(LpLexer& lexer) {
  std::optional<double> sign;
  while (lexer.peek().is('+') || lexer.peek().is('-')) sign = sign.value_or(1) * (lexer.take().is('-') ? -1 : 1);
  return sign;
}

/// Takes a signed number or infinity, if one stands next.
std::optional<double> take_value(LpLexer& lexer) {
  LpLexer ahead = lexer;
  const double sign = take_signs(ahead).value_or(1);
  const LpToken token = ahead.take();
  const auto value = token.kind == Kind::number || token.kind == Kind::name ? solver_number(token.text) : std::nullopt;
  if (!value) return std::nullopt;
  lexer = ahead;
  return sign * *value;
}

bool ends_section(const LpToken& token) { return token.kind == Kind::keyword || token.kind == Kind::end_of_text; }

/// What `value <= x` says of x is what `x >= value` does.
Kind mirrored(Kind kind) {
  return kind == Kind::at_most ? Kind::at_least : kind == Kind::at_least ? Kind::at_most : kind;
}

/// lp_solve's format shares the extension, but starts with "max:" or a C comment and ends its statements with ';'.
void refuse_lp_solve(std::string_view text) {
  text = trimmed(text);
  const std::string_view first = trimmed(take_line(text));
  const bool c_comment = first.starts_with("/*") || first.starts_with("//");
  if (!c_comment && (first.starts_with('\\') || !first.ends_with(';'))) return;
  throw Error(ErrorCode::unsupported, "the file is in lp_solve's LP format, not CPLEX's",
              "convert it with lp_solve -parse -wfmps OUT.mps");
}

class LpReader {
 public:
  explicit LpReader(std::string_view text) : text_(text), odd_(find_odd_names(text)), lexer_(text, &model_, &odd_) {
    model_.draft().notes = odd_.notes;
    read_commented_constant(text);
  }

  Problem read() {
    if (lexer_.peek().kind != Kind::keyword) expected("Minimize or Maximize");
    while (lexer_.peek().kind == Kind::keyword) {
      const LpKeyword& keyword = *lexer_.take().keyword;
      if (keyword.section == LpSection::end) return finish();
      if (keyword.section == LpSection::maximise) model_.draft().sense = Sense::maximise;
      while (!ends_section(lexer_.peek())) read_statement(keyword);
    }
    fail("the file ends without End", "add that line, unless the file is cut short");
  }

 private:
  int line() const { return lexer_.peek().line; }

  [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
    throw Error(ErrorCode::syntax, cause, remedy, {.line = line()});
  }

  [[noreturn]] void expected(std::string_view what, const std::string& remedy = "correct the line") const {
    const LpToken& token = lexer_.peek();
    if (token.kind == Kind::end_of_text)
      fail(fmt::format("the file ends where {} should be", what), "it may be cut short");
    const std::string_view word = word_around(token.text);
    fail(fmt::format("'{}' stands where {} should be{}", printable(token.text), what,
                     word == token.text ? "" : fmt::format(", in '{}'", printable(word))),
         remedy);
  }

  /// All between the blanks on either side of a token, which its writer may have meant as one name.
  std::string_view word_around(std::string_view token) const {
    std::string_view rest = text_.substr(text_.find_last_of(" \t\n", token.data() - text_.data()) + 1);
    const std::string_view word = take_word(rest);
    return word.size() > token.size() ? word : token;
  }

  void note(std::string text) { model_.draft().notes.push_back(std::move(text)); }

  /// GLPK cannot read a constant in the objective, and so writes it as a comment.
  void read_commented_constant(std::string_view text) {
    constexpr std::string_view mark = "\\* constant term =";
    const size_t at = text.find(mark);
    if (at == std::string_view::npos) return;
    text.remove_prefix(at + mark.size());
    const auto constant = parse_number(take_word(text));
    if (!constant) return;
    model_.draft().objective.constant = *constant;
    note(fmt::format("The objective has the constant {}, which GLPK's comment states.", *constant));
  }

  void read_statement(const LpKeyword& keyword) {
    switch (keyword.section) {
      case LpSection::constraints:
        return read_constraint();
      case LpSection::bounds:
        return read_bound();
      case LpSection::binaries:
      case LpSection::integers:
        return read_integer(keyword.section == LpSection::binaries);
      case LpSection::unsupported:
        refuse_construct(fmt::format("'{}' is {}", printable(lexer_.peek().text), keyword.holds), line());
      default:
        return read_objective();
    }
  }

  int take_variable() {
    const LpToken& token = lexer_.peek();
    if (token.kind != Kind::name) expected("a variable");
    if (token.text[0] == ',') fail("a number has a comma in it", "write decimals with a point, and no separators");
    if (is_one_of(token.text, {"inf", "infinity", "nan"})) as_coefficient(infinity, token.line);
    const int index = model_.variable(token.text, token.line);
    lexer_.take();
    return index;
  }

  /// A variable outside the objective and the rows, which is a slip if it is new, or else one that nothing uses.
  int take_known_variable() {
    const LpToken token = lexer_.peek();
    const int known = model_.draft().variable_count();
    const int index = take_variable();
    if (index == known && !std::exchange(noted_unused_, true)) {
      note(fmt::format("The variable '{}' on line {} is in neither the objective nor a constraint.",
                       printable(token.text), token.line));
    }
    return index;
  }

  double take_coefficient() {
    const LpToken token = lexer_.take();
    return as_coefficient(solver_number(token.text).value_or(infinity), token.line);
  }

  /// After a variable: the other factor of `^ 2` or `* y`, if either follows.
  std::optional<int> take_second_factor(int first) {
    const int start = line();
    std::optional<int> second;
    bool quadratic = true;
    if (lexer_.accept('^')) {
      if (lexer_.peek().kind != Kind::number) expected("the exponent 2");
      quadratic = take_coefficient() == 2;
      second = first;
    } else if (lexer_.accept('*')) {
      second = take_variable();
    }
    if (!quadratic || lexer_.peek().is('*') || lexer_.peek().is('^')) {
      refuse_construct(fmt::format("the term in '{}' is neither linear nor quadratic",
                                   printable(model_.draft().variables[first].name)),
                       start);
    }
    return second;
  }

  /// After "[": products, "]" and perhaps a divisor.
  void read_bracket(int row, double factor) {
    std::vector<Entry> products;
    while (!lexer_.peek().is(']')) {
      const auto sign = take_signs(lexer_);
      if (!sign && !products.empty()) expected("+, - or ]");
      double coefficient = sign.value_or(1);
      if (lexer_.peek().kind == Kind::number) {
        coefficient *= take_coefficient();
        lexer_.accept('*');
      }
      const int first = take_variable();
      const auto second = take_second_factor(first);
      if (!second) expected("^ 2 or * and a variable", "keep linear terms outside the brackets");
      products.push_back({first, *second, coefficient});
    }
    const int closed = lexer_.take().line;
    if (lexer_.accept('/')) {
      if (lexer_.peek().kind != Kind::number) expected("the divisor 2");
      factor = as_coefficient(factor / take_coefficient(), closed);
    } else if (row == objective_row && !products.empty()) {
      note(fmt::format("The objective's bracket on line {} has no '/ 2', so it was not halved.", closed));
    }
    for (const Entry& product : products)
      model_.builder().add_product(row, product.row, product.column, factor * product.value);
  }

  /// Adds a sum of terms to a row, and returns the sum of its constants.
  double read_terms(int row) {
    double constant = 0;
    for (bool first = true;; first = false) {
      const auto sign = take_signs(lexer_);
      const LpToken& next = lexer_.peek();
      if (!sign && !(first && (next.kind == Kind::number || next.kind == Kind::name || next.is('[')))) return constant;
      double coefficient = sign.value_or(1);
      if (next.kind == Kind::number) {
        coefficient *= take_coefficient();
        if (!lexer_.accept('*') && lexer_.peek().kind != Kind::name && !lexer_.peek().is('[')) {
          constant = as_coefficient(constant + coefficient, line());
          continue;
        }
      }
      if (lexer_.accept('[')) {
        read_bracket(row, coefficient);
      } else if (const int variable = take_variable(); const auto second = take_second_factor(variable)) {
        model_.builder().add_product(row, variable, *second, coefficient);
      } else {
        model_.builder().add_linear(row, variable, coefficient);
      }
    }
  }

  void read_objective() {
    if (same_word(lexer_.peek().text, "multi")) {
      LpLexer ahead = lexer_;
      ahead.take();
      if (ahead.accept('-') && same_word(ahead.peek().text, "objectives")) {
        refuse_construct("the file has several objectives", line());
      }
    }
    if (lexer_.peek().kind == Kind::label) lexer_.take();
    model_.draft().objective.constant += read_terms(objective_row);
    if (!ends_section(lexer_.peek())) expected("+, - or Subject To");
  }

  Kind take_comparison() {
    if (!lexer_.peek().compares()) expected("+, -, <=, >= or =");
    return lexer_.take().kind;
  }

  static bool ends_statement(const LpToken& token) {
    return token.starts_line || token.kind == Kind::label || token.kind == Kind::end_of_text;
  }

  /// The `value <=` that opens a range such as `1 <= x + y <= 5`, but not that of an empty row such as `0 <= 5`.
  std::optional<std::pair<Kind, double>> take_left_side() {
    LpLexer ahead = lexer_;
    const auto value = take_value(ahead);
    if (!value || !ahead.peek().compares()) return std::nullopt;
    const Kind kind = ahead.take().kind;
    if (LpLexer further = ahead; take_value(further) && ends_statement(further.peek())) return std::nullopt;
    lexer_ = ahead;
    return std::pair(mirrored(kind), *value);
  }

  void read_constraint() {
    const int start = line();
    const int row = model_.add_row(lexer_.peek().kind == Kind::label ? lexer_.take().text : "", start);
    const auto left = take_left_side();
    const double constant = read_terms(row);
    Constraint& constraint = model_.draft().constraints[row];
    constraint.constant = constant;
    const auto limit = [&](Kind kind, double value) {
      if (kind != Kind::at_most) constraint.min = as_bound(value);
      if (kind != Kind::at_least) constraint.max = as_bound(value);
    };
    const Kind kind = take_comparison();
    if (left && (kind == Kind::equals || left->first != mirrored(kind))) {
      fail("the two comparisons of a range point different ways", "write it as 1 <= x + y <= 5");
    }
    const std::string to_the_left = "move every variable to the left of the comparison";
    const auto value = take_value(lexer_);
    if (!value) expected("a number", to_the_left);
    if (lexer_.peek().kind == Kind::implies) {
      refuse_construct(fmt::format("'{}' is an indicator constraint", printable(constraint.name)), start);
    }
    if (!ends_statement(lexer_.peek())) expected("the end of the constraint", to_the_left);
    if (left) limit(left->first, left->second);
    limit(kind, *value);
    check_bounds("constraint", constraint.name, constraint.min, constraint.max, start);
  }

  void read_bound() {
    const int start = line();
    const auto left = take_value(lexer_);
    if (left && !lexer_.peek().compares()) expected("<=, >= or =", "a bound is on one variable, with no coefficient");
    const Kind left_kind = left ? mirrored(lexer_.take().kind) : Kind::equals;
    const int variable = take_known_variable();
    const auto limit = [&](Kind kind, double value) {
      if (kind != Kind::at_most) model_.set_min(variable, value, start);
      if (kind != Kind::at_least) model_.set_max(variable, value, start);
    };
    if (left) limit(left_kind, *left);
    if (lexer_.peek().compares()) {
      const Kind kind = lexer_.take().kind;
      if (left && (kind == Kind::equals || left_kind != mirrored(kind))) {
        fail("the two comparisons of a bound point different ways", "write it as 1 <= x <= 5");
      }
      const auto value = take_value(lexer_);
      if (!value) expected("a number");
      limit(kind, *value);
    } else if (!left) {
      if (!same_word(lexer_.peek().text, "free")) expected("<=, >=, = or free", "put a sum under Subject To");
      lexer_.take();
      limit(Kind::at_least, -infinity);
      limit(Kind::at_most, infinity);
    }
  }

  void read_integer(bool binary) {
    const int start = line();
    const int variable = take_known_variable();
    model_.set_integer(variable, start);
    if (binary) binaries_.emplace_back(variable, start);
  }

  Problem finish() {
    if (lexer_.peek().kind != Kind::end_of_text)
      note(fmt::format("The text after End, from line {}, was not read.", line()));
    for (const auto& [index, declared] : binaries_) {
      Variable& variable = model_.draft().variables[index];
      variable.binary = true;
      settle_bounds(variable, declared);
    }
    return model_.build();
  }

  NamedModel model_;
  std::string_view text_;
  OddNames odd_;
  LpLexer lexer_;
  std::vector<std::pair<int, int>> binaries_;  ///< Each with its line.
  bool noted_unused_ = false;
};

}  // namespace

bool looks_like_lp(std::string_view text) { return LpLexer(text).peek().kind == Kind::keyword; }

Problem read_lp(std::string_view text, const ReadOptions& /*options*/) {
  refuse_lp_solve(text);
  return LpReader(text).read();
}

}  // namespace optamp
