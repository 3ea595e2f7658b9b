#pragma once

#include <memory>
#include <string>
#include <vector>

#include "simulation/input.h"
#include "simulation/listener.h"
#include "stepper/evolution.h"

namespace ifrk {

/// A square matrix in compressed rows, as SciPy holds it.
struct CompressedRows {
  Span<const std::int64_t> starts;
  Span<const std::int64_t> columns;
  Span<const double> values;
};

/// Steps u' = Lu + f(u) for matrices that the caller has made.
class MatrixRun {
 public:
  /// `matrices` has one for each species of the input, or one for its unnamed field. The caller has
  /// checked that they are sound, and that all sizes agree.
  MatrixRun(const Input& input, const std::vector<CompressedRows>& matrices,
            const std::vector<double>& weights, const Field& initial, Listener& listener);

  /// Returns early, after a whole step, if the listener interrupts.
  void advance_to(double time, Listener& listener);
  const Evolution& evolution() const { return *evolution_; }
  /// As `ifrk check --json` prints it, but of the present certificate.
  std::string check() const;

 private:
  void require_reachable(double time) const;

  std::unique_ptr<Evolution> evolution_;
};

}  // namespace ifrk
