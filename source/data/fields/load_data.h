#pragma once

#include "ifrk/mesh/mesh.h"
#include "mesh/geometry/points.h"

namespace ifrk {

/// What the user should know of how the files were read.
struct DataRemarks {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

/// Reads the files of the section Data, and makes their names variables of all formulas. A second
/// call does nothing.
DataRemarks load_data(const Parameters& root);

/// Gives pictures and arrays without corners of their own those of a mesh. The first call counts.
void fit_data_to(const Extent& extent, const Parameters& root);

/// Declares the keys Data/NAME/..., for the manual.
void declare_data_keys(const Parameters& root);

}  // namespace ifrk
