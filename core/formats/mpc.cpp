#include "core/formats/mpc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "core/formats/json_accuracy.hpp"
#include "core/formats/scanning.hpp"
#include "core/formats/symmetry.hpp"
#include "core/predictive/control_task.hpp"
#include "core/problem/classification.hpp"
#include "core/problem/sparse.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

/// How many there are of something, and what one of them is called.
struct Extent {
  int count = 0;
  const char* item = "";
};

void expect(const JsonValue& list, const Extent& extent, const std::string& subject, const char* parts) {
  if (list.size() == static_cast<size_t>(extent.count)) return;
  list.fail(ErrorCode::wrong_size,
            fmt::format("{}'{}' has {} {}, but needs {}", subject, list.key(), list.size(), parts, extent.count),
            fmt::format("give one for each {}", extent.item));
}

/// A list of one may be written as that number.
Vector read_vector(const JsonValue& list, const Extent& extent, const std::string& subject = "") {
  if (extent.count == 1 && list.type() == JsonType::number) return Vector::Constant(1, list.number());
  expect(list, extent, subject, "values");
  Vector values(extent.count);
  int next = 0;
  list.for_each([&](const JsonValue& item) { values[next++] = item.number(); });
  return values;
}

bool is_flat(const JsonValue& value) {
  bool flat = true;
  if (value.type() != JsonType::number)
    value.for_each([&](const JsonValue& item) { flat = flat && item.type() != JsonType::list; });
  return flat;
}

/// A single row or column may be a plain list, as MATLAB's jsonencode writes it.
Matrix read_matrix(const JsonValue& value, const Extent& rows, const Extent& columns) {
  if (rows.count == 1 && is_flat(value)) return read_vector(value, columns).transpose();
  expect(value, rows, "the matrix ", "rows");
  Matrix matrix(rows.count, columns.count);
  int row = 0;
  value.for_each([&](const JsonValue& list) {
    matrix.row(row) = read_vector(list, columns, fmt::format("row {} of the matrix ", row + 1)).transpose();
    ++row;
  });
  return matrix;
}

/// A matrix, its diagonal, or one number for all of that.
Matrix read_weight(const JsonValue& value, const Extent& size, std::vector<std::string>& notes) {
  Matrix weight = Matrix::Identity(size.count, size.count);
  if (value.type() == JsonType::number) {
    weight *= value.number();
  } else if (is_flat(value)) {
    weight.diagonal() = read_vector(value, size, "the diagonal ");
  } else {
    weight = read_matrix(value, size, size);
  }
  note_asymmetry(entries_of(weight.sparseView()), value.key(), value.line(), notes);
  weight = Matrix(0.5 * (weight + weight.transpose()));
  if (curvature_of(SparseMatrix(weight.sparseView())) == Curvature::not_convex) {
    value.fail(ErrorCode::bad_value, fmt::format("the weight '{}' is not positive semidefinite", value.key()),
               "give one with no negative eigenvalue");
  }
  return weight;
}

int read_count(const JsonValue& value, int most) {
  const double count = value.number();
  if (count >= 1 && count <= most && count == std::floor(count)) return static_cast<int>(count);
  value.fail(count > most ? ErrorCode::limit : ErrorCode::bad_value,
             fmt::format("'{}' is {:g}{}", value.key(), count, count > most ? ", which is past its limit" : ""),
             fmt::format("give a whole number from 1 to {}", most));
}

/// The name and the limits of a state or an input.
Variable read_signal(const JsonValue& item, const char* thing, const std::string& fallback,
                     std::set<std::string>& names) {
  const auto name = item.find("name");
  Variable signal{.name = name && !name->text().empty() ? std::string(name->text()) : fallback};
  if (!names.insert(signal.name).second) {
    item.fail(ErrorCode::bad_value, fmt::format("'{}' names more than one state or input", printable(signal.name)),
              "rename one");
  }
  if (const auto min = item.find("min")) signal.min = min->number();
  if (const auto max = item.find("max")) signal.max = max->number();
  if (signal.min >= signal.max) {
    item.at("min").fail(ErrorCode::bad_value,
                        fmt::format("{} '{}' has the minimum {:g}, which is not below its maximum {:g}", thing,
                                    printable(signal.name), signal.min, signal.max),
                        "leave it room to move");
  }
  return signal;
}

void read_signals(const JsonValue& root, ControlTask& task) {
  for (const char* key : {"states", "inputs"}) {
    const JsonValue list = root.at(key);
    if (list.size() > 0 && list.size() <= most_plant_states) continue;
    list.fail(list.size() == 0 ? ErrorCode::wrong_size : ErrorCode::limit,
              fmt::format("'{}' has {} items", key, list.size()), fmt::format("give from 1 to {}", most_plant_states));
  }
  std::set<std::string> names;
  root.at("states").for_each([&](const JsonValue& item) {
    item.allow_keys({"name", "min", "max", "range"});
    const Variable limits = read_signal(item, "state", fmt::format("x{}", task.state_count() + 1), names);
    PlantState state{limits.name, limits.min, limits.max, limits.min, limits.max};
    const auto range = item.find("range");
    if (range) {
      const Vector ends = read_vector(*range, {2, "end, as [low, high]"});
      state.low = ends[0];
      state.high = ends[1];
    }
    if (!(state.range() > 0 && std::isfinite(state.range()))) {
      range.value_or(item).fail(
          ErrorCode::bad_value,
          fmt::format("state '{}' has {} 'range'", printable(state.name), range ? "an empty" : "no"),
          "give the values that the controller must accept as [low, high], with low below high");
    }
    task.states.push_back(std::move(state));
  });
  root.at("inputs").for_each([&](const JsonValue& item) {
    item.allow_keys({"name", "min", "max", "accuracy"});
    Variable& input =
        task.inputs.emplace_back(read_signal(item, "input", fmt::format("u{}", task.input_count() + 1), names));
    read_accuracy(item, input);
    if (std::isfinite(input.max - input.min)) return;
    item.fail(ErrorCode::bad_value, fmt::format("input '{}' lacks a limit", printable(input.name)),
              "give both 'min' and 'max', which set the scale of its voltage");
  });
}

void read_times(const JsonValue& root, ControlTask& task) {
  constexpr int usual_steps = 50;
  const JsonValue period = root.at("period");
  task.period = period.number();
  if (task.period < 1e-9 || task.period > 1e6) {
    period.fail(ErrorCode::bad_value, fmt::format("'period' is {:g}", task.period), "give seconds, from 1e-9 to 1e6");
  }
  const auto steps = root.find("steps");
  task.steps = steps ? read_count(*steps, most_control_steps) : usual_steps;
  const auto limited = std::count_if(task.states.begin(), task.states.end(), [](const auto& x) { return x.limited(); });
  task.horizon =
      read_count(root.at("horizon"), std::min({most_horizon, most_planned_inputs / task.input_count(),
                                               most_planned_limits / std::max<int>(1, static_cast<int>(limited))}));
}

/// Returns a gain that stabilises it.
Matrix read_plant(const JsonValue& object, ControlTask& task, std::vector<std::string>& notes) {
  object.allow_keys({"A", "B", "continuous"});
  const Extent states{task.state_count(), "state"};
  task.plant = {read_matrix(object.at("A"), states, states),
                read_matrix(object.at("B"), states, {task.input_count(), "input"})};
  if (const auto continuous = object.find("continuous")) {
    task.continuous = continuous->boolean();
  } else {
    notes.emplace_back("The plant does not say that it is 'continuous', so A and B take it over one period.");
  }
  task.step = task.continuous ? sampled(task.plant, task.period) : task.plant;
  if (!task.step.a.allFinite() || !task.step.b.allFinite()) {
    object.fail(ErrorCode::bad_value, "the plant grows past any number within one period",
                "check the units of A and of 'period'");
  }
  const auto gain = stabilising_gain(task);
  if (!gain) {
    object.fail(ErrorCode::bad_value,
                "the plant cannot be stabilised: no input reaches one of the modes that do not decay",
                task.continuous ? "check A and B, and that 'period' is no multiple of half a period of oscillation"
                                : "check A and B, and 'continuous'");
  }
  return *gain;
}

void read_weights(const JsonValue& object, const Matrix& gain, ControlTask& task, std::vector<std::string>& notes) {
  object.allow_keys({"Q", "R", "terminal"});
  task.q = read_weight(object.at("Q"), {task.state_count(), "state"}, notes);
  task.r = read_weight(object.at("R"), {task.input_count(), "input"}, notes);
  const auto terminal = object.find("terminal");
  if (terminal && terminal->type() != JsonType::text) {
    task.terminal = read_weight(*terminal, {task.state_count(), "state"}, notes);
  } else if (!terminal || same_word(terminal->text(), "lqr")) {
    task.terminal = lqr_terminal(task, gain);
  } else if (same_word(terminal->text(), "q")) {
    task.terminal = task.q;
  } else {
    terminal->fail(ErrorCode::bad_value, fmt::format("unknown terminal weight '{}'", printable(terminal->text())),
                   R"(write "lqr", "Q" or a matrix)");
  }
}

void read_start(const JsonValue& root, ControlTask& task) {
  const auto start = root.find("start");
  task.start = start ? read_vector(*start, {task.state_count(), "state"}) : Vector::Zero(task.state_count());
  for (int i = 0; i < task.state_count(); ++i) {
    const PlantState& state = task.states[i];
    if (task.start[i] >= state.low && task.start[i] <= state.high) continue;
    start.value_or(root).fail(ErrorCode::bad_value,
                              fmt::format("the start of '{}' is {:g}, which is outside its range of {:g} to {:g}",
                                          printable(state.name), task.start[i], state.low, state.high),
                              "change 'start', or widen that 'range'");
  }
}

}  // namespace

Problem read_mpc(const JsonValue& root) {
  root.allow_keys(
      {"$schema", "kind", "name", "plant", "period", "horizon", "weights", "states", "inputs", "start", "steps"});
  ControlTask task;
  std::vector<std::string> notes;
  read_signals(root, task);
  read_times(root, task);
  read_start(root, task);
  const Matrix gain = read_plant(root.at("plant"), task, notes);
  read_weights(root.at("weights"), gain, task, notes);
  const ParametricQp qp = condensed(task);
  if (!qp.hessian.allFinite() || !qp.cost.allFinite() || !solve_definite(qp.hessian, qp.cost)) {
    if (solve_definite(task.r, task.r)) {
      root.at("horizon").fail(ErrorCode::limit,
                              "the plant grows so much over the horizon that rounding error would decide the plan",
                              "shorten 'horizon' or 'period', or raise R");
    }
    root.at("weights").at("R").fail(ErrorCode::bad_value,
                                    "some move of the inputs costs nothing, so no plan is the best",
                                    "make R positive definite");
  }
  Problem problem = control_problem(task, qp);
  problem.notes.insert(problem.notes.begin(), notes.begin(), notes.end());
  return problem;
}

}  // namespace optamp
