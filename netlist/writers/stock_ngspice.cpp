#include "netlist/writers/stock_ngspice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"
#include "netlist/parts/model_syntax.hpp"
#include "netlist/parts/model_text.hpp"

namespace optamp {
namespace {

/// PSpice's functions that ngspice lacks, or gives another meaning.
const std::map<std::string, std::string>& functions() {
  static const std::map<std::string, std::string> definitions = {
      {"if", "(c,a,b) {ternary_fcn(c,a,b)}"}, {"limit", "(x,a,b) {min(max(x,min(a,b)),max(a,b))}"},
      {"pwr", "(x,y) {pow(abs(x),y)}"},       {"pwrs", "(x,y) {sgn(x)*pow(abs(x),y)}"},
      {"stp", "(x) {ternary_fcn(x>0,1,0)}"},  {"arctan", "(x) {atan(x)}"},
  };
  return definitions;
}

bool is_name_character(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

class ModelTranslator {
 public:
  explicit ModelTranslator(const std::vector<std::string>& lines) {
    for (const std::string& line : lines) {
      if (line.starts_with(".func") && words_of(line).size() > 1) own_.insert(words_of(line)[1]);
      if (line.starts_with(".param") || line.starts_with(".subckt"))
        if (line.find(" temp=") != std::string::npos || line.find(" temp =") != std::string::npos) own_.insert("temp");
    }
  }

  std::string line(const std::string& text, std::set<std::string>& used) const {
    const size_t start = std::min(text.find_first_of("={'"), text.size());
    return text.substr(0, start) + expression(std::string_view(text).substr(start), used);
  }

 private:
  std::string expression(std::string_view text, std::set<std::string>& used) const {
    std::string result;
    for (size_t at = 0; at < text.size();) {
      const size_t begin = at++;
      if (!is_name_character(text[begin])) {
        result += text[begin];
        if (text[begin] != '|' && text[begin] != '&') continue;
        result += text[begin];
        if (at < text.size() && text[at] == text[begin]) ++at;
        continue;
      }
      while (at < text.size() && is_name_character(text[at])) ++at;
      const std::string word(text.substr(begin, at - begin));
      const size_t next = text.find_first_not_of(' ', at);
      const char follows = next == std::string::npos ? ' ' : text[next];
      if (follows == '(' && (word == "v" || word == "i")) {
        at = std::min(closing(text, next) + 1, text.size());
        result += text.substr(begin, at - begin);
      } else if (own_.contains(word)) {
        result += word;
      } else if (follows == '(' && word == "table") {
        const size_t end = closing(text, next);
        result += table(text.substr(next + 1, end - next - 1), used);
        at = end + 1;
      } else if (follows == '(' && functions().contains(word)) {
        used.insert(word);
        result += "pspice_" + word;
        at = next;
      } else {
        result += word == "temp" && (follows != '=' || text.substr(next, 2) == "==") ? "temper" : word;
      }
    }
    return result;
  }

  std::string table(std::string_view arguments, std::set<std::string>& used) const {
    std::vector<std::string> items = split_outside(arguments, ",");
    if (items.size() >= 5)
      items[0] = fmt::format("min(max({},{}),{})", expression(items[0], used), items[1], items[items.size() - 2]);
    return "pwl(" + join(items, ",") + ")";
  }

  std::set<std::string> own_;  ///< What the model defines for itself.
};

}  // namespace

bool has_vendor_model(const Circuit& circuit) {
  return std::any_of(circuit.subcircuits.begin(), circuit.subcircuits.end(),
                     [](const Subcircuit& subcircuit) { return !subcircuit.vendor_lines.empty(); });
}

Circuit for_stock_ngspice(Circuit circuit, Switching switching) {
  std::set<std::string> defined;
  for (Subcircuit& subcircuit : circuit.subcircuits) {
    std::vector<std::string>& lines = subcircuit.vendor_lines;
    lines = in_ngspice_syntax(without_pspice_switches(lines, switching));
    const ModelTranslator translator(lines);
    std::set<std::string> used;
    for (std::string& line : lines) line = translator.line(line, used);
    for (const std::string& name : used)
      if (defined.insert(name).second) lines.insert(lines.begin(), ".func pspice_" + name + functions().at(name));
  }
  return circuit;
}

}  // namespace optamp
