#pragma once

#include <vector>

#include "solver/mobile_system.h"
#include "solver/node_blocks.h"

namespace ifrk {

/// A species floats on a connected piece of the mesh if L keeps its integral there. Summed over the
/// piece, its equation then has no L in it. An iteration does not meet that sum, and nor does a
/// factor once the shift is lost in the rounding of L. This class makes x meet it, which keeps
/// every total that the reactions keep.
class Totals {
 public:
  /// Finds the pieces. All ranks call this together.
  explicit Totals(const MobileSystem& system);

  bool is_empty() const { return floats_.empty(); }
  /// Sets x to the columns' units where they float, and to zero elsewhere.
  void mark(Columns x) const;

  /// Takes the sums of a right-hand side.
  void measure(ConstColumns b);
  /// Adds to x a multiple of `shape` for each floating species on each piece; without a shape, a
  /// multiple of |x|, which leaves alone the places that the solution has not reached.
  void restore(const std::vector<NodeBlocks::Remainder>& blocks, ConstColumns shape, Columns x);

 private:
  /// Consecutive rows of one piece.
  struct Run {
    Index begin;
    Index end;
    Index piece;
  };

  void find_runs(const std::vector<Index>& piece_of);
  std::vector<bool> find_floating(std::size_t pieces) const;
  /// Adds up the results of sum(run, item), which are arrays, for each piece and item.
  template <class Sum>
  auto sum_over_pieces(std::size_t pieces, std::size_t items, const Sum& sum) const;
  std::size_t pieces() const { return floats_.size() / system_.matrix.width(); }

  const MobileSystem& system_;
  std::vector<Run> runs_;
  /// For each piece and column. Only the pieces are kept on which some column floats.
  std::vector<bool> floats_;
  /// Likewise, the weighted sums of b and of |b|.
  std::vector<std::array<double, 2>> given_;
};

}  // namespace ifrk
