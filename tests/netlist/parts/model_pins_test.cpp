#include "netlist/parts/model_pins.hpp"

#include <doctest/doctest.h>

#include <optamp/error.hpp>
#include <string>
#include <vector>

#include "netlist/parts/library.hpp"
#include "tests/netlist/parts/made_up_models.hpp"
#include "tests/support/files.hpp"

namespace optamp {
namespace {

using namespace testing;
using Places = std::vector<int>;

TEST_CASE("a part file says in which order a vendor's pins stand") {
  const Scratch scratch;
  scratch.write("amp.lib", ".subckt amp 1 2 3 4 5\ne1 1 0 3 2 2\n.ends\n");
  const std::string head = R"({"name": "A", "like": "TL074", "model": "amp.lib", "model_pins": )";
  const Part part = find_part("opamp", scratch.write("a.json", head + R"(["out", "in-", "in+", "V-", "V+"]})"));
  CHECK(part.vendor_pins == std::vector<int>{4, 1, 0, 3, 2});
  CHECK_THROWS_AS(find_part("opamp", scratch.write("b.json", head + R"(["out", "out", "in+", "V-", "V+"]})")), Error);
}

TEST_CASE("pins for compensation are left open, and the user is told") {
  const Part part =
      with_opamp_model(".subckt a 1 2 3 4 5 6 7\ne1 8 0 1 2 3\nr1 8 6 1k\nr2 6 5 1k\nr3 8 7 1k\nr4 7 0 1k\n.ends\n");
  CHECK(mentions(part.vendor_note, "pins 6, 7 are left open"));
  // Were either tied to anything, or each to the other, the output would differ.
  CHECK(measured({part},
                 "va a 0 1\nx1 a 0 vp vn out opamp\nrl out 0 2k\n.tran 0.1 1\n"
                 ".meas tran out find v(out) at=0.9\n")["out"] == doctest::Approx(1.5));

  CHECK(with_opamp_model(".subckt a trim1 in- in+ vee comp out vcc trim2\n.ends\n").vendor_pins ==
        Places{open_pin, 1, 0, 3, open_pin, 4, 2, open_pin});
}

TEST_CASE("a subcircuit with just five pins goes before one with more") {
  const std::string library = ".subckt opa197_c 1 2 3 4 5 6\n.ends\n.subckt opa197_p 1 2 3 4 5\n.ends\n";
  CHECK(with_opamp_model(library).vendor_subcircuit == "opa197_p");
  CHECK(with_opamp_model(library, "opa197").vendor_subcircuit == "opa197_p");
  CHECK(with_opamp_model(library, "opa197_c").vendor_subcircuit == "opa197_c");
}

TEST_CASE("the eight numbered pins of a package are not guessed at") {
  const std::string model = "* A package\n.subckt a 1 2 3 4 5 6 7 8\n.ends\n";
  const Error error = refusal(model);
  CHECK(error.location().line == 2);
  CHECK(mentions(error.remedy(), "model_pins"));

  Part part = find_part("opamp", "TL074");
  attach_vendor_model(part, model, "maker.lib", "", {"nc", "in-", "in+", "V-", "nc", "out", "V+", "nc"});
  CHECK(part.vendor_pins == Places{open_pin, 1, 0, 3, open_pin, 4, 2, open_pin});
  CHECK_THROWS_AS(attach_vendor_model(part, model, "maker.lib", "", {"in+", "in-", "V+", "V-", "out"}), Error);
}

TEST_CASE("a comment that lists the pins gives their order, unless their own names do") {
  const std::string comment = "* Pin order: +IN -IN OUT +V -V\n* Rev. 2\n";
  const std::string head = ".subckt a 1 2 3 4 5\n";
  for (const std::string& text : {comment + head, head + comment}) {
    const Part part = with_opamp_model(text + "r1 1 2 1\n.ends\n");
    CHECK(part.vendor_pins == Places{0, 1, 4, 2, 3});
    CHECK(mentions(part.vendor_note, "comment"));
  }
  const Places customary = {0, 1, 2, 3, 4};
  CHECK(with_opamp_model("* Pins: -IN +IN V+ V- OUT\n*       2   1   3  4  5\n" + head + ".ends\n").vendor_pins ==
        customary);
  CHECK(with_opamp_model(comment + ".subckt a in+ in- vcc vee out\n.ends\n").vendor_pins == customary);
  CHECK(with_opamp_model("* OUT follows +IN less -IN between +V and -V\n" + head + ".ends\n").vendor_pins == customary);
}

}  // namespace
}  // namespace optamp
