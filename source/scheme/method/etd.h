#pragma once

#include "ifrk/scheme/scheme.h"

namespace ifrk {

/// Marks exponential time differencing. The tableau is what the scheme becomes for L = 0 without
/// stabilisation, and gives its stages and its order.
class EtdScheme : public Scheme {};

/// Marks the multistep scheme, which has no stages. Its tableau is that of its first step.
class AdamsScheme : public Scheme {
 public:
  static constexpr unsigned highest_order = 6;

  Tableau tableau() const override { return {{1}}; }
};

}  // namespace ifrk
