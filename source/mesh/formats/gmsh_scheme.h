#pragma once

#include "text/scanner.h"

namespace ifrk {

/// Reads a section $InterpolationScheme after its name. Says whether the first coefficients of
/// each element are its values at the corners, as those of Lagrange's polynomials are.
bool read_scheme_is_nodal(Scanner& in);

}  // namespace ifrk
