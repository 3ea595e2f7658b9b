#pragma once

#include "system/pointwise_term.h"

namespace ifrk {

/// The fixed values that change in time. Each function writes only their rows of a patch.
class MovingValues {
 public:
  explicit MovingValues(const System& system);

  bool empty() const { return system_.moving_values.empty(); }

  void impose(std::size_t first, std::size_t size, double time, Columns u) const;
  /// The same for a whole field.
  void impose(double time, Columns u) const;
  /// Their derivative in time; zero where that is not finite.
  void rate(std::size_t first, std::size_t size, double time, Columns f) const;
  /// Their change over `span`, divided by `step`.
  void mean_rate(std::size_t first, std::size_t size, Interval span, double step, Columns f) const;

 private:
  template <class Use>
  void visit(const PointwiseTerm& term, std::size_t first, std::size_t size, double time,
             Columns out, const Use& use) const;

  const System& system_;
  PointwiseTerm values_;
  PointwiseTerm rates_;
};

}  // namespace ifrk
