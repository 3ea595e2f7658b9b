#include "system/column_names.h"

#include "text/text.h"

namespace ifrk {

std::vector<std::string> column_names(const System& system) {
  std::vector<std::string> names;
  for (const Unknown& unknown : system.unknowns)
    names.push_back(system.is_named() ? unknown.name
                    : system.ball     ? concat("u", names.size())
                                      : "u");
  return names;
}

}  // namespace ifrk
