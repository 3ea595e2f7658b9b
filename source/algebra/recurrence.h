#pragma once

#include <vector>

#include "algebra/coupled_kernel.h"
#include "algebra/slice_product.h"
#include "algebra/sweep.h"
#include "ifrk/algebra/block.h"

namespace ifrk {

/// Columns of double or float, zero at first, and aligned and padded like those of a Block.
template <class Real>
class BlockOf {
 public:
  BlockOf() = default;
  BlockOf(std::size_t rows, std::size_t columns)
      : block_((padded(rows) * sizeof(Real)) / sizeof(double), columns) {}

  std::size_t width() const { return block_.width(); }
  Real* operator[](std::size_t column) { return reinterpret_cast<Real*>(block_[column]); }

 private:
  Block block_;
};

/// The matrices of some columns, and how a sweep goes through them.
struct SweepLayout {
  /// The columns that have one kernel.
  struct Group {
    const SparseKernel* kernel;
    /// Rising.
    std::vector<std::size_t> columns{};
  };

  /// All ranks call this together.
  SweepLayout(const std::vector<const SparseKernel*>& kernels, const Communicator& ranks);

  std::size_t width;
  std::size_t rows;
  std::vector<Group> groups;
  Bands bands;
  /// The worst of all ranks, since ranks of unlike depth would take turns instead of working
  /// together. The bytes are those of a band, in double precision.
  double band_count = 0;
  double matrix_bytes = 0;
  double column_bytes = 0;
  /// About the entries that a term multiplies in one column.
  double term_size = 0;
};

/// What is done with some slices just before their first term and just after their last, while
/// they are in the cache.
class SeriesEnds {
 public:
  virtual void before(SliceRange slices) const = 0;
  virtual void after(SliceRange slices) const = 0;

 protected:
  ~SeriesEnds() = default;
};

/// Clenshaw's b_k = v_k + 2 X b_{k+1} - b_{k+2}, where v_k sums the inputs times their k-th
/// coefficients, from the highest k down to the result v_0 + X b_1 - b_2. Term i gives the b_k of
/// k = degree - i, and overwrites b_{k+2}. Term 0 needs no product.
template <class Real>
class Recurrence final : private Terms {
 public:
  /// What CoupledKernel::apply takes.
  struct Series {
    Interval spectrum;
    Span<const CouplingOf<Real>> couplings;
    Span<const SeriesInputOf<Real>> inputs;
    Span<Real* const> out;
    /// J is this times the couplings.
    double coupling_unit = 1;
    const SeriesEnds* ends = nullptr;
  };

  /// The layout outlives it.
  explicit Recurrence(const SweepLayout& layout);

  void run(const Series& series);

 private:
  struct Group : SweepLayout::Group {
    /// The matrix is `unit` times the entries. In single precision they lie in the copy.
    const Real* entries = nullptr;
    double unit = 1;
    BlockOf<Real> copy{};
    /// Where the columns have their b_k, for even and for odd terms.
    std::array<std::vector<Real*>, 2> vectors{};
    /// If the matrix mostly gathers, the same once more, paired up.
    mutable BlockOf<Real> pairs{};

    void take_entries();
    /// For the pass that starts at columns[j], or null.
    Real* pairs_of(std::size_t term, std::size_t j, std::size_t count) const;
    /// How many of the columns lie before column `width`.
    std::size_t before(std::size_t width) const;
  };

  /// The vector that term i writes, unless it is the last.
  Real* b(std::size_t i, std::size_t column) { return vectors_[i % 2 * layout_.width + column]; }
  void sweep_terms(std::size_t first, std::size_t end);
  void link();
  void plan(std::size_t i, const Group& group, std::size_t first);

  void compute(std::size_t term, SliceRange slices) const override;
  void start_exchange(std::size_t term) const override;
  void finish_exchange(std::size_t term) const override;
  /// What a term of the sweep multiplies by a group's matrix.
  Span<Real* const> multiplied(std::size_t term, const Group& group) const;

  const SweepLayout& layout_;
  std::vector<Group> groups_;
  BlockOf<Real> vectors_;

  // The call that is running.
  Series series_;
  std::size_t degree_ = 0;
  /// By row of J, as read after even and after odd terms.
  std::array<std::vector<typename Term<Real>::Link>, 2> links_;
  std::vector<std::size_t> first_link_;

  // The sweep that is running: terms first_ to end_ - 1, each with equally many passes.
  std::size_t first_ = 0;
  std::size_t end_ = 0;
  std::vector<Term<Real>> passes_;
  std::vector<typename Term<Real>::Input> pass_inputs_;
};

}  // namespace ifrk
