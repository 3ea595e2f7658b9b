#include "exponential/krylov/rational.h"

#include <algorithm>

#include "exponential/series/phi.h"

namespace ifrk {
namespace {

void reset(double scale, double at_zero, Rational& g) {
  g.scale = scale;
  g.at_zero = at_zero;
  g.constant = 0;
  g.poles.clear();
  g.weights.clear();
}

}  // namespace

double Rational::operator()(double eigenvalue) const {
  const double x = scale * eigenvalue;
  double sum = constant;
  for (std::size_t j = 0; j < poles.size(); ++j) sum += (weights[j] / (poles[j] - x)).real();
  return at_zero + x * sum;
}

// phi_k(x) is the integral of e^z z^-k / (z - x) / (2 pi i) around the negative axis. The contour
// is that of Trefethen, Weideman and Schmelzer, "Talbot quadratures and rational approximations"
// (2006), on which the midpoint rule converges as 3.89^-n. Conjugate points are left out.
void approximate_action(const Action& action, double top, Rational& g) {
  constexpr int points = 30;
  const double damping = action.t * action.shift;
  reset(action.t, symbol(action, 0.0), g);
  for (int j = 0; j < points / 2; ++j) {
    const double angle = M_PI * (2 * j + 1) / points;
    const double cotangent = 1 / std::tan(0.6407 * angle);
    const Complex z = std::max(top - damping, 0.0) +
                      1.0 * points * Complex(0.5017 * angle * cotangent - 0.6122, 0.2645 * angle);
    const Complex tangent(0.5017 * (cotangent - 0.6407 * angle * (1 + cotangent * cotangent)),
                          0.2645);
    Complex weight = Complex(0, -2) * tangent * std::exp(z);
    for (unsigned k = 0; k < action.phi; ++k) weight /= z;
    g.poles.push_back(z + damping);
    g.weights.push_back(weight / g.poles.back());
  }
}

// With xi = 1 / (1 - s lambda) - 1 and gamma = t / s, x / (p - x) = gamma xi / (p - (gamma - p)
// xi).
void invert_with_shift(double s, Rational& g) {
  const double gamma = g.scale / s;
  g.scale = 1;
  for (std::size_t j = 0; j < g.poles.size(); ++j) {
    g.weights[j] *= gamma / (gamma - g.poles[j]);
    g.poles[j] /= gamma - g.poles[j];
  }
}

// The contour is a pair of rays from zero, with points evenly spaced in the logarithm. The rays
// halve the sector in which f(z^exponent) is tame, and its width sets the spacing.
void approximate_power(const std::function<Complex(Complex)>& f, double exponent, double radius,
                       Rational& g) {
  const double angle = std::min(M_PI / (4 * exponent), M_PI / 2);
  const double spacing = 2 * M_PI * angle / 34;
  const double first = std::log(1e-14 * least_eigenvalue);
  const auto count = static_cast<int>((std::log(1e14) - first) / spacing);
  reset(1 / radius, f(0).real(), g);
  for (int j = 0; j < count; ++j) {
    const Complex logarithm(first + j * spacing, angle);
    g.poles.push_back(-std::exp(logarithm));
    g.weights.push_back(Complex(0, spacing / M_PI) *
                        (f(std::exp(exponent * logarithm)) - g.at_zero));
  }
  // What is cut off the rays acts as a pole at zero and a constant. Two exact values fix both.
  const auto missing = [&](double x) { return f(std::pow(x, exponent)).real() - g(-x * radius); };
  const double near = missing(least_eigenvalue);
  g.constant = near - missing(1);
  g.poles.emplace_back(0);
  g.weights.emplace_back(-near);
}

}  // namespace ifrk
