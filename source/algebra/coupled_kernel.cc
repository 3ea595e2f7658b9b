#include "algebra/coupled_kernel.h"

#include <algorithm>

#include "algebra/lookout.h"
#include "algebra/slice_product.h"
#include "algebra/sparse_kernel.h"
#include "algebra/sweep.h"
#include "ifrk/algebra/block.h"

namespace ifrk {
namespace {

/// Room is made for this many inputs at the start, so that a rising order allocates nothing.
constexpr std::size_t usual_inputs = 8;

/// The columns that have one kernel.
struct Group {
  const SparseKernel* kernel;
  /// Rising.
  std::vector<std::size_t> columns{};
  /// Where they have their b_k, for even and for odd terms.
  std::array<std::vector<double*>, 2> vectors{};
  /// If the matrix mostly gathers, the same once more, paired up.
  mutable Block pairs{};

  /// For the pass that starts at columns[j], or null.
  double* pairs_of(std::size_t term, std::size_t j, std::size_t count) const {
    return j + 1 < count && kernel->matrix().mostly_gathers() ? pairs[j + term % 2] + slice_rows
                                                              : nullptr;
  }

  /// How many of them lie before column `width`.
  std::size_t before(std::size_t width) const {
    return std::lower_bound(columns.begin(), columns.end(), width) - columns.begin();
  }
};

std::vector<Group> group_columns(const std::vector<const SparseKernel*>& kernels) {
  std::vector<Group> groups;
  for (std::size_t column = 0; column < kernels.size(); ++column) {
    auto group = std::find_if(groups.begin(), groups.end(),
                              [&](const Group& known) { return known.kernel == kernels[column]; });
    if (group == groups.end()) group = groups.insert(group, {kernels[column]});
    group->columns.push_back(column);
  }
  return groups;
}

Bands common_bands(const std::vector<Group>& groups) {
  if (groups.size() == 1) return groups[0].kernel->bands();
  std::vector<const SliceMatrix*> matrices;
  std::vector<Index> sent_rows;
  for (const Group& group : groups) {
    matrices.push_back(&group.kernel->matrix());
    const std::vector<Index>& sent = group.kernel->exchange().sent_rows();
    sent_rows.insert(sent_rows.end(), sent.begin(), sent.end());
  }
  return {matrices, sent_rows};
}

std::size_t longest_column(const std::vector<Group>& groups) {
  std::size_t length = 0;
  for (const Group& group : groups) length = std::max(length, group.kernel->column_length());
  return length;
}

}  // namespace

/// Clenshaw's b_k = v_k + 2 X b_{k+1} - b_{k+2}, where v_k sums the inputs times their k-th
/// coefficients, from the highest k down to the result v_0 + X b_1 - b_2. Term i gives the b_k of
/// k = degree - i, and overwrites b_{k+2}. Term 0 needs no product.
class CoupledKernel::Recurrence final : private Terms {
 public:
  Recurrence(const std::vector<const SparseKernel*>& kernels, const Communicator& ranks);

  void run(Interval spectrum, Span<const Coupling> couplings, Span<const SeriesInput> inputs,
           Columns out);

 private:
  /// The vector that term i writes, unless it is the last.
  double* b(std::size_t i, std::size_t column) { return vectors_[i % 2 * width_ + column]; }
  void sweep_terms(std::size_t first, std::size_t end);
  void link(Span<const Coupling> couplings);
  void plan(std::size_t i, const Group& group, std::size_t first);

  void compute(std::size_t term, SliceRange slices) const override {
    const std::size_t passes = passes_.size() / (end_ - first_);
    for (std::size_t p = term * passes; p < (term + 1) * passes; ++p)
      apply_term(passes_[p], slices);
  }
  void start_exchange(std::size_t term) const override;
  void finish_exchange(std::size_t term) const override;
  /// What a term of the sweep multiplies by a group's matrix.
  Columns multiplied(std::size_t term, const Group& group) const {
    const std::size_t i = first_ + term;
    return {group.vectors[(i + 1) % 2].data(), i == 0 ? 0 : group.before(out_.size())};
  }

  std::size_t width_;
  std::vector<Group> groups_;
  Bands bands_;
  Block vectors_;
  /// The worst of all ranks, since ranks of unlike depth would take turns instead of working
  /// together.
  struct {
    double count;
    double matrix_bytes;
    double column_bytes;
    /// About the entries that a term multiplies in one column.
    double term_size;
  } band_{};

  // The call that is running.
  Interval spectrum_;
  Span<const SeriesInput> inputs_;
  Columns out_;
  std::size_t degree_ = 0;
  /// By row of J, as read after even and after odd terms.
  std::array<std::vector<Term::Link>, 2> links_;
  std::vector<std::size_t> first_link_;

  // The sweep that is running: terms first_ to end_ - 1, each with equally many passes.
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  std::vector<Term> passes_;
  std::vector<Term::Input> pass_inputs_;
};

CoupledKernel::Recurrence::Recurrence(const std::vector<const SparseKernel*>& kernels,
                                      const Communicator& ranks)
    : width_(kernels.size()),
      groups_(group_columns(kernels)),
      bands_(common_bands(groups_)),
      vectors_(longest_column(groups_), 2 * width_),
      first_link_(width_ + 1) {
  double matrix_bytes = 0;
  for (Group& group : groups_) {
    matrix_bytes += group.kernel->matrix().bytes();
    if (group.kernel->matrix().mostly_gathers())
      group.pairs =
          Block(2 * (group.kernel->column_length() + slice_rows), group.columns.size() / 2 * 2);
    for (const std::size_t column : group.columns) {
      for (const std::size_t i : {0, 1}) group.vectors[i].push_back(b(i, column));
    }
  }
  const double bands = bands_.ranges.size();
  const double column_bytes = sizeof(double) * kernels[0]->matrix().rows();
  constexpr double call_overhead = 200;
  const double term_size = column_bytes + matrix_bytes / sizeof(double) + call_overhead;
  std::array worst{-bands, matrix_bytes / bands, column_bytes / bands, term_size};
  if (bands == 0) worst = {-infinity, 0, 0, term_size};
  ranks.max_each(worst);
  band_ = {std::min(-worst[0], 1e9), worst[1], worst[2], worst[3]};
  passes_.reserve(greatest_depth * width_);
}

void CoupledKernel::Recurrence::run(Interval spectrum, Span<const Coupling> couplings,
                                    Span<const SeriesInput> inputs, Columns out) {
  spectrum_ = spectrum;
  inputs_ = inputs;
  out_ = out;
  std::size_t terms = 1;
  for (const SeriesInput& input : inputs) terms = std::max(terms, input.coefficients.size());
  degree_ = terms - 1;
  link(couplings);
  // The passes point into it, so it must not move while they are planned.
  pass_inputs_.reserve(passes_.capacity() * std::max(inputs.size(), usual_inputs));

  const std::size_t columns = 3 * out.size() + couplings.size();
  const std::size_t depth = sweep_depth(static_cast<std::size_t>(band_.count),
                                        band_.matrix_bytes + columns * band_.column_bytes);
  // Ranks may differ in depth, so they look up after runs of terms that do not depend on it.
  const double term_size = static_cast<double>(out.size()) * band_.term_size;
  const std::size_t run =
      std::max(greatest_depth, static_cast<std::size_t>(Lookout::interval / term_size));
  for (std::size_t first = 0; first < terms; first += run) {
    const std::size_t count = std::min(run, terms - first);
    const std::size_t sweeps = (count + depth - 1) / depth;
    for (std::size_t s = 0; s < sweeps; ++s)
      sweep_terms(first + count * s / sweeps, first + count * (s + 1) / sweeps);
    Lookout::count(static_cast<double>(count) * term_size);
  }
  // The padding has no entries, but zero times a NaN beside it would stay there for good.
  const std::size_t rows = groups_[0].kernel->matrix().rows();
  for (double* column : out) std::fill(column + rows, column + padded(rows), 0.0);
}

void CoupledKernel::Recurrence::sweep_terms(std::size_t first, std::size_t end) {
  first_ = first;
  end_ = end;
  passes_.clear();
  pass_inputs_.clear();
  for (std::size_t i = first_; i < end_; ++i) {
    for (const Group& group : groups_) {
      for (std::size_t j = 0; j < group.before(out_.size()); j += pass_width) plan(i, group, j);
    }
  }
  sweep(bands_, *this, end_ - first_);
}

void CoupledKernel::Recurrence::link(Span<const Coupling> couplings) {
  for (const std::size_t i : {0, 1}) {
    links_[i].clear();
    for (std::size_t row = 0; row < width_; ++row) {
      for (const Coupling& coupling : couplings) {
        if (coupling.row == row) links_[i].push_back({coupling.values, b(i, coupling.column)});
      }
      first_link_[row + 1] = links_[i].size();
    }
  }
}

void CoupledKernel::Recurrence::plan(std::size_t i, const Group& group, std::size_t first) {
  const std::size_t count = group.before(out_.size());
  const Span<const std::size_t> columns(&group.columns[first], std::min(pass_width, count - first));
  const std::size_t k = degree_ - i;
  Term& term = passes_.emplace_back();
  term.width = columns.size();
  for (std::size_t j = 0; j < term.width; ++j)
    term.out[j] = k == 0 ? out_[columns[j]] : b(i, columns[j]);

  const std::size_t first_input = pass_inputs_.size();
  for (const SeriesInput& input : inputs_) {
    if (k >= input.coefficients.size()) continue;
    pass_inputs_.push_back({input.coefficients[k], {}});
    for (std::size_t j = 0; j < term.width; ++j)
      pass_inputs_.back().columns[j] = input.columns[columns[j]];
  }
  term.inputs = {pass_inputs_.data() + first_input, pass_inputs_.size() - first_input};
  term.out_pairs = group.pairs_of(i, first, count);
  if (i == 0) return;

  const double factor = k == 0 ? 1 : 2;
  const double length = spectrum_.upper - spectrum_.lower;
  term.matrix = &group.kernel->matrix();
  term.product = factor * 2 / length;
  term.current_factor = -factor * (spectrum_.upper + spectrum_.lower) / length;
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

void CoupledKernel::Recurrence::start_exchange(std::size_t term) const {
  for (const Group& group : groups_) {
    const Columns current = multiplied(term, group);
    for (std::size_t j = 0;
         const double* pairs = group.pairs_of(first_ + term + 1, j, current.size()); j += 2) {
      for (const std::size_t row : group.kernel->exchange().sent_rows())
        current[j][row] = pairs[2 * row], current[j + 1][row] = pairs[2 * row + 1];
    }
    if (!current.empty()) group.kernel->exchange().start(current);
  }
}

void CoupledKernel::Recurrence::finish_exchange(std::size_t term) const {
  for (const Group& group : groups_) {
    const Columns current = multiplied(term, group);
    if (!current.empty()) group.kernel->exchange().finish(current);
    for (std::size_t j = 0; double* pairs = group.pairs_of(first_ + term + 1, j, current.size());
         j += 2) {
      pair_up({&current[j], 2}, first_ghost(group.kernel->matrix().rows()),
              group.kernel->column_length(), pairs);
    }
  }
}

CoupledKernel::CoupledKernel(const std::vector<const SparseKernel*>& kernels,
                             const Communicator& ranks)
    : recurrence_(std::make_unique<Recurrence>(kernels, ranks)) {}

CoupledKernel::~CoupledKernel() = default;

void CoupledKernel::apply(Interval spectrum, Span<const Coupling> couplings,
                          Span<const SeriesInput> inputs, Columns out) {
  recurrence_->run(spectrum, couplings, inputs, out);
}

}  // namespace ifrk
