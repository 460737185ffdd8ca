#include "core/formats/tables/workbook.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "core/formats/scanning.hpp"
#include "core/formats/tables/cell_format.hpp"
#include "core/formats/tables/sheet.hpp"
#include "core/formats/tables/xml_archive.hpp"
#include "core/formats/text_file.hpp"

namespace optamp {
namespace {

/// Excel's own limits.
constexpr size_t most_rows = 1U << 20U;
constexpr size_t most_columns = 1U << 14U;

[[noreturn]] void refuse_damaged(std::string_view what) {
  throw Error(ErrorCode::unreadable, fmt::format("the workbook is damaged ({})", what),
              "save it again, or save the sheet as CSV");
}

size_t whole_attribute(std::string_view text, size_t most, std::string_view what) {
  const double value = parse_number(trimmed(text)).value_or(-1);
  if (value < 0 || value > static_cast<double>(most) || value != std::floor(value))
    refuse_damaged(fmt::format("{} is '{}'", what, printable(text)));
  return static_cast<size_t>(value);
}

bool is_true(std::string_view attribute) { return is_one_of(attribute, {"1", "true"}); }

struct SheetEntry {
  std::string name;
  std::string part;
  bool hidden = false;
};

class Workbook {
 public:
  explicit Workbook(std::string_view bytes) : archive_(bytes) {
    const std::string main = archive_.has("_rels/.rels") ? links("").by_type["officeDocument"] : "xl/workbook.xml";
    if (!main.ends_with(".xml") || !archive_.has(main) || main.starts_with("word/") || main.starts_with("ppt/")) {
      throw Error(ErrorCode::unsupported, "the file is a zip archive, but no .xlsx workbook",
                  "unpack it, or save the sheet as CSV or .xlsx");
    }
    links_ = links(main);
    archive_.parse(main, {.open = [&](const XmlElement& element) { open_in_main_part(element); }});
    if (sheets_.empty()) refuse_damaged("it has no sheet");
  }

  const std::vector<SheetEntry>& sheets() const { return sheets_; }

  const SheetEntry* find(const std::string& name) const {
    for (const SheetEntry& sheet : sheets_) {
      if (same_word(trimmed(sheet.name), trimmed(name))) return &sheet;
    }
    for (size_t k = 0; k < sheets_.size(); ++k) {
      if (name == std::to_string(k + 1)) return &sheets_[k];
    }
    return nullptr;
  }

  std::string text_of(const SheetEntry& sheet) {
    if (!std::exchange(has_shared_parts_, true)) read_shared_parts();
    text_.clear();
    line_ = 1;
    row_ = 0;
    written_ = 0;
    archive_.parse(sheet.part, {[&](const XmlElement& element) { open(element); },
                                [&](std::string_view name, std::string_view text) { close(name, text); }});
    return decode_text(std::move(text_)).text;
  }

 private:
  struct Links {
    std::map<std::string, std::string> by_type;
    std::map<std::string, std::string> sheets;  ///< By their ids.
  };

  void open_in_main_part(const XmlElement& element) {
    if (element.name == "workbookPr") since_1904_ = since_1904_ || is_true(element["date1904"]);
    if (element.name == "calcPr") uncalculated_ = is_true(element["fullCalcOnLoad"]);
    const auto part = element.name == "sheet" ? links_.sheets.find(std::string(element["id"])) : links_.sheets.end();
    if (part == links_.sheets.end()) return;
    sheets_.push_back(
        {std::string(element["name"]), part->second, !element["state"].empty() && element["state"] != "visible"});
    links_.sheets.erase(part);
  }

  Links links(const std::string& part) {
    const std::string folder = part.substr(0, part.rfind('/') + 1);
    Links found;
    archive_.parse(folder + "_rels/" + part.substr(folder.size()) + ".rels", {.open = [&](const XmlElement& element) {
                     const std::string_view target = element["Target"];
                     const std::string type(element["Type"].substr(element["Type"].rfind('/') + 1));
                     const std::string path =
                         target.starts_with('/') ? std::string(target.substr(1)) : folder + std::string(target);
                     (type == "worksheet" ? found.sheets[std::string(element["Id"])] : found.by_type[type]) = path;
                   }});
    return found;
  }

  /// Collects a string's runs, without the readings that Japanese workbooks add.
  void add_run(std::string_view name, std::string_view text) {
    if (name == "rPh") phonetic_ = false;
    if (name == "t" && !phonetic_) cell_.value += text;
  }

  void read_shared_parts() {
    if (links_.by_type.contains("sharedStrings")) {
      archive_.parse(links_.by_type["sharedStrings"],
                     {[&](const XmlElement& element) { phonetic_ = phonetic_ || element.name == "rPh"; },
                      [&](std::string_view name, std::string_view text) {
                        add_run(name, text);
                        if (name != "si") return;
                        strings_ += std::exchange(cell_.value, {});
                        string_ends_.push_back(strings_.size());
                      }});
    }
    if (!links_.by_type.contains("styles")) return;
    std::map<std::string, Shown, std::less<>> formats;
    bool of_cells = false;
    archive_.parse(
        links_.by_type["styles"],
        {[&](const XmlElement& element) {
           if (element.name == "numFmt")
             formats[std::string(element["numFmtId"])] = shown_by_code(element["formatCode"]);
           of_cells = of_cells || element.name == "cellXfs";
           if (!of_cells || element.name != "xf") return;
           const auto format = formats.find(element["numFmtId"]);
           styles_.push_back(format != formats.end() ? format->second : shown_by_number(element["numFmtId"]));
         },
         [&](std::string_view name, std::string_view /*text*/) { of_cells = of_cells && name != "cellXfs"; }});
  }

  void open(const XmlElement& element) {
    phonetic_ = phonetic_ || element.name == "rPh";
    if (element.name == "row") {
      row_ = element["r"].empty() ? row_ + 1 : whole_attribute(element["r"], most_rows, "a row's number");
      cell_.column = 0;
    }
    if (element.name != "c") return;
    size_t column = 0;
    for (const char c : element["r"]) {
      if (is_letter(c) && column <= most_columns) column = 26 * column + (to_lower(c) - 'a' + 1);
    }
    const size_t style = element["s"].empty() ? 0 : whole_attribute(element["s"], max_file_bytes, "a cell's style");
    cell_ = {.column = column > 0 ? column : cell_.column + 1,
             .type = std::string(element["t"]),
             .shown = style < styles_.size() ? styles_[style] : Shown::plain};
  }

  void close(std::string_view name, std::string_view text) {
    add_run(name, text);
    if (name == "v") cell_.value = text;
    if (name == "f") cell_.formula = "=" + std::string(text);
    if (name != "c") return;
    const std::string cell = cell_text();
    if (cell.empty()) return;
    if (row_ > line_) written_ = 0;
    if (row_ < line_ || cell_.column <= written_ || cell_.column > most_columns)
      refuse_damaged("its cells are out of order");
    const size_t commas = cell_.column - std::max<size_t>(written_, 1);
    // A few bytes can name a far cell, or a long string again and again.
    made_ += row_ - line_ + commas + cell.size();
    if (made_ > max_file_bytes) throw too_large("unpacks to more than");
    text_.append(row_ - line_, '\n').append(commas, ',').append(cell);
    line_ = row_;
    written_ = cell_.column;
  }

  std::string cell_text() const {
    const bool numeric = cell_.type.empty() || cell_.type == "n";
    const std::optional<double> number = numeric ? parse_number(trimmed(cell_.value)) : std::nullopt;
    // A library that writes formulas stores 0 or nothing for them, and asks the spreadsheet to calculate.
    const bool unknown = cell_.value.empty() ? uncalculated_ || cell_.type != "str" : uncalculated_ && number == 0.0;
    if (unknown && !cell_.formula.empty()) return quoted_cell(cell_.formula);
    if (cell_.value.empty()) return "";
    if (cell_.type == "b") return trimmed(cell_.value) == "0" ? "FALSE" : "TRUE";
    if (number) return number_text(*number, cell_.shown, since_1904_);
    if (cell_.type != "s") return quoted_cell(cell_.value);
    const size_t index = whole_attribute(cell_.value, max_file_bytes, "a string's number");
    if (index >= string_ends_.size()) refuse_damaged("a cell's string is missing");
    const size_t start = index == 0 ? 0 : string_ends_[index - 1];
    return quoted_cell(std::string_view(strings_).substr(start, string_ends_[index] - start));
  }

  struct Cell {
    size_t column = 0;  ///< From 1.
    std::string type;
    Shown shown = Shown::plain;
    std::string value;
    std::string formula;
  };

  XmlArchive archive_;
  Links links_;
  std::vector<SheetEntry> sheets_;
  bool since_1904_ = false;
  bool uncalculated_ = false;
  bool has_shared_parts_ = false;
  std::string strings_;
  std::vector<size_t> string_ends_;
  std::vector<Shown> styles_;

  Cell cell_;
  bool phonetic_ = false;
  size_t row_ = 0;
  std::string text_;
  size_t line_ = 1;     ///< That the text has reached,
  size_t written_ = 0;  ///< and its last column.
  size_t made_ = 0;     ///< Bytes of text, of all sheets.
};

}  // namespace

bool is_workbook(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

WorkbookSheet read_workbook(std::string_view bytes, const std::string& name, std::string_view what,
                            const std::function<int(std::string_view)>& merit) {
  Workbook book(bytes);
  std::vector<std::string> names;
  if (!name.empty()) {
    if (const SheetEntry* sheet = book.find(name)) return {sheet->name, book.text_of(*sheet)};
    for (const SheetEntry& sheet : book.sheets()) names.push_back(printable(sheet.name));
    throw Error(ErrorCode::usage, fmt::format("the workbook has no sheet '{}'", printable(name)),
                suggest(printable(name), names));
  }
  const bool all_hidden =
      std::all_of(book.sheets().begin(), book.sheets().end(), [](const SheetEntry& sheet) { return sheet.hidden; });
  WorkbookSheet best;
  int best_merit = -1;
  for (const SheetEntry& sheet : book.sheets()) {
    std::string text = sheet.hidden && !all_hidden ? "" : book.text_of(sheet);
    if (text.empty()) continue;
    const int points = book.sheets().size() == 1 ? 0 : merit(text);
    if (points > best_merit) names.clear();
    if (points >= best_merit) names.push_back("'" + printable(sheet.name) + "'");
    if (points > best_merit) best = {sheet.name, std::move(text), book.sheets().size() > 1};
    best_merit = std::max(best_merit, points);
  }
  if (names.empty()) throw Error(ErrorCode::syntax, "the workbook is empty");
  if (names.size() == 1) return best;
  throw Error(ErrorCode::usage,
              fmt::format("{} of the sheets {} {} {}", best_merit > 0 ? "each" : "none", printable(join(names), 300),
                          best_merit > 0 ? "may be" : "looks like", what),
              "choose one, as with --sheet " + names[0]);
}

}  // namespace optamp
