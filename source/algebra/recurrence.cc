#include "algebra/recurrence.h"

#include <algorithm>
#include <type_traits>

#include "algebra/denormals.h"
#include "algebra/lookout.h"
#include "algebra/sparse_kernel.h"
#include "algebra/vector_operations.h"

namespace ifrk {
namespace {

/// Room is made for this many inputs at the start, so that a rising order allocates nothing.
constexpr std::size_t usual_inputs = 8;

using Groups = std::vector<SweepLayout::Group>;

Groups group_columns(const std::vector<const SparseKernel*>& kernels) {
  Groups groups;
  for (std::size_t column = 0; column < kernels.size(); ++column) {
    auto group = std::find_if(groups.begin(), groups.end(),
                              [&](const auto& known) { return known.kernel == kernels[column]; });
    if (group == groups.end()) group = groups.insert(group, {kernels[column]});
    group->columns.push_back(column);
  }
  return groups;
}

Bands common_bands(const Groups& groups) {
  if (groups.size() == 1) return groups[0].kernel->bands();
  std::vector<const SliceMatrix*> matrices;
  std::vector<Index> sent_rows;
  for (const SweepLayout::Group& group : groups) {
    matrices.push_back(&group.kernel->matrix());
    const std::vector<Index>& sent = group.kernel->exchange().sent_rows();
    sent_rows.insert(sent_rows.end(), sent.begin(), sent.end());
  }
  return {matrices, sent_rows};
}

std::size_t longest_column(const Groups& groups) {
  std::size_t length = 0;
  for (const SweepLayout::Group& group : groups)
    length = std::max(length, group.kernel->column_length());
  return length;
}

}  // namespace

SweepLayout::SweepLayout(const std::vector<const SparseKernel*>& kernels, const Communicator& ranks)
    : width(kernels.size()),
      rows(kernels[0]->matrix().rows()),
      groups(group_columns(kernels)),
      bands(common_bands(groups)) {
  double matrices = 0;
  for (const Group& group : groups) matrices += group.kernel->matrix().bytes();
  const double count = bands.ranges.size();
  const double column = sizeof(double) * rows;
  constexpr double call_overhead = 200;
  const double size = column + matrices / sizeof(double) + call_overhead;
  std::array worst{-count, matrices / count, column / count, size};
  if (count == 0) worst = {-infinity, 0, 0, size};
  ranks.max_each(worst);
  band_count = std::min(-worst[0], 1e9);
  matrix_bytes = worst[1];
  column_bytes = worst[2];
  term_size = worst[3];
}

template <class Real>
void Recurrence<Real>::Group::take_entries() {
  const double* const values = entries_of(kernel->matrix());
  if constexpr (std::is_same_v<Real, double>) {
    entries = values;
  } else {
    const FlushDenormals flush;
    const std::size_t count = kernel->matrix().slots().size() * slice_rows;
    unit = simd::largest(count, values);
    copy = {count, 1};
    simd::narrow(count, unit > 0 ? 1 / unit : 0, values, copy[0]);
    entries = copy[0];
  }
}

template <class Real>
Real* Recurrence<Real>::Group::pairs_of(std::size_t term, std::size_t j, std::size_t count) const {
  // A diagonal slot may reach up to a slice before the first row.
  return j + 1 < count && pairs.width() > 0 ? pairs[j + term % 2] + 2 * slice_rows : nullptr;
}

template <class Real>
std::size_t Recurrence<Real>::Group::before(std::size_t width) const {
  return std::lower_bound(columns.begin(), columns.end(), width) - columns.begin();
}

template <class Real>
Recurrence<Real>::Recurrence(const SweepLayout& layout)
    : layout_(layout),
      vectors_(longest_column(layout.groups), 2 * layout.width),
      first_link_(layout.width + 1) {
  for (const SweepLayout::Group& shared : layout.groups) {
    Group& group = groups_.emplace_back(Group{shared});
    group.take_entries();
    if (group.kernel->matrix().mostly_gathers()) {
      group.pairs = {2 * (group.kernel->column_length() + 2 * slice_rows),
                     group.columns.size() / 2 * 2};
    }
    for (const std::size_t column : group.columns) {
      for (const std::size_t i : {0, 1}) group.vectors[i].push_back(b(i, column));
    }
  }
  passes_.reserve(greatest_depth * layout.width);
}

template <class Real>
void Recurrence<Real>::run(const Series& series) {
  series_ = series;
  std::size_t terms = 1;
  for (const auto& input : series.inputs) terms = std::max(terms, input.coefficients.size());
  degree_ = terms - 1;
  link();
  // The passes point into it, so it must not move while they are planned.
  pass_inputs_.reserve(passes_.capacity() * std::max(series.inputs.size(), usual_inputs));

  // Of the inputs, about half have joined in any term.
  const std::size_t vectors = 2 + (series.inputs.size() + 1) / 2;
  const auto columns = static_cast<double>(vectors * series.out.size() + series.couplings.size());
  const double bytes = layout_.matrix_bytes + columns * layout_.column_bytes;
  const std::size_t depth = sweep_depth(static_cast<std::size_t>(layout_.band_count),
                                        bytes * sizeof(Real) / sizeof(double));
  // Ranks may differ in depth, so they look up after runs of terms that do not depend on it.
  const double term_size = static_cast<double>(series.out.size()) * layout_.term_size;
  const std::size_t run =
      std::max(greatest_depth, static_cast<std::size_t>(Lookout::interval / term_size));
  for (std::size_t first = 0; first < terms; first += run) {
    const std::size_t count = std::min(run, terms - first);
    const std::size_t sweeps = (count + depth - 1) / depth;
    for (std::size_t s = 0; s < sweeps; ++s)
      sweep_terms(first + count * s / sweeps, first + count * (s + 1) / sweeps);
    Lookout::count(static_cast<double>(count) * term_size);
  }
}

template <class Real>
void Recurrence<Real>::sweep_terms(std::size_t first, std::size_t end) {
  first_ = first;
  end_ = end;
  passes_.clear();
  pass_inputs_.clear();
  for (std::size_t i = first_; i < end_; ++i) {
    for (const Group& group : groups_) {
      for (std::size_t j = 0; j < group.before(series_.out.size()); j += pass_width)
        plan(i, group, j);
    }
  }
  sweep(layout_.bands, *this, end_ - first_);
}

template <class Real>
void Recurrence<Real>::link() {
  for (const std::size_t i : {0, 1}) {
    links_[i].clear();
    for (std::size_t row = 0; row < layout_.width; ++row) {
      for (const auto& coupling : series_.couplings) {
        if (coupling.row == row) links_[i].push_back({coupling.values, b(i, coupling.column)});
      }
      first_link_[row + 1] = links_[i].size();
    }
  }
}

template <class Real>
void Recurrence<Real>::plan(std::size_t i, const Group& group, std::size_t first) {
  const std::size_t count = group.before(series_.out.size());
  const Span<const std::size_t> columns(&group.columns[first], std::min(pass_width, count - first));
  const std::size_t k = degree_ - i;
  Term<Real>& term = passes_.emplace_back();
  term.width = columns.size();
  for (std::size_t j = 0; j < term.width; ++j)
    term.out[j] = k == 0 ? series_.out[columns[j]] : b(i, columns[j]);

  const std::size_t first_input = pass_inputs_.size();
  for (const auto& input : series_.inputs) {
    if (k >= input.coefficients.size()) continue;
    pass_inputs_.push_back({static_cast<Real>(input.coefficients[k] / input.divisor), {}});
    for (std::size_t j = 0; j < term.width; ++j)
      pass_inputs_.back().columns[j] = input.columns[columns[j]];
  }
  term.inputs = {pass_inputs_.data() + first_input, pass_inputs_.size() - first_input};
  term.out_pairs = group.pairs_of(i, first, count);
  if (i == 0) return;

  const double factor = k == 0 ? 1 : 2;
  const auto [lower, upper] = series_.spectrum;
  const double length = upper - lower;
  term.matrix = &group.kernel->matrix();
  term.entries = group.entries;
  term.product = static_cast<Real>(factor * 2 / length * group.unit);
  term.link_factor = static_cast<Real>(factor * 2 / length * series_.coupling_unit);
  term.current_factor = static_cast<Real>(-factor * (upper + lower) / length);
  term.previous_factor = i == 1 ? 0 : -1;
  for (std::size_t j = 0; j < term.width; ++j) {
    const std::size_t column = columns[j];
    term.current[j] = b(i - 1, column);
    term.previous[j] = i == 1 ? term.current[j] : b(i, column);
    term.links[j] = {links_[(i - 1) % 2].data() + first_link_[column],
                     first_link_[column + 1] - first_link_[column]};
  }
  term.current_pairs = group.pairs_of(i - 1, first, count);
  term.previous_pairs = i == 1 ? term.current_pairs : term.out_pairs;
  if (term.out_pairs != nullptr && k > 0 && links_[0].empty()) term.out = {};
}

template <class Real>
void Recurrence<Real>::compute(std::size_t term, SliceRange slices) const {
  const SeriesEnds* const ends = series_.ends;
  if (ends != nullptr && first_ + term == 0) ends->before(slices);
  const std::size_t passes = passes_.size() / (end_ - first_);
  for (std::size_t p = term * passes; p < (term + 1) * passes; ++p) apply_term(passes_[p], slices);
  if (ends != nullptr && first_ + term == degree_) ends->after(slices);
}

template <class Real>
Span<Real* const> Recurrence<Real>::multiplied(std::size_t term, const Group& group) const {
  const std::size_t i = first_ + term;
  return {group.vectors[(i + 1) % 2].data(), i == 0 ? 0 : group.before(series_.out.size())};
}

template <class Real>
void Recurrence<Real>::start_exchange(std::size_t term) const {
  for (const Group& group : groups_) {
    const Span<Real* const> current = multiplied(term, group);
    for (std::size_t j = 0;
         const Real* pairs = group.pairs_of(first_ + term + 1, j, current.size()); j += 2) {
      for (const std::size_t row : group.kernel->exchange().sent_rows()) {
        current[j][row] = pairs[2 * row];
        current[j + 1][row] = pairs[2 * row + 1];
      }
    }
    if (!current.empty()) group.kernel->exchange().start(current);
  }
}

template <class Real>
void Recurrence<Real>::finish_exchange(std::size_t term) const {
  for (const Group& group : groups_) {
    const Span<Real* const> current = multiplied(term, group);
    if (!current.empty()) group.kernel->exchange().finish(current);
    for (std::size_t j = 0; Real* pairs = group.pairs_of(first_ + term + 1, j, current.size());
         j += 2) {
      pair_up(current[j], current[j + 1], first_ghost(layout_.rows), group.kernel->column_length(),
              pairs);
    }
  }
}

template class Recurrence<double>;
template class Recurrence<float>;

}  // namespace ifrk
