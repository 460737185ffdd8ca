#include "tools/commands/outputs.hpp"

#include <filesystem>
#include <optamp/error.hpp>
#include <set>

#include "netlist/assembly/bill.hpp"
#include "netlist/drawing/sheet.hpp"
#include "tools/commands/commands.hpp"
#include "tools/results/document.hpp"
#include "tools/results/output_file.hpp"
#include "tools/results/report/figures.hpp"
#include "tools/results/report/report.hpp"
#include "tools/results/settings_file.hpp"
#include "tools/results/waveform_files.hpp"

namespace optamp {
namespace {

struct Output {
  const char* option;
  std::string (*content)(const Request&, const Result&, const std::string& path);
};

std::string main_output(const Request& request, const Result& result, const std::string& /*path*/) {
  if (result.montecarlo) return result_document(result);
  return netlist_text(request, *result.runs[0].compiled);
}

std::string waveforms(const Request& /*request*/, const Result& result, const std::string& path) {
  return path.ends_with(".raw") || path.ends_with(".RAW") ? waveform_rawfile(result) : waveform_csv(result);
}

std::string bom(const Request& /*request*/, const Result& result, const std::string& /*path*/) {
  return write_bom(result.runs[0].compiled->circuit);
}

std::string schematic(const Request& /*request*/, const Result& result, const std::string& /*path*/) {
  return write_schematic(result.runs[0].compiled->circuit);
}

std::string report(const Request& request, const Result& result, const std::string& /*path*/) {
  return write_report(result, request.words);
}

std::string plot(const Request& /*request*/, const Result& result, const std::string& /*path*/) {
  return write_plot(result);
}

std::string worst(const Request& /*request*/, const Result& result, const std::string& /*path*/) {
  return result.montecarlo->worst_netlist;
}

std::string settings(const Request& /*request*/, const Result& result, const std::string& /*path*/) {
  const Design& design = result.runs[0].compiled->design;
  return settings_text({design.dynamics->name, design.options.parameters});
}

constexpr Output outputs[] = {
    {"settings", settings}, {"output", main_output},  {"worst", worst},   {"waveforms", waveforms},
    {"bom", bom},           {"schematic", schematic}, {"report", report}, {"plot", plot},
};

}  // namespace

void check_outputs(const Request& request) {
  if (request.outputs.contains("bom") && request.study.lowering.level != Level::opamp)
    throw Error(ErrorCode::usage, "--bom lists parts, and ideal blocks have none", "add --level opamp");
  std::set<std::filesystem::path> taken;
  std::error_code ignored;
  const auto is_new = [&](const std::string& path) {
    return std::filesystem::is_other(path, ignored) ||
           taken.insert(std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored)).second;
  };
  for (const std::string& path : request.files) is_new(path);
  for (const auto& [option, path] : request.outputs) {
    if (path.empty()) throw Error(ErrorCode::usage, "--" + option + " has an empty path", "name a file");
    check_writable(path);
    if (!is_new(path))
      throw Error(ErrorCode::usage, "--" + option + " would replace an input or another output", "name another file",
                  {path});
  }
}

void check_outputs_fit(const Request& request, const Selection& selection) {
  for (const char* option : {"bom", "schematic"}) {
    if (request.outputs.contains(option) && selection.chosen.size() > 1)
      throw Error(ErrorCode::usage, std::string("--") + option + " is of one dynamics", "name one with -d");
  }
}

void write_outputs(const Request& request, const Result& result) {
  std::vector<std::pair<std::string, std::string>> files;
  for (const Output& output : outputs) {
    const auto asked = request.outputs.find(output.option);
    if (asked != request.outputs.end())
      files.emplace_back(asked->second, output.content(request, result, asked->second));
  }
  for (const auto& [path, content] : files) write_file(path, content);
}

}  // namespace optamp
