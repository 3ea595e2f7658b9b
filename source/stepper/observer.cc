#include "stepper/observer.h"

#include <cmath>
#include <numeric>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/intervals.h"

namespace ifrk {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

}  // namespace

Observer::Observer(const System& system)
    : system_(system),
      has_energy_(std::all_of(system.terms.begin(), system.terms.end(),
                              [](const Part& part) { return part.reaction && !part.rows; })),
      partials_(range_count(system.rows(), task_size) * (system.width() + 1)),
      extremes_(2 * system.width()),
      sums_(system.width() + 1) {
  const double whole = system.volume();
  for (std::size_t c = 0; c < system.width(); ++c) {
    const Unknown& unknown = system.unknowns[c];
    volumes_.push_back(unknown.rows ? system.volume(c) : whole);
    has_energy_ &= !unknown.conduction && !unknown.drift;
  }
  for (const OperatorGroup& group : system.operator_groups()) {
    if (group.op->power()) product_ = system.make_block(1);
  }
}

Observer::Partial Observer::total(std::size_t slot) const {
  Partial all;
  for (std::size_t k = slot; k < partials_.size(); k += system_.width() + 1)
    all = {hull(all.range, partials_[k].range), all.sum + partials_[k].sum};
  return all;
}

Interval Observer::range_of(std::size_t column, std::size_t first, std::size_t size,
                            const double* values) const {
  const std::optional<std::vector<Index>>& rows = system_.unknowns[column].rows;
  if (!rows) return simd::range(size, values);
  Interval range{infinity, -infinity};
  for (const Index row : rows_within(*rows, first, size))
    range = hull(range, point(values[row - first]));
  return range;
}

double Observer::potential(std::size_t first, std::size_t size, Columns u) const {
  double sum = 0;
  double values[patch_size];
  for (const Part& part : system_.terms) {
    if (!part.reaction->potential(size, {&u[part.column], part.width}, values)) return undefined;
    sum += simd::weighted_sum(size, system_.op(part.column).volumes().data() + first, values);
  }
  return sum;
}

void Observer::measure(Block& u, Exponentials* exponentials, Statistics& row) {
  const std::size_t width = system_.width();
  const std::size_t observed = system_.ball ? 1 : width;
  std::fill(partials_.begin(), partials_.end(), Partial());
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Components here(u.columns(), first);
    Partial* const partials = &partials_[task * (width + 1)];
    double norms[patch_size];
    if (system_.ball) system_.ball->norm(size, here, norms);
    for (std::size_t c = 0; c < observed; ++c) {
      const double* const values = system_.ball ? norms : here[c];
      partials[c].range = hull(partials[c].range, range_of(c, first, size, values));
      partials[c].sum += simd::weighted_sum(size, system_.op(c).volumes().data() + first, values);
    }
    if (has_energy_) partials[width].sum += potential(first, size, here);
  });
  for (std::size_t c = 0; c < width; ++c) {
    const Partial column = total(system_.ball ? 0 : c);
    extremes_[2 * c] = -column.range.lower;
    extremes_[2 * c + 1] = column.range.upper;
    sums_[c] = column.sum;
  }
  // Whether a plug-in has a potential shows only on ranks with nodes, so all take the product.
  sums_[width] = has_energy_ ? total(width).sum - quadratic_form(u, exponentials) / 2 : undefined;
  system_.ranks().max_each(extremes_);
  system_.ranks().sum_each(sums_);

  Interval all{infinity, -infinity};
  row.species.resize(system_.is_named() ? width : 0);
  for (std::size_t c = 0; c < width; ++c) {
    const Interval range{-extremes_[2 * c], extremes_[2 * c + 1]};
    all = hull(all, range);
    if (system_.is_named()) row.species[c] = {range.lower, range.upper, sums_[c] / volumes_[c]};
  }
  row.min = all.lower;
  row.max = all.upper;
  row.mean = std::accumulate(&sums_[1], &sums_[observed], sums_[0]) /
             std::accumulate(volumes_.begin(), volumes_.begin() + observed, 0.0);
  row.energy = sums_[width];
}

/// The energy of a power needs its rows as they were before any was fixed, and those are gone.
double Observer::quadratic_form(Block& u, Exponentials* exponentials) {
  double sum = 0;
  for (std::size_t c = 0; c < u.width(); ++c) {
    const LinearOperator& op = system_.op(c);
    if (!op.power()) {
      sum += op.quadratic_form(u[c]);
    } else if (exponentials != nullptr && !op.facts().has_fixed_nodes &&
               exponentials->of_column(c).multiply_by_power(u[c], product_[0])) {
      sum += simd::weighted_dot(op.size(), op.weights().data(), u[c], product_[0]);
    } else {
      return undefined;
    }
  }
  return sum;
}

}  // namespace ifrk
