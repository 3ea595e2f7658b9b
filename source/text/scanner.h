#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

namespace ifrk {

inline constexpr bool machine_is_big_endian = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;

template <class T>
T from_bytes(const char* bytes, bool big_endian) {
  std::array<char, sizeof(T)> copy;
  std::memcpy(copy.data(), bytes, sizeof(T));
  if (big_endian != machine_is_big_endian) std::reverse(copy.begin(), copy.end());
  T value;
  std::memcpy(&value, copy.data(), sizeof(T));
  return value;
}

/// Text as plain UTF-8 with LF, however it was saved. Binary data come back unchanged.
std::string normalised(std::string bytes, const std::string& name);

std::optional<std::int64_t> parse_integer(std::string_view text);
/// The start of some input, in quotes and fit to be shown in a message.
std::string excerpt(std::string_view text);

/// Reads the words and binary values of a file in memory, and knows their places. `what` names the
/// thing that is expected, for the InputError that is thrown if it is not there.
class Scanner {
 public:
  Scanner(std::string_view bytes, std::string name);

  const std::string& name() const { return name_; }
  std::size_t offset() const { return offset_; }
  std::size_t remaining() const { return bytes_.size() - offset_; }
  /// Where the last word, line or value began.
  std::size_t last() const { return last_; }
  void seek(std::size_t offset) { offset_ = last_ = offset; }

  /// These two pass over blanks.
  bool at_end();
  bool at_line_end();
  /// The next word, or nothing at the end.
  std::string_view peek();
  std::string_view word(const char* what);
  /// Takes the next word if it is `keyword`, in any letter case.
  bool accept(std::string_view keyword);
  void expect(std::string_view keyword);
  double number(const char* what);
  std::int64_t integer(const char* what);
  /// The rest of this line. Its end is passed.
  std::string_view line();
  /// Passes the end of a line that has nothing more on it.
  void end_line();

  std::string_view bytes(std::size_t size, const char* what);
  template <class T>
  T binary(bool big_endian, const char* what) {
    return from_bytes<T>(bytes(sizeof(T), what).data(), big_endian);
  }

  /// Checks a header's count of things, each of at least `least_bytes`, against the rest of the
  /// file, so that no false claim leads to an allocation.
  std::size_t count(std::int64_t claimed, std::size_t least_bytes, const char* things) const;

  /// "name:line", or "name: byte n" once binary data have been read.
  std::string place(std::size_t offset) const;
  /// These throw at last().
  [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const;
  [[noreturn]] void damaged(const std::string& cause) const;
  [[noreturn]] void unexpected(std::string_view found, std::string_view what) const;

 private:
  std::string_view bytes_;
  std::string name_;
  std::size_t offset_ = 0;
  std::size_t last_ = 0;
  std::size_t first_binary_ = std::string::npos;
};

}  // namespace ifrk
