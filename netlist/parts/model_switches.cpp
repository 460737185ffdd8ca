#include "netlist/parts/model_switches.hpp"

#include <fmt/format.h>

#include <map>
#include <optional>
#include <string_view>
#include <utility>

#include "core/formats/scanning.hpp"
#include "netlist/parts/model_card.hpp"
#include "netlist/parts/model_text.hpp"

namespace optamp {
namespace {

/// A parameter's value as a term of an expression, which would take a number's unit for a name.
std::string as_term(std::string value) {
  std::erase_if(value, [](char c) { return c == '{' || c == '}'; });
  if (value.size() > 1 && !is_letter(value[0]) && value.find_first_of("*/(") == std::string::npos)
    for (const std::string_view unit : {"v", "a", "ohm", "ohms"})
      if (value.ends_with(unit)) value.erase(value.size() - unit.size());
  return "(" + value + ")";
}

class SwitchModel {
 public:
  /// None unless the line is the .model of a VSWITCH or an ISWITCH.
  static std::optional<SwitchModel> of(const std::string& line) {
    if (!line.starts_with(".model")) return std::nullopt;
    const ModelCard card = model_card(line);
    if (!card.type.ends_with("switch")) return std::nullopt;
    return SwitchModel(card);
  }

  bool has_hysteresis() const { return terms_.contains(letter_ + "t"); }

  std::string conductance(const std::string& control) const {
    const std::string t = fmt::format("min(max(({0}-{1})/({2}-{1}),0),1)", control, level("off"), level("on"));
    return fmt::format("exp(ln({0}/{1})*{2}*{2}*(3-2*{2}))/{0}", terms_.at("roff"), terms_.at("ron"), t);
  }

  ModelCard abrupt() const {
    std::string threshold = fmt::format("({}+{})/2", level("on"), level("off"));
    std::string hysteresis = "0";
    std::string above = terms_.at("ron");
    std::string below = terms_.at("roff");
    if (has_hysteresis()) {
      threshold = level("t");
      hysteresis = level("h");
    } else {
      const std::string rises = level("on") + ">" + level("off");
      above = fmt::format("ternary_fcn({},{},{})", rises, terms_.at("ron"), terms_.at("roff"));
      below = fmt::format("ternary_fcn({},{},{})", rises, terms_.at("roff"), terms_.at("ron"));
    }
    ModelCard card{name_,
                   letter_ == "v" ? "sw" : "csw",
                   {{letter_ + "t", threshold}, {letter_ + "h", hysteresis}, {"ron", above}, {"roff", below}}};
    for (auto& [key, value] : card.parameters) value = fmt::format("{{{}}}", value);
    return card;
  }

 private:
  explicit SwitchModel(const ModelCard& card) : name_(card.name), letter_(card.type.substr(0, 1)) {
    // PSpice's defaults.
    terms_ = {{"ron", "1"}, {"roff", "1e6"}, {"von", "1"},  {"voff", "0"},
              {"vh", "0"},  {"ion", "1e-3"}, {"ioff", "0"}, {"ih", "0"}};
    for (const auto& [key, value] : card.parameters) terms_[key] = as_term(value);
  }

  const std::string& level(const char* which) const { return terms_.at(letter_ + which); }

  std::string name_;
  std::string letter_;  ///< Of the control: v or i.
  std::map<std::string, std::string> terms_;
};

/// Which .model each line sees by a name: that of its own subcircuit, or else of one around it.
class ModelScopes {
 public:
  explicit ModelScopes(const std::vector<std::string>& lines) {
    size_t scope = file_scope;
    for (size_t at = 0; at < lines.size(); ++at) {
      scopes_.push_back(scope);
      if (lines[at].starts_with(".model")) models_.try_emplace({scope, words_of(lines[at])[1]}, at);
      if (lines[at].starts_with(".subckt")) scope = at;
      if (lines[at].starts_with(".ends") && scope != file_scope) scope = scopes_[scope];
    }
  }

  std::optional<size_t> find(size_t line, const std::string& name) const {
    for (size_t scope = scopes_[line];; scope = scopes_[scope]) {
      if (const auto found = models_.find({scope, name}); found != models_.end()) return found->second;
      if (scope == file_scope) return std::nullopt;
    }
  }

 private:
  static constexpr size_t file_scope = -1;

  std::vector<size_t> scopes_;  ///< For each line, that of the .subckt around it.
  std::map<std::pair<size_t, std::string>, size_t> models_;
};

/// "Sname a b c+ c- model" or "Wname a b ammeter model" as a B source; any other line as it is.
std::string smoothed(const std::vector<std::string>& lines, size_t at, const ModelScopes& scopes) {
  const std::string& line = lines[at];
  if (line[0] != 's' && line[0] != 'w') return line;
  const std::vector<std::string> words = words_of(line);
  const size_t model_place = line[0] == 's' ? 5 : 4;
  const auto model_at = words.size() > model_place ? scopes.find(at, words[model_place]) : std::nullopt;
  const auto model = model_at ? SwitchModel::of(lines[*model_at]) : std::nullopt;
  if (!model || model->has_hysteresis()) return line;
  const std::string control =
      line[0] == 's' ? fmt::format("v({},{})", words[3], words[4]) : fmt::format("i({})", words[3]);
  return fmt::format("b_{0} {1} {2} i=v({1},{2})*{3}", words[0], words[1], words[2], model->conductance(control));
}

}  // namespace

std::vector<std::string> without_pspice_switches(const std::vector<std::string>& lines, Switching switching) {
  const bool smooth = switching == Switching::smooth;
  const ModelScopes scopes(lines);
  std::vector<std::string> result;
  for (size_t at = 0; at < lines.size(); ++at) {
    const auto model = SwitchModel::of(lines[at]);
    if (!model)
      result.push_back(smooth ? smoothed(lines, at, scopes) : lines[at]);
    else if (!smooth || model->has_hysteresis())
      result.push_back(model->abrupt().text());
  }
  return result;
}

}  // namespace optamp
