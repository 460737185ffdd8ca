#include "core/formats/tables/cell_format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

/// The code's first section in lower case, without its literal text, colours and conditions.
std::string symbols_of_code(std::string_view code) {
  std::string symbols;
  for (size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    const char c = to_lower(code[i]);
    if (is_in(c, "\\_*")) {
      ++i;
    } else if (c == '"' || c == '[') {
      const size_t end = std::min(code.find(c == '[' ? ']' : c, i + 1), code.size());
      if (c == '[' && is_one_of(code.substr(i + 1, end - i - 1), {"h", "hh", "m", "mm", "s", "ss"})) symbols += 's';
      i = end;
    } else {
      symbols += c;
    }
  }
  return symbols;
}

std::string clock_text(double seconds) {
  return fmt::format("{:02.0f}:{:02.0f}:{:09.6f}", std::floor(seconds / 3600), std::fmod(std::floor(seconds / 60), 60),
                     std::fmod(seconds, 60));
}

std::string time_text(double days, bool since_1904) {
  // No duration is as long as this, and no record as old.
  constexpr double earliest_date = 10'000;
  constexpr double latest_date = 2'900'000;
  constexpr double day = 86400;
  if (days < 0) return "-" + clock_text(-days * day);
  if (days < earliest_date || days > latest_date) return clock_text(std::round(days * day * 1e6) / 1e6);
  // The 15 digits of a date leave its time of day good to a millisecond.
  const double seconds = std::round(days * day * 1e3) / 1e3;
  using std::chrono::year;
  const std::chrono::sys_days epoch = since_1904 ? year(1904) / 1 / 1 : year(1899) / 12 / 30;
  const std::chrono::year_month_day date = epoch + std::chrono::days(static_cast<int>(seconds / day));
  return fmt::format("{}-{:02}-{:02} {}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()), clock_text(std::round(std::fmod(seconds, day) * 1e3) / 1e3));
}

}  // namespace

Shown shown_by_code(std::string_view code) {
  std::string symbols = symbols_of_code(code);
  if (is_in('%', symbols)) return Shown::percent;
  // A time has places for digits only in the fraction of its seconds. With others, the letters are a unit's: "0 MW".
  symbols.resize(std::min(symbols.find("s.0"), symbols.size() - 1) + 1);
  const bool has_digits = symbols.find_first_of("0#?") != std::string::npos || symbols.starts_with("general");
  return !has_digits && symbols.find_first_of("ymdhs") != std::string::npos ? Shown::time : Shown::plain;
}

Shown shown_by_number(std::string_view id) {
  const double number = parse_number(id).value_or(0);
  const auto within = [&](int first, int last) { return number >= first && number <= last; };
  if (within(9, 10)) return Shown::percent;
  // Those from 27 to 36 and from 50 are East Asian.
  return within(14, 22) || within(27, 36) || within(45, 47) || within(50, 58) ? Shown::time : Shown::plain;
}

std::string number_text(double value, Shown shown, bool since_1904) {
  if (shown == Shown::time) return time_text(value, since_1904);
  // A spreadsheet holds 15 digits; the rest is the noise of its formulas.
  std::string text = fmt::format("{:.15g}", shown == Shown::percent ? value * 100 : value);
  // With a fourth decimal, 1.234 cannot be taken for a thousand and more.
  if (text.size() > 4 && text[text.size() - 4] == '.') text += '0';
  return shown == Shown::percent ? text + "%" : text;
}

}  // namespace optamp
