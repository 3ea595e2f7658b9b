#pragma once

#include "stepper/stepper.h"

namespace ifrk {

/// The backward differences D_1, D_2, ... of the states of a run, at equal steps. With the last
/// state u as D_0, the polynomial through the last k + 1 states is, s steps after that one,
///
///   p(s) = sum_{j <= k} D_j s (s + 1) ... (s + j - 1) / j!
class Differences {
 public:
  explicit Differences(const System& system);

  /// Zero while there are none.
  double step() const { return step_; }
  double* operator()(unsigned j, std::size_t column) { return fields_[j - 1][column]; }

  /// Of states that have all been the same.
  void clear(double step = 0);
  /// Takes the first `order` of them from the same polynomial at another step.
  void change_step(double step, unsigned order);

  /// out = u + sum_{j >= 1} factors[j - 1] D_j
  void combine(const Block& u, Span<const double> factors, Block& out);
  /// Adds a state, which lies `miss` from p(1). That becomes D_{order + 1}.
  void add(const Block& miss, unsigned order);

  /// The factors of p(s).
  static std::vector<double> polynomial_at(double s, unsigned order);

  void save(unsigned order, StepperMemory& memory) const;
  void restore(double step, unsigned order, ConstColumns columns);

 private:
  const System& system_;
  double step_ = 0;
  /// They are allocated as the order rises.
  std::vector<Block> fields_;
};

}  // namespace ifrk
