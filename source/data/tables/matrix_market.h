#pragma once

#include <string>
#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// A square matrix as a list of entries, by rising row. Those at one place add up.
struct MatrixEntries {
  struct Entry {
    Index row;
    Index column;
    double value;
  };
  Index size = 0;
  std::vector<Entry> entries;
};

/// Reads NIST's Matrix Market format: coordinate or array; real, integer or pattern; general,
/// symmetric or skew-symmetric. The half that a symmetry leaves out is filled in.
MatrixEntries parse_matrix_market(std::string bytes, const std::string& name);
/// The number of rows, from the header alone.
Index matrix_market_size(std::string bytes, const std::string& name);

}  // namespace ifrk
