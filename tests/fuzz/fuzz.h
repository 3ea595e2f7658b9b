#pragma once

#include <cstdlib>
#include <string>

#include "text/text.h"

/// Each target defines this. It may throw an InputError; anything else is a finding.
void parse(const std::string& bytes);

inline void require(bool holds) {
  if (!holds) std::abort();
}

/// Such an input is passed over, so that the fuzzer never opens a file that it has made up.
inline bool mentions(const std::string& bytes, const char* word) {
  std::string letters;
  for (const char c : ifrk::lower_case(bytes)) {
    if (c >= 'a' && c <= 'z') letters += c;
  }
  return letters.find(word) != std::string::npos;
}
