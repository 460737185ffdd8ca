/// A .model statement, taken apart.
#pragma once

#include <string>
#include <utility>
#include <vector>

namespace optamp {

struct ModelCard {
  std::string name;
  std::string type;
  std::vector<std::pair<std::string, std::string>> parameters;

  std::string text() const;
};

/// Of a checked statement. Left out are tolerances such as DEV 5%, the temperatures of single parts, and a catalogue's
/// remarks such as MFG.
ModelCard model_card(const std::string& statement);

}  // namespace optamp
