#include "spice/native/tape.hpp"

#include <algorithm>

namespace optamp::native {

Tape::Tape(size_t size) {
  nodes_.reserve(size);
  products_.reserve(size);
  // The kernel's clockwork stands first.
  reserve(sizeof(Clockwork<double>) / sizeof(double));
  for (const double value : {0, 1, -1}) constant(value);
}

Address Tape::reserve(std::uint32_t count, std::uint32_t alignment) {
  const auto start = static_cast<Address>((image_.size() + alignment - 1) / alignment * alignment);
  image_.resize(start + count);
  return start;
}

Slot Tape::add(const Node& node) {
  nodes_.push_back(node);
  return static_cast<Slot>(nodes_.size() - 1);
}

Slot Tape::constant(double value) { return add({.value = value, .known = true}); }

Slot Tape::parameter(Address address) { return add({.address = address}); }

Slot Tape::variable(Address address) { return add({.address = address, .varies = true}); }

Slot Tape::sum(std::span<const Product> products, Slot scale) {
  return record(scale == one ? Operation::sum : Operation::scaled, products, scale);
}

Slot Tape::pivot(std::span<const Product> products) { return record(Operation::pivot, products, one); }

// Most of a single circuit's arithmetic is on constants, which these three work out as `fold` would.

Slot Tape::product(Slot a, Slot b) {
  if (a == zero || b == zero) return zero;
  if (a == one || b == one) return a == one ? b : a;
  return known(a, b) ? constant(nodes_[a].value * nodes_[b].value) : sum({{a, b}});
}

Slot Tape::plus(Slot a, Slot b) {
  if (a == zero || b == zero) return a == zero ? b : a;
  return known(a, b) ? constant(nodes_[a].value + nodes_[b].value) : sum({{a, one}, {b, one}});
}

Slot Tape::quotient(Slot a, Slot b) {
  if (a != zero && known(a, b)) return constant(nodes_[a].value * (1 / nodes_[b].value));
  const Product negated{b, minus_one};
  return product(a, pivot({&negated, 1}));
}

Slot Tape::record(Operation operation, std::span<const Product> products, Slot scale) {
  steady_.clear();
  varying_.clear();
  for (Product term : products) {
    if (term.a == one) std::swap(term.a, term.b);
    if (term.a != zero && term.b != zero) (varies(term.a) || varies(term.b) ? varying_ : steady_).push_back(term);
  }
  if (varying_.empty() && !varies(scale)) return emit(operation, zero, steady_, scale);
  return emit(operation, emit(Operation::sum, zero, steady_, one), varying_, scale);
}

Slot Tape::emit(Operation operation, Slot first, std::span<const Product> products, Slot scale) {
  Node node{.scale = scale, .begin = static_cast<std::uint32_t>(products_.size()), .operation = operation};
  for (const Product& term : products) {
    if (first == zero && term.b == one) {
      first = term.a;
    } else {
      products_.push_back(term);
    }
  }
  node.first = first;
  node.count = static_cast<std::uint32_t>(products_.size()) - node.begin;
  if (node.count == 0 && (operation == Operation::sum || (operation == Operation::scaled && first == zero)))
    return first;

  std::uint32_t deepest[2] = {0, 0};
  bool constant = true;
  const auto read = [&](Slot slot) {
    const Node& operand = nodes_[slot];
    constant = constant && operand.known;
    node.varies = node.varies || operand.varies;
    deepest[operand.varies ? 1 : 0] = std::max(deepest[operand.varies ? 1 : 0], operand.level);
  };
  read(first);
  read(scale);
  for (size_t k = node.begin; k < products_.size(); ++k) {
    read(products_[k].a);
    read(products_[k].b);
  }
  node.level = deepest[node.varies ? 1 : 0] + 1;
  return constant ? fold(node) : add(node);
}

/// In the very order of the interpreter, so that a constant gives the same bits as a parameter of its value.
Slot Tape::fold(const Node& node) {
  const auto product = [&](size_t k) { return nodes_[products_[k].a].value * nodes_[products_[k].b].value; };
  double sum = nodes_[node.first].value;
  size_t k = node.begin;
  for (; k + 1 < products_.size(); k += 2) sum += product(k) + product(k + 1);
  if (k < products_.size()) sum += product(k);
  products_.resize(node.begin);
  return constant(node.operation == Operation::pivot ? -1 / sum : sum * nodes_[node.scale].value);
}

std::vector<Slot> Tape::solve_dense(std::uint32_t size, std::span<const Slot> rows) {
  const std::uint32_t padded = (size + dense_panel - 1) / dense_panel * dense_panel;
  const std::uint32_t stride = padded + dense_panel;
  dense_ = {padded, reserve(padded * stride, dense_panel), reserve(padded * stride, dense_panel), reserve(padded)};
  std::uint32_t level = 0;
  for (std::uint32_t i = 0; i < size; ++i) {
    for (std::uint32_t j = 0; j <= size; ++j) {
      const Slot entry = rows[i * (size + 1) + j];
      if (varies(entry)) level = std::max(level, nodes_[entry].level);
      store(dense_.equations + i * stride + (j < size ? j : padded), entry);
    }
  }
  for (std::uint32_t i = size; i < padded; ++i) preset(dense_.equations + i * stride + i, 1);
  level += 2;  // Past any copy that a store has added.
  add({.address = dense_.solution, .level = level, .operation = Operation::dense, .varies = true});
  std::vector<Slot> solution(size);
  for (std::uint32_t i = 0; i < size; ++i)
    solution[i] = add({.address = dense_.solution + i, .level = level, .varies = true, .solved = true});
  return solution;
}

void Tape::store(Address address, Slot slot) {
  if (nodes_[slot].known) {
    preset(address, nodes_[slot].value);
  } else if (nodes_[slot].address == nowhere) {
    nodes_[slot].address = address;
  } else {
    add({.address = address, .first = slot, .level = nodes_[slot].level + 1, .varies = varies(slot)});
  }
}

/// The instructions that a stored result needs: by routine, then by level, and then by shape.
std::vector<Slot> Tape::schedule() const {
  std::vector<char> needed(nodes_.size());
  std::vector<std::pair<std::uint64_t, Slot>> keyed;
  for (auto slot = static_cast<Slot>(nodes_.size()); slot-- > 0;) {
    const Node& node = nodes_[slot];
    if (node.level == 0 || node.solved || (needed[slot] == 0 && node.address == nowhere)) continue;
    needed[node.first] = needed[node.scale] = 1;
    for (std::uint32_t k = node.begin; k < node.begin + node.count; ++k)
      needed[products_[k].a] = needed[products_[k].b] = 1;
    keyed.emplace_back(std::uint64_t{node.varies} << 63U | std::uint64_t{node.level} << 34U |
                           static_cast<std::uint64_t>(node.operation) << 32U | node.count,
                       slot);
  }
  std::sort(keyed.begin(), keyed.end());
  std::vector<Slot> order;
  order.reserve(keyed.size());
  for (const auto& [key, slot] : keyed) order.push_back(slot);
  return order;
}

/// Appends one instruction, and gives each of its slots an address.
void Tape::write(Code& code, Operation operation, Slot result, Slot first, std::span<const Product> products,
                 Slot scale) {
  const auto count = static_cast<std::uint32_t>(products.size());
  if (code.batches.empty() || code.batches.back().operation != operation || code.batches.back().products != count)
    code.batches.push_back({operation, count});
  ++code.batches.back().count;
  if (operation == Operation::dense) {
    code.words.insert(code.words.end(),
                      {dense_.size, dense_.equations * lanes_, dense_.work * lanes_, dense_.solution * lanes_});
    return;
  }
  const auto put = [&](Slot slot) {
    Node& node = nodes_[slot];
    if (node.address == nowhere) {
      node.address = static_cast<Address>(image_.size());
      image_.push_back(node.value);
    }
    code.words.push_back(node.address * lanes_);
  };
  put(result);
  put(first);
  for (const Product& product : products) {
    put(product.a);
    put(product.b);
  }
  if (operation == Operation::scaled) put(scale);
}

/// The same arithmetic, as instructions of one shape. Each change of shape is a branch, and a long routine has more of
/// them than the processor can learn.
void Tape::write_uniformly(Code& code, Slot slot) {
  const Node& node = nodes_[slot];
  Slot first = node.first;
  for (std::uint32_t k = 0; k < node.count || (k == 0 && node.operation != Operation::pivot); k += 2) {
    Product pair[2];
    for (std::uint32_t j = k; j < std::min(k + 2, node.count); ++j) pair[j - k] = products_[node.begin + j];
    write(code, Operation::scaled, slot, first, pair, k + 2 < node.count ? one : node.scale);
    first = slot;
  }
  if (node.operation == Operation::pivot) write(code, Operation::pivot, slot, first, {}, one);
}

Assembly Tape::assemble(int lanes) && {
  constexpr size_t long_routine = 20000;
  constexpr size_t narrow_level = 32;
  lanes_ = lanes;
  Assembly assembly;
  assembly.solve.words.reserve(3 * products_.size() + 3 * nodes_.size());
  const std::vector<Slot> order = schedule();
  std::vector<std::uint32_t> widths(nodes_.size());
  for (const Slot slot : order) widths[nodes_[slot].level] += varies(slot) ? 1 : 0;
  const bool branchy = lanes == 1 && order.size() > long_routine;
  for (const Slot slot : order) {
    const Node& node = nodes_[slot];
    Code& code = node.varies ? assembly.solve : assembly.setup;
    if (branchy && widths[node.level] < narrow_level && node.operation != Operation::dense) {
      write_uniformly(code, slot);
    } else {
      write(code, node.operation, slot, node.first, {products_.data() + node.begin, node.count}, node.scale);
    }
  }
  assembly.image = std::move(image_);
  return assembly;
}

}  // namespace optamp::native
