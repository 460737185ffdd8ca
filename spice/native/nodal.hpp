/// Kirchhoff's current law at each net, and its solution by Gaussian elimination, written onto a tape.
#pragma once

#include <vector>

#include "netlist/circuit/circuit.hpp"
#include "spice/native/ordering.hpp"
#include "spice/native/tape.hpp"

namespace optamp::native {

/// The pivots are the diagonal, in one order for all steps and samples. That is safe here: a pivot is the admittance
/// of a net while those after it are grounded, and passive parts and negative feedback both add to it.
class NodalEquations {
 public:
  NodalEquations(Tape& tape, size_t nets);

  /// The net is held at this voltage, and needs no equation.
  void hold(NetId net, Slot volts);
  bool held(NetId net) const { return held_[net] != 0; }
  const std::vector<char>& held() const { return held_; }

  /// A current of siemens·v(by) leaves the net. Nets must be held before they are used here.
  void add(NetId net, NetId by, Product siemens);
  /// So does this one, whatever the voltages.
  void add_current(NetId net, Product amperes);
  void add_branch(NetId a, NetId b, Slot siemens, Slot minus_siemens);

  /// The voltage of each net. Throws `Error` if the elimination would take more memory than is reasonable.
  std::vector<Slot> solve() &&;

 private:
  struct Entry {
    NetId column = 0;  ///< Ground stands for the currents that no voltage changes.
    Product value;
  };

  PivotOrder elimination_order() const;

  Tape& tape_;
  std::vector<std::vector<Entry>> rows_;
  std::vector<char> held_;
  std::vector<Slot> volts_;
};

}  // namespace optamp::native
