#pragma once

#include "ifrk/scheme/scheme.h"

namespace ifrk {

/// Marks exponential time differencing. The tableau is what the scheme becomes for L = 0 without
/// stabilisation, and gives its stages and its order.
class EtdScheme : public Scheme {};

}  // namespace ifrk
