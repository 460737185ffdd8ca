#include "core/formats/tables/heading_words.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/formats/scanning.hpp"
#include "core/formats/tables/sheet.hpp"

namespace optamp {
namespace {

/// Signs, LaTeX, and the words that hold a digit or a sign. Of two that start alike, the longer stands first.
constexpr auto spellings = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"α", " alpha "},
    {"β", " beta "},
    {"γ", " gamma "},
    {"Α", " alpha "},
    {"Β", " beta "},
    {"Γ", " gamma "},
    {"η", " eta "},
    {"²", " 2 "},
    {"³", " 3 "},
    {"₀", " 0 "},
    {"₁", " 1 "},
    {"₂", " 2 "},
    {"ᵢ", " "},
    {"µ", "u"},
    {"μ", "u"},
    {"\\mu ", "u"},
    {"\\mu", "u"},
    {"€", "$"},
    {"£", "$"},
    {"¥", "$"},
    {"₹", "$"},
    {"¢", " cent "},
    {"×", " "},
    {"·", " "},
    {"–", "-"},
    {"⁻", "-"},
    {"û", "u"},
    {"á", "a"},
    {"í", "i"},
    {"é", "e"},
    {"ü", "u"},
    {"ä", "a"},
    {"\\mathrm", " "},
    {"\\mathit", " "},
    {"\\mathbf", " "},
    {"\\textbf", " "},
    {"\\textrm", " "},
    {"\\text", " "},
    {"\\rm", " "},
    {"\\cdot", " "},
    {"\\times", " "},
    {"\\euro", "$"},
    {"\\(", " "},
    {"\\)", " "},
    {"\\overline", " max "},
    {"\\bar", " max "},
    {"\\underline", " min "},
    {"^{+}", " up "},
    {"^{-}", " down "},
    {"^+", " up "},
    {"o\\&m", " om "},
    {"o & m", " om "},
    {"o&m", " om "},
    {"o_m_", " om "},
    {"p.u", " pu "},
    {"co2", " carbon "},
    {"co₂", " carbon "},
    {"so2", " sulfur "},
    {"#", " no "},
    {"/", " per "},
});

bool is_beyond_ascii(char c) { return static_cast<unsigned char>(c) >= 0x80; }

/// Takes out the dollars round LaTeX's formulas. A currency has no partner, or a slash after it.
std::string without_math_marks(std::string text) {
  for (size_t open = text.find('$'); open != std::string::npos; open = text.find('$', open + 1)) {
    if ((open > 0 && text[open - 1] == '\\') || text[open + 1] == '/' || text[open + 1] == ')') continue;
    size_t close = text.find('$', open + 1);
    while (close != std::string::npos && text[close - 1] == '\\') close = text.find('$', close + 1);
    if (close != std::string::npos) text[open] = text[close] = ' ';
  }
  return text;
}

std::string spelled_out(std::string_view title) {
  constexpr size_t longest_title = 200;
  const std::string text = without_math_marks(lower_case(narrowed(title.substr(0, longest_title))));
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    const auto* sign = std::find_if(spellings.begin(), spellings.end(), [&](const auto& spelling) {
      return spelling.first[0] == rest[0] && rest.starts_with(spelling.first);
    });
    plain += sign != spellings.end() ? sign->second : rest.substr(0, 1);
    rest.remove_prefix(sign != spellings.end() ? sign->first.size() : 1);
  }
  return plain;
}

/// Short words are found inside any long one, so only these count, and a symbol only at either end, as in "pmaxi".
bool may_be_piece(std::string_view piece, bool at_end) {
  if (piece.size() == 1) return at_end;
  return piece.size() > 2 || is_one_of(piece, {"mw", "kw", "gw", "pu", "om", "up", "dn", "no", "id", "in",
                                               "of", "yr", "hr", "pg", "pi", "qg", "ms", "us", "ns", "th"});
}

std::vector<std::string_view> pieces_of(std::string_view run, const std::function<bool(std::string_view)>& known) {
  constexpr size_t longest_run = 40;
  if (run.size() < 3 || run.size() > longest_run || known(run)) return {run};
  std::vector<std::vector<std::string_view>> best(run.size() + 1);  // Of each beginning of the run.
  for (size_t end = 1; end <= run.size(); ++end) {
    for (size_t start = 0; start < end; ++start) {
      const std::string_view piece = run.substr(start, end - start);
      if (start > 0 && best[start].empty()) continue;
      if (!best[end].empty() && best[end].size() <= best[start].size() + 1) continue;
      if (!may_be_piece(piece, start == 0 || end == run.size()) || !known(piece)) continue;
      best[end] = best[start];
      best[end].push_back(piece);
    }
  }
  return best.back().empty() ? std::vector{run} : best.back();
}

}  // namespace

std::vector<HeadingWord> heading_words(std::string_view title, const std::function<bool(std::string_view)>& known) {
  const std::string plain = spelled_out(title);
  std::vector<HeadingWord> words;
  int depth = 0;
  for (std::string_view rest = plain; !rest.empty();) {
    const char c = rest[0];
    depth += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
    const auto alike = [&](char next) {
      return is_digit(c) ? is_digit(next) : is_letter(next) || is_beyond_ascii(next);
    };
    const size_t length = std::find_if_not(rest.begin(), rest.end(), alike) - rest.begin();
    if (c == '$' || c == '%') words.push_back({{c}, depth > 0});
    if (length > 0) {
      for (const std::string_view piece : pieces_of(rest.substr(0, length), known))
        words.push_back({std::string(piece), depth > 0});
    }
    rest.remove_prefix(std::max<size_t>(length, 1));
  }
  return words;
}

std::string squashed(std::string_view text) {
  std::string word = lower_case(text);
  std::erase_if(word, [](char c) { return !is_letter(c) && !is_digit(c) && !is_beyond_ascii(c); });
  return word;
}

bool matches_heading(std::string_view title, std::string_view wanted) {
  const std::string letters = squashed(wanted);
  return !letters.empty() &&
         (squashed(title) == letters || squashed(title.substr(0, title.find_first_of("(["))) == letters);
}

}  // namespace optamp
