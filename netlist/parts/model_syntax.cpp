#include "netlist/parts/model_syntax.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <map>
#include <set>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"
#include "netlist/parts/model_card.hpp"
#include "netlist/parts/model_text.hpp"

namespace optamp {
namespace {

std::string model_line(const std::string& line) {
  static const std::map<std::string, std::string> types = {{"res", "r"}, {"cap", "c"}, {"ind", "l"}, {"lpnp", "pnp"}};
  ModelCard card = model_card(line);
  if (types.contains(card.type)) card.type = types.at(card.type);
  return card.text();
}

/// Inside a subcircuit, ngspice may take a bare area for the model, and the model for one more node.
std::string with_named_area(const std::string& line, const std::set<std::string>& models) {
  std::vector<std::string> fields = split_outside(line, " ");
  const auto model =
      std::find_if(fields.rbegin(), fields.rend(), [&](const auto& field) { return models.contains(field); });
  if (model == fields.rend() || model == fields.rbegin()) return line;
  std::string& area = *model.base();
  if (is_letter(area[0])) return line;
  std::erase(area, ' ');
  area.insert(0, "area=");
  return join(fields, " ");
}

/// TC=a,b becomes TC1=a TC2=b. The coefficients may also stand apart by spaces, or in brackets.
std::string with_named_coefficients(const std::string& line) {
  const std::vector<std::string> fields = split_outside(line, " ,=");
  const auto tc = std::find(fields.begin() + std::min<ptrdiff_t>(4, std::ssize(fields)), fields.end(), "tc");
  if (tc == fields.end()) return line;
  size_t end = 0;
  for (auto field = fields.begin(); field <= tc; ++field) end = line.find(*field, end) + field->size();
  std::string text = line.substr(0, end - tc->size() - 1);
  int order = 0;
  for (auto field = tc + 1; field != fields.end() && !is_letter((*field)[0]); ++field) {
    end = line.find(*field, end) + field->size();
    const bool bracketed = field->starts_with('(');
    for (const std::string& value : split_outside(bracketed ? field->substr(1, field->size() - 2) : *field, " ,"))
      text += fmt::format(" tc{}={}", ++order, value);
  }
  return order == 0 ? line : text + line.substr(end);
}

/// LTspice's mark after a resistor's value, which matters to noise alone.
std::string without_noiseless(const std::string& line) {
  std::vector<std::string> fields = split_outside(line, " ");
  if (fields.size() < 5 || fields.back() != "noiseless") return line;
  fields.pop_back();
  return join(fields, " ");
}

/// POLY 2 becomes POLY(2).
std::string with_bracketed_poly(const std::string& line) {
  std::vector<std::string> fields = split_outside(line, " ");
  // A linear source may be controlled by a node named POLY, and has six fields.
  if (fields.size() < 7 || fields[3] != "poly" || !is_digit(fields[4][0])) return line;
  fields[3] += "(" + fields[4] + ")";
  fields.erase(fields.begin() + 4);
  return join(fields, " ");
}

}  // namespace

std::vector<std::string> in_ngspice_syntax(std::vector<std::string> lines) {
  std::set<std::string> models;
  for (const std::string& line : lines)
    if (line.starts_with(".model")) models.insert(words_of(line)[1]);
  for (std::string& line : lines) {
    if (line.starts_with(".model")) line = model_line(line);
    if (is_in(line[0], "dqj")) line = with_named_area(line, models);
    if (is_in(line[0], "rcl")) line = with_named_coefficients(without_noiseless(line));
    if (is_in(line[0], "efgh")) line = with_bracketed_poly(line);
  }
  return lines;
}

}  // namespace optamp
