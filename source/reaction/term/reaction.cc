#include "ifrk/reaction/reaction.h"

#include <algorithm>
#include <cmath>

#include "reaction/analysis/sampled_slopes.h"

namespace ifrk {

void Reaction::norm(std::size_t size, ConstColumns u, double* norms) const {
  std::fill_n(norms, size, 0.0);
  for (const double* component : u) {
    for (std::size_t i = 0; i < size; ++i) norms[i] += component[i] * component[i];
  }
  for (std::size_t i = 0; i < size; ++i) norms[i] = std::sqrt(norms[i]);
}

Slopes Reaction::slopes(Interval bounds) const { return {sampled_slopes(*this, bounds), true}; }

}  // namespace ifrk
