#pragma once

#include <functional>
#include <memory>
#include <stdexcept>

#include "zoo/ode.h"

namespace ifrk::zoo {

struct CvodeFailure : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// SUNDIALS' backward differences, with KLU and the exact Jacobian.
class Cvode {
 public:
  /// Writes the error that a step may make in each entry of y.
  using Allowance = std::function<void(const double* y, double* allowed)>;

  Cvode(Ode& ode, Allowance allowance);
  Cvode(const Cvode&) = delete;
  Cvode& operator=(const Cvode&) = delete;
  ~Cvode();

  /// Takes one step of at most `largest`, and lands on `target` in the end. Throws a
  /// CvodeFailure if it cannot go on.
  void step_towards(double target, double largest);

  double time() const { return time_; }
  const double* state() const { return y_.data(); }

 private:
  struct Library;

  void lay_out_matrix();

  Ode& ode_;
  Allowance allowance_;
  std::vector<double> y_;
  double time_ = 0;
  double largest_ = 0;
  /// CVODE's clock counts from here. A jump can ask for a step below the rounding of the time, so
  /// CVODE then starts anew, with its clock at zero.
  double origin_ = 0;
  std::unique_ptr<Library> library_;
};

}  // namespace ifrk::zoo
