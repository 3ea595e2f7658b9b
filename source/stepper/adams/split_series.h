#pragma once

#include "stepper/adams/phi_series.h"

namespace ifrk {

/// The series of an A without the couplings between the species that move and those that do not.
/// Each kind then has a series of its own, and only the first needs the length that L asks for.
class SplitSeries {
 public:
  /// Whether there are both kinds, and no fractional power.
  static bool suits(const System& system);

  /// The `jacobian`'s values may change between the calls. `tail` is that of PhiSeries.
  SplitSeries(const System& system, Span<const Coupling> jacobian, double tail);

  /// Whether a step may be split, and gains from it. All ranks call it together.
  bool pays(double step, const Spectrum& spectrum) const;

  /// Those that stay in A.
  Span<const Coupling> couplings() const { return kept_; }

  /// As that of PhiSeries.
  std::size_t apply(double step, const Spectrum& spectrum, Span<const PhiSeries::Input> inputs,
                    bool cautious, Columns out, Span<const double> units);

 private:
  struct Kind {
    Kind(const System& system, bool moves, Span<const Coupling> jacobian, double tail);

    std::vector<std::size_t> columns;
    /// Within the kind, by places among its columns.
    std::vector<Coupling> couplings;
    PhiSeries series;
  };

  bool may_conserve_a_sum() const;

  const System& system_;
  Span<const Coupling> jacobian_;
  std::vector<Coupling> kept_;
  Kind mobile_;
  Kind immobile_;
};

}  // namespace ifrk
