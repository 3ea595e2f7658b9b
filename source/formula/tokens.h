#pragma once

#include <string>
#include <vector>

namespace ifrk {

struct Token {
  enum class Kind { number, name, symbol, end };

  Kind kind;
  /// A symbol is in its plain spelling: ^ for **, and * for ×.
  std::string text;
};

/// The last is the end. A character with no meaning is a symbol of its own.
std::vector<Token> tokens_of(const std::string& formula);

/// Whether it is one name: letters of any script, digits and underscores, with no digit first.
bool is_name(const std::string& text);

}  // namespace ifrk
