#pragma once

#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

std::string_view trimmed(std::string_view text);
std::string lower_case(std::string_view text);
/// Trimmed, and without one pair of enclosing quotes, straight or typographic.
std::string unquoted(std::string_view text);

/// The form in which keys, models and headers are compared: lower case, with each run of blanks,
/// hyphens and underscores as one space.
std::string canonical(std::string_view name);

/// The trimmed parts between separators outside parentheses and quotes. None for blank text.
std::vector<std::string> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

/// A plain decimal number, with a sign or a Fortran exponent (1d-4) if it likes. Never NaN or
/// infinite. Independent of the locale.
std::optional<double> parse_number(std::string_view text);

/// The shortest text that reads back as the same number.
std::string exact(double value);
/// "(x, y, z)", rounded for a message.
std::string describe(const Point& point);

/// "42 s", "3 min 5 s", "2 h 10 min".
std::string describe_duration(double seconds);

/// Text as a cell of a CSV file, which no spreadsheet splits or takes for a formula.
std::string csv_text(const std::string& text);

/// "1 step", "2 steps".
std::string counted(std::uint64_t count, const std::string& noun);

/// `Did you mean "x"?` if a known name is close, else a list of the `most` nearest.
std::string suggestion(std::string_view name, const std::vector<std::string>& known,
                       std::size_t most = 100);

/// The parts, streamed one after the other.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::ostringstream stream;
  (stream << ... << parts);
  return stream.str();
}

}  // namespace ifrk
