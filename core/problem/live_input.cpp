#include "core/problem/live_input.hpp"

#include <algorithm>
#include <cmath>

namespace optamp {

double Profile::at(double seconds) const {
  if (seconds <= time.front()) return value.front();
  if (seconds >= time.back()) return value.back();
  const auto k = std::upper_bound(time.begin(), time.end(), seconds) - time.begin();
  return std::lerp(value[k - 1], value[k], (seconds - time[k - 1]) / (time[k] - time[k - 1]));
}

std::vector<bool> live_rows(const std::vector<LiveInput>& inputs, int rows) {
  std::vector<bool> live(rows);
  for (const LiveInput& input : inputs) {
    for (const LiveInput::Shift& shift : input.row_shifts) live[shift.index] = true;
  }
  return live;
}

}  // namespace optamp
