#include "stepper/bdf/differences.h"

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "scheme/method/etd.h"
#include "stepper/column_norms.h"

namespace ifrk {
namespace {

using Terms = std::array<const double*, BdfScheme::highest_order + 1>;

}  // namespace

Differences::Differences(const System& system) : system_(system) {}

void Differences::clear(double step) {
  step_ = step;
  fields_.clear();
  for (unsigned j = 0; step > 0 && j < 2; ++j)
    fields_.push_back(system_.make_block(system_.width()));
}

std::vector<double> Differences::polynomial_at(double s, unsigned order) {
  std::vector<double> factors;
  double product = 1;
  for (unsigned j = 1; j <= order; ++j) {
    product *= (s + j - 1) / j;
    factors.push_back(product);
  }
  return factors;
}

/// The new D_j is the j-th backward difference of p at 0, -ratio, -2 ratio, ...
void Differences::change_step(double step, unsigned order) {
  const double ratio = step / step_;
  step_ = step;
  std::vector<std::vector<double>> rows;
  for (unsigned i = 0; i <= order; ++i) rows.push_back(polynomial_at(-ratio * i, order));
  for (unsigned j = 1; j <= order; ++j) {
    for (unsigned i = order; i >= j; --i)
      std::transform(rows[i - 1].begin(), rows[i - 1].end(), rows[i].begin(), rows[i].begin(),
                     std::minus());
  }
  // Row j needs only D_j and those above it, so they can be overwritten from below.
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < system_.width(); ++c) {
      Terms terms{};
      for (unsigned j = 0; j < order; ++j) terms[j] = fields_[j][c] + first;
      for (unsigned j = 0; j < order; ++j)
        simd::combine(size, {&rows[j + 1][j], order - j}, {&terms[j], order - j},
                      fields_[j][c] + first);
    }
  });
}

void Differences::combine(const Block& u, Span<const double> factors, Block& out) {
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < system_.width(); ++c) {
      // The differences first, so that the sum is rounded to the size of u only once.
      double sum[patch_size];
      Terms terms{};
      for (std::size_t j = 0; j < factors.size(); ++j) terms[j] = fields_[j][c] + first;
      simd::combine(size, factors, {terms.data(), factors.size()}, sum);
      simd::combine(size, std::array{1.0, 1.0}, std::array<const double*, 2>{u[c] + first, sum},
                    out[c] + first);
    }
  });
}

void Differences::add(const Block& miss, unsigned order) {
  while (fields_.size() < order + 2) fields_.push_back(system_.make_block(system_.width()));
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t c = 0; c < system_.width(); ++c) {
      std::copy_n(miss[c] + first, size, fields_[order][c] + first);
      for (unsigned j = order; j-- > 0;) {
        double* const own = fields_[j][c] + first;
        simd::combine(size, std::array{1.0, 1.0}, std::array{own, fields_[j + 1][c] + first}, own);
      }
    }
  });
}

void Differences::save(unsigned order, StepperMemory& memory) const {
  for (unsigned j = 0; step_ > 0 && j <= order; ++j) memory.add(fields_[j]);
}

void Differences::restore(double step, unsigned order, ConstColumns columns) {
  const std::size_t width = system_.width();
  clear(step);
  for (unsigned j = 0; step > 0 && j <= order; ++j) {
    if (j == fields_.size()) fields_.push_back(system_.make_block(width));
    copy_field(system_, {&columns[j * width], width}, fields_[j].columns());
  }
}

}  // namespace ifrk
