#include <algorithm>
#include <cmath>

#include "algebra/convolution.h"
#include "algebra/denormals.h"
#include "algebra/layout.h"
#include "algebra/threads.h"
#include "exponential/series/chebyshev_coefficients.h"
#include "exponential/series/cost_model.h"
#include "plugin/catalogue.h"

namespace ifrk {
namespace {

/// Wider kernels lose to the FFT by far.
constexpr std::size_t greatest_reach = 255;
constexpr std::size_t most_taps = 2 * greatest_reach + 1;
constexpr std::size_t task_nodes = 1 << 13;
/// Each axis may drop this share of the tolerance. Unlike a polynomial's, this bound is sharp.
constexpr double tolerance_share = 0.01;

/// The argument of the Bessel functions along an axis.
double argument(const BoxLaplacian& laplacian, unsigned axis, double t) {
  const double h = laplacian.box.spacing(axis);
  return 2 * t * laplacian.diffusivity / (h * h);
}

double modelled_reach(double z, double tolerance) {
  const double digits = -std::log(tolerance_share * tolerance);
  return std::sqrt(2 * z * digits) + digits / 5;
}

/// On a box exp(tL) is a product of one convolution along each axis, with the weights
/// e^-z I_k(z), where walls reflect. They are positive and sum to one.
class Separable : public Exponential {
 public:
  Separable(const LinearOperator& op, double tolerance)
      : op_(op),
        box_(op.box_laplacian()->box),
        tolerance_(tolerance),
        // An odd number of cache lines keeps neighbouring lines out of each other's cache sets.
        stride_((padded(box_.nodes(0)) / slice_rows | 1) * slice_rows),
        workspace_(stride_ * box_.nodes(1) * box_.nodes(2), box_.dimension == 3 ? 2 : 1) {}

  ActionReport apply(const Action& action, ConstColumns in, Columns out) override {
    if (action.phi > 0 || action.t < 0 || !prepare(action)) {
      if (!polynomial_)
        polynomial_ = create<ExponentialModel>("chebyshev", {})->build(op_, tolerance_);
      return polynomial_->apply(action, in, out);
    }
    for (std::size_t j = 0; j < in.size(); ++j) {
      convolve_lines(in[j], workspace_[0]);
      if (box_.dimension == 3) {
        convolve_across(1, workspace_[0], workspace_[1], stride_);
        convolve_across(2, workspace_[1], out[j], box_.nodes(0));
      } else if (box_.dimension == 2) {
        convolve_across(1, workspace_[0], out[j], box_.nodes(0));
      } else {
        std::copy_n(workspace_[0], box_.nodes(0), out[j]);
      }
    }
    // A polynomial would need this many products to reach as far.
    return {error_, std::max({reach(0), reach(1), reach(2)}) * in.size()};
  }

 private:
  std::size_t reach(unsigned axis) const { return weights_[axis].size() / 2; }

  /// Returns false if a kernel is too wide.
  bool prepare(const Action& action) {
    error_ = 0;
    for (unsigned axis = 0; axis < box_.dimension; ++axis) {
      const double z = argument(*op_.box_laplacian(), axis, action.t);
      if (z > greatest_reach * greatest_reach) return false;
      half_.clear();
      add_scaled_bessel(z, 1, half_, scratch_);
      const double dropped = truncate(half_, tolerance_share * tolerance_);
      if (half_.size() > greatest_reach) return false;
      half_[0] += dropped;  // Constants and the mass stay exact.
      weights_[axis].assign(half_.rbegin(), half_.rend());
      weights_[axis].insert(weights_[axis].end(), half_.begin() + 1, half_.end());
      error_ += 2 * dropped + weights_[axis].size() * std::numeric_limits<double>::epsilon();
    }
    for (double& weight : weights_[0]) weight *= std::exp(-action.t * action.shift);
    return true;
  }

  /// The node whose value an endless axis would have at place i.
  std::size_t image(unsigned axis, std::ptrdiff_t i) const {
    const std::ptrdiff_t nodes = box_.nodes(axis);
    if (i >= 0 && i < nodes) return i;
    const std::ptrdiff_t period = box_.periodic[axis] ? nodes : 2 * (nodes - 1);
    const std::ptrdiff_t place = (i % period + period) % period;
    return place < nodes ? place : period - place;
  }

  void convolve_lines(const double* from, double* to) const {
    constexpr std::size_t piece = 1024;
    const std::size_t length = box_.nodes(0);
    const std::size_t pieces = range_count(length, piece);
    const std::size_t halo = reach(0);
    const std::size_t grain = range_count(task_nodes, std::min(length, piece));
    parallel_ranges(
        pieces * box_.nodes(1) * box_.nodes(2), grain, [&](std::size_t begin, std::size_t end) {
          const FlushDenormals flush;
          double buffer[piece + most_taps + simd::convolution_block] = {};
          for (std::size_t task = begin; task < end; ++task) {
            const std::size_t line = task / pieces;
            const std::size_t first = task % pieces * piece;
            const std::size_t size = std::min(piece, length - first);
            const double* const values = from + line * length;
            std::copy_n(values + first, size, buffer + halo);
            for (std::size_t k = 1; k <= halo; ++k) {
              buffer[halo - k] = values[image(0, static_cast<std::ptrdiff_t>(first - k))];
              buffer[halo + size - 1 + k] =
                  values[image(0, static_cast<std::ptrdiff_t>(first + size - 1 + k))];
            }
            simd::convolve_along(weights_[0], buffer, size, to + line * stride_ + first);
          }
        });
  }

  /// Along y or z, as sums of whole lines.
  void convolve_across(unsigned axis, const double* from, double* to, std::size_t to_stride) const {
    constexpr std::size_t run = simd::convolution_lines;
    const std::size_t length = box_.nodes(0);
    const std::size_t along = box_.nodes(axis);
    const std::size_t runs = range_count(along, run);
    const std::size_t line_step = axis == 1 ? 1 : box_.nodes(1);
    const auto convolve_run = [&](std::size_t first_line, std::size_t first) {
      std::array<const double*, run + most_taps> sources;
      for (std::size_t k = 0; k < run + 2 * reach(axis); ++k) {
        const std::size_t source =
            image(axis, static_cast<std::ptrdiff_t>(first + k - reach(axis)));
        sources[k] = from + (first_line + source * line_step) * stride_;
      }
      std::array<double*, run> targets;
      const std::size_t count = std::min(run, along - first);
      for (std::size_t m = 0; m < count; ++m)
        targets[m] = to + (first_line + (first + m) * line_step) * to_stride;
      simd::convolve_across(weights_[axis], sources.data(), length, {targets.data(), count});
    };
    parallel_ranges(runs * box_.nodes(3 - axis), range_count(task_nodes, run * length),
                    [&](std::size_t begin, std::size_t end) {
                      const FlushDenormals flush;
                      for (std::size_t task = begin; task < end; ++task)
                        convolve_run(task / runs * (axis == 1 ? along : 1), task % runs * run);
                    });
  }

  const LinearOperator& op_;
  Box box_;
  double tolerance_;
  std::size_t stride_;
  Block workspace_;
  std::array<std::vector<double>, 3> weights_;
  double error_ = 0;
  std::vector<double> half_;
  std::vector<double> scratch_;
  /// For what does not separate: the phi-functions and negative times.
  std::unique_ptr<Exponential> polynomial_;
};

class SeparableModel : public ExponentialModel {
 public:
  Assessment assess(const LinearOperator& op, const Action& typical,
                    double tolerance) const override {
    if (!op.box_laplacian()) return {"it needs a box of cubes with a constant diffusivity"};
    if (op.power()) return {"it cannot apply a fractional power"};
    if (op.facts().has_fixed_nodes) return {"it cannot hold fixed values"};
    if (op.communicator().size() > 1) return {"it cannot be distributed"};
    const unsigned dimension = op.box_laplacian()->box.dimension;
    double taps = 0;
    for (unsigned axis = 0; axis < dimension; ++axis) {
      const double reach =
          modelled_reach(argument(*op.box_laplacian(), axis, std::abs(typical.t)), tolerance);
      taps += reach < greatest_reach && typical.phi == 0 ? 2 * reach + 1 : infinity;
    }
    return {"", cost_of_nanoseconds(op, 0.04 * taps + 0.4 * dimension), true};
  }

  std::unique_ptr<Exponential> build(const LinearOperator& op, double tolerance) const override {
    return std::make_unique<Separable>(op, tolerance);
  }
};

}  // namespace

IFRK_REGISTER(SeparableModel, "separable", "one convolution along each axis of a box");

}  // namespace ifrk
