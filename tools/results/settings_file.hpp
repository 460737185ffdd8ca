/// The file that `tune -o` writes and `--settings` reads:
///
///     { "schema": 1, "kind": "settings", "dynamics": "projection", "parameters": { "step": 2.1 } }
///
/// A user may add "accuracy", and may then leave out the last two.
#pragma once

#include <string>

#include "core/design/design.hpp"
#include "core/problem/accuracy.hpp"

namespace optamp {

struct Settings {
  std::string dynamics;  ///< Empty where the file has no parameters.
  Parameters parameters;
  Accuracies accuracies;
};

std::string settings_text(const Settings& settings);

/// Throws `Error`, with the line, for an unknown dynamics or parameter and for a bad value.
Settings read_settings(const std::string& path);

}  // namespace optamp
