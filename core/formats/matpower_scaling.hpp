/// The one kind of code in a case that is followed. MATPOWER's distribution cases give kW and ohms, and convert them:
///
///     Vbase = mpc.bus(1, BASE_KV) * 1e3;
///     Sbase = mpc.baseMVA * 1e6;
///     mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (Vbase^2 / Sbase);
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "core/formats/matpower_case.hpp"

namespace optamp::matpower {

class Scaling {
 public:
  /// The case must outlive this.
  explicit Scaling(Case& read) : case_(read) {}

  /// Remembers a variable's value, or forgets it if that is no plain arithmetic.
  void assign(std::string_view name, std::string_view value);
  /// Whether the statement only multiplies whole columns of loads or impedances by a number, which the case then has.
  bool follow(std::string_view target, std::string_view value);

 private:
  std::optional<double> factor_of(const std::string& columns, std::string_view formula) const;
  std::optional<double> take_operand(std::string_view& text) const;

  Case& case_;
  std::map<std::string, double, std::less<>> numbers_;
};

}  // namespace optamp::matpower
