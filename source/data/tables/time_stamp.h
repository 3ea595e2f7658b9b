#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace ifrk {

struct TimeStamp {
  /// Times of different forms cannot be compared.
  enum class Form { clock, local, zoned };

  Form form = Form::clock;
  std::int64_t seconds = 0;
  double fraction = 0;

  double since(const TimeStamp& start) const {
    return static_cast<double>(seconds - start.seconds) + (fraction - start.fraction);
  }
};

/// A date of ISO 8601, with or without a time and its zone: 2024-03-01T12:00:05.5+01:00. Or a clock
/// with its seconds: 12:00:05.5.
std::optional<TimeStamp> parse_time_stamp(std::string_view text);

}  // namespace ifrk
