#include "netlist/parts/model_pins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optamp/error.hpp>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

using Places = std::vector<int>;
using Words = std::vector<std::string>;

// With a third, numbered pins are as likely to be those of a package, or of two amplifiers.
constexpr size_t most_customary_spares = 2;

int place_of(const Pinout& pinout, const std::string& pin) {
  for (int place = 0; place < std::ssize(pinout.names); ++place) {
    const Words names = words_of(pinout.names[place]);
    if (std::count(names.begin(), names.end(), lower_case(pin)) != 0) return place;
  }
  return open_pin;
}

/// None unless the names give each of the device's pins once.
Places by_names(const Pinout& pinout, const Words& names) {
  Places places;
  places.reserve(names.size());
  for (const std::string& name : names) places.push_back(place_of(pinout, name));
  const bool whole = std::all_of(pinout.customary.begin(), pinout.customary.end(),
                                 [&](int place) { return std::count(places.begin(), places.end(), place) == 1; });
  return whole ? places : Places{};
}

/// The words of a comment, less those of a label such as "Pinout order:".
Words listed_in(const std::string& comment) {
  Words words = words_of(comment, " *,:");
  std::erase_if(words, [](const std::string& word) {
    return is_one_of(word, {"pinout", "pin", "pins", "order", "connections", "node", "nodes", "list"});
  });
  return words;
}

/// A list of names may head a list of the nodes that they stand for, which need not be in the order of the pins.
Words in_order_of(const Words& pins, const Words& names, const Words& nodes) {
  if (!std::is_permutation(nodes.begin(), nodes.end(), pins.begin(), pins.end())) return names;
  Words ordered;
  ordered.reserve(pins.size());
  for (const std::string& pin : pins)
    ordered.push_back(names[std::find(nodes.begin(), nodes.end(), pin) - nodes.begin()]);
  return ordered;
}

/// By the last comment that lists as many names as there are pins.
Places by_comments(const Pinout& pinout, const Words& pins, const Words& comments) {
  Words below;
  for (auto comment = comments.rbegin(); comment != comments.rend(); ++comment) {
    const Words names = listed_in(*comment);
    if (names.size() == pins.size() && !by_names(pinout, names).empty())
      return by_names(pinout, in_order_of(pins, names, below));
    if (!names.empty()) below = names;
  }
  return {};
}

/// Those just above and below the .subckt line.
Words comments_of(const ModelFile::Definition& model) {
  Words comments = model.statements[0].comments;
  if (model.statements.size() > 1)
    comments.insert(comments.end(), model.statements[1].comments.begin(), model.statements[1].comments.end());
  return comments;
}

Places by_custom(const Pinout& pinout, const ModelFile::Definition& model, const std::string& file) {
  Places places = pinout.customary;
  if (model.pins.size() > places.size() + most_customary_spares)
    throw Error(ErrorCode::bad_value,
                fmt::format("'{}' has {} pins, whose names do not tell which is which", printable(model.name),
                            model.pins.size()),
                R"(list them as "model_pins" in a part file, with "nc" for each to leave open; )" + pinout.advice,
                {file, model.statements[0].line});
  places.resize(std::max(places.size(), model.pins.size()), open_pin);
  return places;
}

Places by_user(const Pinout& pinout, const ModelFile::Definition& model, const Words& given, const std::string& file) {
  Places places = by_names(pinout, given);
  if (places.size() != std::max(model.pins.size(), pinout.names.size()))
    throw Error(ErrorCode::bad_value, R"("model_pins" must name each pin once, and any spare pin "nc")", pinout.advice,
                {file, model.statements[0].line});
  return places;
}

std::string open_pins_note(const ModelFile::Definition& model, const Places& places) {
  Words open;
  for (size_t k = 0; k < places.size(); ++k)
    if (places[k] == open_pin) open.push_back(model.pins[k]);
  if (open.empty()) return {};
  const std::string names = printable(join(open));
  return open.size() == 1 ? ". Its pin " + names + " is left open" : ". Its pins " + names + " are left open";
}

}  // namespace

const Pinout& pinout_of(const Part& part) {
  const std::string plus = "vp v+ vcc vdd vs+ +vs +v vpos vcc+ vsp +vcc +vss";
  const std::string minus = "vn v- vee vss vs- -vs -v vneg vcc- vsn -vcc -vee -vss";
  static const std::map<std::string, Pinout> pinouts = {
      {"opamp",
       {{"inp in+ +in vinp vin+ in_p", "inn in- -in inm vinn vinm vin- in_n", plus, minus, "out vout output"},
        {0, 1, 2, 3, 4},
        "an op-amp's pins are in+, in-, V+, V-, out",
        true}},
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

PinOrder pin_order(const Pinout& pinout, const ModelFile::Definition& model, const Words& given,
                   const std::string& file) {
  PinOrder order{given.empty() ? by_names(pinout, model.pins) : by_user(pinout, model, given, file)};
  if (order.places.empty()) {
    order.places = by_comments(pinout, model.pins, comments_of(model));
    if (!order.places.empty() && order.places != pinout.customary)
      order.note = ". Its pins are taken in the order that its comment gives";
  }
  if (order.places.empty()) order.places = by_custom(pinout, model, file);
  order.note += open_pins_note(model, order.places);
  return order;
}

}  // namespace optamp
