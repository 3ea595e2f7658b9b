#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace ifrk {

struct NumberType {
  enum Kind { signed_integer, unsigned_integer, real } kind;
  std::size_t size;
};

/// Binary numbers. Doubles hold every count and every index exactly, so all arrays are read as
/// such.
std::vector<double> decode_numbers(std::string_view bytes, const NumberType& type, bool big_endian);

/// A number in a text array, or NaN for the words that stand for a NaN or an infinity.
std::optional<double> parse_stored_number(std::string_view word);

}  // namespace ifrk
