#include "exponential/series/chebyshev_coefficients.h"

#include <algorithm>
#include <boost/math/quadrature/gauss.hpp>
#include <cmath>
#include <utility>

namespace ifrk {
namespace {

/// phi_k(w) is the integral over s in [0, 1] of e^(s w) (1 - s)^(k-1) / (k-1)!, so its
/// coefficients are that integral of the exponential's. They vary on the scale of s itself, so the
/// panels halve towards zero until e^(s w) is flat on the last.
void integrate_phi(const Action& action, double z, std::vector<double>& coefficients,
                   std::vector<double>& workspace) {
  using Rule = boost::math::quadrature::gauss<double, 20>;
  const double damping = action.t * action.shift;
  const auto add_panel = [&](double lower, double upper) {
    const double half = (upper - lower) / 2;
    for (std::size_t i = 0; i < Rule::abscissa().size(); ++i) {
      for (const double side : {-1.0, 1.0}) {
        const double s = lower + half * (1 + side * Rule::abscissa()[i]);
        const double kernel = std::pow(1 - s, action.phi - 1) / std::tgamma(action.phi);
        add_scaled_bessel(s * z, half * Rule::weights()[i] * kernel * std::exp(-s * damping),
                          coefficients, workspace);
      }
    }
  };
  double upper = 1;
  for (; upper * (2 * z + std::abs(damping)) > 8; upper /= 2) add_panel(upper / 2, upper);
  add_panel(0, upper);
}

}  // namespace

// Miller's method on the ratios I_k / I_{k-1}, which cannot overflow, normalised by
// I_0 + 2 sum_k I_k = e^z.
void add_scaled_bessel(double z, double factor, std::vector<double>& values,
                       std::vector<double>& workspace) {
  const auto count = static_cast<std::size_t>(12 * std::sqrt(z)) + 24;
  workspace.resize(count);
  double ratio = 0;
  for (std::size_t k = count - 1; k > 0; --k) workspace[k] = ratio = z / (2.0 * k + z * ratio);
  workspace[0] = 1;
  long double sum = 1;
  for (std::size_t k = 1; k < count; ++k) sum += 2 * (workspace[k] *= workspace[k - 1]);
  if (values.size() < count) values.resize(count);
  const auto scale = static_cast<double>(factor / sum);
  for (std::size_t k = 0; k < count; ++k) values[k] += scale * workspace[k];
}

void divide_series(const std::vector<double>& p, double root, double slope,
                   std::vector<double>& quotient) {
  quotient.resize(p.size() - 1);
  long double last = 0;
  long double before = 0;
  for (std::size_t k = p.size() - 1; k > 0; --k) {
    before = std::exchange(last, 2 * p[k] + 2 * root * last - before);
    quotient[k - 1] = static_cast<double>(last / slope);
  }
}

double truncate(std::vector<double>& coefficients, double budget) {
  double dropped = 0;
  while (coefficients.size() > 2 && dropped + 2 * std::abs(coefficients.back()) <= budget) {
    dropped += 2 * std::abs(coefficients.back());
    coefficients.pop_back();
  }
  return dropped;
}

void chebyshev_coefficients(const Action& action, double radius, std::vector<double>& coefficients,
                            std::vector<double>& workspace) {
  const double z = action.t * radius / 2;
  coefficients.clear();
  if (action.phi > 0) return integrate_phi(action, z, coefficients, workspace);
  if (z >= 0)
    return add_scaled_bessel(z, std::exp(-action.t * action.shift), coefficients, workspace);
  add_scaled_bessel(-z, std::exp(-2 * z), coefficients, workspace);
  for (std::size_t k = 1; k < coefficients.size(); k += 2) coefficients[k] = -coefficients[k];
}

}  // namespace ifrk
