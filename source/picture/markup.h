#pragma once

#include <string>
#include <string_view>

namespace ifrk {

/// Text as it must be written in HTML or XML, between tags or in a quoted attribute.
inline std::string escaped(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      result += c;
    } else {
      result += "&#" + std::to_string(int{c}) + ';';
    }
  }
  return result;
}

}  // namespace ifrk
