#include "tools/results/settings_file.hpp"

#include <fmt/format.h>

#include "circuits/architectures.hpp"
#include "core/formats/json_tree.hpp"
#include "core/formats/text_file.hpp"
#include "core/problem/text.hpp"

namespace optamp {
namespace {

constexpr int schema = 1;

/// Gives an error the place of the value that caused it.
template <typename Check>
void blame(const JsonValue& value, Check check) {
  try {
    check();
  } catch (const Error& error) {
    value.fail(ErrorCode::bad_value, error.cause(), error.remedy());
  }
}

/// One number for all variables, or an object with one for each name.
Accuracies read_accuracies(const JsonValue& value) {
  const auto positive = [](const JsonValue& number) {
    if (number.number() > 0 && number.number() < infinity) return number.number();
    number.fail(ErrorCode::bad_value, fmt::format("an accuracy is {:g}", number.number()),
                "give the error allowed, above zero");
  };
  if (value.type() != JsonType::object) return {{"", positive(value)}};
  Accuracies accuracies;
  for (const JsonValue& member : value.members()) accuracies[std::string(member.key())] = positive(member);
  return accuracies;
}

}  // namespace

std::string settings_text(const Settings& settings) {
  // Every value has passed `resolve_parameters`, so it is a number or a plain word.
  std::vector<std::string> members;
  for (const auto& [name, value] : settings.parameters) {
    const auto number = parse_number(value);
    members.push_back(number ? fmt::format("\"{}\": {}", name, *number) : fmt::format("\"{}\": \"{}\"", name, value));
  }
  return fmt::format(
      "{{\n  \"schema\": {},\n  \"kind\": \"settings\",\n  \"dynamics\": \"{}\",\n  \"parameters\": {{{}}}\n}}\n",
      schema, settings.dynamics, join(members));
}

Settings read_settings(const std::string& path) {
  const JsonTree tree(read_text_file(path), path);
  const JsonValue root = tree.root();
  if (const auto kind = root.find("kind"); !kind || kind->text() != "settings") {
    root.fail(ErrorCode::bad_value, "this is not a settings file", "`optamp tune FILE -o OUT.json` writes one");
  }
  if (root.at("schema").number() != schema) {
    root.at("schema").fail(ErrorCode::unsupported, "these settings are in a later format", "use a later optamp");
  }
  root.allow_keys({"$schema", "schema", "kind", "dynamics", "parameters", "accuracy"});
  Settings settings;
  if (const auto accuracy = root.find("accuracy")) settings.accuracies = read_accuracies(*accuracy);
  if (!root.find("dynamics") && !root.find("parameters")) return settings;
  settings.dynamics = root.at("dynamics").text();
  blame(root.at("dynamics"), [&] { find_dynamics(settings.dynamics); });
  for (const JsonValue& member : root.at("parameters").members()) {
    settings.parameters[std::string(member.key())] =
        member.type() == JsonType::text ? std::string(member.text()) : fmt::format("{}", member.number());
    blame(member, [&] { resolve_parameters(find_dynamics(settings.dynamics), settings.parameters); });
  }
  return settings;
}

}  // namespace optamp
