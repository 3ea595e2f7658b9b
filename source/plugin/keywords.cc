#include "plugin/keywords.h"

#include <algorithm>

#include "text/text.h"

namespace ifrk {

std::string keyword_or_numbers(const Parameters& root, const std::string& key,
                               const std::vector<std::string>& keywords, const std::string& help) {
  std::string text = root.text(key, keywords.front(), help);
  if (std::find(keywords.begin(), keywords.end(), canonical(text)) != keywords.end())
    return canonical(text);
  if (const std::string hint = suggestion(text, keywords); hint.back() == '?') {
    try {
      root.evaluate(key, text);
    } catch (const InputError&) {
      root.fail(key, "there is no \"" + text + "\".", hint);
    }
  }
  return text;
}

}  // namespace ifrk
