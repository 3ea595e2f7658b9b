#include "stepper/adams/newton_basis.h"

#include <cmath>
#include <numeric>

namespace ifrk {
namespace {

/// States that are closer than this share of a step, as after a short step to land, would magnify
/// rounding.
constexpr double least_gap = 0.03;

std::vector<double> times_factor(std::vector<double> polynomial, double root) {
  polynomial.insert(polynomial.begin(), 0);
  for (std::size_t n = 0; n + 1 < polynomial.size(); ++n) polynomial[n] -= root * polynomial[n + 1];
  return polynomial;
}

}  // namespace

NewtonBasis::NewtonBasis(Span<const double> ages, std::size_t count, unsigned lowest_power,
                         double step)
    : lowest(lowest_power) {
  polynomials.emplace_back(lowest + 1).back() = 1;
  std::vector<double> places;
  for (std::size_t k = 0; k < ages.size() && places.size() < count; ++k) {
    const double s = -ages[k] / step;
    const double later = places.empty() ? 0 : places.back();
    if (later - s < least_gap) continue;
    states.push_back(k);
    places.push_back(s);
    polynomials.push_back(times_factor(polynomials.back(), s));
    std::vector<double>& row = differences.emplace_back();
    for (const double own : places) {
      double divisor = std::pow(own, lowest);
      for (const double other : places) divisor *= other == own ? 1 : own - other;
      row.push_back(step / divisor);
    }
  }
}

double NewtonBasis::at_one(std::size_t j) const {
  return std::accumulate(polynomials[j].begin(), polynomials[j].end(), 0.0);
}

double NewtonBasis::integral(std::size_t j) const {
  double sum = 0;
  for (std::size_t n = 0; n < polynomials[j].size(); ++n)
    sum += polynomials[j][n] / static_cast<double>(n + 1);
  return sum;
}

}  // namespace ifrk
