#pragma once

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// The cells at whose centres a formula in x, y and z is not zero. Their new faces are the boundary
/// `cut`. Cells that then share only a corner or an edge get nodes of their own there.
Mesh kept_where(const Mesh& mesh, const Expression& formula, const std::string& place);

/// The boundary that kept_where has made; null if there is none.
const Group* cut_of(const Mesh& mesh);

}  // namespace ifrk
