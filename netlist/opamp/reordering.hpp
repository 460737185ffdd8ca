#pragma once

#include <utility>
#include <vector>

namespace optamp {

/// Leaves `items[order[k]]` at place k, and drops those that `order` does not name. It needs no second list of items,
/// which on a large board would be gigabytes.
template <typename Item>
void reorder(std::vector<Item>& items, std::vector<size_t> order) {
  const size_t kept = order.size();
  std::vector<bool> named(items.size());
  for (const size_t k : order) named[k] = true;
  for (size_t k = 0; k < items.size(); ++k)
    if (!named[k]) order.push_back(k);
  for (size_t start = 0; start < items.size(); ++start) {
    if (order[start] == start) continue;
    Item first = std::move(items[start]);
    size_t place = start;
    for (; order[place] != start; place = std::exchange(order[place], place))
      items[place] = std::move(items[order[place]]);
    items[place] = std::move(first);
    order[place] = place;
  }
  items.resize(kept);
}

}  // namespace optamp
