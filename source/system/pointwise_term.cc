#include "system/pointwise_term.h"

#include <bitset>
#include <numeric>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/analysis.h"
#include "system/patch_sums.h"

namespace ifrk {

namespace {

/// Columns of a patch's length, for the calling thread. They last until its next call.
Columns scratch_columns(std::size_t count) {
  thread_local Block block;
  if (block.width() < count) block = Block(patch_size, count);
  return {block.columns().data(), count};
}

bool is_plain(const Part& part) { return !part.rows && part.coefficients.empty(); }

double room(Interval bounds, double u) { return (u - bounds.lower) * (bounds.upper - u); }

}  // namespace

/// Columns to which parts add their values. The first to come spares a column its zeros.
class PointwiseTerm::Sums {
 public:
  Sums(Columns columns, std::size_t size) : columns_(columns), size_(size) {}

  /// `rows` are those of the part within the patch, and `offset` is the place of their first.
  void add(std::size_t target, const Part& part, std::size_t component, double rate,
           const double* values, std::size_t offset, std::optional<Span<const Index>> rows = {},
           std::size_t first = 0) {
    double* const sum = columns_[target];
    if (!rows && part.factors.empty()) {
      const std::size_t count = is_started_[target] ? 2 : 1;
      const std::array factors{rate, 1.0};
      const std::array<const double*, 2> terms{values, sum};
      is_started_[target] = true;
      return simd::combine(size_, {factors.data(), count}, {terms.data(), count}, sum);
    }
    start(target);
    const double* const factors =
        part.factors.empty() ? nullptr : part.factors[component].data() + offset;
    for (std::size_t i = 0; i < (rows ? rows->size() : size_); ++i)
      sum[rows ? (*rows)[i] - first : i] +=
          rate * values[i] * (factors != nullptr ? factors[i] : 1);
  }

  void finish() {
    for (std::size_t target = 0; target < columns_.size(); ++target) start(target);
  }

 private:
  void start(std::size_t target) {
    if (!is_started_[target]) std::fill_n(columns_[target], size_, 0.0);
    is_started_[target] = true;
  }

  Columns columns_;
  std::size_t size_;
  std::bitset<limits::components * limits::components> is_started_;
};

PointwiseTerm::PointwiseTerm(const System& system, std::vector<Part> parts)
    : system_(system), parts_(std::move(parts)) {
  std::vector<const Part*> plain;
  bool needs_coordinates = false;
  for (const Part& part : parts_) {
    if (part.formula) {
      depends_on_time_ |= depends_on(*part.formula, system.time_variable());
      is_plain(part) ? plain.push_back(&part) : compile({&part});
      continue;
    }
    std::vector<std::size_t>& places =
        compiled_.emplace_back(&part, std::vector<std::size_t>()).second;
    for (std::size_t k = 0; k < part.width * part.width; ++k)
      places.push_back(entry_of(part.column + k / part.width, part.column + k % part.width));
    needs_coordinates |= !part.reaction->autonomous();
    const Columns none = scratch_columns(places.size());
    has_jacobian_ &=
        part.reaction->jacobian({0, {none[0], none[0], none[0]}}, {none.data(), part.width}, none);
  }
  if (!plain.empty()) compile(plain);
  if (!needs_coordinates) return;
  depends_on_time_ = true;
  coordinates_ = Block(system.rows(), 3);
  for (std::size_t row = 0; row < system.rows(); ++row) {
    const Point position = system.op().position(row);
    for (unsigned axis = 0; axis < 3; ++axis) coordinates_[axis][row] = position[axis];
  }
}

std::size_t PointwiseTerm::entry_of(std::size_t row, std::size_t column) {
  const auto found = std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
    return entry.row == row && entry.column == column;
  });
  if (found != entries_.end()) return found - entries_.begin();
  entries_.push_back({row, column});
  return entries_.size() - 1;
}

void PointwiseTerm::compile(const std::vector<const Part*>& parts) {
  std::vector<Expression> formulas;
  std::vector<std::size_t> columns;
  std::vector<Expression> derivatives;
  std::vector<const Part*> owners;
  std::vector<std::size_t> places;
  for (const Part* part : parts) {
    formulas.push_back(*part->formula);
    columns.push_back(part->column);
    for (std::size_t column = 0; column < system_.width(); ++column) {
      if (!depends_on(*part->formula, column)) continue;
      derivatives.push_back(derivative(*part->formula, column));
      owners.push_back(part);
      places.push_back(entry_of(part->column, column));
    }
  }
  values_.push_back({Bundle(formulas), parts, columns});
  if (!owners.empty()) slopes_.push_back({Bundle(derivatives), owners, places});
}

void PointwiseTerm::add(const Code& code, std::size_t first, std::size_t size, double time,
                        ConstColumns u, Sums& sums) const {
  const Part& lead = *code.parts.front();
  const std::optional<Span<const Index>> rows =
      lead.rows ? std::optional(rows_within(*lead.rows, first, size)) : std::nullopt;
  if (rows && rows->empty()) return;
  const std::size_t offset = rows ? rows->data() - lead.rows->data() : first;
  const Columns scratch = scratch_columns(u.size() + code.targets.size());
  thread_local std::vector<const double*> variables;
  variables.assign(u.begin(), u.end());
  for (std::size_t c = 0; rows && c < u.size(); ++c) {
    for (std::size_t i = 0; i < rows->size(); ++i) scratch[c][i] = u[c][(*rows)[i] - first];
    variables[c] = scratch[c];
  }
  variables.insert(variables.end(), {nullptr, nullptr, nullptr, &time});
  for (const std::vector<double>& coefficient : lead.coefficients)
    variables.push_back(coefficient.data() + offset);
  const Columns values{&scratch[u.size()], code.targets.size()};
  code.bundle.evaluate(rows ? rows->size() : size, variables, values, system_.time_variable());
  for (std::size_t k = 0; k < values.size(); ++k)
    sums.add(code.targets[k], *code.parts[k], 0, code.parts[k]->rate, values[k], offset, rows,
             first);
}

Patch PointwiseTerm::patch_at(std::size_t first, std::size_t size, double time) const {
  Patch patch{size, {}, time};
  for (unsigned axis = 0; axis < coordinates_.width(); ++axis)
    patch.coordinates[axis] = coordinates_[axis] + first;
  return patch;
}

void PointwiseTerm::evaluate(std::size_t first, std::size_t size, double time, ConstColumns u,
                             Columns f) const {
  if (values_.empty() && parts_.size() == 1 && parts_[0].width == f.size() &&
      parts_[0].factors.empty()) {
    parts_[0].reaction->evaluate(patch_at(first, size, time), u, f);
  } else {
    Sums sums(f, size);
    for (const auto& [part, places] : compiled_) {
      const Columns values = scratch_columns(part->width);
      part->reaction->evaluate(patch_at(first, size, time), {&u[part->column], part->width},
                               values);
      for (std::size_t k = 0; k < part->width; ++k)
        sums.add(part->column + k, *part, k, 1, values[k], first);
    }
    for (const Code& code : values_) add(code, first, size, time, u, sums);
    sums.finish();
  }
  for (std::size_t i = 0; multiplier_ != 0 && i < size; ++i)
    f[0][i] -= multiplier_ * room(*conserved_, u[0][i]);
}

void PointwiseTerm::jacobian(std::size_t first, std::size_t size, double time, ConstColumns u,
                             Columns entries) const {
  Sums sums(entries, size);
  for (const auto& [part, places] : compiled_) {
    const Columns values = scratch_columns(places.size());
    part->reaction->jacobian(patch_at(first, size, time), {&u[part->column], part->width}, values);
    for (std::size_t k = 0; k < places.size(); ++k)
      sums.add(places[k], *part, k / part->width, 1, values[k], first);
  }
  for (const Code& code : slopes_) add(code, first, size, time, u, sums);
  sums.finish();
}

void PointwiseTerm::conserve_mass_within(Interval bounds) {
  conserved_ = bounds;
  has_jacobian_ = false;
}

void PointwiseTerm::prepare(double time, Columns u) {
  if (!conserved_) return;
  multiplier_ = 0;
  const auto [production, space] = sum_over_patches<2>(
      system_, [&](std::size_t first, std::size_t size, std::array<double, 2>& sums) {
        double f[patch_size];
        const double* const weights = system_.op().weights().data() + first;
        evaluate(first, size, time, Components(u, first), std::array{&f[0]});
        sums[0] += simd::weighted_sum(size, weights, f);
        for (std::size_t i = 0; i < size; ++i) f[i] = room(*conserved_, u[0][first + i]);
        sums[1] += simd::weighted_sum(size, weights, f);
      });
  multiplier_ = space > 0 ? production / space : 0;
}

void PointwiseTerm::remove_drift(Columns before, Columns u) const {
  if (!conserved_) return;
  const Interval bounds = *conserved_;
  const std::vector<double>& weights = system_.op().weights();
  const auto [lost, space] = sum_over_patches<2>(
      system_, [&](std::size_t first, std::size_t size, std::array<double, 2>& sums) {
        for (std::size_t i = first; i < first + size; ++i) {
          sums[0] += weights[i] * (before[0][i] - u[0][i]);
          sums[1] += weights[i] * room(bounds, u[0][i]);
        }
      });
  // A move of half the way to a bound cannot be rounded past it.
  const double most = 0.5 / (bounds.upper - bounds.lower);
  const double share = space > 0 ? std::clamp(lost / space, -most, most) : 0;
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    for (std::size_t i = first; i < first + size; ++i) u[0][i] += share * room(bounds, u[0][i]);
  });
}

}  // namespace ifrk
