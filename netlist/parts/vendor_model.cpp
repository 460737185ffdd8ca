#include "netlist/parts/vendor_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <optamp/error.hpp>
#include <set>
#include <system_error>
#include <utility>

#include "core/formats/scanning.hpp"
#include "core/formats/text_file.hpp"
#include "core/problem/text.hpp"
#include "netlist/parts/model_errata.hpp"
#include "netlist/parts/model_file.hpp"
#include "netlist/parts/model_pins.hpp"

namespace optamp {
namespace {

using Definition = ModelFile::Definition;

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

/// Those that have the device's pins; with `spare_pins`, also those that have more.
std::vector<const Definition*> candidates(const ModelFile& models, const Part& part, bool spare_pins) {
  const size_t pins = pinout_of(part).names.size();
  std::vector<const Definition*> fitting;
  for (const Definition& definition : models.definitions())
    if (definition.pins.size() == pins || (spare_pins && definition.pins.size() > pins) ||
        (part.kind == "diode" && definition.type == "d"))
      fitting.push_back(&definition);
  return fitting;
}

/// The one that no other calls, if there is just one.
const Definition* outermost(std::vector<const Definition*> definitions) {
  std::erase_if(definitions, [](const Definition* definition) { return definition->called; });
  return definitions.size() == 1 ? definitions[0] : nullptr;
}

bool holds_one_device(const ModelFile& models, const Part& part) {
  return std::count_if(models.definitions().begin(), models.definitions().end(), [&](const Definition& definition) {
           return !definition.called &&
                  (definition.type == "subckt" || (part.kind == "diode" && definition.type == "d"));
         }) <= 1;
}

const Definition& choose(const ModelFile& models, const Part& part, const std::string& name, const std::string& file) {
  // A file of one device is all that device's, so nothing in it is passed over.
  if (holds_one_device(models, part)) models.check_whole();
  const Pinout& pinout = pinout_of(part);
  const std::string wanted = lower_case(name.empty() ? part.name : name);
  std::vector<const Definition*> fitting;
  std::vector<const Definition*> found;
  // One with just the device's pins goes before one with more.
  for (const bool spare_pins : {false, pinout.may_have_spare_pins}) {
    fitting = candidates(models, part, spare_pins);
    if (const Definition* only = outermost(fitting); only != nullptr && name.empty()) return *only;
    found = named(fitting, wanted);
    if (found.size() == 1) return *found[0];
  }

  const std::string sort = part.kind == "diode" ? "diode"
                                                : fmt::format("subcircuit with {} pins{}", pinout.names.size(),
                                                              pinout.may_have_spare_pins ? " or more" : "");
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
  const ModelFile models(text, file);
  const Definition& chosen = choose(models, part, name, file);
  std::vector<Definition> needed = models.extract(chosen);

  const PinOrder order = pin_order(pinout_of(part), chosen, pins, file);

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
  part.vendor_pins = order.places;
  part.vendor_note =
      fmt::format("'{}' of {} is simulated for the {}, whose figures still set the time scale", printable(chosen.name),
                  printable(std::filesystem::path(file).filename().string()), part.name);
  part.vendor_note += order.note;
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
  theirs.reserve(part.vendor_pins.size());
  for (const int place : part.vendor_pins)
    theirs.push_back(place == open_pin ? fmt::format("open{}", theirs.size() + 1) : ours[place]);
  model.pins = join(ours, " ");
  model.vendor_lines = part.vendor_lines;
  model.elements = {{Element::Kind::plain, "xvendor", join(theirs, " "), part.vendor_subcircuit}};
}

}  // namespace optamp
