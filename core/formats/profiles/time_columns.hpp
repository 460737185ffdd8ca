/// Which columns of a profile state the time.
#pragma once

#include "core/formats/profiles/series.hpp"

namespace optamp {

/// Null where the sheet has no such column.
struct TimeColumns {
  const SeriesColumn* date = nullptr;  ///< Dates in one cell, perhaps with the time of day;
  const SeriesColumn* year = nullptr;  ///< or else in up to three.
  const SeriesColumn* month = nullptr;
  const SeriesColumn* day = nullptr;
  const SeriesColumn* time = nullptr;  ///< Within the day if there is a date, else from the start.
  const SeriesColumn* minute = nullptr;
  const SeriesColumn* second = nullptr;
  const SeriesColumn* interval = nullptr;  ///< Numbers the equal parts of each hour.

  bool dated() const { return date != nullptr || day != nullptr; }
  bool holds(const SeriesColumn& column) const;
};

/// Stamps go before numbers, and a unit of time before a counter. With nothing to tell, the time comes first.
TimeColumns find_time_columns(const Series& series);

}  // namespace optamp
