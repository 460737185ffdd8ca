/// A workbook's numbers as their formats show them.
#pragma once

#include <string>
#include <string_view>

namespace optamp {

/// How a number is shown, where that changes what it means.
enum class Shown : char { plain, percent, time };

/// Of a format code such as "0.0%" or "h.mm".
Shown shown_by_code(std::string_view code);
/// Of one of the formats that every workbook has by its number.
Shown shown_by_number(std::string_view id);

/// A time is stored in days since 1900, or since 1904. It comes out as "14:30:00.0", with the date before it if any.
std::string number_text(double value, Shown shown, bool since_1904);

}  // namespace optamp
