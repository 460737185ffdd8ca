/// What the compiler hands to a kernel: straight-line arithmetic, and the places of the devices in memory.
///
/// Memory is a row of slots. A slot holds one double for each lane, and a lane is one simulation. The kernels are
/// compiled for several instruction sets, so nothing that they include may define a function that others share.
#pragma once

#include <cstdint>

namespace optamp::native {

/// With s = first + Σ aᵢ·bᵢ:
enum class Operation : std::uint8_t {
  sum,     ///< s. The code is: result, first, a₁, b₁, …
  scaled,  ///< s·scale. The code is: result, first, a₁, b₁, …, scale.
  pivot,   ///< −1/s, with the code of a sum.
  dense,   ///< Solves a `DenseBlock`, whose fields are the code.
};

/// Successive instructions of one shape.
struct Batch {
  Operation operation = Operation::sum;
  std::uint32_t products = 0;
  std::uint32_t count = 0;
};

inline constexpr std::uint32_t dense_panel = 8;

/// Equations Σ entry·v + constant = 0. A row has `size` entries, the constant, and zeros up to `size + dense_panel`.
struct DenseBlock {
  std::uint32_t size;  ///< A multiple of `dense_panel`.
  std::uint32_t equations, work, solution;
};

struct Routine {
  const Batch* begin = nullptr;
  const Batch* end = nullptr;
  const std::uint32_t* code = nullptr;  ///< Offsets into memory, in doubles.
};

/// The devices of one kind, as an array of their struct. Each field of it is one vector: the lanes of one device, or,
/// with a single lane, as many devices as a vector holds. Those that fill the last vector have all fields zero.
struct Bank {
  std::uint32_t offset = 0;  ///< In doubles.
  std::uint32_t size = 0;
};

struct Program {
  Routine setup;  ///< What depends on the parts' values alone.
  Routine solve;  ///< From the devices' linear models to their terminal voltages.
  Bank summers, rectifiers, opamps, multipliers, diodes, capacitors, sources, gates, echoes, probes;
  std::uint32_t run_level = 0;  ///< Where the run signal's logic level is, in doubles.
  double release = 0;           ///< Seconds. Until then the circuit powers up, and only where that ends matters.
  double first_step = 0;        ///< Seconds.
  double usual_step = 0;        ///< Seconds. No step is longer, until the run itself is many times as long.
  double newton_volts = 0;      ///< How far a device's linear model may be from its curve, as a voltage at its input.
};

/// What follows an iteration. They are doubles, so that each lane can have its own.
inline constexpr double repeat = 0;
inline constexpr double accept = 1;
inline constexpr double reject = 2;

/// The state of each lane's time stepping. It stands at the start of memory.
template <typename T>
struct Clockwork {
  T time;     ///< Of the last accepted point.
  T horizon;  ///< No step may pass it.
  T origin;   ///< The time from which the sources' slopes count.
  T step;
  T past[3];   ///< The lengths of the last steps, the latest first.
  T points;    ///< How many accepted points the formulas may use, up to 4.
  T cubic;     ///< The share of the third-order formula in the next step; the rest is of the second.
  T boldness;  ///< The factor by which the next step may grow.
  T alpha;     ///< Of this iteration's formula, for the routine to read.
  T iterations;
  T verdict;  ///< On the last iteration.
};

struct Kernel {
  int lanes = 1;
  int width = 1;  ///< Doubles in a vector.
  void (*set_up)(const Program& program, double* memory) = nullptr;
  /// One Newton iteration in every lane, each at its own time and step.
  void (*iterate)(const Program& program, double* memory) = nullptr;
};

/// With one lane, or with as many as a vector holds. All give the same bits.
Kernel portable_kernel(bool many_lanes);
Kernel avx2_kernel(bool many_lanes);
Kernel avx512_kernel(bool many_lanes);

}  // namespace optamp::native
