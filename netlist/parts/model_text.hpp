/// The text of a vendor's SPICE file, as statements and words.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace optamp {

/// One statement in lower case, with its continuation lines joined and its comments set apart.
struct Statement {
  std::string text;
  int line = 0;
  std::vector<std::string> comments;  ///< The lines above it. They never reach a netlist.
};

/// The one statement that stands for a passage of cipher text.
constexpr std::string_view encrypted_text = ".protect";

/// All but the file's title, if it has one.
std::vector<Statement> statements_of(std::string_view text);

std::vector<std::string> words_of(std::string_view text, std::string_view separators = " (),={}");

/// Splits at those of `separators` that stand outside all brackets.
std::vector<std::string> split_outside(std::string_view text, std::string_view separators);

/// The place of the bracket that closes the one at `open`, or the end.
size_t closing(std::string_view text, size_t open);

/// The words of a .subckt or X line that come before its parameters.
std::vector<std::string> before_parameters(std::string_view text);

}  // namespace optamp
