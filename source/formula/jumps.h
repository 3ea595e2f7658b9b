#pragma once

#include <vector>

#include "ifrk/plugin/expression.h"

namespace ifrk {

/// The largest parts of a formula that depend on x, y and z alone, and only through conditions,
/// floor and the like. It is continuous in space wherever none of them changes, but for pixels.
std::vector<Expression> jumps_in_space(const Expression& formula);

}  // namespace ifrk
