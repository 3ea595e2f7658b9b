#include "algebra/sparse_kernel.h"

#include <numeric>

#include "algebra/denormals.h"
#include "algebra/slice_product.h"
#include "algebra/sweep.h"
#include "algebra/threads.h"

namespace ifrk {
namespace {

class Product final : public Terms {
 public:
  Product(const SparseKernel& kernel, Columns x, Columns y) : kernel_(kernel), x_(x), y_(y) {}

  void compute(std::size_t /*term*/, SliceRange slices) const override {
    for (std::size_t first = 0; first < x_.size(); first += pass_width) {
      const std::size_t width = std::min(pass_width, x_.size() - first);
      multiply(kernel_.matrix(), {&x_[first], width}, {&y_[first], width}, slices);
    }
  }
  void start_exchange(std::size_t /*term*/) const override { kernel_.exchange().start(x_); }
  void finish_exchange(std::size_t /*term*/) const override { kernel_.exchange().finish(x_); }

 private:
  const SparseKernel& kernel_;
  Columns x_;
  Columns y_;
};

}  // namespace

SparseKernel::SparseKernel(SliceMatrix matrix, GhostExchange exchange)
    : matrix_(std::move(matrix)),
      exchange_(std::move(exchange)),
      bands_({&matrix_}, exchange_.sent_rows()),
      partial_sums_(bands_.inner_tasks.size() + bands_.rim_tasks.size()) {}

void SparseKernel::multiply(Columns x, Columns y) const { sweep(bands_, Product(*this, x, y), 1); }

double SparseKernel::quadratic_form(Span<const double> weights, double* x) const {
  exchange_.start({&x, 1});
  exchange_.finish({&x, 1});
  const std::size_t inner = bands_.inner_tasks.size();
  parallel_tasks(partial_sums_.size(), [&](std::size_t i) {
    const FlushDenormals flush;
    const SliceRange& task = i < inner ? bands_.inner_tasks[i] : bands_.rim_tasks[i - inner];
    partial_sums_[i] = ifrk::quadratic_form(matrix_, weights.data(), x, task);
  });
  return std::accumulate(partial_sums_.begin(), partial_sums_.end(), 0.0);
}

}  // namespace ifrk
