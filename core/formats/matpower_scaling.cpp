#include "core/formats/matpower_scaling.hpp"

#include <cmath>
#include <vector>

#include "core/formats/expression_text.hpp"

namespace optamp::matpower {
namespace {

constexpr size_t longest_formula = 1000;

bool is_name_character(char c) { return is_letter(c) || is_digit(c) || c == '_' || c == '.'; }

std::string without_blanks(std::string_view text) {
  std::string tight(text);
  std::erase_if(tight, is_blank);
  return tight;
}

/// The PD and QD of "mpc.bus(:, [PD, QD])"; none unless it is whole columns.
std::vector<std::string> whole_columns(std::string_view target) {
  const size_t comma = target.find(',');
  if (comma == std::string_view::npos || !without_blanks(target.substr(0, comma)).ends_with("(:")) return {};
  std::string list(target.substr(comma + 1));
  // These ranges have no column between their ends.
  for (const std::string_view range : {"3:4", "PD:QD", "BR_R:BR_X"}) {
    if (const size_t at = list.find(range); at != std::string::npos) list[list.find(':', at)] = ' ';
  }
  std::ranges::replace_if(
      list, [](char c) { return is_in(c, "[],)"); }, ' ');
  std::vector<std::string> columns;
  for (std::string_view rest = trimmed(list); !rest.empty();) columns.emplace_back(take_word(rest));
  return columns;
}

}  // namespace

void Scaling::assign(std::string_view name, std::string_view value) {
  // A number is the factor by which it would multiply.
  const std::optional<double> number = factor_of("@", fmt::format("@*({})", value));
  numbers_.erase(std::string(name));
  if (number) numbers_.emplace(name, *number);
}

bool Scaling::follow(std::string_view target, std::string_view value) {
  const bool loads = trimmed(target.substr(0, target.find('('))).ends_with("bus");
  const std::vector<std::string> columns = whole_columns(target);
  const auto counts = [&](const std::string& column) {
    return loads ? column == "PD" || column == "3" : column == "BR_X" || column == "4";
  };
  const auto is_unused = [&](const std::string& column) {
    return loads ? is_one_of(column, {"QD", "4"}) : is_one_of(column, {"BR_R", "3", "BR_B", "5"});
  };
  const auto used = std::ranges::count_if(columns, counts);
  if (columns.empty() || used + std::ranges::count_if(columns, is_unused) < std::ssize(columns)) return false;
  // Setting columns to [] takes them out, and so moves the others.
  if (used == 0) return !value.starts_with('[');
  const std::optional<double> factor = factor_of(without_blanks(target), value);
  if (!(factor > 0.0)) return false;
  (loads ? case_.load_divisor : case_.reactance_divisor) /= *factor;
  return true;
}

/// The k of a formula that comes to k times the columns.
std::optional<double> Scaling::factor_of(const std::string& columns, std::string_view formula) const {
  if (formula.size() > longest_formula) return std::nullopt;
  std::string text = without_blanks(formula);
  replace_all(text, columns, "@");
  for (const std::string_view elementwise : {".*", "./", ".^"}) replace_all(text, elementwise, elementwise.substr(1));
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    if (const std::optional<double> operand = take_operand(rest)) {
      plain += fmt::format("({})", *operand);
      continue;
    }
    const size_t length = std::max<size_t>(std::ranges::find_if_not(rest, is_name_character) - rest.begin(), 1);
    plain += rest[0] == '@' ? "'@'" : rest.substr(0, length);
    rest.remove_prefix(length);
  }
  try {
    ExpressionGraph graph;
    const std::vector<Variable> unknown = {{.name = "@"}};
    Expression product = parse_expression(plain, names_of(unknown), unknown, graph);
    if (graph.sole_node(product.tidy()) != nullptr && graph.is_affine(product)) return product.terms[0].weight;
  } catch (const Error&) {
    // It is code of another kind, which matters only if a table depends on it.
    return std::nullopt;
  }
  return std::nullopt;
}

/// Takes a known variable off the text, or the base voltage of the first bus.
std::optional<double> Scaling::take_operand(std::string_view& text) const {
  const std::string_view name(text.begin(), std::ranges::find_if_not(text, is_name_character));
  if (const auto found = numbers_.find(name); found != numbers_.end()) {
    text.remove_prefix(name.size());
    return found->second;
  }
  const std::string_view subscript = text.substr(name.size(), text.find(')') + 1 - name.size());
  constexpr size_t base_kv = 10;
  const auto buses = case_.tables.find("bus");
  if (!name.ends_with("bus") || !is_one_of(subscript, {"(1,BASE_KV)", "(1,10)"}) || buses == case_.tables.end())
    return std::nullopt;
  const std::vector<Piece>& rows = buses->second.rows;
  if (rows.empty() || rows[0].text.size() > longest_formula) return std::nullopt;
  const CaseRow first("bus", rows[0]);
  if (first.size() < base_kv) return std::nullopt;
  text.remove_prefix(name.size() + subscript.size());
  return first.number(base_kv);
}

}  // namespace optamp::matpower
