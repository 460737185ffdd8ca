/// The time of each row of a profile, from whichever columns state it.
#pragma once

#include <vector>

#include "core/formats/profiles/time_columns.hpp"

namespace optamp {

/// Seconds for each row. They rise from 0 or later, but fall if the dates run from the newest to the oldest. Dates
/// count from the earliest. Throws `Error` with the line for times out of order, and for an unclear date.
std::vector<double> read_times(const Series& series, const TimeColumns& columns);

}  // namespace optamp
