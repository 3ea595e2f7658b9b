#pragma once

#include "ifrk/exponential/exponential.h"

namespace ifrk {

/// Functions of L = -scale (-A)^exponent by Lanczos's method on the self-adjoint A.
std::unique_ptr<Exponential> make_fractional_lanczos(const LinearOperator& op, double tolerance);

}  // namespace ifrk
