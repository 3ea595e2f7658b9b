#pragma once

#include <string>
#include <vector>

#include "ifrk/plugin/parameters.h"

namespace ifrk {

/// The text of a key that holds a keyword or numbers; the first keyword is the default. A lone word
/// that is close to a keyword, and is no constant, gets a suggestion.
std::string keyword_or_numbers(const Parameters& root, const std::string& key,
                               const std::vector<std::string>& keywords, const std::string& help);

}  // namespace ifrk
