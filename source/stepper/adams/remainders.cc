#include "stepper/adams/remainders.h"

#include <algorithm>

#include "formula/dispatch.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "stepper/adams/remainders.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace ifrk::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Takes whole vectors from row i on, and returns the row after them.
template <std::size_t states, class Tag>
HWY_INLINE std::size_t differences_in(Tag d, const Remainders& remainders, const NewtonBasis& basis,
                                      std::size_t i, std::size_t end, Columns out) {
  const Remainders::History f = *remainders.f;
  const Span<const Remainders::Link> links = remainders.links;
  double factors[states][states];
  std::array<double*, states> to;
  for (std::size_t j = 0; j < states; ++j) {
    std::copy_n(basis.differences[j].begin(), j + 1, factors[j]);
    to[j] = out[j];
  }
  for (; i + hn::Lanes(d) <= end; i += hn::Lanes(d)) {
    hn::Vec<Tag> g[states];
    const auto f_now = hn::LoadU(d, f.now + i);
#pragma GCC unroll 8
    for (std::size_t j = 0; j < states; ++j) g[j] = hn::LoadU(d, f.then[j] + i) - f_now;
    for (const auto& [slopes, values] : links) {
      const auto slope = hn::LoadU(d, slopes + i);
      const auto now = hn::LoadU(d, values->now + i);
#pragma GCC unroll 8
      for (std::size_t j = 0; j < states; ++j)
        g[j] = hn::NegMulAdd(slope, hn::LoadU(d, values->then[j] + i) - now, g[j]);
    }
#pragma GCC unroll 8
    for (std::size_t j = 0; j < states; ++j) {
      auto sum = hn::Zero(d);
#pragma GCC unroll 8
      for (std::size_t k = 0; k <= j; ++k) sum = hn::MulAdd(hn::Set(d, factors[j][k]), g[k], sum);
      hn::StoreU(sum, d, to[j] + i);
    }
  }
  return i;
}

template <std::size_t states>
void differences_up_to(const Remainders& remainders, const NewtonBasis& basis, std::size_t first,
                       std::size_t end, Columns out) {
  if constexpr (states > 0) {
    if (out.size() < states)
      return differences_up_to<states - 1>(remainders, basis, first, end, out);
    first = differences_in<states>(hn::ScalableTag<double>(), remainders, basis, first, end, out);
    if (first < end)
      differences_in<states>(hn::CappedTag<double, 1>(), remainders, basis, first, end, out);
  }
}

void divided_differences(const Remainders& remainders, const NewtonBasis& basis, std::size_t first,
                         std::size_t end, Columns out) {
  differences_up_to<Remainders::most_states>(remainders, basis, first, end, out);
}

}  // namespace ifrk::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace ifrk {

HWY_EXPORT(divided_differences);

void take_divided_differences(const Remainders& remainders, const NewtonBasis& basis,
                              std::size_t first, std::size_t size, Columns out) {
  HWY_DYNAMIC_DISPATCH(divided_differences)(remainders, basis, first, first + size, out);
}

}  // namespace ifrk
#endif
