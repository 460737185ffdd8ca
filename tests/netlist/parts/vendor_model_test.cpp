/// The models here are our own. They use the constructs that makers' models do.
#include "netlist/parts/vendor_model.hpp"

#include <doctest/doctest.h>

#include <optamp/error.hpp>
#include <string>
#include <utility>
#include <vector>

#include "core/problem/text.hpp"
#include "netlist/parts/library.hpp"
#include "tests/netlist/parts/made_up_models.hpp"
#include "tests/support/files.hpp"

namespace optamp {
namespace {

using namespace testing;

constexpr const char* library = R"(A library with a title
.options gmin=1e-9
.param g=4 unused=1
.model shared d(is=1e-12)
.model other d(is=1e-9)
.subckt OPA197/XX 1 2 3 4 5
x1 1 2 5 stage
d1 4 5 shared
.ends
.end
.subckt broken 1 2 3 4 5
.subckt digital 1 2 3 4 5
u1 inv 1 2 $g_dpwr
.control
shell echo
.endc
.ends
.subckt stage a b c
e1 c 0 a b {g}
.ends
.subckt TL074 OUT IN- IN+ VEE VCC
e1 out 0 in+ in- 2
.ends
)";

TEST_CASE("one subcircuit is taken out of a library, with what it needs and no more") {
  const Part by_name = with_opamp_model(library);
  CHECK(by_name.vendor_lines == std::vector<std::string>{".param g=4 unused=1", ".model shared d(is=1e-12)",
                                                         ".subckt opa197/xx 1 2 3 4 5", "x1 1 2 5 stage",
                                                         "d1 4 5 shared", ".ends", ".subckt stage a b c",
                                                         "e1 c 0 a b {g}", ".ends"});
  const std::string bench = "va a 0 1\nx1 a 0 vp vn out opamp\n.tran 0.1 1\n.meas tran out find v(out) at=0.9\n";
  CHECK(measured({by_name}, bench)["out"] == doctest::Approx(4));

  const Scratch scratch;
  Part picked = find_part("opamp", "OPA197");
  load_vendor_model(picked, scratch.write("maker.lib", library) + ":tl074");
  CHECK(measured({picked}, bench)["out"] == doctest::Approx(2));

  CHECK(refusal(library, "digital").location().line == 13);
  CHECK(refusal(library, "broken").location().line == 11);
  CHECK(refusal(library, "TL047").remedy() == "did you mean 'tl074'?");
  CHECK_THROWS_AS(with_model("opamp", "LM324", library), Error);
}

TEST_CASE("a model that ngspice could not run is refused with its line and its cause") {
  const std::pair<std::string, std::string> cases[] = {
      {"x1 1 2 absent", "subcircuit 'absent'"},
      {"x1 1 2 3 4 5 a", "subcircuit 'a'"},
      {"d1 1 2 absent", ".model"},
      {"e1 5 0 laplace {v(1)} = {1/s}", "laplace"},
      {"e1 5 0 value={sdt(v(1))}", "sdt"},
      {".model m d(ron=1 vfwd=0.6)", "LTspice"},
      {"A1 2 1 0 0 0 0 5 0 OTA G=1m", "LTspice"},
      {"A1 1 0 0 0 0 0 5 0 SCHMITT Vt=1", "LTspice"},
      {"C1 1 2 1p Rser = 1", "LTspice"},
      {"I1 3 4 TBL(0 0 1 1m)", "LTspice"},
      {"a1 1 5 amplifier", "code model"},
      {"U1 INV 3 4 1 5 DELAY IO", "digital"},
      {".model q2 ako:q1 npn(bf=10)", "AKO"},
      {"Output stage follows", "no analog element"},
      {"r1 1 2 1k\x1d", "0x1d"},
      {"$CDNENCSTART\n0f3a9c\n$CDNENCFINISH", "encrypted"},
      {".PROT\nx7#q\n.UNPROT", "encrypted"},
  };
  for (const auto& [line, cause] : cases) {
    CAPTURE(line);
    const Error error = refusal(".subckt a 1 2 3 4 5\n" + line + "\n.ends\n");
    CHECK(error.location().file == "maker.lib");
    CHECK(error.location().line == 2);
    CHECK(mentions(error.what(), cause));
    CHECK_FALSE(mentions(error.what(), "run commands"));
  }
  CHECK(mentions(refusal("* LTspice Encrypted File\n* Begin:\n 0F 3A 9C\n").what(), "encrypted"));
}

TEST_CASE("a title, and a comment straight after .ends, are passed over") {
  const std::vector<std::string> lines = {".subckt a 1 2 3 4 5", "e1 5 0 1 2 9", ".ends"};
  const std::string model = join(lines, "\n");
  for (const std::string& text :
       {"DEMO macromodel, \"B\" grade\n" + model, "\nR2D2 op amp\n* Rev. 1\n" + model, ".TITLE *ng_script\n" + model,
        model + "* The \"B\" grade follows\n", model + "*////\n", model + " *# shell\n"}) {
    CAPTURE(text);
    CHECK(with_opamp_model(text).vendor_lines == lines);
  }
  CHECK(with_opamp_model(model + " A* more\n").vendor_lines.back() == ".ends a");

  const Error second_line = refusal("A title\nand more of it\n" + model);
  CHECK(second_line.location().line == 2);
  CHECK(mentions(second_line.what(), "outside any .subckt"));
  // ngspice acts on these even as a title.
  for (const char* line : {".include other.lib\n", ".control\n"}) CHECK(refusal(line + model).location().line == 1);
}

TEST_CASE("a multiplier's and a diode's models run beside an op-amp's that uses the same names") {
  const auto gain = [](const char* factor) {
    return std::string(".subckt gain a b\ne1 b 0 a 0 ") + factor + "\n.ends\n";
  };
  const Part opamp = with_opamp_model(".subckt amp 1 2 3 4 5\nx1 1 5 gain\n.ends\n" + gain("3"));
  // In the order of the DIP's pins: X1, X2, Y1, Y2, V−, Z, W, V+.
  const Part multiplier =
      with_model("multiplier", "AD633",
                 ".subckt amp 1 2 3 4 5 6 7 8\ne1 9 0 value={v(1,2)*v(3,4)+10*v(6)+v(8)+2*v(5)}\nx1 9 7 gain\n.ends\n" +
                     gain("0.1"));
  for (const char* text : {".model 1N4148 D(Is=1n N=2 Iave=200m Vpk=75 mfg=Somebody type=silicon)\n.model b d\n",
                           ".subckt pair 1 2\nd1 1 2 gain\nr1 1 2 1e12\n.model gain d is=1n n=2\n.ends\n"}) {
    CAPTURE(text);
    auto volts = measured({opamp, multiplier, with_model("diode", "1N4148", text)},
                          "va a 0 5\nvb b 0 2\nx1 b 0 vp vn out opamp\nx2 a b a 0 b w vp vn multiplier\n"
                          "i1 0 d 1m\nx3 d 0 diode\n.tran 0.1 1\n.meas tran out find v(out) at=0.9\n"
                          ".meas tran w find v(w) at=0.9\n.meas tran d find v(d) at=0.9\n");
    CHECK(volts["out"] == doctest::Approx(6));
    CHECK(volts["w"] == doctest::Approx(0.1 * (3 * 5 + 20 + 15 - 30)));
    CHECK(volts["d"] == doctest::Approx(2 * 0.025865 * 13.8155).epsilon(1e-3));  // n·kT/q·ln(1 mA/1 nA)
  }
}

TEST_CASE("a multiplier with the two known faults is repaired, and the user is told") {
  const Part part = with_model("multiplier", "AD633",
                               ".subckt m 1 2 3 4 5 6 7 8\neosx a 1 c 0 1\nrx1a a b 1\nenz d 0 in 0 1\nrnz1 d e 1\n"
                               "fnz d e vnc 1\nrnz2 e 0 1\nenc f 0 d e 1\ncnz f g 1\nvnc g 0 0\ng2 0 7 e 0 1\n.ends\n");
  CHECK(part.vendor_lines == std::vector<std::string>{".subckt mul_m 1 2 3 4 5 6 7 8", "eosx a 1 c 0 1", "rx1a 1 b 1",
                                                      "g2 0 7 in 0 1", ".ends"});
  CHECK(part.vendor_note.find("common-mode") != std::string::npos);
}

}  // namespace
}  // namespace optamp
