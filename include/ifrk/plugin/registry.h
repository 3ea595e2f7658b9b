#pragma once

#include <memory>
#include <type_traits>

#include "ifrk/plugin/parameters.h"

// The binary interface that a plug-in is compiled against. It rises whenever a type in these
// headers changes its layout; plug-ins then need recompiling, but no editing.
#ifndef IFRK_INTERFACE_VERSION
#define IFRK_INTERFACE_VERSION 2
#endif

namespace ifrk {

/// The base of every kind of plug-in. A kind names itself in `kind`, and its part of the
/// parameter file in `section`. A plug-in's constructor gets the subsection of its own name there.
class Plugin {
 public:
  virtual ~Plugin() = default;
};

namespace detail {

using Factory = Plugin* (*)(Parameters&);

/// This signature never changes, so that a plug-in of any version can be told apart safely.
bool register_plugin(int interface_version, const char* kind, const char* section, const char* name,
                     const char* description, Factory factory) noexcept;

template <class Class>
Plugin* construct([[maybe_unused]] Parameters& parameters) {
  if constexpr (std::is_constructible_v<Class, Parameters&>) {
    return new Class(parameters);
  } else {
    return new Class();
  }
}

}  // namespace detail
}  // namespace ifrk

/// Makes a class available to parameter files under `name`. Use it at namespace scope.
#define IFRK_REGISTER(Class, name, description)                                                  \
  [[maybe_unused]] static const bool ifrk_registered_##Class =                                   \
      ::ifrk::detail::register_plugin(IFRK_INTERFACE_VERSION, Class::kind, Class::section, name, \
                                      description, &::ifrk::detail::construct<Class>)
