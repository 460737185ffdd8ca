#include "core/formats/matpower_case.hpp"

#include "core/formats/matpower_scaling.hpp"

namespace optamp::matpower {
namespace {

/// Stands for a line end after "...": it counts as a line, and separates like a space.
constexpr char continuation = '\v';

constexpr const char* save_it = "load the case in MATLAB or Octave and write it out with savecase";

/// Takes off the code up to the first of `ends` that lies outside all brackets.
Piece take_piece(Piece& code, std::string_view ends) {
  Piece piece{.line = code.line};
  size_t end = 0;
  bool started = false;
  for (int depth = 0; end < code.text.size(); ++end) {
    const char c = code.text[end];
    if (c == '\n' || c == continuation) ++code.line;
    if (depth <= 0 && ends.find(c) != std::string_view::npos) break;
    if (c == '[' || c == '(' || c == '{') ++depth;
    if (c == ']' || c == ')' || c == '}') --depth;
    if (!started) piece.line = code.line;
    started = started || !is_blank(c);
  }
  piece.text = trimmed(code.text.substr(0, end));
  code.text.remove_prefix(std::min(end + 1, code.text.size()));
  return piece;
}

CaseTable read_case_table(std::string_view name, Piece value) {
  CaseTable table{.name = name, .line = value.line};
  value.text = value.text.substr(1, value.text.size() - 2);
  while (!value.text.empty()) {
    const Piece row = take_piece(value, ";\n");
    if (!row.text.empty()) table.rows.push_back(row);
    // gencost may have a second row for each generator.
    check_count(name == "gencost" ? table.rows.size() / 2 : table.rows.size(), "rows", row.line);
  }
  return table;
}

class CaseReader {
 public:
  Case read(std::string_view code) {
    for (Piece rest{code, 1}; !rest.text.empty();) {
      Piece statement = take_piece(rest, ";,\n");
      count_blocks(statement.text);
      const Piece target = take_piece(statement, "=");
      const Piece value = take_piece(statement, "");
      if (!value.text.empty()) read_assignment(target, value);
    }
    // Only a case of version 1 has its tables as plain variables.
    if (owner_.empty()) case_.version = 1;
    return std::move(case_);
  }

 private:
  void count_blocks(std::string_view statement) {
    const std::string_view word = statement.substr(0, statement.find_first_of(" \t("));
    if (is_one_of(word, {"if", "for", "while"})) ++open_blocks_;
    if (is_one_of(word, {"end", "endif", "endfor", "endwhile"}) && open_blocks_ > 0) --open_blocks_;
  }

  void read_assignment(const Piece& target, const Piece& value) {
    const std::string_view path = trimmed(target.text.substr(0, target.text.find('(')));
    const size_t dot = path.find('.');
    const std::string_view prefix = path.substr(0, dot == std::string_view::npos ? 0 : dot);
    const std::string_view field = path.substr(dot + 1);
    if (case_.tables.empty()) owner_ = prefix;
    if (!owner_.empty() && path == owner_) throw by_code(target);
    const bool whole = path == target.text;
    const bool is_table = whole && value.text.starts_with('[') && value.text.find(']') == value.text.size() - 1;
    if (prefix == owner_ &&
        (field == "bus" || field == "gen" || field == "gencost" || field == "branch" || field == "switch"))
      return is_table ? set_table(field, value) : change_table(field, target, value);
    scaling_.assign(path, whole && open_blocks_ == 0 ? value.text : "");
    if (prefix != owner_) return;
    if (field == "baseMVA") case_.base = value;
    if (field == "version") case_.version = value.text.ends_with('1') ? 1 : 2;
    // Any table of an extension may change the answer: DC lines, storage, limits on interfaces.
    const std::string_view group = field.substr(0, field.find('.'));
    const bool extends = is_table && !owner_.empty() && std::any_of(value.text.begin(), value.text.end(), is_digit) &&
                         !is_one_of(group, {"areas", "order"});
    if (extends || group == "A" || group == "N" || group == "dcline" || group == "reserves")
      case_.ignored.emplace(printable(group));
  }

  void set_table(std::string_view field, const Piece& value) {
    case_.tables[field] = read_case_table(field, value);
    if (field == "bus") case_.load_divisor = 1;
    if (field == "branch") case_.reactance_divisor = 1;
  }

  void change_table(std::string_view field, const Piece& target, const Piece& value) {
    if ((field == "bus" || field == "branch") && open_blocks_ == 0 && scaling_.follow(target.text, value.text)) return;
    if (field == "branch" || field == "switch") {
      case_.network_code = by_code(target);
    } else if (value.text.starts_with('[') && value.text.find(']') == std::string_view::npos) {
      throw Error(ErrorCode::syntax, fmt::format("the table {} is not closed", printable(target.text)),
                  "the file may be cut short", {.line = target.line});
    } else {
      throw by_code(target);
    }
  }

  static Error by_code(const Piece& target) {
    return {ErrorCode::unsupported,
            fmt::format("'{}' is set by code, which optamp does not run", printable(target.text)),
            save_it,
            {.line = target.line}};
  }

  Case case_;
  Scaling scaling_{case_};
  std::string_view owner_;  ///< "mpc", or empty.
  int open_blocks_ = 0;     ///< Within one, a statement may run any number of times.
};

}  // namespace

std::string without_comments(std::string_view text) {
  std::string code;
  code.reserve(text.size() + 1);
  int block_depth = 0;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    if (trimmed(line) == "%{") ++block_depth;
    char end = '\n';
    for (size_t i = 0; block_depth == 0 && i < line.size() && line[i] != '%' && line[i] != '#'; ++i) {
      const char c = line[i];
      if (c == '.' && line.substr(i, 3) == "...") {
        end = continuation;
        break;
      }
      const char before = i > 0 ? line[i - 1] : ' ';
      const bool transposes = is_letter(before) || is_digit(before) || before == ']' || before == ')' || before == '.';
      code += c == continuation ? ' ' : c;
      if (c != '"' && (c != '\'' || transposes)) continue;
      const size_t close = std::min(line.find(c, i + 1), line.size());
      if (close == i + 2 && is_digit(line[i + 1])) code += line[i + 1];
      i = close;
    }
    if (block_depth > 0 && trimmed(line) == "%}") --block_depth;
    code += end;
  }
  return code;
}

Case read_case(std::string_view code) { return CaseReader().read(code); }

}  // namespace optamp::matpower
