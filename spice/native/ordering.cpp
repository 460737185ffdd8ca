#include "spice/native/ordering.hpp"

#include <algorithm>
#include <cstdint>
#include <functional>
#include <queue>
#include <utility>

namespace optamp::native {
namespace {

using Lists = std::vector<std::vector<int>>;

constexpr std::int64_t least_dense = 12;

/// A full block of this size takes so many products in the time and memory of one.
std::int64_t dense_advantage(std::int64_t size) { return std::clamp<std::int64_t>(size / 8, 2, 30); }

class Markowitz {
 public:
  explicit Markowitz(Lists rows) : rows_(std::move(rows)), columns_(rows_.size()), seen_(rows_.size()) {
    for (int i = 0; i < std::ssize(rows_); ++i) {
      std::vector<int>& row = rows_[i];
      std::sort(row.begin(), row.end());
      row.erase(std::unique(row.begin(), row.end()), row.end());
      for (const int j : row) columns_[j].push_back(i);
    }
  }

  PivotOrder order() && {
    PivotOrder order;
    std::vector<char> done(rows_.size());
    for (int k = 0; k < std::ssize(rows_); ++k) queue_.emplace(cost(k), k);
    while (!queue_.empty()) {
      const auto [promised, k] = queue_.top();
      queue_.pop();
      if (done[k] != 0 || promised != cost(k)) continue;
      const auto left = static_cast<std::int64_t>(rows_.size() - order.pivots.size());
      if (order.dense == 0 && left >= least_dense && dense_advantage(left) * promised > left * left)
        order.dense = static_cast<int>(left);
      done[k] = 1;
      order.pivots.push_back(k);
      if (order.dense == 0) eliminate(k);
    }
    return order;
  }

 private:
  std::int64_t cost(int k) const { return std::ssize(rows_[k]) * std::ssize(columns_[k]); }

  /// Each list that holds k gets k's own in its place.
  void merge(Lists& lists, const std::vector<int>& holders, int k) {
    for (const int i : holders) {
      std::vector<int>& list = lists[i];
      std::erase(list, k);
      seen_[i] = ++stamp_;
      for (const int j : list) seen_[j] = stamp_;
      for (const int j : lists[k])
        if (seen_[j] != stamp_) list.push_back(j);
    }
  }

  void eliminate(int k) {
    merge(rows_, columns_[k], k);
    merge(columns_, rows_[k], k);
    for (const auto* neighbours : {&rows_[k], &columns_[k]})
      for (const int i : *neighbours) queue_.emplace(cost(i), i);
  }

  using Candidate = std::pair<std::int64_t, int>;

  Lists rows_;
  Lists columns_;
  std::vector<std::int64_t> seen_;
  std::int64_t stamp_ = 0;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue_;
};

}  // namespace

PivotOrder pivot_order(std::vector<std::vector<int>> rows) { return Markowitz(std::move(rows)).order(); }

}  // namespace optamp::native
