#include "netlist/assembly/price.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optamp/error.hpp>
#include <set>
#include <utility>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"
#include "netlist/assembly/assembly.hpp"
#include "netlist/parts/library.hpp"

namespace optamp {
namespace {

constexpr const char* value_key = "value";

}  // namespace

Article repriced(Article article, const std::map<std::string, double>& prices) {
  for (const auto& [key, price] : prices) {
    if (same_word(key, article.name)) article.price = price;
    if (same_word(key, value_key) && article.value_charge > 0) article.value_charge = price;
  }
  for (const auto& [key, price] : prices)
    if (same_word(key, article.part_number)) article.price = price;
  return article;
}

Price estimate_price(const Circuit& circuit) {
  Price price;
  std::set<std::pair<std::string, std::string>> values;
  tally(circuit, [&](const Fitted& fitted, int number) {
    const Article article = repriced(fitted.article, circuit.prices);
    price.by_kind[fitted.kind] += number * article.price;
    price.total += number * article.price;
    const bool free_by_choice =
        repriced({.part_number = article.part_number, .name = article.name, .price = 1}, circuit.prices).price == 0;
    if (article.price == 0 && !free_by_choice &&
        std::count(price.unpriced.begin(), price.unpriced.end(), article.name) == 0)
      price.unpriced.push_back(article.name);
    if (!values.emplace(fitted.kind, article.value).second) return;
    price.value_charges += article.value_charge;
    if (fitted.kind == "resistor" || fitted.kind == "capacitor") ++price.values[fitted.kind];
  });
  price.total = std::round(100 * (price.total + price.value_charges)) / 100;
  return price;
}

void check_price_names(const Circuit& circuit) {
  if (circuit.prices.empty()) return;
  std::vector<std::string> known = {value_key};
  for (const std::vector<Part>* parts : {&circuit.parts, &library_parts()}) {
    for (const Part& part : *parts) {
      known.push_back(part.name);
      for (const Package& package : part.packages) known.push_back(package.part_number);
    }
  }
  tally(circuit, [&](const Fitted& fitted, int) { known.push_back(fitted.article.part_number); });
  for (const auto& given : circuit.prices)
    if (std::none_of(known.begin(), known.end(), [&](const std::string& name) { return same_word(name, given.first); }))
      throw Error(ErrorCode::usage, fmt::format("a price is given for '{}', which is no part", printable(given.first)),
                  suggest(given.first, known));
}

std::string dollars(double amount) { return fmt::format("${:.2f}", amount); }

std::string price_sentence(const Price& price) {
  constexpr size_t most_named = 3;
  std::vector<std::pair<std::string, double>> kinds(price.by_kind.begin(), price.by_kind.end());
  std::stable_sort(kinds.begin(), kinds.end(), [](const auto& a, const auto& b) { return a.second > b.second; });
  kinds.resize(std::min(kinds.size(), most_named));
  std::vector<std::string> shares;
  for (const auto& [kind, amount] : kinds) {
    const std::string name = kind == "opamp" ? "op-amp" : kind == "decoupling" ? "decoupling capacitor" : kind;
    shares.push_back(fmt::format("{} for {}{}", dollars(amount), name, name.ends_with("ch") ? "es" : "s"));
  }
  const auto values = [&](const char* kind) { return price.values.contains(kind) ? price.values.at(kind) : 0; };
  return fmt::format(
      "Its parts cost an estimated {}, with {}, and {} for stocking {} resistor and {} capacitor values.{}",
      dollars(price.total), join(shares), dollars(price.value_charges), values("resistor"), values("capacitor"),
      price.unpriced.empty() ? "" : " That leaves out " + join(price.unpriced) + ", for want of a price.");
}

}  // namespace optamp
