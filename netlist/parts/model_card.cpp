#include "netlist/parts/model_card.hpp"

#include <fmt/format.h>

#include <string_view>

#include "core/formats/scanning.hpp"
#include "netlist/parts/model_text.hpp"

namespace optamp {

std::string ModelCard::text() const {
  std::string line = fmt::format(".model {} {}", name, type);
  for (const auto& [key, value] : parameters) line += fmt::format(" {}={}", key, value);
  return line;
}

ModelCard model_card(const std::string& statement) {
  const std::vector<std::string> head = words_of(statement);
  size_t end = 0;
  for (size_t i = 0; i < 3; ++i) end = statement.find(head[i], end) + head[i].size();
  std::string_view list = trimmed(std::string_view(statement).substr(end));
  if (list.starts_with('(')) list = list.substr(1, closing(list, 0) - 1);
  std::vector<std::string> words = split_outside(list, " ,=");
  std::erase(words, "noiseless");

  ModelCard card{head[1], head[2]};
  for (size_t i = 0; i + 1 < words.size(); i += 2)
    if (!is_one_of(words[i].substr(0, words[i].find('/')),
                   {"t_abs", "t_measured", "t_rel_global", "t_rel_local", "dev", "lot", "mfg", "type", "iave", "ipk",
                    "vpk", "diss", "vceo", "icrating"}))
      card.parameters.emplace_back(words[i], words[i + 1]);
  return card;
}

}  // namespace optamp
