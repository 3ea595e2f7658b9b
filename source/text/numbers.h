#pragma once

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

}  // namespace ifrk
