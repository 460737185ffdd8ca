/// Records arithmetic on slots, and turns it into two routines: one for what the parts' values alone decide, which runs
/// once for each sample, and one for the rest, which runs in every iteration. What constants alone decide is worked
/// out at once, and what no stored result needs is dropped.
#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "spice/native/kernel/program.hpp"

namespace optamp::native {

using Slot = std::uint32_t;
using Address = std::uint32_t;  ///< The place of a slot in memory.

struct Product {
  Slot a = 0;
  Slot b = 0;
};

struct Code {
  std::vector<Batch> batches;
  std::vector<std::uint32_t> words;

  Routine routine() const { return {batches.data(), batches.data() + batches.size(), words.data()}; }
};

struct Assembly {
  Code setup;
  Code solve;
  std::vector<double> image;  ///< What each address holds before the setup runs.
};

class Tape {
 public:
  static constexpr Slot zero = 0;
  static constexpr Slot one = 1;
  static constexpr Slot minus_one = 2;

  /// `size` is a guess at the number of slots.
  explicit Tape(size_t size = 0);

  /// Addresses that the caller lays out itself; they start as zero.
  Address reserve(std::uint32_t count, std::uint32_t alignment = 1);
  Slot constant(double value);
  /// What others write to a reserved address: before the setup, or before each iteration.
  Slot parameter(Address address);
  Slot variable(Address address);
  void preset(Address address, double value) { image_[address] = value; }

  /// scale·Σ a·b.
  Slot sum(std::span<const Product> products, Slot scale = one);
  Slot sum(std::initializer_list<Product> products) { return sum({products.begin(), products.size()}); }
  Slot product(Slot a, Slot b);
  Slot plus(Slot a, Slot b);
  Slot negative(Slot slot) { return product(slot, minus_one); }
  /// −1/Σ a·b.
  Slot pivot(std::span<const Product> products);
  /// a/b.
  Slot quotient(Slot a, Slot b);
  /// The solution of Σ entry·v + constant = 0, from rows of `size` entries and their constant. Once per tape.
  std::vector<Slot> solve_dense(std::uint32_t size, std::span<const Slot> rows);
  void store(Address address, Slot slot);

  bool varies(Slot slot) const { return nodes_[slot].varies; }
  size_t products() const { return products_.size(); }

  Assembly assemble(int lanes) &&;

 private:
  static constexpr Address nowhere = ~Address{0};

  struct Node {
    double value = 0;  ///< If it is `known`.
    Address address = nowhere;
    Slot first = zero;
    Slot scale = one;
    std::uint32_t begin = 0;  ///< Its products.
    std::uint32_t count = 0;
    std::uint32_t level = 0;  ///< 0 for what is given, else one more than the deepest operand of its routine.
    Operation operation = Operation::sum;
    bool varies = false;
    bool known = false;
    bool solved = false;  ///< The dense block gives it, and no instruction of its own.
  };

  bool known(Slot a, Slot b) const { return nodes_[a].known && nodes_[b].known; }
  Slot add(const Node& node);
  Slot record(Operation operation, std::span<const Product> products, Slot scale);
  Slot emit(Operation operation, Slot first, std::span<const Product> products, Slot scale);
  Slot fold(const Node& node);
  std::vector<Slot> schedule() const;
  void write(Code& code, Operation operation, Slot result, Slot first, std::span<const Product> products, Slot scale);
  void write_uniformly(Code& code, Slot slot);

  std::vector<Node> nodes_;
  std::vector<Product> products_;
  std::vector<double> image_;
  DenseBlock dense_{};  ///< In addresses.
  std::uint32_t lanes_ = 1;
  std::vector<Product> steady_;  ///< Work space of `record`.
  std::vector<Product> varying_;
};

}  // namespace optamp::native
