/// A table of generators, one to a row, as a lossless dispatch.
#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <optamp/error.hpp>
#include <utility>

#include "core/formats/readers.hpp"
#include "core/formats/scanning.hpp"
#include "core/formats/tables/costs.hpp"
#include "core/formats/tables/letters.hpp"
#include "core/formats/tables/workbook.hpp"
#include "core/problem/extras.hpp"
#include "core/problem/text.hpp"
#include "core/problem/validation.hpp"

namespace optamp {
namespace {

/// The `header_score` of a row of text that names two roles.
constexpr int two_roles = 5;

struct Header {
  Sheet sheet;
  int score = 0;
  bool aligned = false;  ///< The cells are those of a workbook, the only sheet whose separator is known.
};

Header find_header(std::string_view text, char separator, const ReadOptions& options) {
  const auto score = [&](const SheetRow& row) { return header_score(row, options.columns); };
  const Sheet sheet = find_table(text, separator, score);
  SheetRow row;
  return {sheet, Sheet(sheet).next(row) ? score(row) : 0, separator != 0};
}

/// The output of n identical units that share it equally, which is cheapest if their cost is convex.
void make_group(Generator& generator, double count, int line) {
  if (count != 1 && generator.cost[2] < 0) {
    throw Error(ErrorCode::unsupported,
                fmt::format("the units of '{}' have a concave cost, so they would not share equally",
                            printable(generator.name)),
                "give each a row of its own", {.line = line});
  }
  generator.min *= count;
  generator.max *= count;
  generator.cost[0] *= count;
  generator.cost[2] /= count;
  for (double& x : generator.piecewise.x) x *= count;
  for (double& cost : generator.piecewise.cost) cost *= count;
}

std::vector<Generator> read_generators(Columns& columns) {
  const Table& table = columns.table();
  const Limits limits(columns);
  settle_letters(columns, limits);
  const Costs costs(columns, limits);
  const Column* names = columns.find(Role::name);
  std::vector<Generator> generators;
  for (size_t row = 0; row < table.size(); ++row) {
    const SheetRow cells = table.row(row);
    const std::string name = unit_name(std::string(names != nullptr ? cells.cell(names->data->index) : ""), row);
    if (!limits.in_service(row)) {
      columns.note(
          fmt::format("Generator '{}' on line {} is out of service and was left out.", printable(name), cells.line));
      continue;
    }
    const OutputLimits output = limits.of(row);
    Generator& generator = generators.emplace_back(Generator{.name = name, .min = output.min, .max = output.max});
    costs.set(row, output, generator);
    check_bounds("generator", name, generator.min, generator.max, cells.line);
    make_group(generator, output.count, cells.line);
  }
  return generators;
}

/// Tells how each column was read, and notes those that were left out.
void add_reading(const Columns& columns, Problem& problem) {
  Extras extras;
  std::vector<std::string> unused;
  for (const Column& column : columns.list()) {
    if (column.role == Role::ignore && column.data->title.empty()) continue;
    const bool used = column.role != Role::ignore;
    extras.columns.push_back(
        {.heading = column.data->title,
         .role = std::string(role_name(column.role)),
         .unit = !used ? "" : (column.unit().text.starts_with('/') ? "$" : "") + column.unit().text,
         .reason = std::string(used ? "" : column.why)});
    if (!used) unused.push_back(column.title());
    if (used && column.data->defaults > 0) {
      problem.notes.push_back(fmt::format("'{}' has empty cells, which were taken as PyPSA's default of {}.",
                                          column.title(), column.data->if_empty.value_or(0)));
    } else if (column.role != Role::curve_output && column.role != Role::curve_heat_rate &&
               (column.role == Role::availability || column.role == Role::outage || column.role > Role::vom) &&
               column.data->filled < column.data->values.size()) {
      problem.notes.push_back(fmt::format("'{}' has empty cells, which were taken to {}.", column.title(),
                                          column.role > Role::vom ? "add no cost" : "set no limit"));
    }
  }
  if (!unused.empty()) {
    problem.notes.insert(problem.notes.begin(), fmt::format("These columns were not used: {}. `optamp info` says why.",
                                                            printable(join(unused), 200)));
  }
  problem.extras = std::make_shared<const Extras>(std::move(extras));
}

Problem read_table(std::string_view text, const Header& header, const ReadOptions& options) {
  if (header.score == 0) {
    SheetRow first;
    Sheet(header.sheet).next(first);
    throw Error(ErrorCode::syntax, "the table has no header row", "start it with a row such as name,c0,c1,c2,min,max",
                {.line = first.line});
  }
  Table table(text, header.sheet, header.aligned);
  const auto refuse_empty = [&] {
    throw Error(ErrorCode::wrong_size, "the table has no generator in service", "add one row for each",
                {.line = table.header_line()});
  };
  if (table.size() == 0) refuse_empty();
  Columns columns(table, options.columns);
  const std::vector<Generator> generators = read_generators(columns);
  if (generators.empty()) refuse_empty();
  if (!options.demand)
    throw Error(ErrorCode::usage, "a table of generators does not say the demand", "give --demand MW");
  Problem problem = make_dispatch(generators, *options.demand);
  problem.notes = std::move(table.notes);
  add_reading(columns, problem);
  return problem;
}

/// How many of the two things that make a table of generators its header names: a maximum, and a cost.
int essentials(std::string_view text, char separator, const ReadOptions& options) {
  constexpr size_t first_bytes = 1U << 16U;
  try {
    SheetRow row;
    Header header = find_header(text.substr(0, first_bytes), separator, options);
    if (header.score < two_roles || !header.sheet.next(row)) return 0;
    bool limit = false;
    bool cost = false;
    for (size_t index = 0; index < std::min<size_t>(row.cells.size(), 1000); ++index) {
      const Guess guess = guess_role(read_heading(row.cells[index]));
      const bool named = guess.trust == Guess::Trust::sure || guess.trust == Guess::Trust::likely;
      limit = limit || (named && (guess.role == Role::max || guess.role == Role::capacity));
      cost = cost || (named && guess.role >= Role::c0);
    }
    return (limit ? 1 : 0) + (cost ? 1 : 0);
  } catch (const Error&) {
    return 0;
  }
}

/// Books also print a column for each generator.
std::optional<std::string> turned_table(std::string_view text, char separator, const ReadOptions& options) {
  const char found =
      find_table(text, separator, [](const SheetRow& row) { return row.numbers() > 0 ? 1 : 0; }).separator();
  std::optional<std::string> turned = transposed(Sheet(text, found));
  return turned && essentials(*turned, found, options) == 2 ? turned : std::nullopt;
}

Problem read_sheet(std::string_view text, char separator, const ReadOptions& options) {
  const Header header = find_header(text, separator, options);
  const auto turned = header.score < two_roles ? turned_table(text, separator, options) : std::nullopt;
  if (!turned) return read_table(text, header, options);
  try {
    Problem problem = read_table(*turned, find_header(*turned, 0, options), options);
    problem.notes.insert(problem.notes.begin(),
                         "The table has a column for each generator, and was read turned round.");
    return problem;
  } catch (const Error& error) {
    throw Error(error.code(), error.cause() + ", in the table turned round", error.remedy());
  }
}

}  // namespace

bool looks_like_csv(std::string_view text) {
  // An LP file may start with "max cost:", and a table with "min load".
  const std::string_view whole = trimmed(text);
  const bool lp = looks_like_lp(text) && same_word(whole.substr(whole.find_last_of(" \n") + 1), "end");
  return !looks_like_json(text) && !lp && essentials(text, 0, {}) == 2;
}

Problem read_csv(std::string_view text, const ReadOptions& options) {
  const std::optional<std::string> plain = without_row_quotes(text);
  return read_sheet(plain ? *plain : text, 0, options);
}

bool looks_like_xlsx(std::string_view bytes) { return is_workbook(bytes); }

Problem read_xlsx(std::string_view bytes, const ReadOptions& options) {
  const WorkbookSheet sheet = read_workbook(bytes, options.sheet, "a table of generators", [&](std::string_view text) {
    const int found = essentials(text, ',', options);
    return found < 2 && turned_table(text, ',', options) ? 2 : found;
  });
  return naming_sheet(sheet, [&] {
    Problem problem = read_sheet(sheet.text, ',', options);
    if (sheet.chosen) problem.notes.push_back(fmt::format("The sheet '{}' was read.", printable(sheet.name)));
    return problem;
  });
}

}  // namespace optamp
