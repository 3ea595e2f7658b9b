#include "stepper/linearisation.h"

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/dispatch.h"
#include "formula/intervals.h"

namespace ifrk {

namespace {

IFRK_WIDE void subtract_product(std::size_t size, const double* a, const double* b,
                                double* __restrict out) {
  for (std::size_t i = 0; i < size; ++i) out[i] -= a[i] * b[i];
}

IFRK_WIDE void subtract(std::size_t size, const double* a, const double* b,
                        double* __restrict out) {
  for (std::size_t i = 0; i < size; ++i) out[i] = a[i] - b[i];
}

}  // namespace

Linearisation::Linearisation(const System& system, const PointwiseTerm& term,
                             Span<const Interval> bounds, bool may_be_steep)
    : system_(system),
      term_(term),
      moving_(system),
      bounds_(bounds),
      takes_differences_(may_be_steep || !term.has_jacobian()),
      entries_(system.make_block(term.entries().size())) {
  for (const auto& [row, column] : term.entries())
    couplings_.push_back({row, column, entries_[couplings_.size()]});
}

void Linearisation::evaluate(std::size_t first, std::size_t size, double time, Columns u,
                             Columns f) const {
  term_.evaluate(first, size, time, u, f);
  for (std::size_t c = 0; c < f.size(); ++c) {
    for (const Index row : rows_within(system_.op(c).fixed_rows(), first, size))
      f[c][row - first] = 0;
  }
  moving_.rate(first, size, time, f);
}

/// Towards the inside of the bounds, so that f is never taken outside them.
void Linearisation::differentiate(std::size_t first, std::size_t size, double time, Columns u,
                                  Columns f, Span<const double> increments, Columns entries) const {
  thread_local Block values;
  if (values.width() != u.size()) values = Block(patch_size, u.size());
  double moved[patch_size];
  for (std::size_t c = 0; c < u.size(); ++c) {
    const Interval bounds = system_.ball      ? Interval{-infinity, 0}
                            : bounds_.empty() ? Interval()
                                              : bounds_[c];
    const double step = std::min(increments[c], (bounds.upper - bounds.lower) / 2);
    for (std::size_t i = 0; i < size; ++i)
      moved[i] = u[c][i] + (u[c][i] + step <= bounds.upper ? step : -step);
    std::array<const double*, limits::components> state{};
    std::copy(u.begin(), u.end(), state.begin());
    state[c] = moved;
    term_.evaluate(first, size, time, {state.data(), u.size()}, values.columns());
    for (std::size_t k = 0; k < couplings_.size(); ++k) {
      const std::size_t row = couplings_[k].row;
      for (std::size_t i = 0; couplings_[k].column == c && i < size; ++i)
        entries[k][i] = (values[row][i] - f[row][i]) / (moved[i] - u[c][i]);
    }
  }
}

void Linearisation::update(double time, Columns u, Columns f, Span<const double> increments) {
  // For each task: the negated least and the greatest diagonal, the coupling, and any loss.
  std::vector<std::array<double, 4>> extremes(range_count(system_.rows(), task_size));
  for_each_patch(couplings_.empty() ? 0 : system_.rows(), [&](std::size_t task, std::size_t first,
                                                              std::size_t size) {
    thread_local std::vector<double*> entries;
    entries.clear();
    for (double* column : entries_.columns()) entries.push_back(column + first);
    takes_differences_ ? differentiate(first, size, time, Components(u, first),
                                       Components(f, first), increments, entries)
                       : term_.jacobian(first, size, time, Components(u, first), entries);
    auto& [least, greatest, coupling, lost] = extremes[task];
    // Bounds on the rest of each row and each column; their geometric mean bounds the 2-norm.
    std::array<double, limits::components> row_sums{};
    std::array<double, limits::components> column_sums{};

    for (std::size_t k = 0; k < entries.size(); ++k) {
      const auto& [row, column, values] = couplings_[k];
      for (const Index fixed : rows_within(system_.op(row).fixed_rows(), first, size))
        entries[k][fixed - first] = 0;
      Interval range = simd::range(size, entries[k]);
      if (!is_bounded(range)) {
        std::replace_if(
            entries[k], entries[k] + size, [](double value) { return !std::isfinite(value); }, 0.0);
        range = simd::range(size, entries[k]);
        lost = 1;
      }
      if (row == column) {
        least = std::max(least, -range.lower);
        greatest = std::max(greatest, range.upper);
      } else {
        row_sums[row] += magnitude(range);
        column_sums[column] += magnitude(range);
      }
    }
    // Two species can be scaled so that their couplings are equal, whatever their units.
    const double product = u.size() == 2
                               ? row_sums[0] * row_sums[1]
                               : *std::max_element(row_sums.begin(), row_sums.end()) *
                                     *std::max_element(column_sums.begin(), column_sums.end());
    coupling = std::max(coupling, std::sqrt(product));
  });
  std::array<double, 4> all{};
  for (const std::array<double, 4>& own : extremes)
    std::transform(all.begin(), all.end(), own.begin(), all.begin(),
                   [](double a, double b) { return std::max(a, b); });
  system_.ranks().max_each(all);
  spectrum_ = {{-all[0], all[1]}, all[2]};
  is_exact_ = !takes_differences_ && all[3] == 0 && !term_.depends_on_time() && moving_.empty();
}

void Linearisation::remainder(std::size_t first, std::size_t size, Columns u, Columns f, Columns v,
                              Columns f_of_v, Columns scratch, Columns out) const {
  for (std::size_t c = 0; c < u.size(); ++c) {
    subtract(size, v[c] + first, u[c] + first, scratch[c]);
    subtract(size, f_of_v[c] + first, f[c] + first, out[c]);
  }
  for (const auto& [row, column, values] : couplings_)
    subtract_product(size, values + first, scratch[column], out[row]);
}

}  // namespace ifrk
