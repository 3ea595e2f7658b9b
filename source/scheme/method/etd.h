#pragma once

#include "ifrk/scheme/scheme.h"

namespace ifrk {

/// Marks exponential time differencing. The tableau is what the scheme becomes for L = 0 without
/// stabilisation, and gives its stages and its order.
class EtdScheme : public Scheme {};

/// These mark the multistep schemes, which have no stages. A tableau is that of Euler's method.
class AdamsScheme : public Scheme {
 public:
  static constexpr unsigned highest_order = 6;

  Tableau tableau() const override { return {{1}}; }
};

class BdfScheme : public Scheme {
 public:
  static constexpr unsigned highest_order = 5;

  Tableau tableau() const override { return {{1}}; }
};

}  // namespace ifrk
