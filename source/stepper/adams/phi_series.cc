#include "stepper/adams/phi_series.h"

#include <cmath>

#include "algebra/sparse_kernel.h"
#include "exponential/series/chebyshev_coefficients.h"
#include "stepper/adams/shortened_series.h"
#include "text/limits.h"

namespace ifrk {

namespace {

/// Up to this step times the coupling, the series covers all that the coupling can do.
constexpr double reliable_reach = 2;

/// What may be dropped from the series of the first input and of each other, as shares of the
/// allowed error.
constexpr double share_of_first = 0.2;
constexpr double share_of_other = 0.05;
/// The step multiplies the error of phi_1 by tau A, and must still damp the stiffest modes.
constexpr double most_amplification = 0.1;

std::vector<const LinearOperator*> operators_of(const System& system,
                                                Span<const std::size_t> columns) {
  std::vector<const LinearOperator*> operators;
  for (std::size_t k = 0; k < (columns.empty() ? system.width() : columns.size()); ++k)
    operators.push_back(&system.op(columns.empty() ? k : columns[k]));
  return operators;
}

std::vector<const SparseKernel*> kernels_of(const std::vector<const LinearOperator*>& operators) {
  std::vector<const SparseKernel*> kernels;
  kernels.reserve(operators.size());
  for (const LinearOperator* op : operators) kernels.push_back(&op->kernel());
  return kernels;
}

/// Raises the upper end until the centre over the half length is a float. Its rounding would shift
/// all eigenvalues alike, and that error would add up from step to step.
Interval with_float_centre(Interval interval) {
  const double centre = (interval.upper + interval.lower) / (interval.upper - interval.lower);
  auto rounded = static_cast<float>(centre);
  if (rounded < centre) rounded = std::nextafter(rounded, 1.0F);
  if (rounded > 0) return interval;
  return {interval.lower, interval.lower * (rounded + 1.0) / (rounded - 1.0)};
}

}  // namespace

PhiSeries::PhiSeries(const System& system, Exponentials* exponentials, double tail,
                     Span<const std::size_t> columns)
    : system_(system),
      exponentials_(exponentials),
      tail_(tail),
      kernel_(kernels_of(operators_of(system, columns)), system.ranks()) {
  for (const LinearOperator* op : operators_of(system, columns)) {
    operator_radius_ = std::max(operator_radius_, radius_of(*op));
    is_real_ &= op->facts().self_adjoint && op->facts().expanding.rows == 0;
    if (op->power() && vectors_.width() == 0) vectors_ = system.make_block(3 * system.width());
  }
}

double PhiSeries::radius(const Spectrum& spectrum) const {
  return operator_radius_ - spectrum.diagonal.lower + spectrum.coupling;
}

/// The series rounds like its largest value, and its length grows like the root of the step.
double PhiSeries::longest_step(const Spectrum& spectrum) const {
  return std::min(6 / std::abs(spectrum.diagonal.upper), 1e10 / radius(spectrum));
}

bool PhiSeries::is_reliable(double step, const Spectrum& spectrum) const {
  return is_real_ && step * spectrum.coupling <= reliable_reach;
}

/// Rounding in single precision is about `typical_rounding` (4 + tau ||A||) of the result. That may
/// be larger than the inputs where J grows, or where it carries one column's change into another.
bool PhiSeries::has_room_for_single(double step, const Spectrum& spectrum,
                                    Span<const Coupling> jacobian, Span<const Input> inputs,
                                    Span<const double> units) const {
  constexpr double typical_rounding = 2e-8;
  constexpr double share_of_error = 0.1;
  // A chain of such couplings could leave the range of a float.
  constexpr double largest_transfer = 30;
  constexpr Interval usable_units{1e-100, 1e100};
  if (vectors_.width() > 0 || !is_reliable(step, spectrum) ||
      !std::all_of(units.begin(), units.end(),
                   [&](double unit) { return usable_units.contains(unit); }))
    return false;
  std::array<double, limits::components> transfers{};
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const auto [row, column, values] = jacobian[k];
    if (row != column) transfers[row] += step * spectrum.entries[k] * units[column] / units[row];
  }
  const double transfer = *std::max_element(transfers.begin(), transfers.end());
  double size = 0;
  for (const Input& input : inputs) size += input.size;
  const double result = size * (1 + transfer / 2) * std::exp(step * spectrum.diagonal.upper / 2);
  return transfer <= largest_transfer &&
         typical_rounding * (4 + step * radius(spectrum)) * result <= share_of_error;
}

/// phi_{k+1}(z) = (phi_k(z) - phi_k(0)) / z, on an interval of z.
void PhiSeries::expand(Interval interval, std::size_t count) {
  const double half = (interval.upper - interval.lower) / 2;
  phis_.resize(std::max(phis_.size(), count + 1));
  phis_[0].clear();
  add_scaled_bessel(half, std::exp(interval.upper), phis_[0], workspace_);
  for (std::size_t k = 0; k < count; ++k)
    divide_series(phis_[k], 1 - interval.upper / half, half, phis_[k + 1]);
}

std::size_t PhiSeries::apply(double step, const Spectrum& spectrum, Span<const Coupling> couplings,
                             Span<const Input> inputs, bool cautious, Columns out,
                             Span<const double> units) {
  Interval interval{-std::max(radius(spectrum), 1e-6 / step), spectrum.diagonal.upper};
  if (!units.empty()) interval = with_float_centre(interval);
  const double length = step * (interval.upper - interval.lower);
  expand({step * interval.lower, step * interval.upper}, inputs[inputs.size() - 1].weight.size());
  // T_k grows like this at an eigenvalue that lies `reach` beyond the end of the interval.
  const double reach = cautious                      ? 3 * reliable_reach
                       : is_reliable(step, spectrum) ? step * spectrum.coupling
                                                     : reliable_reach;
  const double growth =
      std::exp(std::acosh(1 + 2 * std::min(reach, is_real_ ? infinity : length) / length));

  // Modes near the eigenvalue zero carry their errors through all later steps.
  const double place_of_zero = std::max(-1.0, 1 - 2 * step * interval.upper / length);

  series_.resize(inputs.size());
  std::vector<SeriesInput> terms;
  std::size_t degree = 0;
  for (std::size_t j = 0; j < inputs.size(); ++j) {
    // The integral for w = s^n is n! phi_{n+1}.
    std::vector<double>& series = series_[j];
    series.assign(phis_[inputs[j].weight.size()].size(), 0);
    double factorial = 1;
    for (std::size_t n = 0; n < inputs[j].weight.size(); factorial *= static_cast<double>(++n)) {
      for (std::size_t k = 0; k < series.size(); ++k)
        series[k] += (k > 0 ? 2 : 1) * factorial * inputs[j].weight[n] * phis_[n + 1][k];
    }
    double budget = (j == 0 ? share_of_first : share_of_other) / inputs[j].size;
    if (j == 0) budget = std::min({budget, most_amplification / length, tail_});
    shorten(series, place_of_zero, std::max(budget * (cautious ? 0.1 : 1), 1e-17), growth);
    terms.push_back({series, inputs[j].vector});
    degree = std::max(degree, series.size() - 1);
  }
  vectors_.width() > 0 ? apply_with_powers(interval, couplings, terms, out)
                       : kernel_.apply(interval, couplings, terms, out, units);
  return degree * out.size();
}

/// The same recurrence as the kernel's, where a product is itself a function of a matrix.
void PhiSeries::apply_with_powers(Interval interval, Span<const Coupling> couplings,
                                  Span<const SeriesInput> inputs, Columns out) {
  const std::size_t width = out.size();
  const std::size_t rows = system_.rows();
  Columns last{&vectors_.columns()[0], width};
  Columns before{&vectors_.columns()[width], width};
  const Columns product{&vectors_.columns()[2 * width], width};
  for (double* column : vectors_.columns()) std::fill_n(column, rows, 0.0);
  std::size_t terms = 0;
  for (const SeriesInput& input : inputs) terms = std::max(terms, input.coefficients.size());
  for (std::size_t k = terms; k-- > 0; std::swap(last, before)) {
    if (k + 1 < terms) multiply(system_, exponentials_, last, product);
    for (const auto& [row, column, values] : couplings) {
      for (std::size_t i = 0; i < rows; ++i) product[row][i] += values[i] * last[column][i];
    }
    const double factor = (k > 0 ? 2 : 1) / (interval.upper - interval.lower);
    for (std::size_t c = 0; c < width; ++c) {
      for (std::size_t i = 0; i < rows; ++i)
        before[c][i] =
            factor * (2 * product[c][i] - (interval.upper + interval.lower) * last[c][i]) -
            before[c][i];
      for (const SeriesInput& input : inputs) {
        for (std::size_t i = 0; k < input.coefficients.size() && i < rows; ++i)
          before[c][i] += input.coefficients[k] * input.columns[c][i];
      }
    }
  }
  for (std::size_t c = 0; c < width; ++c) std::copy_n(last[c], rows, out[c]);
}

}  // namespace ifrk
