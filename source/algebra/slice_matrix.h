#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "algebra/layout.h"
#include "ifrk/algebra/sparse_rows.h"

namespace ifrk {

/// A sparse matrix cut into slices of eight rows. A slice is a list of slots, and a slot holds at
/// most one entry of each row. In a diagonal slot the eight columns are consecutive, so that the
/// product loads them as one vector; after a good ordering most entries of a mesh lie in such
/// slots. The rest go into gather slots. Columns are kept relative to the slice, and equal slices
/// are stored once: on a box, all that remains is a few stencils.
class SliceMatrix {
 public:
  struct alignas(64) Slot {
    std::array<double, slice_rows> values{};
  };
  struct Slice {
    std::uint32_t first_slot = 0;
    /// One offset for each diagonal slot, and then eight for each gather slot.
    std::uint32_t first_offset = 0;
    std::uint32_t diagonals = 0;
    std::uint32_t gathers = 0;
  };

  /// The columns that the gather slots of some slices read, in whole slices.
  struct Window {
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t gathers = 0;
  };

  /// Adds rows without repeated columns. Only the last call may bring a part of a slice.
  void append(const SparseRows& rows);
  /// Releases what only `append` needs.
  void finish();

  std::size_t rows() const { return rows_; }
  const std::vector<Slice>& slices() const { return slices_; }
  const std::vector<Slot>& slots() const { return slots_; }
  const std::vector<std::int32_t>& offsets() const { return offsets_; }
  std::size_t bytes() const;
  /// Has no gathers if the matrix has few.
  Window window(SliceRange slices) const;

  /// Calls visit(row, column, value) for every lane of every slot of a slice, zeros included.
  /// Columns with a zero may lie up to seven places outside the vector.
  template <class Visit>
  void for_each_lane(std::size_t index, const Visit& visit) const {
    const Slice& slice = slices_[index];
    const auto first_row = static_cast<std::ptrdiff_t>(index * slice_rows);
    const std::int32_t* offset = offsets_.data() + slice.first_offset;
    for (std::size_t k = 0; k < slice.diagonals + slice.gathers; ++k) {
      const bool diagonal = k < slice.diagonals;
      for (std::ptrdiff_t lane = 0; lane < std::ptrdiff_t{slice_rows}; ++lane) {
        visit(first_row + lane, first_row + (diagonal ? *offset + lane : offset[lane]),
              slots_[slice.first_slot + k].values[lane]);
      }
      offset += diagonal ? 1 : slice_rows;
    }
  }

  SparseRows to_rows() const;

 private:
  struct Entry {
    /// Column less row.
    std::int32_t diagonal;
    std::uint32_t lane;
    double value;
  };

  Slice store(std::vector<Entry>& entries);
  Slice reuse_equal(const Slice& fresh);

  std::size_t rows_ = 0;
  std::vector<Slice> slices_;
  std::vector<Slot> slots_;
  std::vector<std::int32_t> offsets_;
  /// The least and the greatest column that each slice gathers. Empty if there are few gathers.
  std::vector<std::pair<Index, Index>> reach_;
  std::unordered_map<std::size_t, Slice> known_;
};

}  // namespace ifrk
