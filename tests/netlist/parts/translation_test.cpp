/// What makers write for PSpice means the same in stock ngspice.
#include <doctest/doctest.h>

#include <cmath>
#include <string>
#include <vector>

#include "netlist/writers/writers.hpp"
#include "tests/netlist/parts/made_up_models.hpp"

namespace optamp {
namespace {

using namespace testing;

/// The volts at pin 5 of a model with these lines, while this current flows into it.
double volts_with_current(const std::string& lines, const std::string& amperes, const std::string& options = "") {
  return measured({with_opamp_model(".SUBCKT A 1 2 3 4 5\n" + lines + "\n.ENDS\n")},
                  "i1 0 out " + amperes + "\nx1 0 0 vp vn out opamp\n.options reltol=1e-6 " + options +
                      "\n.tran 0.1 1\n.meas tran out find v(out) at=0.9\n")["out"];
}

TEST_CASE("PSpice's constructs keep their meaning in stock ngspice") {
  struct Case {
    std::string lines;
    double at_minus_two;
    double at_three;
  };
  const std::string divider = "VS 6 0 1\nR1 5 0 1k\n";
  const std::vector<Case> cases = {
      {"E1 5 0 VALUE = {IF(V(1,2)>1, 7, V(1,2))}", -2, 7},
      {"E1 5 0 VALUE={IF((V(1)>10 | V(1)<-1), 1, 4)}", 1, 4},
      {"E1 5 0 VALUE={if (V(1)>0 & V(1)<5, 1, IF(V(1)<0 || V(1)>9, 6, 0))}", 6, 1},
      {"E1 5 0 VALUE={V(1)*(TEMP-25)}", -4, 6},
      {"R1 1 TEMP 1\nR2 TEMP 0 1\nE1 5 0 VALUE={V(TEMP)}", -1, 1.5},
      {"E1 5 0 VALUE={LIMIT(V(1),2,-1)}", -1, 2},
      {"E1 5 0 VALUE={PWR(V(1),3)}", 8, 27},
      {"E1 5 0 VALUE={PWRS(V(1),2)+STP(V(1))}", -4, 10},
      {"E1 5 0 VALUE={TABLE(V(1), -1,10, 0,11, 1,14)}", 10, 14},
      {"E1 5 0 TABLE {V(1)} = (-4,0)\n+ (4,8)", 2, 7},
      {"R1 1 $N_0001 RM {PWR(2,2)}\nR2 $N_0001 0 4\nE1 5 0 $N_0001 0 1\n.MODEL RM RES (NOISELESS R=1 DEV/GAUSS 1% "
       "T_ABS=-273.15)",
       -1, 1.5},
      {divider + "S1 6 5 1 0 _S\n.MODEL _S VSWITCH ROFF=9K RON=1K VOFF=0.0V VON=10MV", 0.1, 0.5},
      {divider + "S1 6 5 1 0 S\n.PARAM LEVEL1=2\n.MODEL S VSWITCH(RON=1K, ROFF=9K, VON=-1, VOFF={LEVEL1})", 0.5, 0.1},
      {divider + "R2 1 7 1K\nVI 7 0 0\nW1 6 5 VI W\n.MODEL W ISWITCH(RON=1K ROFF=9K ION=2MA IOFF=1MA)", 0.1, 0.5},
      // A quarter and seven eighths of the way, where 3t² − 2t³ is 5/32 and 245/256.
      {divider + "S1 6 5 (1,0) S OFF\n.MODEL S VSWITCH(RON=1K ROFF=9K VOFF=-4V VON=4V)",
       1 / (1 + std::pow(9, 27. / 32)), 1 / (1 + std::pow(9, 11. / 256))},
      {divider + "R2 1 7 1K\nVI 7 0 0\nW1 6 5 VI W\n.MODEL W ISWITCH(RON=9K ROFF=1K IOFF=4MA ION=-4MA)",
       1 / (1 + std::pow(9, 27. / 32)), 1 / (1 + std::pow(9, 11. / 256))},
      {divider + "S1 6 5 1 0 S\n.MODEL S VSWITCH(RON=1K ROFF=9K VT=1 VH=0.5)", 0.1, 0.5},
      // Each subcircuit's switch has its own model, with its own parameters.
      {"VS 6 0 1\nX1 6 5 1 INNER PARAMS: R=3K\nS1 5 0 1 0 S\n.MODEL S VSWITCH(RON=1K ROFF=2K)\n.ENDS\n"
       ".SUBCKT INNER A B C PARAMS: R=1\nS1 A B C 0 S\n.MODEL S VSWITCH(RON={R} ROFF={2*R})",
       0.25, 0.25},
      {"E1 5 0 POLY 2 1 0 3 0 1 2 0.4", 3, 13},
      {"R1 1 5 3K NOISELESS\nR2 5 0 1K", -0.5, 0.75},
  };
  for (const Case& one : cases) {
    CAPTURE(one.lines);
    auto volts = measured({with_opamp_model(".SUBCKT A 1 2 3 4 5\n" + one.lines + "\n.ENDS\n")},
                          "va a 0 -2\nvb b 0 3\nx1 a 0 vp vn low opamp\nx2 b 0 vp vn high opamp\n.tran 0.1 1\n"
                          ".meas tran low find v(low) at=0.9\n.meas tran high find v(high) at=0.9\n");
    CHECK(volts["low"] == doctest::Approx(one.at_minus_two).epsilon(1e-4));
    CHECK(volts["high"] == doctest::Approx(one.at_three).epsilon(1e-4));
  }
}

TEST_CASE("the other dialects get a vendor's model as it was written") {
  const Circuit circuit =
      circuit_with({with_opamp_model(".subckt a 1 2 3 4 5\ns1 1 5 1 0 s\n.model s vswitch(von=1)\n.ends\n")});
  CHECK(write_pspice(circuit).find("vswitch(von=1)") != std::string::npos);
  CHECK(write_ngspice(circuit).find("vswitch") == std::string::npos);
  // gnucap has no B source.
  CHECK(mentions(write_gnucap(circuit), ".model s sw "));
}

TEST_CASE("a switch that its own voltage drives is a smooth clamp") {
  // Halfway, at 2 V, its resistance is the geometric mean of 1 kΩ.
  CHECK(volts_with_current("S1 5 0 5 0 CLAMP\n.MODEL CLAMP VSWITCH(RON=100 ROFF=10K VOFF=1 VON=3)", "2m") ==
        doctest::Approx(2).epsilon(1e-4));
}

TEST_CASE("a value after a junction's model is its area") {
  const std::string models = "\n.PARAM N=4\n.MODEL DX D(IS=1N)\n.MODEL QX NPN(IS=1N BF=1E9)";
  for (const std::string line :
       {"D1 5 0 DX 4", "D1 5 0 DX +4.0E+00 OFF", "D1 5 0 DX {N}", "D1 5 0 DX AREA = 4", "Q1 5 5 0 QX 4",
        "Q1 5 5 0 QX 4E0", "Q1 5 5 0 QX {N}", "Q1 5 5 0 0 QX { 2 * N / 2 }"}) {
    CAPTURE(line);
    // kT/q·ln(1 mA/4 nA)
    CHECK(volts_with_current(line + models, "1m") == doctest::Approx(0.025865 * std::log(2.5e5)).epsilon(1e-4));
  }
}

TEST_CASE("a resistor's TC may hold two coefficients") {
  for (const std::string coefficients : {"TC=2M,5U", "TC = 2E-3, 5E-6", "TC=2M 5U", "TC=(2M,5U)", "TC= 2M (5U)",
                                         "TC={1M*2},{5U}", "TC1=2M TC2=5U", "TC=2.5M"}) {
    CAPTURE(coefficients);
    // 1 + 2e-3·100 + 5e-6·100², at 100 K above the nominal temperature.
    CHECK(volts_with_current("RTC 5 0 1K " + coefficients, "1m", "temp=127") == doctest::Approx(1.25).epsilon(1e-4));
  }
}

}  // namespace
}  // namespace optamp
