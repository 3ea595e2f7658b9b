#pragma once

#include <memory>
#include <vector>

#include "ifrk/operator/linear_operator.h"

struct fftw_plan_s;

namespace ifrk {

/// The nodes of one axis of a box that are not fixed.
struct FreeSpan {
  std::size_t first = 0;
  std::size_t count = 1;
};

/// The transform that makes central differences along one axis diagonal: Fourier's where it is
/// periodic, cosines at a wall and sines at a fixed wall.
class LineTransform {
 public:
  LineTransform(const BoxLaplacian& laplacian, unsigned axis, FreeSpan span);

  std::size_t nodes() const { return nodes_; }
  /// The real and the imaginary part of a Fourier coefficient count as two modes.
  std::size_t modes() const { return eigenvalues_.size(); }
  const std::vector<double>& eigenvalues() const { return eigenvalues_; }
  /// What the two transforms together multiply by.
  double gain() const { return gain_; }

  /// Between two columns of a Block. The first is overwritten.
  void forward(double* values, double* modes) const;
  void backward(double* modes, double* values) const;

 private:
  struct Destroy {
    void operator()(fftw_plan_s* plan) const;
  };

  bool periodic_;
  std::size_t nodes_;
  double gain_;
  std::vector<double> eigenvalues_;
  std::unique_ptr<fftw_plan_s, Destroy> forward_;
  std::unique_ptr<fftw_plan_s, Destroy> backward_;
};

}  // namespace ifrk
