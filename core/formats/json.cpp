/// optamp's own problem files: the kinds qcqp, dispatch and commitment. The kind mpc has a file of its own.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/formats/json_accuracy.hpp"
#include "core/formats/json_expressions.hpp"
#include "core/formats/json_tree.hpp"
#include "core/formats/mpc.hpp"
#include "core/formats/readers.hpp"
#include "core/formats/scanning.hpp"
#include "core/formats/symmetry.hpp"
#include "core/problem/dispatch.hpp"
#include "core/problem/sparse.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

using Notes = std::vector<std::string>;

double number_or(const JsonValue& object, std::string_view key, double fallback) {
  const auto value = object.find(key);
  return value ? value->number() : fallback;
}

/// False where absent. Tables exported to JSON often hold 0 and 1 for false and true.
bool flag(const JsonValue& object, std::string_view key) {
  const auto value = object.find(key);
  if (!value) return false;
  if (value->type() == JsonType::number && (value->number() == 0 || value->number() == 1)) return value->number() == 1;
  return value->boolean();
}

std::string name_or(const JsonValue& object, const std::string& fallback) {
  const auto value = object.find("name");
  return value && !value->text().empty() ? std::string(value->text()) : fallback;
}

/// The line to blame for bounds that cross.
int bounds_line(const JsonValue& object) { return object.find("min").value_or(object).line(); }

void expect_size(const JsonValue& list, size_t size, std::string_view what, std::string_view items) {
  if (list.size() == size) return;
  list.fail(ErrorCode::wrong_size,
            fmt::format("{}'{}' has {} {}, but needs {}", what, list.key(), list.size(), items, size),
            "give one for each variable");
}

JsonValue filled_list(const JsonValue& object, std::string_view key) {
  const JsonValue list = object.at(key);
  if (list.size() == 0) list.fail(ErrorCode::wrong_size, fmt::format("'{}' is empty", key), "give at least one");
  return list;
}

/// The list of `{"entries": [[i, j, value]]}` for a matrix, or of `{"entries": [[j, value]]}` for a vector.
std::vector<Entry> sparse_entries(const JsonValue& object, int n, size_t indices) {
  object.allow_keys({"entries"});
  std::vector<Entry> entries;
  object.at("entries").for_each([&](const JsonValue& item) {
    if (item.size() != indices + 1) {
      item.fail(ErrorCode::wrong_size, fmt::format("an entry of '{}' has {} numbers", object.key(), item.size()),
                indices == 2 ? "write [row, column, value]" : "write [index, value]");
    }
    std::array<double, 3> numbers = {};
    size_t next = 2 - indices;
    item.for_each([&](const JsonValue& part) {
      const double value = numbers.at(next++) = part.number();
      if (next == numbers.size() || (value >= 0 && value < n && value == std::floor(value))) return;
      part.fail(ErrorCode::wrong_size, fmt::format("an entry of '{}' has the index {}", object.key(), value),
                fmt::format("indices are whole numbers from 0 to {}", n - 1));
    });
    entries.push_back({static_cast<int>(numbers[0]), static_cast<int>(numbers[1]), numbers[2]});
  });
  return entries;
}

void append_row(const JsonValue& list, int row, std::vector<Entry>& entries) {
  int column = 0;
  list.for_each([&](const JsonValue& item) {
    if (const double value = item.number(); value != 0) entries.push_back({row, column, value});
    ++column;
  });
}

std::vector<Entry> vector_entries(const JsonValue& value, int n) {
  if (value.type() == JsonType::object) return sparse_entries(value, n, 1);
  expect_size(value, n, "", "values");
  std::vector<Entry> entries;
  append_row(value, 0, entries);
  return entries;
}

std::vector<double> dense_vector(const JsonValue& value, int n) {
  std::vector<double> values(n);
  for (const Entry& entry : vector_entries(value, n)) values[entry.column] += entry.value;
  return values;
}

std::vector<Entry> matrix_entries(const JsonValue& value, int n) {
  std::vector<Entry> entries;
  if (value.type() == JsonType::object) {
    entries = sparse_entries(value, n, 2);
    compress(entries);
    return entries;
  }
  expect_size(value, n, "the matrix ", "rows");
  int row = 0;
  value.for_each([&](const JsonValue& list) {
    expect_size(list, n, fmt::format("row {} of the matrix ", row + 1), "values");
    append_row(list, row++, entries);
  });
  return entries;
}

/// The matrix M of a form x'Mx, with a note where its user may have meant another.
std::vector<Entry> form_entries(const JsonValue& value, int n, Notes& notes) {
  std::vector<Entry> entries = matrix_entries(value, n);
  note_asymmetry(entries, value.key(), value.line(), notes);
  return entries;
}

/// Adds ½x'Hx + q'x to a row, and returns the constant.
double read_terms(const JsonValue& object, int row, ProblemBuilder& builder) {
  const int n = builder.draft().variable_count();
  if (const auto quadratic = object.find("quadratic")) {
    for (const Entry& entry : form_entries(*quadratic, n, builder.draft().notes)) {
      builder.add_product(row, entry.row, entry.column, entry.value / 2);
    }
  }
  if (const auto linear = object.find("linear")) {
    for (const Entry& entry : vector_entries(*linear, n)) builder.add_linear(row, entry.column, entry.value);
  }
  return number_or(object, "constant", 0);
}

Sense read_sense(const JsonValue& value) {
  if (is_one_of(value.text(), {"min", "minimise", "minimize"})) return Sense::minimise;
  if (is_one_of(value.text(), {"max", "maximise", "maximize"})) return Sense::maximise;
  value.fail(ErrorCode::bad_value, fmt::format("unknown sense '{}'", printable(value.text())), "write 'min' or 'max'");
}

void read_constraint(const JsonValue& object, ProblemBuilder& builder) {
  object.allow_keys({"name", "quadratic", "linear", "constant", "expression", "min", "max", "equals"});
  Constraint row{.name = name_or(object, fmt::format("c{}", builder.draft().constraint_count() + 1)),
                 .min = number_or(object, "min", -infinity),
                 .max = number_or(object, "max", infinity)};
  const bool bounded = row.min > -infinity || row.max < infinity;
  const auto equals = object.find("equals");
  if (bounded == equals.has_value()) {
    equals.value_or(object).fail(
        ErrorCode::bad_value,
        fmt::format("constraint '{}' has {}", printable(row.name), bounded ? "both 'equals' and a bound" : "no bound"),
        "give 'min', 'max' or both, or else 'equals'");
  }
  if (equals) row.min = row.max = equals->number();
  check_bounds("constraint", row.name, row.min, row.max, bounds_line(object));
  const int index = builder.add_constraint(std::move(row));
  builder.draft().constraints[index].constant = read_terms(object, index, builder);
}

Problem read_qcqp(const JsonValue& root) {
  root.allow_keys({"$schema", "kind", "name", "sense", "variables", "objective", "constraints", "start"});
  ProblemBuilder builder;
  Problem& draft = builder.draft();
  if (const auto sense = root.find("sense")) draft.sense = read_sense(*sense);
  filled_list(root, "variables").for_each([&](const JsonValue& item) {
    item.allow_keys({"name", "min", "max", "binary", "accuracy"});
    Variable variable{.name = name_or(item, fmt::format("x{}", draft.variable_count() + 1)),
                      .min = number_or(item, "min", -infinity),
                      .max = number_or(item, "max", infinity),
                      .binary = flag(item, "binary")};
    settle_bounds(variable, bounds_line(item));
    read_accuracy(item, variable);
    builder.add_variable(std::move(variable));
  });
  if (const auto objective = root.find("objective")) {
    objective->allow_keys({"quadratic", "linear", "constant", "expression"});
    draft.objective.constant = read_terms(*objective, objective_row, builder);
  }
  if (const auto constraints = root.find("constraints")) {
    constraints->for_each([&](const JsonValue& item) { read_constraint(item, builder); });
  }
  Problem problem = builder.build();
  read_expressions(root, problem);
  return problem;
}

double read_demand(const JsonValue& root, const ReadOptions& options) {
  const auto demand = root.find("demand");
  if (!demand && !options.demand) root.fail(ErrorCode::syntax, "the file has no 'demand'", "add it, or give --demand");
  return options.demand.value_or(demand ? demand->number() : 0);
}

Generator read_generator(const JsonValue& item, size_t index) {
  item.allow_keys({"name", "cost", "expression", "min", "max", "accuracy"});
  Generator generator{.name = unit_name(name_or(item, ""), index),
                      .min = number_or(item, "min", -infinity),
                      .max = number_or(item, "max", infinity)};
  check_bounds("generator", generator.name, generator.min, generator.max, bounds_line(item));
  if (!item.find("cost") && item.find("expression")) return generator;
  const JsonValue cost = item.at("cost");
  if (cost.type() == JsonType::text || cost.type() == JsonType::object) return generator;
  if (cost.size() != generator.cost.size()) {
    cost.fail(ErrorCode::wrong_size,
              fmt::format("the cost of generator '{}' has {} values", printable(generator.name), cost.size()),
              "write [c0, c1, c2] for c0 + c1*P + c2*P^2, and any other terms as an 'expression' in P");
  }
  size_t power = 0;
  cost.for_each([&](const JsonValue& value) { generator.cost.at(power++) = value.number(); });
  return generator;
}

/// The generators' outputs are the problem's last variables.
void read_generators_accuracy(const JsonValue& generators, Problem& problem) {
  size_t next = problem.variables.size() - generators.size();
  generators.for_each([&](const JsonValue& item) { read_accuracy(item, problem.variables[next++]); });
}

Problem read_dispatch(const JsonValue& root, const ReadOptions& options) {
  root.allow_keys({"$schema", "kind", "name", "demand", "generators", "losses", "adjacency", "start"});
  std::vector<Generator> generators;
  filled_list(root, "generators").for_each([&](const JsonValue& item) {
    generators.push_back(read_generator(item, generators.size()));
  });
  const int n = static_cast<int>(generators.size());
  Notes notes;
  const auto floorless =
      std::find_if(generators.begin(), generators.end(), [](const Generator& g) { return g.min == -infinity; });
  if (floorless != generators.end()) {
    notes.push_back(
        fmt::format("Generator '{}' has no 'min', so its output may be negative.", printable(floorless->name)));
  }
  Losses losses;
  if (const auto object = root.find("losses")) {
    object->allow_keys({"B", "B0", "B00"});
    if (const auto b = object->find("B")) losses.b = form_entries(*b, n, notes);
    if (const auto b0 = object->find("B0")) losses.b0 = dense_vector(*b0, n);
    losses.b00 = number_or(*object, "B00", 0);
  }
  Problem problem = make_dispatch(generators, read_demand(root, options), losses);
  problem.notes = std::move(notes);
  read_generators_accuracy(root.at("generators"), problem);
  if (const auto adjacency = root.find("adjacency")) {
    std::vector<Entry> links = matrix_entries(*adjacency, n);
    for (const Entry& link : links) {
      if (link.value > 0 && link.value < infinity) continue;
      adjacency->fail(
          ErrorCode::bad_value,
          fmt::format("'adjacency' has the weight {} in row {}, column {}", link.value, link.row + 1, link.column + 1),
          "give the weights of the links, zero or positive, and not the Laplacian");
    }
    problem.adjacency = sparse_matrix(n, n, std::move(links));
  }
  read_expressions(root, problem);
  return problem;
}

Problem read_commitment(const JsonValue& root, const ReadOptions& options) {
  root.allow_keys({"$schema", "kind", "name", "demand", "generators", "idle_units_pay", "start"});
  std::vector<CommitmentUnit> units;
  filled_list(root, "generators").for_each([&](const JsonValue& item) {
    item.allow_keys({"name", "marginal_cost", "min", "max", "startup_cost", "shutdown_cost", "on", "accuracy"});
    CommitmentUnit unit{.name = unit_name(name_or(item, ""), units.size()),
                        .marginal_cost = item.at("marginal_cost").number(),
                        .min = number_or(item, "min", 0),
                        .max = item.at("max").number(),
                        .startup_cost = number_or(item, "startup_cost", 0),
                        .shutdown_cost = number_or(item, "shutdown_cost", 0),
                        .on = flag(item, "on")};
    check_bounds("generator", unit.name, unit.min, unit.max, bounds_line(item));
    units.push_back(std::move(unit));
  });
  Problem problem = make_commitment(std::move(units), read_demand(root, options), flag(root, "idle_units_pay"));
  read_generators_accuracy(root.at("generators"), problem);
  return problem;
}

Problem read_kind(const JsonValue& root, const ReadOptions& options) {
  const auto kind = root.find("kind");
  if (!kind) {
    // A misspelt "kind" is better reported as that.
    root.allow_keys({"$schema", "kind",    "name",       "sense",  "variables", "objective",      "constraints",
                     "start",   "demand",  "generators", "losses", "adjacency", "idle_units_pay", "plant",
                     "period",  "horizon", "weights",    "states", "inputs",    "steps"});
    root.fail(ErrorCode::syntax, "the file has no 'kind'", R"(add "kind": "qcqp", "dispatch", "commitment" or "mpc")");
  }
  if (same_word(kind->text(), "qcqp")) return read_qcqp(root);
  if (same_word(kind->text(), "dispatch")) return read_dispatch(root, options);
  if (same_word(kind->text(), "commitment")) return read_commitment(root, options);
  if (same_word(kind->text(), "mpc")) return read_mpc(root);
  kind->fail(ErrorCode::bad_value, fmt::format("unknown kind '{}'", printable(kind->text())),
             suggest(kind->text(), {"qcqp", "dispatch", "commitment", "mpc"}));
}

}  // namespace

bool looks_like_json(std::string_view text) { return trimmed(text).starts_with('{'); }

Problem read_json(std::string_view text, const ReadOptions& options) {
  const JsonTree tree(text);
  const JsonValue root = tree.root();
  Problem problem = read_kind(root, options);
  problem.name = name_or(root, "");
  // That of a control task is the plant's state.
  if (const auto start = root.find("start"); start && !same_word(root.at("kind").text(), "mpc")) {
    const std::vector<double> values = dense_vector(*start, problem.variable_count());
    problem.start = Vector::Map(values.data(), problem.variable_count());
    check_problem(problem);
  }
  return problem;
}

}  // namespace optamp
