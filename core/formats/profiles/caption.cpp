#include "core/formats/profiles/caption.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "core/formats/scanning.hpp"
#include "core/formats/tables/heading.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

using Part = Caption::Part;
using HeadingWords = std::vector<HeadingWord>;

constexpr auto time_units = std::to_array<std::pair<std::string_view, double>>({
    {"s sec secs second seconds sek sekunden", 1},
    {"ms msec msecs millis millisec millisecond milliseconds", 1e-3},
    {"us usec usecs micros microsec microsecond microseconds", 1e-6},
    {"ns nsec nanos nanosecond nanoseconds", 1e-9},
    {"ps psec picosecond picoseconds", 1e-12},
    {"min mins minute minutes", 60},
    {"h hr hrs hour hours he stunde stunden heure heures hora horas", 3600},
});

constexpr auto part_words = std::to_array<std::pair<std::string_view, Part>>({
    {"year yr", Part::year},
    {"month mo", Part::month},
    {"day dy", Part::day},
    {"h hr hour he stunde heure hora", Part::hour},
    {"min minute", Part::minute},
    {"sec second", Part::second},
    {"step timestep period interval index idx id no n row sample slot", Part::counter},
});

template <typename Meaning, size_t Count>
std::optional<Meaning> meaning_of(std::string_view word,
                                  const std::array<std::pair<std::string_view, Meaning>, Count>& lexicon) {
  for (auto [spellings, meaning] : lexicon) {
    while (!spellings.empty()) {
      if (take_word(spellings) == word) return meaning;
    }
  }
  return std::nullopt;
}

bool names_time(std::string_view word) {
  return is_one_of(word, {"t", "time", "times", "timestamp", "elapsed", "clock", "stamp", "epoch", "unix", "zeit",
                          "temps", "tiempo"});
}

bool names_date(std::string_view word) { return is_one_of(word, {"date", "datum", "fecha"}); }

bool names_load(std::string_view word) {
  return is_one_of(word, {"load", "demand", "consumption", "last", "verbrauch", "consommation", "demanda"});
}

/// Such words say which time is meant, and change no difference of two.
bool qualifies_time(std::string_view word) {
  return is_one_of(word, {"in", "sim", "of", "the", "ending", "beginning", "end", "start", "local", "utc", "gmt",
                          "number", "settlement", "trading", "delivery"});
}

bool is_caption_word(std::string_view word) {
  return names_time(word) || names_date(word) || qualifies_time(word) || meaning_of(word, time_units) ||
         is_one_of(word, {"step", "day", "period", "half", "quarter"});
}

/// "Hour ending", "hour_of_day" and "Hour (1-24)" are all the hour.
Part part_named(const HeadingWords& words) {
  Part part = Part::none;
  for (size_t k = 0; k < words.size(); ++k) {
    const std::string& word = words[k].text;
    const bool of_what = k > 0 && is_one_of(words[k - 1].text, {"of", "the"});
    if (qualifies_time(word) || is_digit(word[0]) || (of_what && is_one_of(word, {"day", "week", "month", "year"})))
      continue;
    if (words[k].bracketed && !meaning_of(word, time_units)) continue;
    const Part named = meaning_of(word, part_words).value_or(Part::none);
    if (part != Part::none && named == Part::counter) continue;
    const bool time_step = word == "time" && k + 1 < words.size() && is_one_of(words[k + 1].text, {"step", "index"});
    if (time_step) continue;
    if (named == Part::none || (part != Part::none && part != named)) return Part::none;
    part = named;
  }
  return part;
}

Error contradiction(const Caption& caption, std::string_view cell, int line) {
  return {ErrorCode::bad_value,
          fmt::format("the column '{}' has another unit in '{}'", printable(caption.title), printable(cell)),
          "correct one of the two",
          {.line = line}};
}

void read_time_unit(Caption& caption, const HeadingWords& words, std::string_view cell, int line) {
  const Part part = part_named(words);
  if (caption.title == cell) caption.part = part;
  std::optional<double> unit;
  bool odd = false;
  double share = 1;  // Of "half hour".
  for (const HeadingWord& word : words) {
    if (const auto found = meaning_of(word.text, time_units)) unit = *found * share;
    share = word.text == "half" ? 0.5 : word.text == "quarter" ? 0.25 : 1;
    odd = odd || (word.bracketed && !is_caption_word(word.text)) ||
          is_one_of(word.text, {"day", "days", "cycles", "samples"}) ||
          (words.size() == 1 && is_one_of(word.text, {"week", "weeks", "month", "months", "year", "years"}));
  }
  if (odd && part != Part::hour) {
    caption.odd_unit.emplace(ErrorCode::bad_value, fmt::format("the unit of '{}' is not one of time", printable(cell)),
                             "write s, ms, us, ns, min or h", Location{.line = line});
  } else if (!caption.seconds) {
    caption.seconds = unit;
  } else if (unit && unit != caption.seconds && words.size() == 1) {
    caption.two_units = contradiction(caption, cell, line);
  }
}

/// Of power, of energy or a share; else none. A load in kVA counts as one in kW.
ColumnUnit unit_of_values(std::string cell) {
  // A lone W is otherwise a unit only as the last word.
  for (const std::string_view watt : {"(W)", "[W]"}) replace_all(cell, watt, "(watt)");
  ColumnUnit unit = read_heading(fmt::format("i ({})", cell)).unit;
  if (unit.of == Measure::apparent) unit.of = Measure::power;
  if (unit.of == Measure::irrelevant && unit.text.ends_with("W-h")) unit.of = Measure::energy;
  // The energy "per 15 min" is that of a step.
  if (unit.per_other) unit.per_hours = 0;
  return unit.of == Measure::power || unit.of == Measure::energy || unit.of == Measure::share ? unit : ColumnUnit{};
}

}  // namespace

void Caption::read(std::string_view cell, int line) {
  if (cell.empty()) return;
  if (title.empty()) title = cell;
  const HeadingWords words = heading_words(cell, is_caption_word);
  for (const HeadingWord& word : words) {
    is_time = is_time || names_time(word.text);
    is_date = is_date || names_date(word.text);
    is_utc = is_utc || is_one_of(word.text, {"utc", "gmt"});
    is_load = is_load || names_load(word.text);
    is_qualified = is_qualified || !(names_load(word.text) || is_unit_word(word.text) ||
                                     is_one_of(word.text, {"total", "system", "actual", "power", "in"}));
  }
  if (title == cell)
    is_only_time = (is_time || is_date) && std::ranges::all_of(words, is_caption_word, &HeadingWord::text);
  const std::string letters = squashed(cell);
  if (letters.find("ddmmyy") != std::string::npos) month_first = false;
  if (letters.find("mmddyy") != std::string::npos) month_first = true;
  is_clock = is_clock || letters.find("hhmm") != std::string::npos;
  lacks_hours = lacks_hours || (letters.ends_with("mmss") && !letters.ends_with("hmmss"));

  const Measure measure = read_unit(cell, line);
  // The "min" of "min load (MW)" is no minute.
  if (measure != Measure::power && measure != Measure::energy) read_time_unit(*this, words, cell, line);
}

Measure Caption::read_unit(std::string_view cell, int line) {
  const ColumnUnit stated = unit_of_values(std::string(cell));
  if (!stated.stated()) return Measure::none;
  if (unit.stated() && (unit.of != stated.of || unit.scale != stated.scale))
    two_units = contradiction(*this, cell, line);
  unit = stated;
  return unit.of;
}

std::optional<double> duration_in_cell(std::string_view cell) {
  const size_t end = cell.find_last_of("0123456789") + 1;
  if (end == 0 || end == cell.size() || !is_digit(cell[0])) return std::nullopt;
  const auto number = parse_number(cell.substr(0, end));
  if (!number) return std::nullopt;
  const HeadingWords words = heading_words(cell.substr(end), [](std::string_view) { return true; });
  const auto unit = words.size() == 1 ? meaning_of(words[0].text, time_units) : std::nullopt;
  return unit ? std::optional(*unit * *number) : std::nullopt;
}

}  // namespace optamp
