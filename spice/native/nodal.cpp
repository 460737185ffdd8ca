#include "spice/native/nodal.hpp"

#include <functional>
#include <optamp/error.hpp>
#include <queue>

namespace optamp::native {
namespace {

constexpr size_t most_products = 50'000'000;  // 16 bytes each, while the tape is assembled.
constexpr int most_dense = 4000;

[[noreturn]] void refuse_dense() {
  throw Error(ErrorCode::limit, "the circuit's stages are too densely joined for the native engine",
              "use --engine ode, or a smaller problem");
}

}  // namespace

NodalEquations::NodalEquations(Tape& tape, size_t nets) : tape_(tape), rows_(nets), held_(nets), volts_(nets) {
  hold(ground, Tape::zero);
}

void NodalEquations::hold(NetId net, Slot volts) {
  held_[net] = 1;
  volts_[net] = volts;
}

void NodalEquations::add(NetId net, NetId by, Product siemens) {
  if (held(net) || by == ground) return;
  if (held(by)) {
    add_current(net, {tape_.sum({siemens}), volts_[by]});
  } else {
    rows_[net].push_back({by, siemens});
  }
}

void NodalEquations::add_current(NetId net, Product amperes) {
  if (!held(net)) rows_[net].push_back({ground, amperes});
}

void NodalEquations::add_branch(NetId a, NetId b, Slot siemens, Slot minus_siemens) {
  add(a, a, {siemens, Tape::one});
  add(b, b, {siemens, Tape::one});
  add(a, b, {minus_siemens, Tape::one});
  add(b, a, {minus_siemens, Tape::one});
}

PivotOrder NodalEquations::elimination_order() const {
  std::vector<std::vector<int>> pattern(rows_.size());
  for (NetId net = 0; net < std::ssize(rows_); ++net) {
    pattern[net].reserve(rows_[net].size());
    for (const Entry& entry : rows_[net])
      if (entry.column != ground && entry.column != net) pattern[net].push_back(entry.column);
  }
  PivotOrder order = pivot_order(std::move(pattern));
  std::erase_if(order.pivots, [&](NetId net) { return rows_[net].empty(); });
  return order;
}

// Row by row, equation k becomes v[k] = Σ weight·v[j] over later nets j, with v = 1 in the last column.
std::vector<Slot> NodalEquations::solve() && {
  const auto [order, dense] = elimination_order();
  if (dense > most_dense) refuse_dense();
  const auto size = static_cast<int>(order.size());
  const int sparse = size - dense;
  std::vector<Slot> block(static_cast<size_t>(dense) * (dense + 1));
  std::vector<int> place(rows_.size(), size);
  for (int k = 0; k < size; ++k) place[order[k]] = k;

  struct Weight {
    int column;
    Slot slot;
  };
  std::vector<Weight> weights;
  std::vector<size_t> starts = {0};
  std::vector<std::vector<Product>> row(size + 1);
  std::priority_queue<int, std::vector<int>, std::greater<>> columns;
  const auto put = [&](int column, Product term) {
    if (row[column].empty()) columns.push(column);
    row[column].push_back(term);
  };
  for (int i = 0; i < size; ++i) {
    put(i, {});
    for (const Entry& entry : rows_[order[i]]) put(place[entry.column], entry.value);
    Slot pivot = Tape::zero;
    while (!columns.empty()) {
      const int k = columns.top();
      columns.pop();
      if (k >= sparse && i >= sparse) {
        block[(i - sparse) * (dense + 1) + k - sparse] = tape_.sum(row[k]);
      } else if (k < i) {
        const Slot factor = tape_.sum(row[k]);
        for (size_t w = starts[k]; w < starts[k + 1]; ++w) put(weights[w].column, {factor, weights[w].slot});
      } else if (k == i) {
        pivot = tape_.pivot(row[k]);
      } else if (const Slot weight = tape_.sum(row[k], pivot); weight != Tape::zero) {
        weights.push_back({k, weight});
      }
      row[k].clear();
    }
    starts.push_back(weights.size());
    if (tape_.products() > most_products) refuse_dense();
  }

  if (dense > 0) {
    const std::vector<Slot> solution = tape_.solve_dense(dense, block);
    for (int k = sparse; k < size; ++k) volts_[order[k]] = solution[k - sparse];
  }
  std::vector<Product> terms;
  for (int k = sparse - 1; k >= 0; --k) {
    terms.clear();
    // The latest net comes last, since it is the last to be known.
    for (size_t w = starts[k + 1]; w-- > starts[k];)
      terms.push_back({weights[w].slot, weights[w].column == size ? Tape::one : volts_[order[weights[w].column]]});
    volts_[order[k]] = tape_.sum(terms);
  }
  return std::move(volts_);
}

}  // namespace optamp::native
