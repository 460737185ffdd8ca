/// MPS and LP files.
#include <fmt/format.h>

#include <random>

#include "tests/core/formats/reading.hpp"
#include "tests/support/files.hpp"

using namespace optamp;
using namespace optamp::testing;

namespace {

/// Columns x and y and a row r, whose further sections start on line 8.
std::string mps(const std::string& sections) {
  return "NAME\nROWS\n N obj\n L r\nCOLUMNS\n x obj 1 r 1\n y r 2\n" + sections + "ENDATA\n";
}

Problem read_mps(const std::string& sections) { return parse_problem(mps(sections), "p.mps"); }

/// Further sections start on line 3.
std::string lp(const std::string& sections) { return "Minimize\n x + y\n" + sections + "\nEnd\n"; }

}  // namespace

TEST_CASE("MPS ranges run from the right-hand side in the direction of the row's type") {
  const Problem problem = parse_problem(R"(NAME ranged
OBJSENSE
    MAXIMIZE
ROWS
 G g
 N profit
 L l
 E up
 E down
 N spare
 E plain
 G open
COLUMNS
 x profit 1.5D1 g 1 $ a remark
 x l 1 spare 9
 x l 2
RHS
 rhs g 1 l 6
 rhs up 3 down 8
 rhs profit -2.5 open -1e30
 other g 100
RANGES
 g -4 l -4
 up 4 down -4
ENDATA)",
                                        "p.txt");
  CHECK(problem.name == "ranged");
  CHECK(problem.sense == Sense::maximise);
  REQUIRE(problem.constraint_count() == 6);
  CHECK(has_bounds(problem.constraints[0], 1, 5));
  CHECK(has_bounds(problem.constraints[1], 2, 6));
  CHECK(has_bounds(problem.constraints[2], 3, 7));
  CHECK(has_bounds(problem.constraints[3], 4, 8));
  CHECK(has_bounds(problem.constraints[4], 0, 0));
  CHECK(has_bounds(problem.constraints[5], -infinity, infinity));
  CHECK(objective_at(problem, {2}) == 32.5);
  CHECK(row_at(problem, 1, {2}) == 6);
  CHECK(has_note(problem, "'other' on line 21"));
  CHECK(has_note(problem, "Other N rows"));
}

TEST_CASE("every MPS bound type is read") {
  struct Case {
    std::string lines;
    double min;
    double max;
    bool binary = false;
  };
  for (const Case& expected : std::vector<Case>{{"UP b x 4", 0, 4},
                                                {"UP x 4", 0, 4},
                                                {"UP b x -4", -infinity, -4},
                                                {"UP b x -4\n LO b x -9", -9, -4},
                                                {"UP b x 1e30", 0, infinity},
                                                {"LO b x -Inf", -infinity, infinity},
                                                {"FX b x 2", 2, 2},
                                                {"fr b x", -infinity, infinity},
                                                {"FR x", -infinity, infinity},
                                                {"FR b x 0", -infinity, infinity},
                                                {"UP b x 3\n MI b x", -infinity, 3},
                                                {"UP b x 3\n PL b x", 0, infinity},
                                                {"BV b x", 0, 1, true},
                                                {"UI b x 1", 0, 1, true},
                                                {"LI b x 3\n UI b x 3", 3, 3}}) {
    INFO(expected.lines);
    const Variable x = read_mps("BOUNDS\n " + expected.lines + "\n").variables[0];
    CHECK(has_bounds(x, expected.min, expected.max));
    CHECK(x.binary == expected.binary);
  }
}

TEST_CASE("the quadratic sections of MPS differ in triangles and halves") {
  const std::string triangle = " x x 2\n x y 3\n y y 4\n";
  const std::string whole = triangle + " y x 3\n";
  // At (2, 5), x'Hx is 8 + 60 + 100.
  for (const std::string& section :
       {"QUADOBJ\n" + triangle, "QSECTION obj\n" + triangle, "QMATRIX\n" + whole, "QUADOBJ\n" + whole}) {
    CHECK(objective_at(read_mps(section), {2, 5}) == 2 + 84);
  }
  CHECK(objective_at(read_mps("ENDATA\nNAME again\nQUADOBJ\n" + triangle), {2, 5}) == 2 + 84);
  CHECK(row_at(read_mps("QCMATRIX r\n" + whole), 0, {2, 5}) == 12 + 168);
  CHECK(row_at(read_mps("QSECTION r\n" + triangle), 0, {2, 5}) == 12 + 84);
  CHECK(has_note(read_mps("QMATRIX\n" + triangle), "give both triangles"));
  check_refused("p.mps", mps("QUADOBJ\n x y 1\n y x 2\n"), ErrorCode::bad_value, 8, "both ways round");
}

TEST_CASE("fixed MPS has names with spaces, and blank fields") {
  const std::string head = R"(NAME          FIXED
ROWS
 N  MY COST
 G  ROW É 1
COLUMNS
    MARK 1    'MARKER'                 'INTORG'
    ON OFF    MY COST             3.
    MARK 2    'MARKER'                 'INTEND'
    COL 2     MY COST            -.5
              ROW É 1             2.   MY COST             1.
RHS
              ROW É 1             7.
BOUNDS
)";
  const Problem problem = parse_problem(head + " UP BND 1     COL 2               9.\nENDATA\n", "p.mps");
  CHECK(problem.variables[0].name == "ON OFF");
  CHECK(problem.variables[0].binary);
  CHECK(has_bounds(problem.variables[1], 0, 9));
  CHECK(objective_at(problem, {1, 4}) == 5);
  CHECK(row_at(problem, 0, {1, 4}) == 8);
  CHECK(has_bounds(problem.constraints[0], 7, infinity));
  CHECK(
      has_note(parse_problem(head + " UP BND 1     COL 3               9.\nENDATA\n", "p.mps"), "'COL 3' on line 14"));
}

TEST_CASE("MPS that cannot be compiled or read is refused by name and line") {
  const auto refused = [](const std::string& sections, ErrorCode code, int line, const std::string& words) {
    check_refused("p.mps", mps(sections), code, line, words);
  };
  refused("BOUNDS\n UI b y 4\n", ErrorCode::unsupported, 9, "'y' is a general integer");
  refused(" m 'MARKER' 'INTORG'\n z r 1\nBOUNDS\n LO b z 0\n", ErrorCode::unsupported, 9, "'z' is a general integer");
  refused("BOUNDS\n SC b y 4\n", ErrorCode::unsupported, 9, "'y' is semi-continuous");
  refused("SOS\n S1 SOS set1\n", ErrorCode::unsupported, 9, "set1' is a special ordered set");
  refused(" S2 set 'MARKER' 'SOSORG'\n", ErrorCode::unsupported, 8, "'set' marks a special ordered set");
  refused("INDICATORS\n IF r x 1\n", ErrorCode::unsupported, 9, "indicator");
  refused("BOUNDS\n LO b x 5\n UP b x 4\n", ErrorCode::bad_value, 10, "min 5 above max 4");
  refused("BOUNDS\n UP b x\n", ErrorCode::syntax, 9, "number of fields");
  refused("BOUNDZ\n", ErrorCode::unknown_key, 8, "did you mean 'BOUNDS'?");
  refused("RHS\n rhs s 1\n", ErrorCode::unknown_key, 9, "no row 's'");
  refused("RHS\n rhs r 1\n rhs r 2\n", ErrorCode::syntax, 10, "two values");
  refused(" z r 1,5\n", ErrorCode::syntax, 8, "'1,5' is not a number");
  refused(" z r 1e999\n", ErrorCode::limit, 8, "not finite");
  check_refused("p.mps", "ROWS\n N obj\nCOLUMNS\n x obj 1\n", ErrorCode::syntax, 4, "without ENDATA");
  CHECK(read_mps("SOS\n").variable_count() == 2);
}

TEST_CASE("an LP file is read term by term") {
  const Problem problem = parse_problem(R"(\ A remark
MAXIMIZE
 gain: 3x - 2.5e1 flow[a-1,2] + 4
   - [ 2 x^2 - 6 x * gen + gen ^ 2 ]/2 - -1 on
subject to
 1st: x + 1 + [ x*gen ] =< 10 \ another
 -2 <= x - gen <= 3
 bounds: 2 * x
   + on >= -1e30
 empty: 0 >= -1
 same: 5 >= x >= 1
Bounds
 x free
 gen <= 4
 -inf <= flow[a-1,2] <= +1E2
 fixed = 2
Binary
 on
Generals
 gen
Bounds
 1 >= gen
semi
End)",
                                        "p");
  CHECK(problem.sense == Sense::maximise);
  const std::vector<double> x = {2, 1, 3, 1, 0};
  CHECK(objective_at(problem, x) == 6 - 25 + 4 - (8 - 36 + 9) / 2.0 + 1);
  CHECK(problem.variables[1].name == "flow[a-1,2]");
  REQUIRE(problem.constraint_count() == 5);
  CHECK(problem.constraints[0].name == "1st");
  CHECK(row_at(problem, 0, x) == 9);
  CHECK(has_bounds(problem.constraints[0], -infinity, 10));
  CHECK(row_at(problem, 1, x) == -1);
  CHECK(has_bounds(problem.constraints[1], -2, 3));
  CHECK(row_at(problem, 2, x) == 5);
  CHECK(has_bounds(problem.constraints[2], -infinity, infinity));
  CHECK(has_bounds(problem.constraints[3], -1, infinity));
  CHECK(has_bounds(problem.constraints[4], 1, 5));
  CHECK(has_bounds(problem.variables[0], -infinity, infinity));
  CHECK(has_bounds(problem.variables[1], -infinity, 100));
  CHECK(has_bounds(problem.variables[4], 2, 2));
  CHECK(problem.binary_count() == 2);
  CHECK(has_note(problem, "'fixed' on line 16"));
}

TEST_CASE("an LP objective's bracket is halved only where it says so") {
  const Problem problem = parse_problem("min\n[ x^2 ]\nend", "p.lp");
  CHECK(objective_at(problem, {3}) == 9);
  CHECK(has_note(problem, "not halved"));
}

TEST_CASE("LP that cannot be compiled or read is refused by name and line") {
  const auto refused = [](const std::string& sections, ErrorCode code, int line, const std::string& words) {
    check_refused("p.lp", lp(sections), code, line, words);
  };
  refused("General\n y", ErrorCode::unsupported, 4, "'y' is a general integer");
  refused("Semi-Continuous\n y", ErrorCode::unsupported, 4, "'y' is semi-continuous");
  refused("SOS\n s1: S1:: x:1 y:2", ErrorCode::unsupported, 4, "'s1' is a special ordered set");
  refused("st\n if: y = 1 -> x <= 2", ErrorCode::unsupported, 4, "'if' is an indicator");
  refused("General Constraints\n g: x = MAX ( y , 1 )", ErrorCode::unsupported, 4, "general constraint");
  refused("st\n [ x ^ 3 ] <= 1", ErrorCode::unsupported, 4, "neither linear nor quadratic");
  refused("st\n [ x * y * x ] <= 1", ErrorCode::unsupported, 4, "neither linear nor quadratic");
  refused("st\n x <= 2 y\n x >= 1", ErrorCode::syntax, 4, "to the left");
  refused("st\n x y <= 2", ErrorCode::syntax, 4, "'y' stands where");
  refused("st\n 1,5 x <= 2", ErrorCode::syntax, 4, "comma");
  refused("st\n 1 <= x >= 2", ErrorCode::syntax, 4, "different ways");
  refused("st\n 3 <= x + y <= 2", ErrorCode::bad_value, 4, "min 3 above max 2");
  refused("st\n 1e999 x <= 2", ErrorCode::limit, 4, "not finite");
  refused("st\n nan x <= 2", ErrorCode::limit, 4, "not finite");
  refused("Bounds\n x <= -1", ErrorCode::bad_value, 4, "default min 0");
  refused("Subjekt To\n x <= 1", ErrorCode::syntax, 3, "Subject To");
  check_refused("p.lp", "Minimize\n x\nst\n x >= 1\n", ErrorCode::syntax, 4, "without End");
  check_refused("p.lp", "max: 3x + 2y;\nc1: x <= 4;\n", ErrorCode::unsupported, 0, "lp_solve");
}

TEST_CASE("the examples have the optima that they state") {
  const Problem workshop = read_problem(example("workshop.mps"));
  CHECK(objective_at(workshop, {8, 6}) == 460);
  CHECK(row_at(workshop, 0, {8, 6}) == workshop.constraints[0].max);
  CHECK(row_at(workshop, 1, {8, 6}) == workshop.constraints[1].max);
  const Problem nearest = read_problem(example("nearest-point.lp"));
  CHECK(objective_at(nearest, {3, 4}) == 25);
  CHECK(row_at(nearest, 0, {3, 4}) == nearest.constraints[0].max);
}

TEST_CASE("a random quadratic has the same value from MPS, LP and JSON as from its own terms") {
  std::mt19937 random(7);
  const auto draw = [&] { return static_cast<int>(random() % 19) - 9; };
  for (int trial = 0; trial < 40; ++trial) {
    const int n = 1 + trial % 5;
    std::vector<double> x;
    std::vector<std::string> linear;
    std::vector<std::string> entries;
    std::string columns;
    std::string triangle;
    std::string sum;
    std::string bracket;
    double value = 0;
    for (int i = 0; i < n; ++i) {
      const int q = draw();
      value += q * x.emplace_back(draw());
      linear.push_back(std::to_string(q));
      columns += fmt::format(" v{} obj {}\n", i, q);
      sum += fmt::format(" {:+} v{}", q, i);
      for (int j = 0; j <= i; ++j) {
        const int h = draw();
        value += h * x[i] * x[j] / (i == j ? 2 : 1);
        triangle += fmt::format(" v{} v{} {}\n", i, j, h);
        bracket += fmt::format(" {:+} v{} * v{}\n", i == j ? h : 2 * h, i, j);
        entries.push_back(fmt::format("[{}, {}, {}]", i, j, h));
        if (i != j) entries.push_back(fmt::format("[{}, {}, {}]", j, i, h));
      }
    }
    for (
        const std::string& text :
        {fmt::format("ROWS\n N obj\nCOLUMNS\n{}QUADOBJ\n{}ENDATA", columns, triangle),
         fmt::format("min\n{} + [{}] / 2\nend", sum, bracket),
         fmt::format(
             R"({{"kind": "qcqp", "variables": [{}], "objective": {{"linear": [{}], "quadratic": {{"entries": [{}]}}}}}})",
             join(std::vector<std::string>(n, "{}")), join(linear), join(entries))}) {
      INFO(text);
      CHECK(objective_at(parse_problem(text, "unnamed"), x) == value);
    }
  }
}

TEST_CASE("an LP name that the format forbids is one name, where nothing else can be meant") {
  for (const std::string name :
       {"gas-north", "unit-1", "gen:a", "101_CT", "1st", "ship[New York,1]", "x(a-1, b)", "G-1-on"}) {
    INFO(name);
    const Problem problem = parse_problem(
        fmt::format(
            "Minimize\n obj: 3 {0} + 5 y\nSubject To\n need: y\n + {0} >= 8\n {0} - y <= 7\nBounds\n {0}<=6\nEnd",
            name),
        "p.lp");
    REQUIRE(problem.variable_count() == 2);
    CHECK(problem.variables[0].name == name);
    CHECK(has_bounds(problem.variables[0], 0, 6));
    CHECK(row_at(problem, 0, {1, 10}) == 11);
    CHECK(row_at(problem, 1, {1, 10}) == -9);
  }
  CHECK(parse_problem(lp("st\n cap:a: x >= 1"), "p.lp").constraints[0].name == "cap:a");
  CHECK(parse_problem(lp("st\n meet_>=_5: x>=5"), "p.lp").constraints[0].name == "meet_>=_5");
  check_refused("p.lp", "min\n x_<=_5 + y\nend", ErrorCode::syntax, 2, "in 'x_<=_5'");
  CHECK(row_at(parse_problem(lp("st\n c:x-y >= 1"), "p.lp"), 0, {5, 3}) == 2);
  CHECK(row_at(parse_problem(lp("st\n c: 2x-2y-1 >= 1"), "p.lp"), 0, {5, 3}) == 3);
  CHECK(objective_at(parse_problem("min\n a-b+c\nend", "p.lp"), {5, 3, 1}) == 3);
  CHECK(has_note(parse_problem(lp("st\n x-s = 1"), "p.lp"), "'x-s' was read as a difference"));
}

TEST_CASE("what GLPK and other writers leave out or move is read") {
  CHECK(objective_at(parse_problem(lp("\\* constant term = -2.5 *\\"), "p.lp"), {1, 2}) == 0.5);
  const std::string constant = "NAME\nROWS\n N obj\nCOLUMNS\n x obj 1\nRHS\n RHS1 obj 5\nENDATA\n";
  CHECK(objective_at(parse_problem(constant, "p.mps"), {1}) == -4);
  CHECK(objective_at(parse_problem("* Non-zeros:  1\n* Format:     Free MPS\n" + constant, "p.mps"), {1}) == 6);
  const Problem late = parse_problem(mps("BOUNDS\n UP B spare 9\nQUADOBJ\n w w 2\n x w 1\n"), "p.mps");
  CHECK(has_bounds(late.variables[2], 0, 9));
  CHECK(objective_at(late, {1, 0, 0, 3}) == 1 + 9 + 3);
  CHECK(has_note(late, "'spare' on line 9"));
}
