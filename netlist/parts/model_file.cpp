#include "netlist/parts/model_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optamp/error.hpp>
#include <set>
#include <utility>

#include "core/problem/text.hpp"
#include "netlist/parts/model_checks.hpp"

namespace optamp {
namespace {

constexpr std::string_view operators = " (),={}+-*/^<>!&|?:'";

std::string word_at(const Statement& statement, size_t place) {
  const std::vector<std::string> words = words_of(statement.text);
  return place < words.size() ? words[place] : "";
}

/// The subcircuit that an X line calls; empty for any other.
std::string callee(const Statement& statement) {
  if (statement.text[0] != 'x') return {};
  const std::vector<std::string> words = before_parameters(statement.text);
  return words.empty() ? "" : words.back();
}

/// The names that a .param or .func defines.
std::vector<std::string> defined_names(const Statement& statement) {
  const std::string first = word_at(statement, 0);
  if (first == ".func") return {word_at(statement, 1)};
  std::vector<std::string> names;
  if (first != ".param") return names;
  for (const std::string& piece : words_of(statement.text.substr(0, statement.text.rfind('=')), "="))
    if (const auto words = words_of(piece, operators); !words.empty()) names.push_back(words.back());
  return names;
}

/// How many statements from `begin` make up its subcircuit; 0 if it has no .ends.
size_t subcircuit_length(const std::vector<Statement>& statements, size_t begin) {
  int depth = 0;
  for (size_t at = begin; at < statements.size(); ++at) {
    if (statements[at].text.starts_with(".subckt")) ++depth;
    if (statements[at].text.starts_with(".ends") && --depth == 0) return at + 1 - begin;
    // No model nests so deep, and the search stays linear in a file of nothing but openings.
    if (depth > 16) break;
  }
  return 0;
}

}  // namespace

ModelFile::ModelFile(std::string_view text, std::string file) : file_(std::move(file)) {
  const std::vector<Statement> statements = statements_of(text);
  for (size_t at = 0; at < statements.size();) {
    Definition definition;
    const std::string first = word_at(statements[at], 0);
    size_t length = 1;
    if (first == ".subckt") {
      const std::vector<std::string> words = before_parameters(statements[at].text);
      definition.type = "subckt";
      if (words.size() > 1) definition = {words[1], "subckt", {words.begin() + 2, words.end()}};
      length = subcircuit_length(statements, at);
      definition.ended = length > 0;
      length = std::max<size_t>(length, 1);
    } else if (first == ".model") {
      definition = {word_at(statements[at], 1), word_at(statements[at], 2)};
    }
    if (!definition.name.empty()) places_.emplace(definition.name, definitions_.size());
    for (const std::string& name : defined_names(statements[at])) places_.emplace(name, definitions_.size());
    for (; length > 0; --length) definition.statements.push_back(statements[at++]);
    definitions_.push_back(std::move(definition));
  }
  std::set<std::string> used;
  for (const Definition& definition : definitions_) {
    for (const Statement& statement : definition.statements) {
      if (callee(statement) != definition.name) used.insert(callee(statement));
      if (statement.text[0] == 'd') used.insert(word_at(statement, 3));
    }
  }
  for (Definition& definition : definitions_) definition.called = used.contains(definition.name);
}

void ModelFile::check(const Definition& definition) const {
  const Location location{file_, definition.statements[0].line};
  const std::string first = word_at(definition.statements[0], 0);
  if (first == ".ends" || !first.starts_with('.'))
    throw Error(ErrorCode::syntax, fmt::format("'{}' stands outside any .subckt", printable(first)),
                "remove it, or make it a comment with '*'", location);
  for (const Statement& statement : definition.statements) check_statement(statement, file_);
  if (first == ".subckt" && definition.name.empty())
    throw Error(ErrorCode::syntax, ".subckt has no name", {}, location);
  if (!definition.ended) throw Error(ErrorCode::syntax, "this .subckt has no .ends", {}, location);
}

void ModelFile::check_whole() const {
  for (const Definition& definition : definitions_) {
    if (definition.statements[0].text == ".end") return;
    check(definition);
  }
}

std::vector<ModelFile::Definition> ModelFile::extract(const Definition& wanted) const {
  std::set<size_t> kept;
  std::vector<size_t> pending;
  // Of two definitions of one name and sort, the first counts.
  const auto need = [&](const std::string& name, const auto& fits) {
    for (auto [place, end] = places_.equal_range(name); place != end; ++place) {
      if (!fits(definitions_[place->second])) continue;
      if (kept.insert(place->second).second) pending.push_back(place->second);
      return;
    }
  };
  need(wanted.name, [&](const Definition& other) { return &other == &wanted; });
  while (!pending.empty()) {
    const Definition& definition = definitions_[pending.back()];
    pending.pop_back();
    check(definition);
    std::set<std::string> local;
    for (const Statement& statement : definition.statements)
      if (statement.text.starts_with('.') && &statement != definition.statements.data())
        if (const std::string first = word_at(statement, 0); first == ".model" || first == ".subckt")
          local.insert(word_at(statement, 1));
    for (const Statement& statement : definition.statements) {
      if (!local.contains(callee(statement)))
        need(callee(statement), [](const Definition& other) { return other.type == "subckt"; });
      const std::vector<std::string> words = words_of(statement.text);
      for (size_t i = 3; i < words.size() && statement.text[0] != '.' && statement.text[0] != 'x'; ++i)
        if (!local.contains(words[i]))
          need(words[i], [](const Definition& other) { return !other.type.empty() && other.type != "subckt"; });
      for (const std::string& word : words_of(statement.text, operators))
        need(word, [](const Definition& other) { return other.type.empty(); });
    }
  }
  std::vector<Definition> needed;
  needed.reserve(kept.size());
  for (const size_t place : kept) needed.push_back(definitions_[place]);
  check_references(needed);
  return needed;
}

void ModelFile::check_references(const std::vector<Definition>& definitions) const {
  std::set<std::string> subcircuits;
  std::set<std::string> models;
  for (const Definition& definition : definitions) {
    for (const Statement& statement : definition.statements) {
      if (statement.text.starts_with(".subckt")) subcircuits.insert(word_at(statement, 1));
      if (statement.text.starts_with(".model")) models.insert(word_at(statement, 1));
    }
  }
  for (const Definition& definition : definitions) {
    for (const Statement& statement : definition.statements) {
      const std::vector<std::string> words = words_of(statement.text);
      std::string missing;
      if (statement.text[0] == 'x' &&
          (!subcircuits.contains(callee(statement)) || callee(statement) == definition.name))
        missing = fmt::format("another subcircuit '{}'", printable(callee(statement)));
      if (std::string_view("dqjmsw").find(statement.text[0]) != std::string_view::npos &&
          std::none_of(words.begin() + 1, words.end(), [&](const std::string& word) { return models.contains(word); }))
        missing = "a .model";
      if (!missing.empty())
        throw Error(ErrorCode::syntax, fmt::format("'{}' needs {}, which the file lacks", printable(words[0]), missing),
                    "paste it into this file, since a model may read no other", {file_, statement.line});
    }
  }
}

}  // namespace optamp
