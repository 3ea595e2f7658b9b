#pragma once

#include "stepper/exponentials.h"
#include "stepper/spectrum.h"

namespace ifrk {

/// Sums of the integrals from 0 to 1 of exp((1 - s) tau A) w(s) v ds, for A = L + J and polynomials
/// w, by Chebyshev series.
class PhiSeries {
 public:
  struct Input {
    /// The coefficients of w, from the constant up.
    std::vector<double> weight;
    ConstColumns vector;
    /// The size of the vector, in units of the error that is allowed.
    double size;
  };

  /// `exponentials` may be null unless an operator is a fractional power. `tail` is the largest
  /// share of the first input that may ever be dropped. If `columns` are given, A is of them alone.
  PhiSeries(const System& system, Exponentials* exponentials, double tail,
            Span<const std::size_t> columns = {});

  double radius(const Spectrum& spectrum) const;
  double longest_step(const Spectrum& spectrum) const;

  /// Whether the series is known to converge as its coefficients do. If not, take it a second time
  /// with `cautious`, and compare.
  bool is_reliable(double step, const Spectrum& spectrum) const;

  /// Whether rounding in single precision would stay well below the `units`, which are the errors
  /// that the columns may have. `spectrum` is that of the `jacobian`.
  bool has_room_for_single(double step, const Spectrum& spectrum, Span<const Coupling> jacobian,
                           Span<const Input> inputs, Span<const double> units) const;

  /// The first input has w = 1. With `units` it is in single precision. Returns the number of
  /// products.
  std::size_t apply(double step, const Spectrum& spectrum, Span<const Coupling> couplings,
                    Span<const Input> inputs, bool cautious, Columns out, Span<const double> units);

 private:
  void expand(Interval interval, std::size_t count);
  void apply_with_powers(Interval interval, Span<const Coupling> couplings,
                         Span<const SeriesInput> inputs, Columns out);

  const System& system_;
  Exponentials* exponentials_;
  double tail_;
  CoupledKernel kernel_;
  double operator_radius_ = 0;
  bool is_real_ = true;
  /// Chebyshev coefficients: of phi_0, phi_1, ..., and of each input's function.
  std::vector<std::vector<double>> phis_;
  std::vector<std::vector<double>> series_;
  std::vector<double> workspace_;
  /// Three fields, if there is a power.
  Block vectors_;
};

}  // namespace ifrk
