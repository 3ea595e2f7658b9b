#pragma once

#include <algorithm>

#include "ifrk/reaction/reaction.h"

namespace ifrk {

class NoReaction : public Reaction {
 public:
  void evaluate(const Patch& patch, ConstColumns /*u*/, Columns f) const override {
    std::fill_n(f[0], patch.size, 0.0);
  }
  bool potential(std::size_t size, ConstColumns /*u*/, double* values) const override {
    std::fill_n(values, size, 0.0);
    return true;
  }
  Interval bounds_for(Interval data) const override { return data; }
  Slopes slopes(Interval /*bounds*/) const override { return {{0, 0}, false}; }
};

}  // namespace ifrk
