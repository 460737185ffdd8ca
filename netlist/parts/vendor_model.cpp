#include "netlist/parts/vendor_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <optamp/error.hpp>
#include <set>
#include <system_error>
#include <utility>

#include "core/formats/scanning.hpp"
#include "core/formats/text_file.hpp"
#include "core/problem/text.hpp"
#include "netlist/parts/model_errata.hpp"
#include "netlist/parts/model_file.hpp"

namespace optamp {
namespace {

using Definition = ModelFile::Definition;

struct Pinout {
  std::vector<std::string> names;  ///< For each of the device's pins, its name in our subcircuit and then others.
  std::vector<int> customary;      ///< The order of a vendor's pins, where their names do not tell.
  std::string advice;
};

const Pinout& pinout_of(const Part& part) {
  const std::string plus = "vp v+ vcc vdd vs+ +vs +v vpos vcc+";
  const std::string minus = "vn v- vee vss vs- -vs -v vneg vcc-";
  static const std::map<std::string, Pinout> pinouts = {
      {"opamp",
       {{"inp in+ +in vinp vin+ in_p", "inn in- -in inm vinn vinm vin- in_n", plus, minus, "out vout output"},
        {0, 1, 2, 3, 4},
        "an op-amp's pins are in+, in-, V+, V-, out"}},
      {"multiplier",
       {{"x1 x+ xp", "x2 x- xn", "y1 y+ yp", "y2 y- yn", "z", "w out", plus, minus},
        {0, 1, 2, 3, 7, 4, 5, 6},
        "a multiplier's pins are X1, X2, Y1, Y2, V-, Z, W, V+"}},
      {"diode", {{"a anode", "k c cathode"}, {0, 1}, "a diode is a .model of type D, or has the pins anode, cathode"}},
  };
  const auto found = pinouts.find(part.kind);
  if (found == pinouts.end())
    throw Error(ErrorCode::unsupported, "only an op-amp, a multiplier or a diode can have a vendor's model");
  return found->second;
}

/// The place of each named pin among the device's; none unless the names give each of those once.
std::vector<int> order_of(const Pinout& pinout, const std::vector<std::string>& pins) {
  std::vector<int> order;
  for (const std::string& pin : pins) {
    for (int k = 0; k < std::ssize(pinout.names); ++k) {
      const std::vector<std::string> names = words_of(pinout.names[k]);
      if (std::count(names.begin(), names.end(), lower_case(pin)) != 0) order.push_back(k);
    }
  }
  const bool whole = order.size() == pins.size() &&
                     std::is_permutation(order.begin(), order.end(), pinout.customary.begin(), pinout.customary.end());
  return whole ? order : std::vector<int>{};
}

/// Those with this name; or failing that with a maker's suffix, as in LM6172/NS.
std::vector<const Definition*> named(std::vector<const Definition*> definitions, const std::string& name) {
  for (const Definition* definition : definitions)
    if (definition->name == name) return {definition};
  std::erase_if(definitions, [&](const Definition* definition) {
    return !definition->name.starts_with(name) ||
           std::string_view("/_-").find(definition->name[name.size()]) == std::string_view::npos;
  });
  return definitions;
}

/// The names, those first that hold the part's number.
std::vector<std::string> names_of(const std::vector<const Definition*>& definitions, const std::string& like) {
  const std::string number = like.substr(std::min(like.size(), like.find_first_of("0123456789")));
  std::vector<std::string> names;
  names.reserve(definitions.size());
  for (const Definition* definition : definitions) names.push_back(definition->name);
  std::stable_partition(names.begin(), names.end(),
                        [&](const std::string& name) { return name.find(number) != std::string::npos; });
  return names;
}

const Definition& choose(const ModelFile& models, const Part& part, const std::string& name, const std::string& file) {
  const Pinout& pinout = pinout_of(part);
  std::vector<const Definition*> fitting;
  std::vector<const Definition*> uncalled;
  int devices = 0;
  for (const Definition& definition : models.definitions()) {
    const bool fits = definition.pins.size() == pinout.names.size() || (part.kind == "diode" && definition.type == "d");
    if (fits) fitting.push_back(&definition);
    if (fits && !definition.called) uncalled.push_back(&definition);
    if (!definition.called && (fits || definition.type == "subckt")) ++devices;
  }
  // A file of one device is all that device's, so nothing in it is passed over.
  if (devices <= 1) models.check_whole();
  if (name.empty() && uncalled.size() == 1) return *uncalled[0];
  const std::string wanted = lower_case(name.empty() ? part.name : name);
  const std::vector<const Definition*> found = named(fitting, wanted);
  if (found.size() == 1) return *found[0];

  const std::string sort = part.kind == "diode" ? "diode" : fmt::format("subcircuit with {} pins", pinout.names.size());
  if (fitting.empty()) throw Error(ErrorCode::bad_value, "the file has no " + sort, pinout.advice, {file});
  if (!name.empty() && found.empty())
    throw Error(ErrorCode::bad_value, fmt::format("the file has no {} named '{}'", sort, printable(name)),
                suggest(wanted, names_of(fitting, wanted)), {file});
  const std::vector<std::string> names = names_of(found.empty() ? fitting : found, wanted);
  throw Error(
      ErrorCode::bad_value, fmt::format("the file has more than one {}: {}", sort, printable(join(names), 200)),
      fmt::format("name one after a colon, as in FILE:{}, or as \"subcircuit\" in a part file", printable(names[0])),
      {file});
}

/// Puts `prefix` before each of these names, wherever it is a whole word but an element's name or a model's type.
std::string with_prefixes(const std::string& text, const std::set<std::string>& names, const std::string& prefix) {
  constexpr const char* separators = " (),={}";
  std::string result = text;
  size_t end = result.find(' ');
  for (int place = 1; place == 1 || !text.starts_with(".model"); ++place) {
    const size_t begin = result.find_first_not_of(separators, end);
    if (begin == std::string::npos) break;
    if (names.contains(result.substr(begin, result.find_first_of(separators, begin) - begin)))
      result.insert(begin, prefix);
    end = result.find_first_of(separators, begin);
  }
  return result;
}

}  // namespace

void attach_vendor_model(Part& part, std::string_view text, const std::string& file, const std::string& name,
                         const std::vector<std::string>& pins) {
  const Pinout& pinout = pinout_of(part);
  const ModelFile models(text, file);
  const Definition& chosen = choose(models, part, name, file);
  std::vector<Definition> needed = models.extract(chosen);

  std::vector<int> order = order_of(pinout, pins.empty() ? chosen.pins : pins);
  if (order.empty() && !pins.empty())
    throw Error(ErrorCode::bad_value, "\"model_pins\" must name each pin once", pinout.advice, {file});

  // Two makers' files may use one name for different things, so all but the op-amp's get a prefix.
  const std::string prefix = part.kind == "opamp" ? "" : part.kind.substr(0, 3) + "_";
  std::set<std::string> names;
  for (const Definition& definition : needed) names.insert(definition.name);
  std::vector<std::string> repairs;
  std::vector<std::string> lines;
  for (Definition& definition : needed) {
    if (part.kind == "multiplier" && definition.name == chosen.name) repairs = repair_multiplier(definition.statements);
    for (const Statement& statement : definition.statements)
      lines.push_back(with_prefixes(statement.text, names, prefix));
  }
  part.vendor_subcircuit = prefix + chosen.name;
  if (chosen.type == "d") {
    lines.insert(lines.end(), {".subckt one_diode a k", "d1 a k " + part.vendor_subcircuit, ".ends"});
    part.vendor_subcircuit = "one_diode";
  }
  part.vendor_lines = std::move(lines);
  part.vendor_pins = order.empty() ? pinout.customary : order;
  part.vendor_note =
      fmt::format("'{}' of {} is simulated for the {}, whose figures still set the time scale", printable(chosen.name),
                  printable(std::filesystem::path(file).filename().string()), part.name);
  if (!repairs.empty()) part.vendor_note += ". So that it runs, " + join(repairs, ", and ");
}

void load_vendor_model(Part& part, const std::string& file_and_name) {
  std::error_code ignored;
  const size_t colon = std::filesystem::exists(file_and_name, ignored) ? std::string::npos : file_and_name.rfind(':');
  const std::string file = file_and_name.substr(0, colon);
  attach_vendor_model(part, read_text_file(file), file,
                      colon == std::string::npos ? "" : file_and_name.substr(colon + 1));
}

void call_vendor_model(Subcircuit& model, const Part& part) {
  std::vector<std::string> ours;
  for (const std::string& names : pinout_of(part).names) ours.push_back(words_of(names)[0]);
  std::vector<std::string> theirs;
  theirs.reserve(ours.size());
  for (const int place : part.vendor_pins) theirs.push_back(ours[place]);
  model.pins = join(ours, " ");
  model.vendor_lines = part.vendor_lines;
  model.elements = {{Element::Kind::plain, "xvendor", join(theirs, " "), part.vendor_subcircuit}};
}

}  // namespace optamp
