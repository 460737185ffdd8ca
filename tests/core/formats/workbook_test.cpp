#include <fmt/format.h>
#include <zip.h>

#include <map>

#include "core/formats/profile.hpp"
#include "tests/core/formats/reading.hpp"
#include "tests/support/files.hpp"

using namespace optamp;
using namespace optamp::testing;
using doctest::Approx;

namespace {

std::string zipped(const std::map<std::string, std::string>& parts) {
  const Scratch scratch;
  zip_t* archive = zip_open(scratch.path("book").c_str(), ZIP_CREATE, nullptr);
  for (const auto& [name, text] : parts)
    zip_file_add(archive, name.c_str(), zip_source_buffer(archive, text.data(), text.size(), 0), 0);
  REQUIRE(zip_close(archive) == 0);
  return contents(scratch.path("book"));
}

struct Page {
  std::string name;
  std::string rows;
  std::string state = "visible";
};

/// Styles 1 and 2 show percentages, 3 and 5 a time, 6 and 7 a date, and 4 and 8 only a sign or a unit.
std::string workbook(const std::vector<Page>& pages, const std::string& prologue = "",
                     const std::string& settings = "") {
  std::map<std::string, std::string> parts;
  std::string links =
      R"(<Relationship Id="s" Type="a/sharedStrings" Target="strings.xml"/><Relationship Id="t" Type="a/styles" Target="/xl/styles.xml"/>)";
  std::string sheets;
  for (size_t k = 0; k < pages.size(); ++k) {
    links += fmt::format(R"(<Relationship Id="r{0}" Type="a/worksheet" Target="pages/{0}.xml"/>)", k);
    sheets += fmt::format(R"(<sheet name="{}" state="{}" r:id="r{}"/>)", pages[k].name, pages[k].state, k);
    parts[fmt::format("xl/pages/{}.xml", k)] =
        prologue + "<x:worksheet><x:sheetData>" + pages[k].rows + "</x:sheetData></x:worksheet>";
  }
  parts["xl/workbook.xml"] = "<workbook><sheets>" + sheets + "</sheets>" + settings + "</workbook>";
  parts["xl/_rels/workbook.xml.rels"] = "<Relationships>" + links + "</Relationships>";
  parts["xl/strings.xml"] =
      "<sst><si><r><t>P</t></r><r><t>max</t></r><rPh><t>pii</t></rPh></si><si><t>A &amp; \"B\", old</t></si></sst>";
  parts["xl/styles.xml"] =
      R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0%"/><numFmt numFmtId="165" formatCode="0&quot;%&quot;"/>
    <numFmt numFmtId="166" formatCode="[h].mm"/><numFmt numFmtId="167" formatCode="[$-409]d/m/yy\ h:mm;@"/><numFmt numFmtId="168" formatCode="0.0 MWh"/></numFmts>
    <cellStyleXfs><xf numFmtId="9"/></cellStyleXfs>
    <cellXfs><xf numFmtId="0"/><xf numFmtId="9"/><xf numFmtId="164"/><xf numFmtId="21"/><xf numFmtId="165"/>
    <xf numFmtId="166"/><xf numFmtId="167"/><xf numFmtId="14"/><xf numFmtId="168"/></cellXfs></styleSheet>)";
  return zipped(parts);
}

std::string text(const std::string& words) { return "<c t=\"inlineStr\"><is><t>" + words + "</t></is></c>"; }
std::string number(double value, int style = 0) { return fmt::format("<c s=\"{}\"><v>{}</v></c>", style, value); }
std::string row(const std::string& cells) { return "<row>" + cells + "</row>"; }

std::string fleet(double max) { return row(text("max") + text("cost")) + row(number(max) + number(30)); }

Problem read(const std::string& bytes, const std::string& sheet = "") {
  return parse_problem(bytes, "book", {.demand = 1, .sheet = sheet});
}

}  // namespace

TEST_CASE("a workbook's cells are read as they are shown") {
  const std::string rows =
      row(text("Fleet of 2024, by cost")) +
      R"(<row r="4"><c r="B4" t="str"><f>X</f><v>name</v></c><c t="s"><v>0</v></c>)" + text("min\nload") +
      text("availability (%)") + text("cost") + text("in service") + "</row>" +
      R"(<row r="5"><c r="B5" t="s"><v>1</v></c><c><f>2*200</f><v>400</v></c>)" + number(0.07, 1) + number(0.5, 2) +
      number(1.234, 4) +
      R"(<c t="b"><v>1</v></c></row><row r="7"><c r="B7"><v>2</v></c><c r="G7" t="b"><v>0</v></c></row>)";
  const Problem problem = read(workbook({{"Units", rows}}));
  REQUIRE(problem.variable_count() == 1);
  CHECK(problem.variables[0].name == "A & \"B\", old");
  CHECK(problem.variables[0].min == Approx(28));
  CHECK(problem.variables[0].max == 200);
  CHECK(objective_at(problem, {1000}) == Approx(1234));
  CHECK(has_note(problem, "line 7"));
}

TEST_CASE("a workbook's sheet is found by its content or by its name") {
  const Page load = {
      "Load", row(text("time") + text("MW")) + row(number(0, 3) + number(5)) + row(number(0.125, 3) + number(6))};
  const Page notes = {"Read me", row(text("Costs are in dollars"))};
  const std::string one = workbook({notes, {"Old", fleet(7), "hidden"}, load, {"Units", fleet(8)}});
  CHECK(read(one).variables[0].max == 8);
  CHECK(read(one, "old").variables[0].max == 7);
  CHECK(parse_profile(one, "book").time == std::vector<double>{0, 3 * 3600});
  const std::string two = workbook({{"Summer", fleet(7)}, {"Winter", fleet(8)}});
  CHECK(read(two, "Winter").variables[0].max == 8);
  check_error([&] { read(two); }, ErrorCode::usage, 0, "--sheet 'Summer'");
  check_error([&] { read(two, "Wintre"); }, ErrorCode::usage, 0, "did you mean 'Winter'");
}

TEST_CASE("a workbook's dates and times are days, whatever their format") {
  const auto times = [](double first, double second, int style) {
    const std::string rows = row(number(first, style) + number(150, 8)) + row(number(second, style) + number(160, 8));
    const Profile profile = parse_profile(workbook({{"S", rows}}), "book");
    CHECK(profile.value == std::vector<double>{150, 160});
    return profile.time;
  };
  CHECK(times(0, 1.25, 5) == std::vector<double>{0, 30 * 3600});
  for (const int style : {3, 6, 7}) CHECK(times(45082, 45082.04166666666, style) == std::vector<double>{0, 3600});
}

TEST_CASE("a profile's path names a workbook's sheet, its column, or both") {
  const Scratch scratch;
  const std::string zones = row(text("hour") + text("North") + text("South")) + row(number(0) + number(1) + number(2));
  const std::string path = scratch.write("book.xlsx", workbook({{"Units", fleet(8)}, {"Feeder #2", zones}}));
  CHECK(read_profile(path + "#Feeder #2#South").value == std::vector<double>{2});
  CHECK(read_profile(path + "##North").value == std::vector<double>{1});
}

TEST_CASE("a formula's 0 is no value in a workbook that was never calculated") {
  const std::string header = row(text("max") + text("cost"));
  const std::string zero = "<c><f>3.5*2</f><v>0</v></c>";
  const auto book = [&](const std::string& rows) {
    return workbook({{"S", header + rows}}, "", R"(<calcPr fullCalcOnLoad="1"/>)");
  };
  check_error([&] { read(book(row(number(5) + zero))); }, ErrorCode::syntax, 2, "never calculated");
  check_error([&] { read(book(row(zero + zero) + row(number(5) + number(1)))); }, ErrorCode::syntax, 2,
              "never calculated");
  CHECK(objective_at(read(book(row(number(5) + "<c><f>3.5*2</f><v>7</v></c>" + text("a remark")))), {1}) == 7);
  CHECK(objective_at(read(workbook({{"S", header + row(number(5) + zero)}})), {1}) == 0);
}

TEST_CASE("a workbook that is damaged, or unpacks past the limit, is refused") {
  const auto refused = [](const std::string& bytes, ErrorCode code, int line, const std::string& words) {
    check_error([&] { read(bytes); }, code, line, words);
  };
  const std::string header = row(text("max") + text("cost"));
  refused(workbook({{"S", header + row(number(5) + "<c><f>A1*2</f></c>")}}), ErrorCode::syntax, 2,
          "in the sheet 'S', '=A1*2'");
  refused(workbook({{"S", header + row(number(5) + "<c t=\"e\"><v>#REF!</v></c>")}}), ErrorCode::syntax, 2,
          "not a number");
  refused(workbook({{"S", header + "<row><c t=\"s\"><v>9</v></c></row>"}}), ErrorCode::unreadable, 0,
          "string is missing");
  refused(workbook({{"S", "<row>"}}), ErrorCode::unreadable, 0, "damaged");
  refused(workbook({{"S", fleet(1)}}, "<!DOCTYPE a [<!ENTITY b \"c\">]>"), ErrorCode::unreadable, 0, "document type");
  refused(zipped({{"notes.txt", "text"}}), ErrorCode::unsupported, 0, "no .xlsx workbook");
  std::string bytes = workbook({{"S", fleet(1)}});
  refused(bytes.substr(0, bytes.size() / 2), ErrorCode::unreadable, 0, "cut short");
  // The highest byte of the sheet's size, in its own header and in the directory.
  bytes[bytes.find("xl/pages/0.xml") - 5] = bytes[bytes.rfind("xl/pages/0.xml") - 19] = 0x20;
  refused(bytes, ErrorCode::limit, 0, "256 MB");
  check_refused("p.xlsx", "Dear reader,", ErrorCode::unreadable, 0, "no zip archive");
}
