#pragma once

#include <algorithm>
#include <string>

namespace ifrk {

/// A number with leading zeros, so that files sort by it.
inline std::string five_digits(std::size_t number) {
  const std::string digits = std::to_string(number);
  return std::string(5 - std::min<std::size_t>(5, digits.size()), '0') + digits;
}

/// The name of a snapshot's files, without an extension.
inline std::string snapshot_name(std::size_t number) { return "solution-" + five_digits(number); }

}  // namespace ifrk
