#pragma once

#include <string>

#include "ifrk/plugin/error.h"

namespace ifrk {

/// A setting that a message may blame, with where it was given: "plate.prm:14: Time/Step".
template <class T>
struct Placed {
  T value{};
  std::string place;

  [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
    throw InputError(place, cause, remedy);
  }
};

}  // namespace ifrk
