#include "core/formats/tables/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

using Trust = Guess::Trust;

bool has_no_fraction(double value) { return value == std::floor(value); }

/// Those of which a table may have several.
bool repeats(Role role) {
  return role == Role::ignore || role == Role::vom || role == Role::letter || role == Role::curve_output ||
         role == Role::curve_heat_rate || role == Role::status;
}

bool is_polynomial_or_limit(Role role) {
  return role == Role::min || role == Role::max || role == Role::capacity || (role >= Role::c0 && role <= Role::c2) ||
         role >= Role::letter;
}

bool agree(const Column& first, const Column& second) {
  return std::equal(first.data->values.begin(), first.data->values.end(), second.data->values.begin(),
                    [&](double a, double b) {
                      a *= first.unit().scale;
                      b *= second.unit().scale;
                      return std::abs(a - b) <= 1e-9 * std::abs(a) || (std::isnan(a) && std::isnan(b));
                    });
}

std::string_view heading_of(std::string_view choice) { return trimmed(choice.substr(choice.find('=') + 1)); }

std::string for_the_shell(const std::string& text) {
  const auto plain = [](char c) {
    return is_letter(c) || is_digit(c) || std::string_view("=:_-./%").find(c) != std::string_view::npos;
  };
  return std::all_of(text.begin(), text.end(), plain) ? text : "'" + text + "'";
}

}  // namespace

std::string Column::title() const {
  return data->title.empty() ? fmt::format("#{}", data->index + 1) : printable(data->title);
}

void Column::leave_out(std::string_view reason) { static_cast<Guess&>(*this) = {.why = reason}; }

Columns::Columns(Table& table, const std::vector<std::string>& choices) : table_(table) {
  for (TableColumn& data : table.columns) columns_.push_back({guess_role(data.heading), &data});
  for (const std::string& choice : choices) apply(choice);
  for (Column& column : columns_) {
    const Role role = column.role == Role::letter || column.role == Role::variable_cost ? Role::ignore : column.role;
    const auto takes_role = [&](const Column& other) { return other.given && other.role == role; };
    if (!column.given && !repeats(role) && std::any_of(columns_.begin(), columns_.end(), takes_role))
      column.leave_out("--column gives its role to another");
  }
  load();
  for (Column& column : columns_) {
    if (only_describes(column)) column.leave_out("it is text");
  }
  for (Column& column : columns_) weigh_content(column);
  read_planning_table();
  choose_name_and_count();
  fill_vacancies();
  for (Column& column : columns_) weigh_unknown(column);
  refuse_gaps();
  refuse_doubts();
  compare_rivals();
  refuse_two_units();
}

Column* Columns::find(Role role) {
  const std::vector<Column*> found = all(role);
  return found.empty() ? nullptr : found.front();
}

std::vector<Column*> Columns::all(Role role) {
  std::vector<Column*> found;
  for (Column& column : columns_) {
    if (column.role == role && column.trust == Trust::sure) found.push_back(&column);
  }
  return found;
}

std::string Columns::option(const Column& column, Role role, std::string_view unit) const {
  const std::string& title = column.data->title;
  const auto same = [&](const Column& other) { return other.data->title == title; };
  const bool by_title = !title.empty() && title == column.title() && title.find('\'') == std::string::npos &&
                        std::count_if(columns_.begin(), columns_.end(), same) == 1;
  return "--column " + for_the_shell(fmt::format("{}{}{}={}", role_name(role), unit.empty() ? "" : ":", unit,
                                                 by_title ? title : fmt::format("#{}", column.data->index + 1)));
}

void Columns::refuse(const std::string& cause, const std::string& remedy, ErrorCode code) const {
  throw Error(code, cause, remedy, {.line = table_.header_line()});
}

void Columns::apply(const std::string& choice) {
  const size_t equals = choice.find('=');
  if (equals == std::string::npos) {
    throw Error(ErrorCode::usage, fmt::format("--column '{}' has no '='", printable(choice)),
                "write ROLE=HEADING, such as max=Rating");
  }
  const size_t colon = std::min(choice.find(':'), equals);
  const std::string word = choice.substr(0, colon);
  const std::optional<Role> role = role_named(word);
  if (!role)
    throw Error(ErrorCode::usage, fmt::format("--column has no role '{}'", printable(word)),
                suggest(word, role_names()));

  const std::string_view wanted = heading_of(choice);
  const auto matches = [&](const Column& column, int strictness) {
    const std::string& title = column.data->title;
    if (strictness == 0) return title == wanted;
    if (strictness == 1) return wanted == fmt::format("#{}", column.data->index + 1);
    return matches_heading(title, wanted) && (strictness == 3 || squashed(title) == squashed(wanted));
  };
  std::vector<Column*> found;
  for (int strictness = 0; strictness < 4 && found.empty(); ++strictness) {
    for (Column& column : columns_) {
      if (matches(column, strictness)) found.push_back(&column);
    }
  }
  if (found.empty()) {
    std::vector<std::string> titles;
    titles.reserve(columns_.size());
    for (const Column& column : columns_) titles.push_back(column.title());
    refuse(fmt::format("the table has no column '{}'", printable(wanted)), suggest(printable(wanted), titles),
           ErrorCode::usage);
  }
  if (found.size() > 1 && role != Role::ignore) {
    refuse(fmt::format("several columns are called '{}'", printable(wanted)),
           "choose by place, as in " + option(*found[0], *role), ErrorCode::usage);
  }
  for (Column* column : found) {
    static_cast<Guess&>(*column) = {.role = *role, .why = "--column says so"};
    column->given = true;
    if (colon == equals) continue;
    const std::string unit = choice.substr(colon + 1, equals - colon - 1);
    const Heading stated = read_heading("i (" + unit + ")");
    if (!stated.unit.stated() || !stated.only({}) || !stated.symbols.empty()) {
      throw Error(ErrorCode::usage, fmt::format("--column has no unit '{}'", printable(unit)),
                  "write one such as MW, kW, %, pu, $/MWh or Btu/kWh");
    }
    column->unit() = stated.unit;
    column->data->other_unit.clear();
  }
}

void Columns::load() {
  std::vector<TableColumn*> wanted;
  std::vector<TableColumn*> numeric;
  for (const Column& column : columns_) {
    const bool harmless = column.role == Role::ignore && column.trust == Trust::sure;
    if (!harmless) wanted.push_back(column.data);
    if (column.role > Role::name && column.role != Role::cost) numeric.push_back(column.data);
  }
  table_.load(wanted, numeric);
}

/// Words under "capacity source" tell of the capacity. Those under "capacity" alone are a fault, and are refused.
bool Columns::only_describes(const Column& column) {
  const TableColumn& data = *column.data;
  if (column.given || !is_polynomial_or_limit(column.role) || data.numbers > 0 || data.spoilt >= data.filled)
    return false;
  // A column of units would change what the numbers beside it mean.
  const Heading first = read_heading(fmt::format("i ({})", table_.row(0).cell(data.index)));
  if (first.unit.stated() && first.only({})) return false;
  const auto kind = [](Role role) { return role == Role::capacity ? Role::max : role; };
  const auto has_the_numbers = [&](const Column& other) {
    return kind(other.role) == kind(column.role) && other.data->numbers > 0;
  };
  return data.heading.has(HeadingTerm::generator) ||
         (column.role != Role::letter && std::any_of(columns_.begin(), columns_.end(), has_the_numbers));
}

void Columns::weigh_content(Column& column) {
  const TableColumn& data = *column.data;
  if (column.role == Role::cost && data.numbers > 0 && data.numbers == data.filled) column.role = Role::c1;
  if (column.given || data.values.empty() || column.role == Role::name) return;
  const bool sure = column.trust == Trust::sure;
  if (column.role == Role::c1 && data.numbers == 0 && data.filled > 0 && !sure) {
    // "Cost" may head formulas.
    const std::string cell(table_.row(0).cell(data.index));
    if (cell.find('+') != std::string::npos) static_cast<Guess&>(column) = {Role::cost};
  }
  // Yes and no under "variable" mark a wind farm, and are no cost.
  const bool switches = data.flags > 0 || (data.largest() <= 1 && data.all(has_no_fraction));
  if (column.role == Role::variable_cost && switches && !data.heading.has(HeadingTerm::cost) && !column.unit().stated())
    return column.leave_out("it only describes the unit");
  if (column.role == Role::cost || (sure && is_polynomial_or_limit(column.role))) return;
  if (data.filled == 0) return column.leave_out("it is empty");
  if (column.role == Role::availability && data.flags > 0 && data.numbers == 0) column.role = Role::status;
  if (column.trust == Trust::unknown && data.flags == data.filled) {
    // Yes and no may answer any question, but "on" and "retired" answer one.
    const std::string word = squashed(table_.row(0).cell(data.index));
    if (!is_one_of(word, {"", "true", "false", "yes", "no", "y", "n", "in"}))
      static_cast<Guess&>(column) = {Role::status};
  }
  if (column.role == Role::outage && sure && !(switches && !column.unit().stated()) &&
      column.unit().of != Measure::power)
    static_cast<Guess&>(column) = {Role::ignore, Trust::doubtful, "an outage, which a column availability would state"};
  if (column.trust == Trust::sure && column.role == Role::status) return;
  const bool spoilt = data.spoilt > 0 && column.trust != Trust::unknown && column.trust != Trust::spare;
  if (spoilt && column.trust == Trust::doubtful) return;
  if (data.numbers == 0 && !spoilt &&
      (data.flags < data.filled ||
       (column.role != Role::ignore && column.role != Role::outage && column.role != Role::status)))
    return column.leave_out("it is text");
  if (column.trust == Trust::doubtful && data.all([&](double value) { return value == column.neutral; }))
    column.leave_out(column.neutral == 0 ? "it is 0 or false throughout" : "it is 1 or true throughout");
}

/// A column whose heading tells nothing is left out, unless its numbers look like those of one that counts.
void Columns::weigh_unknown(Column& column) {
  if (column.trust != Trust::unknown) return;
  const TableColumn& data = *column.data;
  const Heading& heading = data.heading;
  const bool symbol = heading.symbols.size() == 1 && heading.only({}) && !heading.digit;
  const bool fractions = !data.all(has_no_fraction) && data.all([](double value) { return value >= 0 && value <= 1; });
  const bool lettered = find(Role::letter) != nullptr || find(Role::c2) != nullptr;
  const auto doubt = [&](Role role, std::string_view what) {
    static_cast<Guess&>(column) = {role, Trust::doubtful, what};
  };
  if (data.title.empty() || data.largest() == 0 || data.flags > 0) return column.leave_out("its heading is not known");
  if (symbol && lettered && is_one_of(heading.symbols, {"d", "e", "f"})) {
    doubt(Role::ignore, "part of a valve-point or cubic cost, which no circuit here represents");
  } else if (symbol && fractions && !lettered && heading.symbols == "q") {
    doubt(Role::c2, "the quadratic cost");
  } else if (heading.symbols.empty() &&
             (heading.unit.of == Measure::share || (fractions && data.largest() >= 0.2 && !heading.unit.stated()))) {
    doubt(Role::availability, "a share of the capacity");
  } else {
    column.leave_out(heading.unknown > 0 ? "its heading is not known" : "it is no limit and no cost");
  }
}

/// GenX gives the fleet as Existing_Cap_MW, beside the size of one unit and the limits on what may be built.
void Columns::read_planning_table() {
  const auto is_fleet = [](const Column& column) {
    return column.role == Role::capacity && column.heading().has_any({HeadingTerm::existing, HeadingTerm::total});
  };
  const auto fleet = std::find_if(columns_.begin(), columns_.end(), is_fleet);
  if (fleet == columns_.end()) return;
  for (Column& column : columns_) {
    const Heading& heading = column.heading();
    if (column.given || &column == &*fleet || column.trust != Trust::sure) continue;
    if (heading.has(HeadingTerm::capacity) && heading.has_any({HeadingTerm::min, HeadingTerm::max}) &&
        fleet->heading().has(HeadingTerm::existing))
      column.leave_out("it limits what may be built");
    if (column.role == Role::count ||
        (column.role == Role::capacity && heading.has_any({HeadingTerm::size, HeadingTerm::generator})))
      column.leave_out("the capacity is that of all the units together");
    if (column.role == Role::min && heading.has(HeadingTerm::power) && !heading.unit.stated() &&
        column.data->largest() <= 1)
      column.unit() = read_heading("pu").unit;
  }
}

void Columns::choose_name_and_count() {
  std::vector<Column*> labels = all(Role::name);
  const auto distinct = [&](const Column* column) {
    std::set<std::string> seen;
    constexpr size_t sample = 1000;
    for (size_t row = 0; row < std::min(table_.size(), sample); ++row) {
      if (!seen.emplace(table_.row(row).cell(column->data->index)).second) return false;
    }
    return true;
  };
  for (Column* column : labels) column->rank += (distinct(column) ? 0 : 10) + (column->data->filled == 0 ? 20 : 0);
  std::stable_sort(labels.begin(), labels.end(), [](const Column* a, const Column* b) { return a->rank < b->rank; });
  for (Column* column : labels) {
    const TableColumn& data = *column->data;
    const Heading& heading = data.heading;
    const bool may_count = !column->given && !heading.has_any({HeadingTerm::name, HeadingTerm::id}) &&
                           data.numbers == table_.size() && data.all(has_no_fraction) &&
                           (heading.has_any({HeadingTerm::units, HeadingTerm::number}) || heading.symbols == "n");
    const bool in_order =
        std::adjacent_find(data.values.begin(), data.values.end(), std::greater_equal()) == data.values.end();
    const bool plural = heading.has(HeadingTerm::units) || heading.symbols == "n";
    const bool first = column == labels.front();
    if (may_count && find(Role::count) == nullptr && plural && !(in_order && (first || data.index == 0))) {
      column->role = Role::count;
    } else if (may_count && find(Role::count) == nullptr && !in_order && !first &&
               !heading.has(HeadingTerm::generator)) {
      static_cast<Guess&>(*column) = {Role::count, Trust::doubtful, "a count of identical units"};
    } else if (!first) {
      column->leave_out(column->why);
    }
  }
}

bool Columns::is_vacant(Role role) {
  const auto any = [&](std::initializer_list<Role> roles) {
    return std::any_of(roles.begin(), roles.end(), [&](Role other) { return find(other) != nullptr; });
  };
  if (role == Role::max || role == Role::capacity) return !any({Role::max, Role::capacity});
  if (role != Role::c1) return !any({role});
  return !any({Role::c1, Role::letter, Role::cost, Role::variable_cost, Role::vom, Role::fuel_cost, Role::fuel_price});
}

void Columns::fill_vacancies() {
  for (Column& column : columns_) {
    // In a table of bids the quantity is the maximum.
    if (column.trust != Trust::likely || column.role != Role::count) continue;
    if (is_vacant(Role::max)) column.role = Role::max;
    if (column.role == Role::count && !column.data->all(has_no_fraction)) column.trust = Trust::doubtful;
  }
  Column* available = find(Role::availability);
  if (available != nullptr && !available->given && is_vacant(Role::max) && available->unit().of != Measure::share)
    available->role = Role::max;
  for (const Trust trust : {Trust::likely, Trust::spare}) {
    for (Column& column : columns_) {
      if (column.trust != trust) continue;
      const auto alike = [&](const Column& other) { return other.trust == trust && other.role == column.role; };
      const bool alone = std::count_if(columns_.begin(), columns_.end(), alike) == 1;
      // A cost or a limit that is per MWh or in MVA stands in only for want of any other.
      const bool wanted = column.role != Role::min || trust == Trust::likely || is_vacant(Role::max);
      if (alone && wanted && is_vacant(column.role)) column.trust = Trust::sure;
    }
  }
  for (Column& column : columns_) {
    if (column.trust == Trust::likely) column.trust = Trust::doubtful;
    if (column.trust != Trust::spare) continue;
    // Which of several is meant matters only if something is priced by it.
    const bool priced = (column.role == Role::emissions && find(Role::carbon_price) != nullptr) ||
                        (column.role == Role::efficiency && is_vacant(Role::heat_rate) &&
                         (find(Role::fuel_price) != nullptr || find(Role::fuel_cost) != nullptr));
    if (priced || (column.role == Role::max && is_vacant(Role::max))) {
      static_cast<Guess&>(column) = {column.role, Trust::doubtful, "the one that is meant"};
    } else {
      column.leave_out(column.why);
    }
  }
}

void Columns::refuse_gaps() {
  for (const Role role : {Role::max, Role::c1}) {
    if (!is_vacant(role) || (role == Role::c1 && find(Role::c2) != nullptr)) continue;
    std::vector<std::string> others;
    const Column* likeliest = nullptr;
    const auto fits = [&](const Column& column) {
      return column.role == role || (role == Role::max && column.role == Role::capacity);
    };
    for (const Column& column : columns_) {
      const bool open = column.trust != Trust::sure || (column.role == Role::ignore && !column.given);
      if (!open || column.data->numbers == 0 || column.data->title.empty()) continue;
      others.push_back(column.title());
      if (likeliest == nullptr || (fits(column) && !fits(*likeliest))) likeliest = &column;
    }
    const bool one = likeliest != nullptr && (others.size() == 1 || fits(*likeliest));
    refuse(fmt::format("the table has no column of {}{}", role == Role::max ? "maximum output" : "linear cost",
                       others.empty() ? "" : fmt::format(" (not understood: {})", printable(join(others), 300))),
           one ? fmt::format("if '{}' is, add {}", likeliest->title(), option(*likeliest, role))
               : fmt::format("add one named {0}, or say which it is with --column {0}=HEADING", role_name(role)));
  }
}

void Columns::refuse_doubts() {
  std::vector<std::string> causes;
  std::vector<std::string> options;
  bool any_role = false;
  std::set<Role> offered;
  for (Column& column : columns_) {
    if (column.trust != Trust::doubtful) continue;
    if (const Column* sure = repeats(column.role) ? nullptr : find(column.role);
        sure != nullptr && agree(*sure, column)) {
      column.leave_out("another column says the same");
      continue;
    }
    const bool takes = column.role != Role::ignore && is_vacant(column.role) && offered.insert(column.role).second;
    causes.push_back(fmt::format("'{}' may be {}", column.title(), column.why));
    options.push_back(option(column, takes ? column.role : Role::ignore));
    any_role = any_role || takes;
  }
  if (causes.empty()) return;
  refuse(fmt::format("the column {}", printable(join(causes, ", and "), 600)),
         any_role ? fmt::format("if so, add {}; if not, give the role ignore", join(options, " "))
                  : fmt::format("to solve without {}, add {}", causes.size() == 1 ? "it" : "them", join(options, " ")),
         ErrorCode::unknown_key);
}

void Columns::compare_rivals() {
  for (Column& column : columns_) {
    Column* first = repeats(column.role) ? nullptr : find(column.role);
    if (first == nullptr || first == &column) continue;
    // A share beside an amount: "Max (%)" of "Max (MW)".
    const bool shares = (first->unit().of == Measure::share) != (column.unit().of == Measure::share);
    if (column.role == Role::max && shares && find(Role::capacity) == nullptr) {
      (first->unit().of == Measure::share ? column : *first).role = Role::capacity;
    } else if (agree(*first, column)) {
      column.leave_out("another column says the same");
    } else {
      refuse(fmt::format("the columns '{}' and '{}' mean the same, and differ", first->title(), column.title()),
             first->given ? "give that role to one alone" : "choose one, as with " + option(*first, first->role));
    }
  }
}

void Columns::refuse_two_units() const {
  for (const Column& column : columns_) {
    const std::string& other = column.data->other_unit;
    if (other.empty() || column.role == Role::ignore) continue;
    refuse(fmt::format("the header gives '{}' two units, {} and {}", column.title(), column.unit().text, other),
           "correct one, or choose, as with " + option(column, column.role, other), ErrorCode::bad_value);
  }
}

int header_score(const SheetRow& row, const std::vector<std::string>& choices) {
  constexpr size_t most_cells = 200;
  if (row.filled() < 2) return 0;
  std::set<Role> roles;
  int chosen = 0;
  for (size_t index = 0; index < std::min(row.cells.size(), most_cells); ++index) {
    const std::string& cell = row.cells[index];
    if (cell.empty() || is_sheet_number(cell)) continue;
    const auto names = [&](const std::string& choice) { return same_word(heading_of(choice), cell); };
    const Heading heading = read_heading(cell);
    const Guess guess = guess_role(heading);
    if (std::any_of(choices.begin(), choices.end(), names)) {
      ++chosen;
    } else if (heading.has_words() && guess.role != Role::ignore && guess.trust != Trust::unknown) {
      roles.insert(guess.role);
    }
  }
  // A generator may be called "Unit" or "B", but a header has no numbers, or else more to show.
  const int named = static_cast<int>(roles.size()) + chosen;
  return row.numbers() == 0 ? 2 * named + 1 : named > 2 ? 2 * named : 0;
}

}  // namespace optamp
