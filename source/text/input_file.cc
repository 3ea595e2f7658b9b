#include "text/input_file.h"

#include <algorithm>
#include <boost/locale/encoding.hpp>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "ifrk/plugin/error.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

namespace conv = boost::locale::conv;

bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

/// The name of a wide encoding, by its mark or by the zero bytes of the first, ASCII, character.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (starts_with(bytes, "\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (starts_with(bytes, "\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (starts_with(bytes, "\xFF\xFE")) return "UTF-16LE";
  if (starts_with(bytes, "\xFE\xFF")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == 0) == (bytes[1] == 0)) return nullptr;
  return bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE";
}

std::string to_utf8(std::string_view bytes) {
  const char* const begin = bytes.data();
  const char* const end = begin + bytes.size();
  if (const char* encoding = wide_encoding(bytes)) {
    return conv::to_utf<char>(begin, end, encoding, conv::stop);
  }
  if (std::all_of(begin, end, [](char c) { return (c & 0x80) == 0; })) return std::string(bytes);
  try {
    return conv::utf_to_utf<char>(begin, end, conv::stop);
  } catch (const conv::conversion_error&) {
    return conv::to_utf<char>(begin, end, "WINDOWS-1252", conv::stop);
  }
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

}  // namespace

std::string read_bytes(const std::string& path, const std::string& place) {
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (std::filesystem::is_directory(status)) {
    throw InputError(place, "\"" + path + "\" is a folder.", "Name a file in it.");
  }
  std::ifstream file(path, std::ios::binary);
  if (!file) {
    throw InputError(place, concat("cannot read \"", path, "\": ", std::strerror(errno), "."),
                     "Check the name. In a parameter file, paths start from that file's folder.");
  }
  std::string bytes;
  if (std::filesystem::is_regular_file(status)) {
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    limits::require_memory(2.0 * size, place, "reading \"" + path + "\"", "Use a smaller file.");
    bytes.reserve(size);
  }
  // A pipe has no size, and a device may have no end.
  constexpr std::size_t longest_stream = std::size_t{1} << 28;
  const std::size_t most = std::max(bytes.capacity(), longest_stream);
  for (char buffer[1 << 16]; file.read(buffer, sizeof buffer) || file.gcount() > 0;) {
    bytes.append(buffer, file.gcount());
    if (bytes.size() > most) {
      throw InputError(place, "\"" + path + "\" does not end.", "Name an ordinary file.");
    }
  }
  if (file.bad()) throw InputError(place, "reading \"" + path + "\" failed.", "Check the disk.");
  return bytes;
}

std::string decode_text(std::string_view bytes, const std::string& name) {
  const auto not_text = [&] {
    return InputError(name, "this is not a text file.", "Save it as plain text, in UTF-8.");
  };
  std::string text;
  try {
    text = to_utf8(bytes);
  } catch (const conv::conversion_error&) {
    throw not_text();
  }
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  while (starts_with(text, byte_order_mark)) text.erase(0, byte_order_mark.size());
  constexpr char dos_end_of_file = '\x1A';
  if (!text.empty() && text.back() == dos_end_of_file) text.pop_back();
  if (text.find('\0') != std::string::npos) throw not_text();
  unify_line_ends(text);
  return text;
}

std::string plain_typography(std::string_view text) {
  constexpr std::string_view replacements[][2] = {
      {"\u00a0", " "}, {"\u202f", " "}, {"\u2007", " "}, {"\u2009", " "}, {"\u3000", " "},
      {"\u200b", ""},  {"\ufeff", ""},  {"\u2212", "-"}, {"\u2013", "-"}, {"\u2011", "-"}};
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    std::string_view from = text.substr(0, 1);
    std::string_view to = from;
    if ((text[0] & 0x80) != 0) {
      for (const auto& [fancy, simple] : replacements) {
        if (starts_with(text, fancy)) from = fancy, to = simple;
      }
    }
    plain += to;
    text.remove_prefix(from.size());
  }
  return plain;
}

}  // namespace ifrk
