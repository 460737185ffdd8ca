/// A live input's course over time, from a table with a row for each time.
#pragma once

#include <string>

#include "core/problem/live_input.hpp"

namespace optamp {

struct ProfileOptions {
  std::string sheet;      ///< Of a workbook. Empty: the one that holds a profile.
  std::string column;     ///< The heading of the values, or their place from 1. Empty: the one that can be meant.
  std::string input;      ///< The input's name, which picks a column of that heading out of several.
  bool is_power = false;  ///< Values in kW or GW become MW. Any other input is in its problem's own unit.
};

/// "day.csv#North" names a column, "book.xlsx#Monday" a sheet, and "book.xlsx#Monday#North" both. The header is
/// optional. Throws `Error` with the file, the line and the cause.
Profile read_profile(const std::string& path, ProfileOptions options = {});

/// `read_profile` on a file's bytes.
Profile parse_profile(std::string bytes, const std::string& file, const ProfileOptions& options = {});

}  // namespace optamp
