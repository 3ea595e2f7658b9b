#include "formula/tokens.h"

#include <algorithm>
#include <string_view>

namespace ifrk {

namespace {

using Kind = Token::Kind;
using Spelling = std::pair<std::string_view, std::string_view>;

constexpr Spelling symbols[] = {{"**", "^"},  {"<=", "<="}, {">=", ">="}, {"==", "=="},
                                {"!=", "!="}, {"&&", "&&"}, {"||", "||"}, {"×", "*"},
                                {"·", "*"},   {"⋅", "*"},   {"÷", "/"},   {"−", "-"},
                                {"≤", "<="},  {"≥", ">="},  {"≠", "!="}};
constexpr Spelling superscripts[] = {{"⁰", "0"}, {"¹", "1"}, {"²", "2"}, {"³", "3"},
                                     {"⁴", "4"}, {"⁵", "5"}, {"⁶", "6"}, {"⁷", "7"},
                                     {"⁸", "8"}, {"⁹", "9"}, {"⁻", "-"}};

template <std::size_t count>
const Spelling* leading(const Spelling (&spellings)[count], std::string_view text) {
  const Spelling* found = std::find_if(spellings, spellings + count, [&](const Spelling& spelling) {
    return text.substr(0, spelling.first.size()) == spelling.first;
  });
  return found != spellings + count ? found : nullptr;
}

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::size_t number_length(std::string_view text) {
  const std::size_t mantissa = std::min(text.find_first_not_of("0123456789."), text.size());
  if (mantissa == 0 || text.find_first_of("eEdD", mantissa) != mantissa) return mantissa;
  const std::size_t digits =
      mantissa + (text.find_first_of("+-", mantissa) == mantissa + 1 ? 2 : 1);
  if (digits >= text.size() || !is_digit(text[digits])) return mantissa;
  return std::min(text.find_first_not_of("0123456789", digits), text.size());
}

/// A name may have parts, as the measure tip.u has.
std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  for (; length < text.size(); ++length) {
    const auto c = static_cast<unsigned char>(text[length]);
    const std::string_view rest = text.substr(length);
    if (c < 0x80 ? std::isalnum(c) == 0 && c != '_' && (c != '.' || length == 0)
                 : leading(symbols, rest) != nullptr || leading(superscripts, rest) != nullptr)
      break;
  }
  return length;
}

}  // namespace

std::vector<Token> tokens_of(const std::string& formula) {
  std::vector<Token> tokens;
  std::string_view rest = formula;
  const auto take = [&](Kind kind, std::size_t length) {
    tokens.push_back({kind, std::string(rest.substr(0, length))});
    rest.remove_prefix(length);
  };
  while (!rest.empty()) {
    if (std::isspace(static_cast<unsigned char>(rest[0])) != 0) {
      rest.remove_prefix(1);
    } else if (const Spelling* symbol = leading(symbols, rest)) {
      take(Kind::symbol, symbol->first.size());
      tokens.back().text = symbol->second;
    } else if (leading(superscripts, rest) != nullptr) {
      tokens.insert(tokens.end(), {{Kind::symbol, "^"}, {Kind::number, ""}});
      while (const Spelling* raised = leading(superscripts, rest)) {
        tokens.back().text += raised->second;
        rest.remove_prefix(raised->first.size());
      }
    } else if (const std::size_t digits = number_length(rest)) {
      take(Kind::number, digits);
    } else {
      const std::size_t letters = name_length(rest);
      take(letters > 0 ? Kind::name : Kind::symbol, std::max<std::size_t>(letters, 1));
    }
  }
  tokens.push_back({Kind::end, ""});
  return tokens;
}

bool is_name(const std::string& text) {
  return !text.empty() && !is_digit(text[0]) && name_length(text) == text.size() &&
         text.find('.') == std::string::npos;
}

}  // namespace ifrk
