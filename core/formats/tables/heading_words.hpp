/// A column's heading as a list of plain words, however it was typed.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace optamp {

struct HeadingWord {
  std::string text;  ///< Lower-case letters, or digits, or one of "$" for any currency, "%" and "per".
  bool bracketed = false;
};

/// "$P_{i}^{\max}$ (kW)" gives p, i, max, kw; "c2 [€/MW²h]" gives c, 2, $, per, mw, 2, h. A run of letters that is not
/// `known`, such as "maxcap", is cut into the fewest words that are, if it can be.
std::vector<HeadingWord> heading_words(std::string_view title, const std::function<bool(std::string_view)>& known);

/// Its letters and digits alone, in lower case.
std::string squashed(std::string_view text);

/// Whether a user's `wanted` is the title, but for letter case, punctuation, and perhaps a unit in brackets.
bool matches_heading(std::string_view title, std::string_view wanted);

}  // namespace optamp
