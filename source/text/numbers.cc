#include "text/numbers.h"

#include <cmath>

#include "text/scanner.h"
#include "text/text.h"

namespace ifrk {

namespace {

template <class T>
std::vector<double> decode_as(std::string_view bytes, bool big_endian) {
  std::vector<double> values(bytes.size() / sizeof(T));
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = static_cast<double>(from_bytes<T>(&bytes[i * sizeof(T)], big_endian));
  return values;
}

template <class Signed>
std::vector<double> decode_integers(std::string_view bytes, const NumberType& type,
                                    bool big_endian) {
  return type.kind == NumberType::signed_integer
             ? decode_as<Signed>(bytes, big_endian)
             : decode_as<std::make_unsigned_t<Signed>>(bytes, big_endian);
}

/// IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
double from_half(unsigned bits) {
  const int exponent = static_cast<int>(bits >> 10 & 31);
  const unsigned fraction = bits & 1023;
  const double size =
      exponent == 31 ? (fraction == 0 ? HUGE_VAL : NAN)
                     : std::ldexp(fraction + (exponent > 0 ? 1024 : 0), std::max(exponent, 1) - 25);
  return bits >> 15 != 0 ? -size : size;
}

}  // namespace

std::vector<double> decode_numbers(std::string_view bytes, const NumberType& type,
                                   bool big_endian) {
  if (type.kind != NumberType::real) {
    if (type.size == 1) return decode_integers<std::int8_t>(bytes, type, big_endian);
    if (type.size == 2) return decode_integers<std::int16_t>(bytes, type, big_endian);
    return type.size == 4 ? decode_integers<std::int32_t>(bytes, type, big_endian)
                          : decode_integers<std::int64_t>(bytes, type, big_endian);
  }
  if (type.size == 4) return decode_as<float>(bytes, big_endian);
  if (type.size > 2)
    return type.size == 8 ? decode_as<double>(bytes, big_endian)
                          : decode_as<long double>(bytes, big_endian);
  std::vector<double> values = decode_as<std::uint16_t>(bytes, big_endian);
  for (double& value : values) value = from_half(static_cast<unsigned>(value));
  return values;
}

std::optional<double> parse_stored_number(std::string_view word) {
  if (const std::optional<double> value = parse_number(word)) return value;
  const std::string start = lower_case(word.substr(word.find_first_of("+-") == 0 ? 1 : 0, 3));
  return start == "nan" || start == "inf" ? std::optional<double>(NAN) : std::nullopt;
}

}  // namespace ifrk
