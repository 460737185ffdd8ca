#include "core/formats/profile.hpp"

#include <fmt/format.h>

#include "tests/core/formats/reading.hpp"
#include "tests/support/files.hpp"

using namespace optamp;
using namespace optamp::testing;
using doctest::Approx;

namespace {

using Numbers = std::vector<double>;

Profile demand(const std::string& text, const std::string& column = "") {
  return parse_profile(text, "p.csv", {.column = column, .input = "demand", .is_power = true});
}

/// `times` is a heading and a cell for each row, with bars between them.
void check_hours(std::string times, Numbers hours) {
  INFO(times);
  times.replace(times.find('|'), 1, ";load\n");
  while (times.find('|') != std::string::npos) times.replace(times.find('|'), 1, ";150\n");
  for (double& time : hours) time *= 3600;
  CHECK(demand(times + ";150").time == hours);
}

void check_unread(const std::string& text, ErrorCode code, int line, const std::string& words) {
  check_error([&] { demand(text); }, code, line, words);
}

}  // namespace

TEST_CASE("a profile is two columns, with or without a header") {
  for (const char* text :
       {"0,150\n0.002,210.5\n", "time,demand\r\n0,150\r\n\r\n2e-3,210.5", "Load step\nt (ms);MW\n0;150\n2;210,5",
        "t,h\n0,150\n0.002,210.5", "t,P,remark\n0,150,before\n0.002,210.5", "# step\n0 150\n0.002   210.5",
        "demand\ttime_us\n150\t0\n210.5\t2000"}) {
    INFO(std::string(text));
    const Profile profile = parse_profile(text, "p.csv");
    REQUIRE(profile.time.size() == 2);
    CHECK(profile.time[0] == 0);
    CHECK(profile.time[1] * 1e3 == Approx(2));
    CHECK(profile.value == std::vector<double>{150, 210.5});
  }
  const auto refused = [](const std::string& text, ErrorCode code, int line, const std::string& words) {
    check_error([&] { parse_profile(text, "p.csv"); }, code, line, words);
  };
  refused("0,1\n2,1\n1,1", ErrorCode::bad_value, 3, "p.csv:3: the time 1 is out of order");
  refused("#DIV/0!,1\n1,1", ErrorCode::syntax, 1, "not a number");
  refused("0,x\n1,1", ErrorCode::syntax, 1, "not a number");
  refused("0,1\n1,1,5", ErrorCode::wrong_size, 2, "3 cells");
  refused("time (days),v\n0,1", ErrorCode::bad_value, 1, "unit");
  refused("time,value\n", ErrorCode::wrong_size, 0, "no points");
}

TEST_CASE("a profile's units are converted wherever they stand") {
  for (const char* text :
       {"elapsed_ms,load_mw\n0,150\n2,210", "time,demand\n(ms),\n0,150\n2,210",
        "TIME;LOAD\nµs;kW\nclock;feeder\n0;150000\n2000;210000",
        "Step, measured\nLoad [GW],Time in milliseconds\n0.15,0\n0.21,2", "$t$ ($\\mu$s),$P_D$\n0,150\n2000,210",
        "# t/ms P/MW\n0 150\n2 210", "timeMs,value\n0,150\n2,210", "t,P\n0 ms,150 MW\n2 ms,210000 kW",
        "00:00:00,150\n00:00:00.002,210", "\"ms,MW\"\n\"0,150\"\n\"2,210\"", "time (ms)\n0,150\n2,210",
        "time (ms) total load\n0 150\n2 210", "Load by hour, June\nt (ms),MW\n0,150\n2,210",
        ",Load over time\n,ms,MW\n,0,150\n,2,210"}) {
    INFO(std::string(text));
    const Profile profile = parse_profile(text, "p.csv", {.is_power = true});
    REQUIRE(profile.time.size() == 2);
    CHECK(profile.time[1] * 1e3 == Approx(2));
    CHECK(profile.value[1] == Approx(210));
  }
  CHECK(parse_profile("t,limit (kW)\n0,5", "p.csv").value[0] == 5);
  check_error([] { parse_profile("t,load (%)\n0,5", "p.csv", {.is_power = true}); }, ErrorCode::bad_value, 2, "shares");
}

TEST_CASE("a profile's stamps count from the first, however they are spelt") {
  for (const char* times : {"datetime|2023-12-31 23:30:00|2024-01-01 00:15:00",
                            "utc|2024-02-29T23:30Z|2024-03-01T00:15:00.000Z",
                            "t|2023-03-26T01:30+01:00|2023-03-26T03:15+02:00",
                            "t|2023-06-05 00:00-0500|2023-06-05 05:45 UTC",
                            "Zeit|5.6.2023 23:30|6.6.2023 0:15 Uhr",
                            "when|6/30/2023 11:30 PM|7/1/2023 12:15 AM",
                            "when|30/06/23 23:30|01/07/23 00:15",
                            "when|05/06/2023 00:00|05/06/2023 00:45",
                            "Date (mm/dd/yyyy)|05/06/2023 23:30|05/07/2023 00:15",
                            "when|30-JUN-2023 23:15|30-JUN-2023 24:00",
                            "when|Fri, Jun 30, 2023 11:30 pm|Sat, July 1, 2023 12:15 am",
                            "date|202306302330|202307010015",
                            "t|20230630T233000|20230701T001500",
                            "timestamp|1685923200|1685925900",
                            "timestamp|1685923200000|1685925900000",
                            "MTU|01.01.2015 00:00 - 01.01.2015 00:45|01.01.2015 00:45 - 01.01.2015 01:30",
                            "Time|00:00 - 00:45|00:45 - 01:30",
                            "step;when|1;2023-06-05 00:00|2;2023-06-05 00:45",
                            ";when|0;2023-06-05 00:00|1;2023-06-05 00:45",
                            "step;when|1;0:00|2;0:45",
                            "date|45082|45082,03125",
                            "heure|0h00|0h45"})
    check_hours(times, {0, 0.75});
  check_hours("date|2023-02-28|2023-03-01", {0, 24});
  check_hours("time_s;logged|0;2023-06-05 00:01|3600;2023-06-05 00:01", {0, 1});
  CHECK(demand("when,MW\n2023-06-05 01:00,2\n2023-06-05 00:00,1").value == Numbers{1, 2});
}

TEST_CASE("a profile's date and time may stand in several columns") {
  for (const char* times :
       {"Date;Hour|2023-06-05;23|2023-06-06;0|2023-06-06;1", "Date;Hour Ending|6/30/2023;24|7/1/2023;1|7/1/2023;2",
        "Date;HE|2023-06-05 00:00:00;24|2023-06-06 00:00:00;1|;2", "Date;Time|20230605;2300|20230606;0|20230606;100",
        "Datum;Von;Bis|5.6.2023;23:00;0:00|6.6.2023;0:00;1:00|6.6.2023;1:00;2:00",
        "Year;Month;Day;Hour;Minute|2023;12;31;23;30|2024;1;1;0;30|2024;1;1;1;30", "day;hour|1;23|2;0|2;1",
        "Year;Month;Day;Period|2020;1;1;24|2020;1;2;1|2020;1;2;2",
        "date;hour|2023-06-05;47|2023-06-06;48|2023-06-06;49"})
    check_hours(times, {0, 1, 2});
  check_hours("SETTLEMENT_DATE;SETTLEMENT_PERIOD|2023-06-05;48|2023-06-06;1|2023-06-06;2", {0, 0.5, 1});
  check_hours("Date;Hour|2023-06-05;23|2023-06-06;0", {0, 1});
}

TEST_CASE("a time of day that starts again is on the next day, and clocks may change") {
  check_hours("Time|0:00|12:00|0:00|12:00", {0, 12, 24, 36});
  check_hours("hour_of_day;T|22;9|23;8|0;7|1;6", {22, 23, 24, 25});
  check_hours("Hour (1-24)|23|24|1", {23, 24, 25});
  check_hours("Hour|0000|0130", {0, 1.5});
  // 29 October 2023 is a Sunday, 217 days after 26 March.
  check_hours("local|2023-10-29 00:00|2023-10-29 01:00|2023-10-29 02:00|2023-10-29 02:00|2023-10-29 03:00",
              {0, 1, 2, 3, 4});
  check_hours(
      "local|2023-03-26 00:00|2023-03-26 01:00|2023-03-26 03:00|2023-10-29 01:00|2023-10-29 02:00|2023-10-29 02:00",
      {0, 1, 2, 217 * 24, 217 * 24 + 1, 217 * 24 + 2});
}

TEST_CASE("a zone's name, or stamps in UTC beside local ones, bridge a change of clocks") {
  for (const char* times :
       {"t|2023-03-12 01:00 EST|2023-03-12 03:00 EDT", "t|2023-11-05 01:00 EDT|2023-11-05 01:00 EST",
        "t;Time Zone|03/12/2023 01:00;EST|03/12/2023 03:00;EDT", "Date;Time|26.03.2023;01:00 CET|26.03.2023;03:00 CEST",
        "Date;Time|2023-10-29;02:00+0200|2023-10-29;02:00+0100",
        "t|2023-03-26 01:00 +0100 CET|2023-03-26 03:00 +0200 CEST",
        "t|2023-03-26T01:00+01:00[Europe/Berlin]|2023-03-26T03:00+02:00[Europe/Berlin]",
        "Local time;UTC time|2023-03-26 01:00;2023-03-26 00:00|2023-03-26 03:00;2023-03-26 01:00"})
    check_hours(times, {0, 1});
}

TEST_CASE("a profile's times as meters, markets and programs write them") {
  for (const char* times :
       {"Time|0000|0030|0100", "Time (HHMM)|0|30|100", "Time|00.00|00.30|01.00", "Time (mm:ss)|00:00|30:00|60:00",
        "Half hour|0|1|2", "Date;Time|15.01.2023;23.00|15.01.2023;23.30|16.01.2023;0.00",
        "Date;Time|2023-01-15;23:30|2023-01-15;00:00|2023-01-16;00:30",
        "Date;Half hour|2023-01-15;48|2023-01-16;1|2023-01-16;2",
        "Date;Hour;Interval|2023-01-15;1;1|2023-01-15;1;2|2023-01-15;2;1",
        "Date/Time| 01/31  23:30:00| 01/31  24:00:00| 02/01  00:30:00",
        "Date (mm.dd.yyyy)|06.05.2023 23:30|06.06.2023 00:00|06.06.2023 00:30",
        "step;epoch|1;1685923200|2;1685925000|3;1685926800"})
    check_hours(times, {0, 0.5, 1});
  check_hours("Date;Hour|2023-01-15;HE24|2023-01-16;HE01", {0, 1});
  check_hours("Hour|23 - 00|00 - 01", {23, 24});
  check_hours("Time|2300|0000", {23, 24});
  check_hours("Time;AM/PM|11:00;AM|1:00;PM", {11, 13});
  CHECK(demand("t,load\n0 days 23:00:00,150\n1 days 00:00:00,160").time == Numbers{23 * 3600, 24 * 3600});
  CHECK(demand("time,load\n0.00,1\n0.30,1\n1.20,1").time == Numbers{0, 0.3, 1.2});
  CHECK(demand("time,load\n0,1\n30,1\n100,1").time == Numbers{0, 30, 100});
}

TEST_CASE("a load's unit however it is spelt, and wherever it stands") {
  // 2 MW for a quarter of an hour is 500 kWh.
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"K W", "2000"},         {"Load (k.W.)", "2000"},  {"Load (kilo watts)", "2000"}, {"M W", "2"},
      {"Load (G W)", "0.002"}, {"P_g_W", "2e6"},         {"Load (W) mean", "2e6"},      {"Load (kVA)", "2000"},
      {"Load (Wh)", "5e5"},    {"Load (kW h)", "500"},   {"kilowatt-hours", "500"},     {"Load (kWh/15min)", "500"},
      {"kWh/h", "2000"},       {"Load,Unit", "2000,kW"}, {"Load,UOM", "500,kWh"}};
  for (const auto& [heading, cell] : cases) {
    INFO(heading);
    CHECK(demand(fmt::format("time,{0}\n0:00,{1}\n0:15,{1}", heading, cell)).value[1] == Approx(2));
  }
  CHECK(demand("Unit:,kW\ntime,load\n0:00,2000").value[0] == Approx(2));
  CHECK(demand("time,MWh\n0:00,1\n0:30,1\n2:00,1").value == Numbers{2, 2, 2});
  check_unread("time,load,unit\n0:00,1,MW\n1:00,1,kW", ErrorCode::bad_value, 3, "another unit");
  check_unread("date,MWh\n2023-01-01,744\n2023-02-01,672\n2023-03-01,744", ErrorCode::bad_value, 0, "one length");
  check_unread("time,MWh\n0:00,4\n1:00,4\n2:00,4\n3:00,1\n3:15,1", ErrorCode::bad_value, 0, "one length");
}

TEST_CASE("a profile whose times are unclear is refused") {
  check_unread("date,MW\n05/06/2023,1\n06/06/2023,2", ErrorCode::bad_value, 3, "either way round");
  check_unread("date,MW\n13/06/2023,1\n06/14/2023,2", ErrorCode::bad_value, 3, "no day 06/14/2023");
  check_unread("date,MW\n23/06/05,1\n23/06/06,2", ErrorCode::bad_value, 3, "the day and the year");
  check_unread("month,MW\n1,1\n2,2", ErrorCode::bad_value, 1, "unit");
  check_unread("step,when,MW\n1,5 juin 2023 0:00,1\n2,5 juin 2023 1:00,2", ErrorCode::syntax, 2, "5 juin");
  check_unread("time,MW\nDay 1 0:00,150\nDay 1 1:00,160", ErrorCode::syntax, 2, "Day 1");
  check_unread("date,MW\n1,1\n2,2", ErrorCode::syntax, 2, "not a date");
  check_unread("step,MW,time\n1,1,dawn\n2,2,noon", ErrorCode::syntax, 2, "'dawn'");
  check_unread("date,step,MW\n2023-06-05,1,1\n2023-06-05,2,2", ErrorCode::bad_value, 2, "how long");
  check_unread("t,MW\n2023-06-05 00:00,1\n2023-06-05 01:00,1\n2023-06-05 01:00,1", ErrorCode::bad_value, 4,
               "out of order");
  check_unread("t,MW\n2023-06-05 00:00-01:00,1\n2023-06-05 01:00-02:00,1\n2023-06-05 02:00-03:00,1", ErrorCode::syntax,
               4, "time zone");
  check_unread("time,MW\n10:00,1\n9:00,2", ErrorCode::bad_value, 3, "out of order");
  check_unread("time (h),MW\n20,1\n2,2", ErrorCode::bad_value, 3, "out of order");
  check_unread("time (s),load\nms,MW\n0,1", ErrorCode::bad_value, 2, "another unit in 'ms'");
  check_unread("time,load (MW)\ns,kW\n0,1", ErrorCode::bad_value, 2, "another unit in 'kW'");
  check_unread("time,load\n0,150,5", ErrorCode::wrong_size, 2, "3 cells");
}

TEST_CASE("of several columns a profile takes the load, or the one that is chosen") {
  CHECK(demand("hour,temperature_c,load_mw,price\n0,11,150,31").value == Numbers{150});
  CHECK(demand("Meter,4711\nhour,load forecast,Total load (kW)\n0,11,150000\nTotal,11,150000").value == Numbers{150});
  CHECK(demand("demand (kW)\n0 2000").value == Numbers{2});
  CHECK(demand("time,kWh\n0:00,250\n0:15,500").value == Numbers{1, 2});
  const std::string zones = "Year,Month,Day,Hour,1,2,North (GW)\n2020,1,1,1,10,20,3\n";
  CHECK(demand(zones, "2").value == Numbers{20});
  CHECK(demand(zones, "north").value == Numbers{3000});
  CHECK(demand(",1,3\n0,10,20", "3").value == Numbers{20});
  CHECK(demand("0,10,20", "3").value == Numbers{20});
  check_unread(zones, ErrorCode::usage, 0, "1, 2, North (GW); choose one, as with '#1'");
  check_unread("hour,load,price\n0,,2", ErrorCode::syntax, 2, "'load' is empty");
  check_unread("hour,P(t),price\n0,1,2", ErrorCode::usage, 0, "several columns");
  check_unread("hour,wind_mw,price\n0,1,2", ErrorCode::usage, 0, "several columns");
  check_error([&] { demand(zones, "Nort (GW)"); }, ErrorCode::usage, 0, "did you mean 'North (GW)'");
  CHECK(parse_profile("t,a,b\n0,1,2", "p.csv", {.input = "b"}).value == Numbers{2});
  const Scratch scratch;
  CHECK(read_profile(scratch.write("day #1.csv", "t,a,b #2\n0,1,2") + "#b #2").value == Numbers{2});
}
