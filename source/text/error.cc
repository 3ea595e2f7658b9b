#include "ifrk/plugin/error.h"

namespace ifrk {

Error::Error(int exit_status, const std::string& place, const std::string& cause,
             const std::string& remedy)
    : std::runtime_error((place.empty() ? "" : place + ": ") + cause +
                         (remedy.empty() ? "" : "\n  " + remedy)),
      exit_status_(exit_status) {}

}  // namespace ifrk
