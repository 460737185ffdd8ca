#include "core/formats/nl.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>
#include <optional>
#include <set>
#include <system_error>
#include <tuple>
#include <utility>
#include <vector>

#include "core/formats/expression_text.hpp"
#include "core/formats/named_model.hpp"
#include "core/formats/nl_tokens.hpp"
#include "core/formats/scanning.hpp"
#include "core/formats/text_file.hpp"
#include "core/problem/nonlinear/sorting.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

constexpr int deepest_nl = 1000;

enum Operator { plus = 0, minus = 1, times = 2, over = 3, to_the = 5, negated = 16, sum_of_list = 54 };
enum SpecialPower { to_a_constant = 76, squared = 77, constant_to_the = 78 };

std::string operator_name(int code) {
  static const std::map<int, const char*> names = {{4, "mod"},
                                                   {6, "less"},
                                                   {11, "min"},
                                                   {12, "max"},
                                                   {13, "floor"},
                                                   {14, "ceil"},
                                                   {15, "abs"},
                                                   {20, "or"},
                                                   {21, "and"},
                                                   {22, "<"},
                                                   {23, "<="},
                                                   {24, "=="},
                                                   {28, ">="},
                                                   {29, ">"},
                                                   {30, "!="},
                                                   {34, "not"},
                                                   {35, "if"},
                                                   {37, "tanh"},
                                                   {38, "tan"},
                                                   {39, "sqrt"},
                                                   {40, "sinh"},
                                                   {41, "sin"},
                                                   {42, "log10"},
                                                   {43, "log"},
                                                   {44, "exp"},
                                                   {45, "cosh"},
                                                   {46, "cos"},
                                                   {47, "atanh"},
                                                   {48, "atan2"},
                                                   {49, "atan"},
                                                   {50, "asinh"},
                                                   {51, "asin"},
                                                   {52, "acosh"},
                                                   {53, "acos"},
                                                   {55, "div"},
                                                   {56, "precision"},
                                                   {57, "round"},
                                                   {58, "trunc"},
                                                   {59, "count"},
                                                   {60, "numberof"},
                                                   {64, "piecewise-linear term"}};
  const auto found = names.find(code);
  return found == names.end() ? "unknown" : found->second;
}

/// Segments come in any order, but the graph needs the variables' bounds. So a first pass reads all but the
/// expressions, which it only checks, and a second builds those.
class Reader {
 public:
  explicit Reader(std::string_view bytes) : tokens_(bytes) { read_header(); }

  Problem read() {
    const NlTokens body = tokens_;
    read_segments();
    check_complete();
    mark_integers();
    Problem problem = builder_.build();
    variables_ = &problem.variables;
    tokens_ = body;
    seen_.clear();
    try {
      read_segments();
    } catch (const Error& error) {
      throw Error(error.code(), error.cause(), error.remedy(), {.line = tokens_.line()});
    }
    add_expressions(problem, std::move(terms_));
    return problem;
  }

 private:
  bool building() const { return variables_ != nullptr; }

  [[noreturn]] void refuse(const std::string& things, const std::string& remedy) const {
    tokens_.fail(ErrorCode::unsupported, things + " are not supported", remedy);
  }

  void read_header() {
    const char form = tokens_.key();
    if (form != 'g' && form != 'b') tokens_.fail(ErrorCode::syntax, "an .nl file begins with 'g' or 'b'");
    tokens_.skip_line();
    const std::vector<int> sizes = tokens_.header_line(3);
    n_ = sizes[0];
    m_ = sizes[1];
    objectives_ = sizes[2];
    check_count(n_, "variables", 2);
    check_count(std::max(m_, objectives_), "rows", 2);
    if (static_cast<size_t>(n_) + m_ > tokens_.bytes_left())
      tokens_.fail(ErrorCode::syntax, "the file is too short for the variables and rows that its header counts");
    tokens_.header_line(2);
    tokens_.header_line(2);
    nonlinear_ = tokens_.header_line(2);
    const bool big_endian = tokens_.header_line(2)[2] == 2;
    integers_ = tokens_.header_line(2);
    entries_left_ = tokens_.header_line(2);
    tokens_.header_line(2);
    long defined = 0;
    for (const int count : tokens_.header_line(3)) defined += count;
    check_count(defined, "defined variables", 10);
    defined_count_ = static_cast<int>(defined);
    if (form == 'b') tokens_.begin_binary(big_endian);
    for (int i = 0; i < n_; ++i) builder_.add_variable({});
    for (int j = 0; j < m_; ++j) builder_.add_constraint({});
    if (objectives_ > 1)
      builder_.draft().notes.push_back(fmt::format("The file has {} objectives; the first is used.", objectives_));
  }

  void once(char key, int index = 0) {
    if (seen_.emplace(key, index).second) return;
    tokens_.fail(ErrorCode::syntax, fmt::format("the segment {}{} comes twice", key, index));
  }

  void read_segments() {
    while (!tokens_.at_end()) {
      const char key = tokens_.key();
      if (key == 'C' || key == 'O') {
        read_row(key);
      } else if (key == 'J' || key == 'G') {
        read_linear_part(key);
      } else if (key == 'V') {
        read_defined_variable();
      } else if (key == 'b' || key == 'r') {
        read_bounds(key);
      } else if (key == 'x' || key == 'd') {
        read_start(key);
      } else if (key == 'k') {
        for (int left = tokens_.integer(); left > 0; --left) tokens_.integer();
      } else if (key == 'S') {
        skip_suffix();
      } else if (key == 'F' || key == 'L') {
        refuse(key == 'F' ? "imported functions" : "logical constraints", "write the model in plain algebra");
      } else {
        tokens_.fail(ErrorCode::syntax, fmt::format("no segment begins with {}", shown(key)));
      }
    }
  }

  static std::string shown(char key) {
    return key > ' ' && key <= '~' ? fmt::format("'{}'", key) : fmt::format("the byte {}", key & 0xFF);
  }

  void read_row(char key) {
    const int index = key == 'C' ? tokens_.index(m_, "row") : tokens_.index(objectives_, "objective");
    once(key, index);
    const bool maximise = key == 'O' && tokens_.integer() != 0;
    Expression sum = expression(0);
    if (key == 'O' && index > 0) return;
    if (maximise) builder_.draft().sense = Sense::maximise;
    if (building() && (!sum.terms.empty() || sum.constant != 0))
      terms_.rows[key == 'C' ? index : objective_row] = std::move(sum.tidy());
  }

  void read_linear_part(char key) {
    const int index = key == 'J' ? tokens_.index(m_, "row") : tokens_.index(objectives_, "objective");
    once(key, index);
    for (int left = tokens_.integer(); left > 0; --left) {
      const int variable = tokens_.index(n_, "variable");
      const double value = tokens_.number();
      if (building()) continue;
      --entries_left_[key == 'J' ? 0 : 1];
      if (key == 'J' || index == 0) builder_.add_linear(key == 'J' ? index : objective_row, variable, value);
    }
  }

  void read_defined_variable() {
    const int index = tokens_.index(n_ + defined_count_, "defined variable");
    if (index < n_) tokens_.fail(ErrorCode::wrong_size, fmt::format("there is no defined variable {}", index));
    int left = tokens_.integer();
    tokens_.integer();
    Expression sum;
    for (; left > 0; --left) {
      const Expression term = variable();
      sum.add(tokens_.number(), term);
    }
    sum.add(1, expression(0));
    once('V', index);
    defined_[index] = std::move(sum.tidy());
  }

  std::pair<double, double> bounds() {
    const char kind = tokens_.key();
    if (kind == '5') refuse("complementarity conditions", "state them as an optimization problem");
    if (kind < '0' || kind > '4') tokens_.fail(ErrorCode::syntax, fmt::format("no bounds begin with {}", shown(kind)));
    if (kind == '3') return {-infinity, infinity};
    const double value = tokens_.number();
    if (kind == '0') return {value, tokens_.number()};
    return {kind == '1' ? -infinity : value, kind == '2' ? infinity : value};
  }

  void read_bounds(char key) {
    once(key);
    const auto set = [&](auto& items, int count, const char* thing) {
      for (int k = 0; k < count; ++k) {
        const auto limits = bounds();
        if (building()) continue;
        std::tie(items[k].min, items[k].max) = limits;
        check_bounds(thing, items[k].name, limits.first, limits.second, tokens_.line());
      }
    };
    if (key == 'b') set(builder_.draft().variables, n_, "variable");
    if (key == 'r') set(builder_.draft().constraints, m_, "constraint");
  }

  /// A variable that is not listed starts at zero. The multipliers' start is not used.
  void read_start(char key) {
    std::optional<Vector>& start = builder_.draft().start;
    for (int left = tokens_.integer(); left > 0; --left) {
      const int index = key == 'x' ? tokens_.index(n_, "variable") : tokens_.index(m_, "row");
      const double value = tokens_.number();
      if (key != 'x' || building()) continue;
      if (!start) start = Vector::Zero(n_);
      (*start)[index] = value;
    }
  }

  void skip_suffix() {
    const bool real = (tokens_.integer() & 4) != 0;
    int left = tokens_.integer();
    if (is_one_of(tokens_.name(), {"sos", "sosno"})) refuse("special ordered sets", "use binary variables");
    for (; left > 0; --left) {
      tokens_.integer();
      if (real) {
        tokens_.number();
      } else {
        tokens_.integer();
      }
    }
  }

  void check_complete() const {
    const auto require = [&](bool holds, const std::string& part) {
      if (!holds) tokens_.fail(ErrorCode::syntax, fmt::format("the file lacks {}, so it may be cut short", part));
    };
    require(n_ == 0 || seen_.contains({'b', 0}), "the variables' bounds");
    require(m_ == 0 || seen_.contains({'r', 0}), "the rows' bounds");
    for (int j = 0; j < m_; ++j) require(seen_.contains({'C', j}), fmt::format("the segment C{}", j));
    require(objectives_ == 0 || seen_.contains({'O', 0}), "the objective");
    require(entries_left_[0] <= 0 && entries_left_[1] <= 0, "some of the linear terms that its header counts");
  }

  /// Integers come last in each group: nonlinear in both rows and objective, in rows, in the objective, and linear.
  void mark_integers() {
    const auto mark = [&](long end, long count, bool binary) {
      if (count > 0 && (count > end || end > n_))
        throw Error(ErrorCode::wrong_size, "the header counts more integers than variables", "write the file again",
                    {.line = 7});
      for (long i = end - count; i < end; ++i) {
        Variable& variable = builder_.draft().variables[i];
        variable.binary = binary || (variable.min > -1 && variable.max < 2);
        if (variable.binary) continue;
        if (std::ceil(variable.min) < std::floor(variable.max)) {
          throw Error(ErrorCode::unsupported, fmt::format("variable {} is a general integer", i + 1),
                      "write it as a sum of binary variables, or relax it", {.line = 7});
        }
        settle_integer(variable, 7);
      }
    };
    mark(nonlinear_[2], integers_[2], false);
    mark(nonlinear_[0], integers_[3], false);
    mark(nonlinear_[1], integers_[4], false);
    mark(n_, integers_[1], false);
    mark(n_ - integers_[1], integers_[0], true);
  }

  Expression variable() {
    const int index = tokens_.index(n_ + defined_count_, "variable");
    if (index >= n_ && !seen_.contains({'V', index}))
      tokens_.fail(ErrorCode::syntax, fmt::format("variable {} is used before it is defined", index));
    if (!building()) return {};
    if (index < n_) return terms_.graph.variable(index, {(*variables_)[index].min, (*variables_)[index].max});
    terms_.graph.charge(defined_[index].terms.size());
    return defined_[index];
  }

  Expression expression(int depth) {
    if (depth > deepest_nl) {
      tokens_.fail(ErrorCode::limit, fmt::format("an expression is nested deeper than {}", deepest_nl),
                   "give a part of it a variable of its own");
    }
    const char key = tokens_.key();
    if (key == 'n') return {tokens_.number()};
    if (key == 's' || key == 'l') return {static_cast<double>(tokens_.integer(key == 's' ? 2 : 4))};
    if (key == 'v') return variable();
    if (key != 'o') tokens_.fail(ErrorCode::syntax, fmt::format("no expression begins with {}", shown(key)));
    return operation(tokens_.integer(), depth + 1);
  }

  Expression operation(int code, int depth) {
    ExpressionGraph& graph = terms_.graph;
    if (code == negated) return -1 * expression(depth);
    if (code == plus || code == minus || code == sum_of_list) {
      int left = code == sum_of_list ? tokens_.integer() : 2;
      Expression sum = left > 0 ? expression(depth) : Expression{};
      for (; left > 1; --left) sum.add(code == minus ? -1 : 1, expression(depth));
      return sum;
    }
    if (code == times || code == over || code == to_the || (code >= to_a_constant && code <= constant_to_the)) {
      Expression first = expression(depth);
      Expression second = code == squared ? Expression{2} : expression(depth);
      if (!building()) return {};
      if (code == times) return graph.product(std::move(first), std::move(second));
      return code == over ? graph.quotient(std::move(first), std::move(second))
                          : graph.power(std::move(first), std::move(second));
    }
    const std::string name = operator_name(code);
    if (ExpressionGraph trial; !apply_named(trial, name, {1})) {
      tokens_.fail(ErrorCode::unsupported, fmt::format("the operator o{} ({}) is not supported", code, name),
                   "use + - * /, powers, sqrt, exp, log, log10, sin, cos, tan, sinh, cosh and tanh");
    }
    const Expression argument = expression(depth);
    return building() ? *apply_named(graph, name, argument) : Expression{};
  }

  NlTokens tokens_;
  ProblemBuilder builder_;
  int n_ = 0;
  int m_ = 0;
  int objectives_ = 0;
  int defined_count_ = 0;
  std::vector<int> nonlinear_;     ///< Lines 5,
  std::vector<int> integers_;      ///< 7
  std::vector<int> entries_left_;  ///< and 8 of the header.
  std::set<std::pair<char, int>> seen_;

  const std::vector<Variable>* variables_ = nullptr;
  NonlinearTerms terms_;
  std::map<int, Expression> defined_;
};

/// A .row file lists the objectives after the rows.
template <typename Named>
void read_names(std::vector<Named>& items, const std::filesystem::path& file, bool may_have_more,
                std::vector<std::string>& notes) {
  if (std::error_code fault; !std::filesystem::is_regular_file(file, fault)) return;
  const std::string text = read_text_file(file.string());
  std::vector<std::string_view> names;
  for (std::string_view rest = trimmed(text); !rest.empty();) names.push_back(trimmed(take_line(rest)));
  if (names.size() < items.size() || (names.size() > items.size() && !may_have_more)) {
    notes.push_back(fmt::format("{} has {} names where {} are needed, so it is not used.",
                                printable(file.filename().string()), names.size(), items.size()));
    return;
  }
  for (size_t k = 0; k < items.size(); ++k) {
    if (!names[k].empty()) items[k].name = names[k];
  }
}

}  // namespace

bool looks_like_nl(std::string_view text) {
  std::string_view first = take_line(text);
  first = first.substr(0, first.find('#'));
  return (first.starts_with('g') || first.starts_with('b')) &&
         first.find_first_not_of("0123456789 \t\r.e+-", 1) == std::string_view::npos && !trimmed(text).empty() &&
         is_digit(trimmed(text)[0]);
}

bool looks_like_binary_nl(std::string_view bytes) { return bytes.starts_with('b') && looks_like_nl(bytes); }

Problem read_nl(std::string_view text, const ReadOptions& /*options*/) { return Reader(text).read(); }

void read_nl_names(Problem& problem, const std::string& path) {
  std::filesystem::path stem = path;
  if (same_word(stem.extension().string(), ".gz")) stem.replace_extension();
  if (!same_word(stem.extension().string(), ".nl")) return;
  read_names(problem.variables, stem.replace_extension(".col"), false, problem.notes);
  read_names(problem.constraints, stem.replace_extension(".row"), true, problem.notes);
}

}  // namespace optamp
