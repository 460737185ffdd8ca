#include "netlist/parts/model_text.hpp"

#include <algorithm>
#include <utility>

#include "core/formats/scanning.hpp"

namespace optamp {
namespace {

/// In lower case, without its margins.
std::string normalized(std::string_view raw) {
  std::string line(raw);
  for (char& c : line) c = c == '\t' || c == '\x1a' ? ' ' : to_lower(c);
  replace_all(line, "µ", "u");
  line.erase(0, line.find_first_not_of(' '));
  line.resize(line.find_last_not_of(' ') + 1);
  return line;
}

/// Empty if the line is all comment.
std::string without_comment(std::string line) {
  if (line.starts_with('*') || line.starts_with('$')) return {};
  // OrCAD's names of nets, which would read as comments.
  replace_all(line, "$n_", "_n_");
  // Where files were joined, the first comment of one follows straight on the .ends of the other.
  if (line.starts_with(".ends")) line.resize(std::min(line.find('*'), line.size()));
  line.resize(std::min({line.find(';'), line.find(" $"), line.size()}));
  line.resize(line.find_last_not_of(' ') + 1);
  return line;
}

/// The marks of PSpice, LTspice and HSPICE.
bool opens_cipher(std::string_view line) {
  return line.starts_with("$cdnencstart") || line.starts_with("* ltspice encrypted file") ||
         line.starts_with("<binary file>") || line.starts_with(".prot");
}

bool closes_cipher(std::string_view line) { return line.starts_with("$cdnencfinish") || line.starts_with(".unprot"); }

/// SPICE takes a file's first line for its title, though a file that is meant to be included seldom has one.
bool is_title(const Statement& first) {
  return first.text.starts_with(".title") || (first.text[0] != '.' && first.comments.empty());
}

}  // namespace

std::vector<Statement> statements_of(std::string_view text) {
  std::vector<Statement> statements;
  std::vector<std::string> comments;
  bool in_cipher = false;
  int number = 0;
  for (size_t begin = 0; begin < text.size();) {
    const size_t end = std::min(text.find_first_of("\r\n", begin), text.size());
    const std::string line = normalized(text.substr(begin, end - begin));
    begin = end + (text.substr(end, 2) == "\r\n" ? 2 : 1);
    ++number;
    const std::string code = without_comment(line);
    if (in_cipher) {
      in_cipher = !closes_cipher(line);
    } else if (opens_cipher(line)) {
      in_cipher = true;
      statements.push_back({std::string(encrypted_text), number});
    } else if (code.empty()) {
      if (!line.empty()) comments.push_back(line);
    } else if (code[0] == '+' && !statements.empty()) {
      statements.back().text += " " + code.substr(1);
    } else {
      statements.push_back({code, number, std::exchange(comments, {})});
    }
  }
  if (!statements.empty() && is_title(statements[0])) statements.erase(statements.begin());
  return statements;
}

std::vector<std::string> words_of(std::string_view text, std::string_view separators) {
  std::vector<std::string> words;
  for (size_t begin = text.find_first_not_of(separators); begin != std::string::npos;) {
    const size_t end = text.find_first_of(separators, begin);
    words.emplace_back(text.substr(begin, end - begin));
    begin = text.find_first_not_of(separators, end);
  }
  return words;
}

std::vector<std::string> split_outside(std::string_view text, std::string_view separators) {
  std::vector<std::string> pieces(1);
  int depth = 0;
  for (const char c : text) {
    depth += c == '(' || c == '{' ? 1 : c == ')' || c == '}' ? -1 : 0;
    if (depth == 0 && separators.find(c) != std::string_view::npos)
      pieces.emplace_back();
    else
      pieces.back() += c;
  }
  std::erase(pieces, "");
  return pieces;
}

size_t closing(std::string_view text, size_t open) {
  int depth = 0;
  for (; open < text.size(); ++open) {
    depth += text[open] == '(' ? 1 : text[open] == ')' ? -1 : 0;
    if (depth == 0) break;
  }
  return open;
}

std::vector<std::string> before_parameters(std::string_view text) {
  const size_t end = std::min({text.find('='), text.find(" params:"), text.find(" optional:")});
  std::vector<std::string> words = words_of(text.substr(0, end), " (),");
  if (end != std::string::npos && text[end] == '=' && !words.empty()) words.pop_back();
  return words;
}

}  // namespace optamp
