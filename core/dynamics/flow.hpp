/// A flow: one dynamics on one model, with its gains and states. It is in the problem's units and its own time.
#pragma once

#include <map>
#include <memory>
#include <optamp/problem.hpp>
#include <string>
#include <vector>

#include "core/model/estimates.hpp"
#include "core/model/model.hpp"

namespace optamp {

struct ControlProgram;
struct Dynamics;

/// Values by name, as text: `--set KEY=VALUE`.
using Parameters = std::map<std::string, std::string>;

/// Those of the user's options that bear on the equations.
struct FlowOptions {
  double tolerance = 0.01;  ///< Of the automatic spans; less than the user's where a stated accuracy asks for that.
  bool unscaled = false;
  unsigned long seed = 1;
  int adc_bits = 12;
  int dac_bits = 12;
  Parameters parameters;
  bool for_board = false;
};

/// One integrator, in the problem's units. All but `range` come from the problem's data alone.
struct State {
  std::string meaning;
  int group = -1;  ///< A variable's index, `Model::row_group`, or -1.
  double initial = 0;
  double centre = 0;     ///< The value at zero volts.
  double estimate = 1;   ///< How far from `centre` the data suggest that it will go.
  bool certain = false;  ///< The range must cover `estimate`, unless the pilot runs show it to be of another order.
  double unseen = 0;     ///< How much further it may go. This counts only where no pilot run has shown it.
  int family = 0;        ///< States of one family have estimates that err alike.
  double range = 1;      ///< The distance from `centre` at full scale.
};

struct Flow {
  std::shared_ptr<const Problem> problem;
  const Dynamics* dynamics = nullptr;
  FlowOptions asked;
  Model model;
  Estimates estimates;

  Parameters parameters;                ///< Every parameter of the dynamics: given, default or chosen.
  std::map<std::string, Vector> gains;  ///< What follows from them, per variable or per row.
  std::vector<State> states;
  std::shared_ptr<const void> prepared;  ///< Whatever else `Dynamics::choose` works out, in a type of its own.

  std::shared_ptr<const ControlProgram> controller;  ///< Of a mixed-signal flow alone.
  double clock_period = 0;                           ///< In the equations' time.

  int state_count() const { return static_cast<int>(states.size()); }
  /// A numeric parameter.
  double number(const std::string& name) const;
  void set_number(const std::string& name, double value);
  /// Whether the user has set this parameter, so that no automatic choice may replace it.
  bool given(const std::string& name) const { return asked.parameters.contains(name); }
  Vector initial_state() const;
};

}  // namespace optamp
