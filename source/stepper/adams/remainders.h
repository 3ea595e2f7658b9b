#pragma once

#include "scheme/method/etd.h"
#include "stepper/adams/newton_basis.h"

namespace ifrk {

/// One column of the remainders g(v) = f(v) - f(u) - J (v - u) at some earlier states v.
struct Remainders {
  static constexpr std::size_t most_states = AdamsScheme::highest_order - 1;

  /// A column at u, and at each of the states.
  struct History {
    const double* now = nullptr;
    std::array<const double*, most_states> then{};
  };
  /// An entry in the column's row of J, and the column that it multiplies.
  struct Link {
    const double* slopes;
    const History* values;
  };

  const History* f = nullptr;
  Span<const Link> links;
};

/// out[j] = the basis' j-th divided difference of the remainders, in `size` rows from `first` on.
/// It reads each value once, and keeps the remainders in registers.
void take_divided_differences(const Remainders& remainders, const NewtonBasis& basis,
                              std::size_t first, std::size_t size, Columns out);

}  // namespace ifrk
