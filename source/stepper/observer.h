#pragma once

#include "ifrk/stepper/integrator.h"
#include "stepper/exponentials.h"

namespace ifrk {

/// Measures fields, over all ranks.
class Observer {
 public:
  explicit Observer(const System& system);

  /// Sets min, max, mean, energy and species. Only a fractional power needs its exponential.
  void measure(Block& u, Exponentials* exponentials, Statistics& row);

 private:
  struct Partial {
    Interval range{infinity, -infinity};
    double sum = 0;
  };

  Interval range_of(std::size_t column, std::size_t first, std::size_t size,
                    const double* values) const;
  double potential(std::size_t first, std::size_t size, Columns u) const;
  double quadratic_form(Block& u, Exponentials* exponentials);
  /// Over this rank's tasks.
  Partial total(std::size_t slot) const;

  const System& system_;
  /// Of each column's own place.
  std::vector<double> volumes_;
  bool has_energy_;
  /// For each task: one for each column, and one for the potential.
  std::vector<Partial> partials_;
  std::vector<double> extremes_;
  std::vector<double> sums_;
  Block product_;
};

}  // namespace ifrk
