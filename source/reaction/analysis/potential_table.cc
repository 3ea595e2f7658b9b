#include "reaction/analysis/potential_table.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "reaction/analysis/profile.h"

namespace ifrk {
namespace {

using Cell = PotentialTable::Cell;
constexpr std::size_t nodes = PotentialTable::degree;
using Polynomial = std::array<double, nodes>;

/// A cell's key is the exponent of |u| and the first seven bits of its mantissa. The keys run from
/// 2^-40 to 2^40; one more cell reaches down to zero, and a last one holds NaN.
constexpr unsigned dropped_bits = 52 - 7;
constexpr std::int64_t first_key = (1023 - 40) << 7;
constexpr std::int64_t last_cell = (80 << 7) + 1;

double inner_edge(std::int64_t cell) {
  const auto bits = static_cast<std::uint64_t>(cell == 0 ? 0 : first_key + cell - 1)
                    << dropped_bits;
  double edge = 0;
  std::memcpy(&edge, &bits, sizeof edge);
  return edge;
}

std::size_t place_of(double u) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &u, sizeof bits);
  const auto key = static_cast<std::int64_t>(bits << 1 >> (dropped_bits + 1));
  return 2 * std::clamp<std::int64_t>(key - first_key + 1, 0, last_cell) + (bits >> 63);
}

double value_at(const Cell& cell, double u) {
  const auto& c = cell.coefficients;
  const double d = u - cell.centre;
  const double square = d * d;
  return c[0] + c[1] * d + square * (c[2] + c[3] * d + square * (c[4] + c[5] * d + square * c[6]));
}

Polynomial chebyshev_points() {
  Polynomial points{};
  for (std::size_t j = 0; j < nodes; ++j) points[j] = std::cos(M_PI * (j + 0.5) / nodes);
  return points;
}

/// The coefficients of the polynomial through (points, values), by Newton's divided differences.
Polynomial interpolate(const Polynomial& points, const double* values) {
  Polynomial c{};
  std::copy_n(values, nodes, c.begin());
  for (std::size_t k = 1; k < nodes; ++k) {
    for (std::size_t j = nodes - 1; j >= k; --j)
      c[j] = (c[j] - c[j - 1]) / (points[j] - points[j - k]);
  }
  for (std::size_t k = nodes - 1; k-- > 0;) {
    for (std::size_t j = k; j + 1 < nodes; ++j) c[j] -= points[k] * c[j + 1];
  }
  return c;
}

/// For each point, the polynomial that is 1 there and 0 at the others.
std::array<Polynomial, nodes> cardinal_polynomials(const Polynomial& points) {
  std::array<Polynomial, nodes> cardinals{};
  for (std::size_t j = 0; j < nodes; ++j) {
    cardinals[j][j] = 1;
    cardinals[j] = interpolate(points, cardinals[j].data());
  }
  return cardinals;
}

/// The same as `interpolate`, with no division. Differences keep the digits of nearly equal values.
Polynomial combine(const std::array<Polynomial, nodes>& cardinals, const double* values) {
  Polynomial c{values[0]};
#pragma GCC unroll 8
  for (std::size_t j = 1; j < nodes; ++j) {
#pragma GCC unroll 8
    for (std::size_t k = 0; k < nodes; ++k) c[k] += (values[j] - values[0]) * cardinals[j][k];
  }
  return c;
}

/// The cell from `inner` to `outer`, where F starts at `start`, from f at its Chebyshev points.
Cell integrate(const Polynomial& f, double inner, double outer, double start) {
  Cell cell{(inner + outer) / 2, {}};
  double scale = 1;
#pragma GCC unroll 8
  for (std::size_t k = 0; k < nodes; ++k, scale *= 2 / (outer - inner)) {
    cell.coefficients[k + 1] = -f[k] * scale * (1.0 / (k + 1));
  }
  cell.coefficients[0] = start - value_at(cell, inner);
  return cell;
}

}  // namespace

PotentialTable::PotentialTable(const Reaction& reaction)
    : cells_(2 * (last_cell + 1), {std::numeric_limits<double>::quiet_NaN(), {}}) {
  const Polynomial points = chebyshev_points();
  const std::array<Polynomial, nodes> cardinals = cardinal_polynomials(points);
  std::vector<double> u(last_cell * nodes);
  for (const double sign : {1.0, -1.0}) {
    for (std::int64_t i = 0; i < last_cell; ++i) {
      const double inner = sign * inner_edge(i);
      const double outer = sign * inner_edge(i + 1);
      for (std::size_t j = 0; j < nodes; ++j)
        u[i * nodes + j] = (inner * (1 - points[j]) + outer * (1 + points[j])) / 2;
    }
    const std::vector<double> f = profile(reaction, u);
    double reached = 0;
    bool inside = false;
    for (std::int64_t i = 0; i < last_cell; ++i) {
      const double outer = sign * inner_edge(i + 1);
      const Cell cell =
          integrate(combine(cardinals, &f[i * nodes]), sign * inner_edge(i), outer, reached);
      const std::size_t place = place_of(cell.centre);
      if (std::isfinite(value_at(cell, outer))) {
        reached = value_at(cell, outer);
        cells_[place] = cell;
        inside = true;
      } else if (std::exchange(inside, false)) {
        // The domain ends in this cell or at its edge, as at u = 1 for sqrt(1 - u).
        cells_[place] = cells_[place - 2];
      }
    }
  }
}

void PotentialTable::evaluate(std::size_t size, const double* u, double* values) const {
  for (std::size_t i = 0; i < size; ++i) values[i] = value_at(cells_[place_of(u[i])], u[i]);
}

}  // namespace ifrk
