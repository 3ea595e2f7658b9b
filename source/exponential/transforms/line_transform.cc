#include "exponential/transforms/line_transform.h"

#include <fftw3.h>

#include <cmath>
#include <mutex>

namespace ifrk {
namespace {

/// Timed planning would give other plans, and so other bytes, from run to run.
constexpr unsigned planning = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;

/// FFTW makes and destroys plans on one thread at a time.
std::mutex planner;

fftw_complex* as_complex(double* values) { return reinterpret_cast<fftw_complex*>(values); }

}  // namespace

void LineTransform::Destroy::operator()(fftw_plan_s* plan) const {
  const std::lock_guard lock(planner);
  fftw_destroy_plan(plan);
}

LineTransform::LineTransform(const BoxLaplacian& laplacian, unsigned axis, FreeSpan span)
    : periodic_(laplacian.box.periodic[axis]),
      nodes_(span.count),
      gain_((periodic_ ? 1.0 : 2.0) * laplacian.box.cells[axis]),
      eigenvalues_(periodic_ ? nodes_ / 2 * 2 + 2 : nodes_) {
  const Box& box = laplacian.box;
  const bool lower_fixed = span.first > 0;
  const bool upper_fixed = span.first + span.count < box.nodes(axis);
  for (std::size_t k = 0; k < modes(); ++k) {
    const double half_waves =
        periodic_ ? k - k % 2 : k + (lower_fixed ? 0.5 : 0) + (upper_fixed ? 0.5 : 0);
    const double root =
        2 * std::sin(M_PI * half_waves / (2.0 * box.cells[axis])) / box.spacing(axis);
    eigenvalues_[k] = -laplacian.diffusivity * root * root;
  }

  Block sample(modes(), 2);
  const int size = static_cast<int>(nodes_);
  const std::lock_guard lock(planner);
  if (periodic_) {
    forward_.reset(fftw_plan_dft_r2c_1d(size, sample[0], as_complex(sample[1]), planning));
    backward_.reset(fftw_plan_dft_c2r_1d(size, as_complex(sample[1]), sample[0], planning));
    return;
  }
  using Kinds = std::pair<fftw_r2r_kind, fftw_r2r_kind>;
  const Kinds kinds =
      lower_fixed
          ? (upper_fixed ? Kinds(FFTW_RODFT00, FFTW_RODFT00) : Kinds(FFTW_RODFT01, FFTW_RODFT10))
          : (upper_fixed ? Kinds(FFTW_REDFT01, FFTW_REDFT10) : Kinds(FFTW_REDFT00, FFTW_REDFT00));
  forward_.reset(fftw_plan_r2r_1d(size, sample[0], sample[1], kinds.first, planning));
  backward_.reset(fftw_plan_r2r_1d(size, sample[1], sample[0], kinds.second, planning));
}

void LineTransform::forward(double* values, double* modes) const {
  if (periodic_) return fftw_execute_dft_r2c(forward_.get(), values, as_complex(modes));
  fftw_execute_r2r(forward_.get(), values, modes);
}

void LineTransform::backward(double* modes, double* values) const {
  if (periodic_) return fftw_execute_dft_c2r(backward_.get(), as_complex(modes), values);
  fftw_execute_r2r(backward_.get(), modes, values);
}

}  // namespace ifrk
