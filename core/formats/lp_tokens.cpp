#include "core/formats/lp_tokens.hpp"

#include <algorithm>
#include <array>
#include <charconv>

#include "core/formats/named_model.hpp"
#include "core/formats/scanning.hpp"

namespace optamp {
namespace {

using Kind = LpToken::Kind;

/// Those of two words stand before their first word alone.
constexpr auto keywords = std::to_array<LpKeyword>({
    {"minimize", "", LpSection::minimise},
    {"minimise", "", LpSection::minimise},
    {"minimum", "", LpSection::minimise},
    {"min", "", LpSection::minimise},
    {"maximize", "", LpSection::maximise},
    {"maximise", "", LpSection::maximise},
    {"maximum", "", LpSection::maximise},
    {"max", "", LpSection::maximise},
    {"subject", "to", LpSection::constraints},
    {"such", "that", LpSection::constraints},
    {"s.t.", "", LpSection::constraints},
    {"st.", "", LpSection::constraints},
    {"st", "", LpSection::constraints},
    {"lazy", "constraints", LpSection::constraints},
    {"user", "cuts", LpSection::constraints},
    {"bounds", "", LpSection::bounds},
    {"bound", "", LpSection::bounds},
    {"binaries", "", LpSection::binaries},
    {"binary", "", LpSection::binaries},
    {"bin", "", LpSection::binaries},
    {"general", "constraints", LpSection::unsupported, "a general constraint"},
    {"generals", "", LpSection::integers},
    {"general", "", LpSection::integers},
    {"gen", "", LpSection::integers},
    {"integers", "", LpSection::integers},
    {"integer", "", LpSection::integers},
    {"int", "", LpSection::integers},
    {"semi-continuous", "", LpSection::unsupported, "semi-continuous"},
    {"semis", "", LpSection::unsupported, "semi-continuous"},
    {"semi", "", LpSection::unsupported, "semi-continuous"},
    {"sos", "", LpSection::unsupported, "a special ordered set (SOS)"},
    {"pwlobj", "", LpSection::unsupported, "a piecewise objective (PWLObj)"},
    {"pwl", "", LpSection::unsupported, "a piecewise constraint (PWL)"},
    {"end", "", LpSection::end},
});

std::string_view after_spaces(std::string_view text) {
  while (!text.empty() && is_blank(text[0]) && text[0] != '\n') text.remove_prefix(1);
  return text;
}

/// Takes `word`, and the spaces after it, off the text if it stands there whole.
bool take_whole(std::string_view& text, std::string_view word) {
  if (!same_word(text.substr(0, word.size()), word)) return false;
  const std::string_view rest = text.substr(word.size());
  if (!rest.empty() && !is_blank(rest[0]) && !is_in(rest[0], ":\\")) return false;
  text = after_spaces(rest);
  return true;
}

}  // namespace

LpLexer::LpLexer(std::string_view text, const NamedModel* model, const OddNames* odd)
    : rest_(text), model_(model), odd_(odd) {
  advance();
}

LpToken LpLexer::take() {
  const LpToken token = token_;
  advance();
  return token;
}

bool LpLexer::accept(char symbol) {
  if (!token_.is(symbol)) return false;
  advance();
  return true;
}

void LpLexer::skip_space() {
  while (!rest_.empty() && (is_blank(rest_[0]) || rest_[0] == '\\')) {
    indented_ = rest_[0] != '\n';
    if (rest_[0] == '\n') ++line_;
    rest_.remove_prefix(rest_[0] == '\\' ? std::min(rest_.find('\n'), rest_.size()) : 1);
  }
}

void LpLexer::emit(Kind kind, size_t length) {
  token_.kind = kind;
  token_.text = rest_.substr(0, length);
  rest_.remove_prefix(length);
}

bool LpLexer::scan_keyword() {
  for (const LpKeyword& keyword : keywords) {
    const bool objective = keyword.section == LpSection::minimise || keyword.section == LpSection::maximise;
    std::string_view after = rest_;
    if (objective != first_ || !take_whole(after, keyword.first)) continue;
    if (!keyword.second.empty() && !take_whole(after, keyword.second)) continue;
    if (objective || !keyword.second.empty() || keyword.first == "s.t.") {
      if (after.starts_with(':')) after.remove_prefix(1);
    } else {
      // Rows and variables may be called gen, bin or end.
      std::string_view bound = after;
      if (take_whole(bound, "free") && keyword.section != LpSection::bounds) return false;
      const bool takes_terms = keyword.section == LpSection::constraints || keyword.section == LpSection::bounds;
      if (!after.empty() && is_in(after[0], takes_terms ? ":*^<>=" : ":*^<>=+-")) return false;
      if (indented_ && model_ != nullptr && model_->find(rest_.substr(0, keyword.first.size()))) return false;
    }
    emit(Kind::keyword, rest_.size() - after.size());
    token_.text = trimmed(token_.text);
    token_.keyword = &keyword;
    return true;
  }
  return false;
}

/// At the start of a line a label may hold signs and start with a digit, as no variable's name may.
bool LpLexer::scan_label() {
  size_t end = lp_word_length(rest_, "<>=");
  // It may hold colons too, if it ends in one.
  if (end > 0 && rest_[end - 1] == ':') {
    --end;
  } else {
    end = 0;
    while (end < rest_.size() && !is_blank(rest_[end]) && !is_in(rest_[end], ":<>=\\")) ++end;
    if (std::string_view name = rest_.substr(0, end); name.find('[') != std::string_view::npos)
      end = lp_word_length(rest_, ":<>=");
  }
  // PuLP leaves comparisons in a name, as in "meet_>=_5:".
  if (end > 0 && end < rest_.size() && is_in(rest_[end], "<>=")) end = lp_word_length(rest_, ":");
  while (end > 1 && rest_[end - 1] == ':') --end;
  const std::string_view after = after_spaces(rest_.substr(end));
  if (end == 0 || !after.starts_with(':')) return false;
  emit(Kind::label, end);
  rest_ = after.substr(1);
  return true;
}

void LpLexer::advance() {
  const LpToken previous = token_;
  skip_space();
  token_ = {.line = rest_.empty() ? previous.line : line_, .starts_line = first_ || line_ > previous.line};
  if (rest_.empty()) return;
  if (odd_ != nullptr && !odd_->names.empty() && !first_) {
    const std::string_view word = rest_.substr(0, lp_word_length(rest_.substr(0, longest_lp_name), lp_operators));
    if (odd_->names.contains(word) && !after_spaces(rest_.substr(word.size())).starts_with(':'))
      return emit(Kind::name, word.size());
  }
  const bool found = token_.starts_line && ((is_letter(rest_[0]) && scan_keyword()) || scan_label());
  first_ = false;
  if (found) return;

  const auto starts = [&](std::string_view text) { return rest_.starts_with(text); };
  if (starts("->") || starts("<->")) return emit(Kind::implies, starts("->") ? 2 : 3);
  if (starts("<=") || starts("=<")) return emit(Kind::at_most, 2);
  if (starts(">=") || starts("=>")) return emit(Kind::at_least, 2);
  if (starts("<") || starts(">")) return emit(starts("<") ? Kind::at_most : Kind::at_least, 1);
  if (starts("=")) return emit(Kind::equals, starts("==") ? 2 : 1);
  if (is_in(rest_[0], "+-*^[]:/")) return emit(Kind::symbol, 1);
  if (is_digit(rest_[0]) || (rest_[0] == '.' && rest_.size() > 1 && is_digit(rest_[1]))) {
    double value = 0;
    return emit(Kind::number, std::from_chars(rest_.data(), rest_.data() + rest_.size(), value).ptr - rest_.data());
  }
  emit(Kind::name, std::max<size_t>(lp_word_length(rest_, "+-*^<>=:"), 1));
  if (const std::string_view after = after_spaces(rest_); after.starts_with(':')) {
    token_.kind = Kind::label;
    rest_ = after.substr(1);
  }
}

}  // namespace optamp
