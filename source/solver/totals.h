#pragma once

#include <vector>

#include "solver/mesh_parts.h"
#include "solver/node_blocks.h"
#include "solver/split_number.h"

namespace ifrk {

/// A species floats on a part of the mesh if L keeps its integral there. Summed over the part, its
/// equation then has no L in it. An iteration does not meet that sum, and nor does a factor once
/// the shift is lost in the rounding of L. This class makes x meet it, which keeps every total that
/// the reactions keep.
class Totals {
 public:
  /// All ranks call this together.
  explicit Totals(const MobileSystem& system);

  bool is_empty() const { return entries_ == 0; }
  /// Sets x to the columns' units where they float, and to zero elsewhere.
  void mark(Columns x) const;

  /// Takes the sums of a right-hand side.
  void measure(ConstColumns b);
  /// Adds to x a multiple of |shape| on each floating part. Without a shape it is a multiple of
  /// |x|, which leaves alone the places that the solution has not reached.
  void restore(const std::vector<NodeBlocks::Remainder>& blocks, ConstColumns shape, Columns x);

 private:
  void find_floating();
  /// The summed equations of each piece, row by row: a square matrix, then b, and then B x.
  std::vector<SplitNumber> sum_equations(const std::vector<NodeBlocks::Remainder>& blocks,
                                         ConstColumns shape, ConstColumns x) const;

  const MobileSystem& system_;
  /// Its runs are only those of pieces on which something floats.
  MeshParts parts_;
  std::vector<bool> floats_;
  /// For each part, where its equation starts among so many entries.
  std::vector<std::size_t> equation_of_;
  std::size_t entries_ = 0;
  /// For each part, the weighted sum of b.
  std::vector<SplitNumber> given_;
};

}  // namespace ifrk
