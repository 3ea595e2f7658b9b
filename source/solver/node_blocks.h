#pragma once

#include <vector>

#include "algebra/coupled_kernel.h"
#include "ifrk/algebra/block.h"

namespace ifrk {

/// Gaussian elimination of some columns from the small block at each node. All nodes have one
/// pattern. The pivots lie on the diagonal, so the columns' units do not matter.
class NodeBlocks {
 public:
  /// The block is sign * couplings + shift * capacities + diagonal. The last two may be absent.
  struct Matrix {
    Span<const Coupling> couplings;
    double sign = 1;
    double shift = 0;
    ConstColumns diagonal{};
    ConstColumns capacities{};
  };

  /// An entry of the Schur complement, in the two parts of a SplitNumber. Rows and columns are
  /// counted among those that are kept.
  struct Remainder {
    std::size_t row;
    std::size_t column;
    double* rates;
    double* rests;
  };

  NodeBlocks(std::size_t rows, Span<const Coupling> pattern, const std::vector<bool>& is_kept);

  /// The couplings have the pattern given above. False if a pivot is zero, or anything not finite.
  bool eliminate(const Matrix& matrix);
  /// After `eliminate`. The diagonal comes first.
  const std::vector<Remainder>& remainder() const { return remainder_; }

  /// For some rows: turns b into the right-hand side of the Schur complement. Then, with its
  /// solution in the kept columns, `substitute` finds the others.
  void reduce(Columns b, std::size_t first, std::size_t count) const;
  void substitute(Columns b, std::size_t first, std::size_t count) const;

  /// For each node: the steps of `eliminate`, and those of `reduce` and `substitute` together.
  std::size_t updates() const { return updates_.size() + entries_; }
  std::size_t factors() const { return entries_ - kept_.size(); }

 private:
  /// An entry, and the other column that it couples to.
  struct Link {
    std::size_t entry;
    std::size_t other;
  };
  /// The diagonal entry of a column has the column's number.
  struct Pivot {
    std::size_t column;
    std::vector<Link> below;
    std::vector<Link> beside;
  };
  struct Update {
    std::size_t target;
    std::size_t left;
    std::size_t upper;
    std::size_t pivot;
  };

  void analyse(Span<const Coupling> pattern, const std::vector<bool>& is_kept);
  bool eliminate_rows(const Matrix& matrix, std::size_t first, std::size_t count);

  std::size_t rows_;
  std::size_t width_;
  std::size_t entries_ = 0;
  /// The entries of the couplings, and those of the remainder.
  std::vector<std::size_t> given_;
  std::vector<std::size_t> kept_;
  std::vector<Pivot> pivots_;
  std::vector<Update> updates_;
  std::vector<Remainder> remainder_;
  /// A column for each entry, and then the rests of the remainder. Empty until it is needed.
  Block values_;
};

}  // namespace ifrk
