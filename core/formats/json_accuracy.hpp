#pragma once

#include <optamp/problem.hpp>

#include "core/formats/json_tree.hpp"
#include "core/problem/validation.hpp"

namespace optamp {

/// Takes the "accuracy" of a variable, a generator or a plant's input, if it has one.
inline void read_accuracy(const JsonValue& item, Variable& variable) {
  const auto accuracy = item.find("accuracy");
  if (!accuracy) return;
  variable.accuracy = accuracy->number();
  check_accuracy(variable, accuracy->line());
}

}  // namespace optamp
