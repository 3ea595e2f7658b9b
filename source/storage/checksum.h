#pragma once

#include <zlib.h>

#include <cstdint>
#include <iterator>

namespace ifrk {

/// zlib's CRC-32 of all the bytes added.
class Checksum {
 public:
  template <class Values>
  Checksum& add(const Values& values) {
    if (std::empty(values)) return *this;
    value_ = crc32_z(value_, reinterpret_cast<const Bytef*>(std::data(values)),
                     std::size(values) * sizeof(*std::data(values)));
    return *this;
  }
  std::uint64_t value() const { return value_; }

 private:
  uLong value_ = 0;
};

}  // namespace ifrk
