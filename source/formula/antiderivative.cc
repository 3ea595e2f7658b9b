// Each octave of u is halved until, in each cell, the polynomial through eight Chebyshev points has
// converged, no condition changes, and no part of the formula can stray from its samples.
#include "formula/antiderivative.h"

#include <deque>
#include <numeric>

#include "formula/analysis.h"
#include "formula/encloser.h"
#include "formula/program.h"

namespace ifrk {
namespace {

using Cell = Antiderivative::Cell;
constexpr std::size_t terms = Antiderivative::terms;
constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

/// From 1e-30 to 1e39, which holds any quantity in common units. One more cell reaches down to 0.
constexpr int lowest_octave = -100;
constexpr int highest_octave = 130;
/// The table ends in an octave that needs more, as sin(u) does far out.
constexpr std::size_t most_cells_of_octave = 4000;

/// The last term of a polynomial must be below the first share of its cell's values, or below the
/// second of its octave's. That is as far as a formula's own rounding allows.
constexpr double precision = 1e-10;
constexpr double noise = 1e-14;
/// An enclosure may exceed the samples by this share of their size. It always does a little.
constexpr double stray = 0.1;
/// F starts at 0 unless that makes it this many times larger, which would cost digits.
constexpr double largest_offset = 1e3;

double lower_edge(const Cell& cell) { return std::min(cell.start, cell.end); }
double upper_edge(const Cell& cell) { return std::max(cell.start, cell.end); }

bool is_constant(const Cell& cell) {
  return std::all_of(cell.coefficients.begin() + 1, cell.coefficients.end(),
                     [](double coefficient) { return coefficient == 0; });
}

/// Makes one cell of each run in which f is one constant, on either side of 0.
std::vector<Cell> merged(const std::vector<Cell>& cells) {
  std::vector<Cell> fewer;
  for (const Cell& cell : cells) {
    const bool continues = !fewer.empty() && lower_edge(cell) != 0 && is_constant(cell) &&
                           fewer.back().coefficients == cell.coefficients;
    if (!continues) {
      fewer.push_back(cell);
    } else if (cell.end > cell.start) {
      fewer.back().end = cell.end;
    } else {
      fewer.back().start = cell.start;
    }
  }
  return fewer;
}

/// The integral from the cell's start.
Antiderivative::Value value_in(const Cell& cell, double u) {
  if (cell.coefficients[1] == 0 && is_constant(cell))
    return {cell.coefficients[0] * (u - cell.start), cell.coefficients[0]};
  static constexpr std::array<double, terms> inverses{1,       1.0 / 2, 1.0 / 3, 1.0 / 4,
                                                      1.0 / 5, 1.0 / 6, 1.0 / 7, 1.0 / 8};
  const double s = (u - cell.start) / (cell.end - cell.start);
  double mean = 0;
  double value = 0;
  for (std::size_t k = terms; k-- > 0;) {
    mean = mean * s + cell.coefficients[k] * inverses[k];
    value = value * s + cell.coefficients[k];
  }
  return {mean * (u - cell.start), value};
}

/// The coefficients of the polynomial through some points, by Newton's divided differences.
std::array<double, terms> interpolate(const std::array<double, terms>& s, const double* values) {
  std::array<double, terms> c{};
  std::copy_n(values, terms, c.begin());
  for (std::size_t k = 1; k < terms; ++k) {
    for (std::size_t j = terms - 1; j >= k; --j) c[j] = (c[j] - c[j - 1]) / (s[j] - s[j - k]);
  }
  for (std::size_t k = terms - 1; k-- > 0;) {
    for (std::size_t j = k; j + 1 < terms; ++j) c[j] -= s[k] * c[j + 1];
  }
  return c;
}

class Fitter {
 public:
  Fitter(const Expression& formula, std::size_t variable)
      : formula_(formula),
        variable_(variable),
        box_(Expression::Program::of(formula).variables.size()) {
    for (const Expression& part : curved_parts(formula, variable))
      parts_.emplace_back(part, Encloser(part));
    for (const Expression& condition : switches(formula, variable))
      conditions_.emplace_back(condition);
  }

  /// Adds the cells from `inner` to `outer`. Returns whether they leave no gap.
  bool cover(double inner, double outer, std::vector<Cell>& cells) {
    std::deque<Cell> open{{inner, outer, {}}};
    double largest = 0;
    bool is_whole = true;
    for (std::size_t count = 0; !open.empty(); ++count) {
      if (count > 2 * most_cells_of_octave) return false;
      Cell cell = open.front();
      open.pop_front();
      const Verdict verdict = fit(cell, largest);
      is_whole &= verdict != Verdict::gap;
      if (verdict == Verdict::good) cells.push_back(cell);
      if (verdict != Verdict::too_wide) continue;
      const double middle = (cell.start + cell.end) / 2;
      open.push_back({cell.start, middle, {}});
      open.push_back({middle, cell.end, {}});
    }
    return is_whole;
  }

 private:
  enum class Verdict { good, too_wide, gap };
  /// The Chebyshev points, and then the two ends.
  using Samples = std::array<double, terms + 2>;

  Samples values_of(const Expression& formula, const Samples& points) const {
    std::vector<const double*> variables(box_.size());
    variables[variable_] = points.data();
    Samples values{};
    formula.evaluate(points.size(), variables, values.data());
    return values;
  }

  Verdict fit(Cell& cell, double& largest) {
    const double length = cell.end - cell.start;
    Samples points{};
    std::array<double, terms> s{};
    for (std::size_t j = 0; j < terms; ++j) {
      points[j] = cell.start + length * (1 - std::cos(M_PI * (j + 0.5) / terms)) / 2;
      s[j] = (points[j] - cell.start) / length;
    }
    points[terms] = cell.start;
    points[terms + 1] = cell.end;
    const Samples f = values_of(formula_, points);
    const auto is_finite = [](double value) { return std::isfinite(value); };
    const std::size_t finite = std::count_if(f.begin(), f.begin() + terms, is_finite);
    // Any narrower, and the points would not be distinct.
    const bool is_last = cell.start == 0 || std::abs(length) <= 64 * epsilon * std::abs(cell.start);
    if (finite < terms) return finite == 0 || is_last ? Verdict::gap : Verdict::too_wide;
    if (is_last) {
      cell.coefficients = {std::accumulate(f.begin(), f.begin() + terms, 0.0) / terms};
      return Verdict::good;
    }
    cell.coefficients = interpolate(s, f.data());
    double size = 0;
    for (std::size_t j = 0; j < terms; ++j) size = std::max(size, std::abs(f[j]));
    largest = std::max(largest, size);
    // The last Chebyshev coefficient, from that of the highest power.
    const double last_term = std::ldexp(std::abs(cell.coefficients.back()), 3 - 2 * int{terms});
    const double allowed = std::max({precision * size, noise * largest, 1e-290});
    return last_term <= allowed && !may_hide_anything(cell, points) ? Verdict::good
                                                                    : Verdict::too_wide;
  }

  bool may_hide_anything(const Cell& cell, const Samples& points) {
    // A condition may change at an edge.
    box_[variable_] = {std::nextafter(lower_edge(cell), infinity),
                       std::nextafter(upper_edge(cell), -infinity)};
    for (Encloser& condition : conditions_) {
      if (!is_point(condition.value(box_).range)) return true;
    }
    for (auto& [part, encloser] : parts_) {
      Interval seen{infinity, -infinity};
      for (const double value : values_of(part, points)) seen = hull(seen, point(value));
      const double margin = stray * magnitude(seen) + 1e-290;
      const Interval possible = encloser.value(box_).range;
      if (possible.upper > seen.upper + margin || possible.lower < seen.lower - margin) {
        if (is_bounded(seen)) return true;
      }
    }
    return false;
  }

  const Expression& formula_;
  std::size_t variable_;
  std::vector<Interval> box_;
  std::vector<std::pair<Expression, Encloser>> parts_;
  std::vector<Encloser> conditions_;
};

/// Octaves are numbered along the real line: 0 starts at zero, and -1 ends there.
constexpr int octaves = highest_octave - lowest_octave + 1;

int octave_of(double u) {
  const int outwards = std::clamp(u == 0 ? 0 : std::ilogb(u) - lowest_octave + 1, 0, octaves - 1);
  return u < 0 ? -1 - outwards : outwards;
}

bool cover_octave(Fitter& fitter, int octave, std::vector<Cell>& cells) {
  const int outwards = octave < 0 ? -1 - octave : octave;
  const double outer = std::ldexp(octave < 0 ? -1.0 : 1.0, lowest_octave + outwards);
  return fitter.cover(outwards == 0 ? 0 : outer / 2, outer, cells);
}

}  // namespace

Antiderivative::Antiderivative(const Expression& formula, std::size_t variable, double anchor) {
  Fitter fitter(formula, variable);
  std::vector<Cell> cells;
  const int home = octave_of(anchor);
  cover_octave(fitter, home, cells);
  for (int octave = home + 1; octave < octaves && cover_octave(fitter, octave, cells);) ++octave;
  for (int octave = home - 1; octave >= -octaves && cover_octave(fitter, octave, cells);) --octave;
  std::sort(cells.begin(), cells.end(),
            [](const Cell& a, const Cell& b) { return lower_edge(a) < lower_edge(b); });

  // Only the cells that hang together with the anchor's count.
  const auto is_gap = [](const Cell& a, const Cell& b) { return upper_edge(a) != lower_edge(b); };
  for (auto first = cells.begin(); first != cells.end();) {
    const auto last = std::min(std::adjacent_find(first, cells.end(), is_gap), cells.end() - 1);
    if (lower_edge(*first) <= anchor && anchor <= upper_edge(*last))
      cells_ = merged({first, last + 1});
    first = last + 1;
  }
  if (cells_.empty()) return;
  for (const Cell& cell : cells_) edges_.push_back(lower_edge(cell));
  edges_.push_back(upper_edge(cells_.back()));
  const double size = std::abs(anchor * (*this)(anchor).integrand);
  if (domain().contains(0)) add_up(0);
  if (!domain().contains(0) || std::abs((*this)(anchor).integral) > largest_offset * size)
    add_up(anchor);
}

/// Outwards from the origin, so that F is precise where it is small.
void Antiderivative::add_up(double origin) {
  const std::size_t home =
      std::upper_bound(edges_.begin(), edges_.end() - 1, origin) - edges_.begin() - 1;
  const auto set = [](Cell& cell, double u, double integral) {
    cell.integral_at_start = integral - value_in(cell, u).integral;
  };
  const auto get = [](const Cell& cell, double u) {
    return cell.integral_at_start + value_in(cell, u).integral;
  };
  set(cells_[home], origin, origin * value_in(cells_[home], origin).integrand);
  for (std::size_t k = home + 1; k < cells_.size(); ++k)
    set(cells_[k], edges_[k], get(cells_[k - 1], edges_[k]));
  for (std::size_t k = home; k-- > 0;)
    set(cells_[k], edges_[k + 1], get(cells_[k + 1], edges_[k + 1]));
}

Interval Antiderivative::domain() const {
  return edges_.empty() ? Interval{infinity, -infinity} : Interval{edges_.front(), edges_.back()};
}

Antiderivative::Value Antiderivative::operator()(double u) const {
  if (edges_.empty() || !(u >= edges_.front() && u <= edges_.back())) return {undefined, undefined};
  // Neighbouring nodes mostly lie in one cell.
  thread_local std::size_t last = 0;
  if (last >= cells_.size() || u < edges_[last] || u >= edges_[last + 1])
    last = std::upper_bound(edges_.begin(), edges_.end() - 1, u) - edges_.begin() - 1;
  const Cell& cell = cells_[last];
  const Value value = value_in(cell, u);
  return {cell.integral_at_start + value.integral, value.integrand};
}

}  // namespace ifrk
