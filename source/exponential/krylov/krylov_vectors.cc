#include "exponential/krylov/krylov_vectors.h"

#include <algorithm>
#include <cmath>

#include "algebra/denormals.h"
#include "algebra/threads.h"
#include "algebra/vector_operations.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr std::size_t grain = 8192;

void combine_range(std::size_t begin, std::size_t end, Span<const double> factors,
                   ConstColumns terms, double* out) {
  // More streams than this at once defeat the prefetcher. Later groups add to the result.
  constexpr std::size_t group = 8;
  std::array<double, group + 1> some_factors{1};
  std::array<const double*, group + 1> some_terms{out + begin};
  for (std::size_t first = 0; first < terms.size(); first += group) {
    const std::size_t count = std::min(group, terms.size() - first);
    for (std::size_t j = 0; j < count; ++j) {
      some_factors[j + 1] = factors[first + j];
      some_terms[j + 1] = terms[first + j] + begin;
    }
    const std::size_t skip = first == 0 ? 1 : 0;
    simd::combine(end - begin, {&some_factors[skip], count + 1 - skip},
                  {&some_terms[skip], count + 1 - skip}, out + begin);
  }
}

double largest(std::size_t size, const double* x) {
  const Interval range = simd::range(size, x);
  return std::max(-range.lower, range.upper);
}

void require_finite(double norm) {
  if (std::isfinite(norm)) return;
  throw RunError("A vector in an exponential action is not finite.",
                 "Use a certified operator and scheme, or a smaller step.");
}

}  // namespace

void require_representable(double growth) {
  if (growth <= 300) return;
  throw RunError(concat("An exponential action would multiply rounding errors by e^", growth, "."),
                 "Use a certified operator and scheme, or a smaller step.");
}

double* KrylovVectors::operator[](std::size_t j) {
  while (columns_.size() <= j) columns_.push_back(blocks_.emplace_back(op_.make_block(1))[0]);
  return columns_[j];
}

void KrylovVectors::combine(Span<const double> factors, ConstColumns terms, double* out) const {
  parallel_ranges(op_.size(), grain, [&](std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    combine_range(begin, end, factors, terms, out);
  });
}

Norms KrylovVectors::combine_and_measure(Span<const double> factors, ConstColumns terms,
                                         double* out) {
  partials_.resize(2 * range_count(op_.size(), grain));
  parallel_ranges(op_.size(), grain, [&](std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    combine_range(begin, end, factors, terms, out);
    double* const partial = &partials_[2 * (begin / grain)];
    partial[0] = simd::weighted_dot(end - begin, &op_.weights()[begin], out + begin, out + begin);
    partial[1] = largest(end - begin, out + begin);
  });
  double square = 0;
  double maximum = 0;
  for (std::size_t i = 0; i < partials_.size(); i += 2) {
    square += partials_[i];
    maximum = std::max(maximum, partials_[i + 1]);
  }
  const Communicator& ranks = op_.communicator();
  const Norms norms{std::sqrt(ranks.sum(square) / op_.facts().measure), ranks.max(maximum)};
  require_finite(norms.mean + norms.maximum);
  return norms;
}

double KrylovVectors::normalise(const double* from, double* to) {
  constexpr double least = 1e-300;
  const double maximum = std::max(op_.communicator().max(largest(op_.size(), from)), least);
  require_finite(maximum);
  combine(std::array{1 / maximum}, {&from, 1}, to);
  return maximum;
}

void KrylovVectors::dots(ConstColumns terms, const double* x, Span<double> products) {
  const std::size_t count = terms.size();
  partials_.resize(count * range_count(op_.size(), grain));
  parallel_ranges(op_.size(), grain, [&](std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    for (std::size_t j = 0; j < count; ++j) {
      partials_[begin / grain * count + j] =
          simd::weighted_dot(end - begin, &op_.weights()[begin], terms[j] + begin, x + begin);
    }
  });
  std::fill_n(products.begin(), count, 0.0);
  for (std::size_t i = 0; i < partials_.size(); ++i)
    products[i % count] += partials_[i] / op_.facts().measure;
  op_.communicator().sum_each({products.data(), count});
}

double KrylovVectors::dot(const double* x, const double* y) {
  double product = 0;
  dots({&x, 1}, y, {&product, 1});
  return product;
}

}  // namespace ifrk
