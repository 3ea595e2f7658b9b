#pragma once

#include "data/fields/load_data.h"
#include "stepper/runs.h"

namespace ifrk::test {

inline Parameters naming_data(const std::string& path, const Overrides& more) {
  return case_parameters("", Overrides{"Data/Names=g", "Data/g/File=" + path} + more);
}

/// The variable g of a file, on a mesh that fills the unit cube.
inline Expression variable(const std::string& path, const Overrides& more = {},
                           const std::string& formula = "g") {
  const Parameters root = naming_data(path, more);
  load_data(root);
  fit_data_to({{0, 0, 0}, {1, 1, 1}}, root);
  return root.compile("", formula, {"x", "y", "z", "t"});
}

}  // namespace ifrk::test
