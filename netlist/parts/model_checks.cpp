#include "netlist/parts/model_checks.hpp"

#include <fmt/format.h>

#include <cstdint>
#include <optamp/error.hpp>
#include <optional>
#include <set>
#include <vector>

#include "core/formats/scanning.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

using Words = std::vector<std::string>;

struct Objection {
  std::string cause;
  std::string remedy = "look for the maker's PSpice or generic SPICE model of the part";
};

using Finding = std::optional<Objection>;

// ngspice aborts on a name of some 500 bytes, and cuts or spills very long lines.
constexpr size_t longest_word = 200;
constexpr size_t longest_line = 4000;

/// Whether `name` is called as a function. A node may have any name, so only expressions are searched.
bool calls(const std::string& text, const std::string& name) {
  for (size_t at = text.find(name, text.find_first_of("={")); at != std::string::npos; at = text.find(name, at + 1)) {
    const size_t next = text.find_first_not_of(' ', at + name.size());
    if (next != std::string::npos && text[next] == '(' && !is_letter(text[at - 1]) && text[at - 1] != '_') return true;
  }
  return false;
}

/// The first of `keys` that stands before an equals sign.
std::optional<std::string> assigned(const std::string& text, std::initializer_list<std::string_view> keys) {
  for (const std::string& piece : words_of(text.substr(0, text.rfind('=') + 1), "="))
    if (const Words words = words_of(piece); !words.empty() && is_one_of(words.back(), keys)) return words.back();
  return std::nullopt;
}

Finding encryption(const std::string& text, const Words& /*words*/) {
  if (text != encrypted_text) return std::nullopt;
  return Objection{"the model is encrypted for another simulator",
                   "look for the maker's unencrypted model of the part"};
}

/// Elements of other simulators. The guard would refuse them too, but could not say why.
Finding foreign_element(const std::string& text, const Words& words) {
  // LTspice's A devices have eight nodes, and then their type.
  const bool is_ltspice =
      text[0] == 'a' && words.size() > 9 &&
      is_one_of(words[9], {"ota",      "buf",      "inv",         "and",          "or",           "xor",     "schmitt",
                           "schmtbuf", "schmtinv", "diffschmitt", "diffschmtbuf", "diffschmtinv", "dflop",   "srflop",
                           "counter",  "phasedet", "samplehold",  "modulator",    "modulator2",   "varistor"});
  if (is_ltspice)
    return Objection{
        fmt::format("'{}' is an A device of type '{}', which is LTspice's own", printable(words[0]), words[9])};
  if (text[0] == 'a' && words.size() > 2)
    return Objection{fmt::format("'{}' is an XSPICE code model, which could read files", printable(words[0]))};
  if (text[0] == 'u' && words.size() > 1)
    return Objection{fmt::format("'{}' is a digital device of PSpice's, which ngspice lacks", printable(words[0]))};
  return std::nullopt;
}

Finding unsafe_statement(const std::string& text, const Words& words) {
  if (text.size() > longest_line)
    return Objection{fmt::format("the statement is over {} bytes", longest_line), "shorten it"};
  for (const char c : text) {
    const bool plain = c >= ' ' && c <= '~';
    if (plain && !is_in(c, "`\"\\$#@")) continue;
    const std::string name = plain ? fmt::format("'{}'", c) : fmt::format("the byte {:#04x}", static_cast<uint8_t>(c));
    return Objection{"the statement holds " + name + ", which a model has no use for",
                     "keep to plain ASCII without ` \" \\ $ # @"};
  }
  const std::string first = printable(text.substr(0, text.find(' ')));
  const std::string allowed = "keep to analog elements, .subckt, .ends, .model, .param and .func";
  if (text[0] == '.') {
    if (is_one_of(words[0], {".subckt", ".ends", ".model", ".param", ".func"})) return std::nullopt;
    return Objection{fmt::format("'{}' is not allowed in a model, which must not run commands or read files", first),
                     allowed};
  }
  if (!is_in(text[0], "rclkviefghbdqjmswtx"))
    return Objection{fmt::format("'{}' is no analog element", first), allowed};
  if (words.size() < 3)
    return Objection{fmt::format("'{}' is no whole element", printable(text)),
                     "give its name, its nodes and its value"};
  return std::nullopt;
}

Finding unsafe_word(const std::string& /*text*/, const Words& words) {
  for (size_t i = 0; i < words.size(); ++i) {
    if (words[i].size() > longest_word)
      return Objection{fmt::format("a name is over {} bytes", longest_word), "shorten it"};
    if (words[i] == "file" || words[i] == "external")
      return Objection{fmt::format("'{}' takes data from outside the model", words[i]), "write the values in place"};
    // Higher levels write log files of their own.
    if (words[i] == "level" && i + 1 < words.size() && parse_number(words[i + 1]).value_or(4) > 3)
      return Objection{"a transistor model above level 3 is not allowed", "use the vendor's macromodel"};
  }
  return std::nullopt;
}

Finding unknown_model_type(const std::string& /*text*/, const Words& words) {
  static const std::set<std::string> types = {"d",   "npn", "pnp", "lpnp", "njf", "pjf", "nmos",    "pmos",    "sw",
                                              "csw", "r",   "c",   "l",    "res", "cap", "vswitch", "iswitch", "ind"};
  if (words[0] != ".model" || (words.size() > 2 && types.contains(words[2]))) return std::nullopt;
  if (words.size() > 2 && words[2].starts_with("ako:"))
    return Objection{"ngspice cannot derive one .model from another with AKO", "write out all of its parameters"};
  return Objection{fmt::format("the model type '{}' is not one that ngspice can run", words.size() < 3 ? "" : words[2]),
                   "use " + join({types.begin(), types.end()})};
}

Finding ltspice_extension(const std::string& text, const Words& words) {
  const auto own = [](const char* what, const std::string& word) {
    return Objection{fmt::format("{} '{}' is LTspice's own", what, word)};
  };
  if (words[0] == ".model" && words[2] == "d")
    if (const auto key = assigned(text, {"ron", "roff", "vfwd"})) return own("a diode with", *key);
  if (is_in(text[0], "clvb"))
    if (const auto key = assigned(text, {"rser", "rpar", "lser", "cpar"})) return own("an element with", *key);
  if (text[0] == 'i' && words.size() > 3 && is_one_of(words[3], {"tbl", "table"}))
    return own("a current source with", words[3]);
  return std::nullopt;
}

Finding missing_in_ngspice(const std::string& text, const Words& words) {
  if (is_in(text[0], "eg") && words.size() > 3 && text.find('{') != std::string::npos &&
      is_one_of(words[3], {"laplace", "freq", "chebyshev"}))
    return Objection{fmt::format("ngspice has no '{}' source for a transient run", words[3])};
  for (const char* name : {"sdt", "idt"})
    if (calls(text, name)) return Objection{fmt::format("ngspice has no function '{}'", name)};
  return std::nullopt;
}

}  // namespace

void check_statement(const Statement& statement, const std::string& file) {
  const Words words = words_of(statement.text);
  // Each may rely on those before it.
  for (const auto check : {encryption, foreign_element, unsafe_statement, unsafe_word, unknown_model_type,
                           ltspice_extension, missing_in_ngspice})
    if (const Finding objection = check(statement.text, words))
      throw Error(ErrorCode::unsupported, objection->cause, objection->remedy, {file, statement.line});
}

}  // namespace optamp
