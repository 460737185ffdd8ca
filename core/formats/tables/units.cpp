#include "core/formats/tables/units.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <unordered_map>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

struct UnitWord {
  std::string_view spellings;  ///< The first is the one shown.
  Measure of;
  double scale = 1;
};

constexpr double mmbtu_per_gj = mmbtu_per_mwh / 3.6;

constexpr auto unit_words = std::to_array<UnitWord>({
    {"MW mwe mwel mwp mwac megawatt megawatts", Measure::power},
    {"kW kwe kwel kwp kilowatt kilowatts", Measure::power, 1e-3},
    {"GW gwe gigawatt gigawatts", Measure::power, 1e3},
    {"W watt watts", Measure::power, 1e-6},
    {"MWh mwhr mwhe mwhel", Measure::energy},
    {"kWh kwhr kwhe", Measure::energy, 1e-3},
    {"GWh", Measure::energy, 1e3},
    {"Wh", Measure::energy, 1e-6},
    {"% percent percentage pct perc", Measure::share, 0.01},
    {"pu fraction frac share", Measure::share},
    {"$ usd eur euro euros gbp dollar dollars rs inr aud cad nzd chf nok sek dkk cny rmb yuan jpy zar brl",
     Measure::money},
    {"k$ kusd keur", Measure::money, 1e3},
    {"M$ musd meur", Measure::money, 1e6},
    {"cent cents ct pence c p", Measure::money, 0.01},
    // The power industry's MBtu is a million.
    {"MMBtu mbtu", Measure::heat},
    {"Btu", Measure::heat, 1e-6},
    {"GJ", Measure::heat, mmbtu_per_gj},
    {"MJ", Measure::heat, 1e-3 * mmbtu_per_gj},
    {"kJ", Measure::heat, 1e-6 * mmbtu_per_gj},
    {"kcal", Measure::heat, 4.1868e-6 * mmbtu_per_gj},
    {"Gcal", Measure::heat, 4.1868 * mmbtu_per_gj},
    {"MWh_th mwhth mwht", Measure::heat, mmbtu_per_mwh},
    {"t ton tons tonne tonnes", Measure::mass},
    {"kg", Measure::mass, 1e-3},
    {"g", Measure::mass, 1e-6},
    {"lb lbs", Measure::mass, 4.5359237e-4},
    {"h hr hrs hour hours", Measure::time},
    {"min minute minutes", Measure::time, 1.0 / 60},
    {"s sec seconds", Measure::time, 1.0 / 3600},
    {"day days", Measure::time, 24},
    {"month months", Measure::time, hours_per_year / 12},
    {"yr year years annum a y", Measure::time, hours_per_year},
    {"MVA", Measure::apparent},
    {"kVA", Measure::apparent, 1e-3},
    {"Mvar kvar mvarh kv ohm deg degree degrees hz km", Measure::irrelevant},
});

const UnitWord* unit_word(std::string_view word) {
  static const auto index = [] {
    std::unordered_map<std::string, const UnitWord*> map;
    for (const UnitWord& unit : unit_words) {
      for (std::string_view rest = unit.spellings; !rest.empty();) map.emplace(lower_case(take_word(rest)), &unit);
    }
    return map;
  }();
  const auto found = index.find(std::string(word));
  return found == index.end() ? nullptr : found->second;
}

class UnitReader {
 public:
  explicit UnitReader(std::vector<HeadingWord>& words) : words_(words) {}

  ColumnUnit read() {
    std::vector<HeadingWord> others;
    for (; at_ < words_.size(); ++at_) {
      if (!take()) others.push_back(words_[at_]);
    }
    words_ = std::move(others);
    if (unit_.of == Measure::share && (unit_.per_power > 0 || unit_.per_hours > 0)) unit_.of = Measure::irrelevant;
    return unit_;
  }

 private:
  std::string_view word(size_t ahead = 0) const {
    return at_ + ahead < words_.size() ? std::string_view(words_[at_ + ahead].text) : "";
  }

  bool is_power_at(size_t ahead) const {
    const UnitWord* unit = unit_word(word(ahead));
    return unit != nullptr && (unit->of == Measure::power || unit->of == Measure::energy);
  }

  /// A short word is a unit only where it can be nothing else: "min" in "MW/min", or "c" in "(c/kWh)".
  bool stands_as_unit(const UnitWord& unit) const {
    const bool bracketed = words_[at_].bracketed;
    if (unit.of == Measure::money && word().size() == 1 && word() != "$")
      return at_ > 0 && bracketed && word(1) == "per" && word(2) == "kwh";
    if (below_) return true;
    if (unit.of == Measure::time) return at_ > 0 && !is_one_of(word(), {"min", "a", "y", "s", "year"});
    if (is_one_of(word(), {"t", "g", "lb"})) return at_ > 0 && word(1) == "per";
    return word() != "w" || (at_ > 0 && at_ + 1 == words_.size());
  }

  /// As in "K W" and "kilo watts". The g of "P_g_W" is an index.
  bool is_prefix_apart() const {
    if (!is_one_of(word(1), {"w", "wh", "watt", "watts"}) || at_ == 0) return false;
    if (words_[at_].bracketed != words_[at_ + 1].bracketed) return false;
    return is_one_of(word(), {"k", "kilo", "m", "mega", "giga"}) || (word() == "g" && words_[at_ - 1].text != "p");
  }

  bool take() {
    if (word() == "per") return take_per();
    if (unit_.of == Measure::share && word() == "of") {
      unit_.of_max = word(1).starts_with("max") || word(2).starts_with("max");
      while (at_ + 1 < words_.size() && words_[at_ + 1].bracketed == words_[at_].bracketed) ++at_;
      return true;
    }
    if (is_one_of(word(1), {"mva", "mw"}) && unit_.of == Measure::share && is_digit(word()[0])) {
      unit_.base = parse_number(word());
      ++at_;
      return true;
    }
    if (is_one_of(word(), {"k", "m"}) && word(1) == "$" && at_ > 0) {
      words_[at_ + 1].text = std::string(word()) + "$";
      return true;
    }
    if (is_prefix_apart()) {
      words_[at_ + 1].text = std::string(word().substr(0, 1)) + (word(1) == "wh" ? "wh" : "w");
      return true;
    }
    if (word() == "mwh" && is_one_of(word(1), {"th", "thermal", "fuel"})) {
      words_[at_ + 1].text = "mwhth";
      return true;
    }
    const UnitWord* unit = unit_word(word());
    if (unit != nullptr && stands_as_unit(*unit)) return below_ ? divide(*unit) : set(*unit);
    // A currency that is not listed, as in "(PLN/MWh)".
    const bool opens = words_[at_].bracketed && at_ > 0 && !words_[at_ - 1].bracketed;
    const bool currency = opens && word().size() <= 3 && is_letter(word()[0]) && word(1) == "per" &&
                          (is_power_at(2) || is_one_of(word(2), {"h", "hr"}));
    return currency && set(*unit_word("$"));
  }

  bool take_per() {
    if (word(1) == "unit") {
      // Outside brackets it may as well mean each of several units.
      if (words_[at_].bracketed && !unit_.stated()) set(*unit_word("pu"));
      ++at_;
    } else if (word(1) == "$" || (is_power_at(1) && !unit_.stated() && at_ > 0 && word(2).empty() &&
                                  unit_word(word(1))->of == Measure::power &&
                                  is_one_of(words_[at_ - 1].text, {"min", "max", "capacity", "p"}))) {
      return true;  // A physicist's "cost / $/MWh", or "Pmax / MW".
    } else {
      below_ = true;
      unit_.text += '/';
      unit_.per_other = unit_.per_other || unit_word(word(1)) == nullptr;
    }
    return true;
  }

  void show(const UnitWord& unit) {
    std::string_view spellings = unit.spellings;
    if (unit_.stated() && !unit_.text.ends_with('/') && !unit_.text.ends_with("²")) unit_.text += '-';
    unit_.text += take_word(spellings);
  }

  bool set(const UnitWord& unit) {
    if (unit_.of == Measure::money && unit.of != Measure::money) {
      // As in "cost_usd_mwh".
      below_ = true;
      unit_.text += '/';
      return divide(unit);
    }
    if (unit_.of == Measure::power && unit.of == Measure::time) {
      unit_.of = Measure::irrelevant;  // "MW h" or "mw_hr": an energy or a ramp.
    } else if (unit_.of == Measure::heat && (unit.of == Measure::energy || unit.of == Measure::time)) {
      below_ = true;
      unit_.text += '/';
      return divide(unit);
    } else if (unit_.of == Measure::none || unit_.of == Measure::share) {
      if (unit_.of == Measure::share && unit.of != Measure::share) unit_ = {};
      if (unit_.of == Measure::share) return true;
      unit_.of = unit.of;
      unit_.scale = unit.scale;
    }
    show(unit);
    return true;
  }

  bool divide(const UnitWord& unit) {
    show(unit);
    if (unit.of == Measure::power || unit.of == Measure::energy || unit.of == Measure::share) {
      const int exponent = word(1) == "2" ? 2 : word(1) == "3" ? 3 : 1;
      if (exponent > 1) unit_.text += word(1) == "2" ? "²" : "³";
      at_ += exponent > 1 ? 1 : 0;
      unit_.per_power += exponent;
      unit_.per_base = unit.of == Measure::share;
      unit_.scale /= std::pow(unit.scale, exponent);
      if (unit.of == Measure::energy && unit_.per_hours == 0) unit_.per_hours = 1;
    } else if (unit.of == Measure::time) {
      unit_.per_hours = unit.scale;
    } else if (unit.of == Measure::heat || unit.of == Measure::mass) {
      (unit.of == Measure::heat ? unit_.per_heat : unit_.per_mass) = true;
      unit_.scale /= unit.scale;
    } else {
      unit_.per_other = true;
      if (unit.of == Measure::irrelevant) unit_.of = Measure::irrelevant;
    }
    return true;
  }

  std::vector<HeadingWord>& words_;
  size_t at_ = 0;
  bool below_ = false;
  ColumnUnit unit_;
};

}  // namespace

bool is_unit_word(std::string_view word) { return word == "per" || unit_word(word) != nullptr; }

ColumnUnit take_unit(std::vector<HeadingWord>& words) { return UnitReader(words).read(); }

}  // namespace optamp
