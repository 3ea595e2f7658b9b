#pragma once

#include <cstdint>
#include <cstring>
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
    /// One offset for each diagonal slot, and then the runs of gather slots. A run has its base
    /// offset, its number of slots, and a Spread for each of them.
    std::uint32_t first_offset = 0;
    std::uint32_t diagonals = 0;
    std::uint32_t gathers = 0;
  };

  /// How far the columns of a gather slot lie beyond the base of its run, in 16 bits each. Two
  /// loads fetch all eight, which leaves the processor's load units to the gathers.
  class Spread {
   public:
    static constexpr std::int32_t limit = 1 << 16;
    /// The offsets that it takes the place of.
    static constexpr std::size_t size = 4;

    explicit Spread(const std::int32_t* from) { std::memcpy(words_.data(), from, sizeof words_); }
    void write(std::int32_t* to) const { std::memcpy(to, words_.data(), sizeof words_); }
    void set(std::size_t lane, std::uint64_t distance) {
      words_[lane / 4] |= distance << lane % 4 * 16;
    }
    /// The distance times a power of two.
    template <unsigned factor = 1>
    std::size_t of(std::size_t lane) const {
      const unsigned turn = (lane % 4 * 16 - factor / 2) % 64;
      const std::uint64_t word = words_[lane / 4];
      return (word >> turn | word << -turn % 64) & (limit - 1) * factor;
    }

   private:
    std::array<std::uint64_t, 2> words_{};
  };

  SliceMatrix() = default;
  /// A part for `append`: rows without repeated columns, which will be numbered from `first_row`.
  SliceMatrix(const SparseRows& rows, std::size_t first_row);
  /// Makes room for rows with so many entries in all, of which few slices are equal.
  void reserve(std::size_t entries);
  /// Only the last part may end within a slice.
  void append(const SliceMatrix& part);
  /// Releases what only `append` needs.
  void finish();

  std::size_t rows() const { return rows_; }
  const std::vector<Slice>& slices() const { return slices_; }
  const std::vector<Slot>& slots() const { return slots_; }
  const std::vector<std::int32_t>& offsets() const { return offsets_; }
  std::size_t bytes() const;
  /// Whether most entries are gathered, as in a solid.
  bool mostly_gathers() const { return gathers_ >= many_gathers * slices_.size(); }

  /// Calls visit(row, column, value) for every lane of every slot of a slice, zeros included.
  /// Columns with a zero may lie up to seven places outside the vector.
  template <class Visit>
  void for_each_lane(std::size_t index, const Visit& visit) const {
    const Slice& slice = slices_[index];
    const auto first_row = static_cast<std::ptrdiff_t>(index * slice_rows);
    const Slot* slot = slots_.data() + slice.first_slot;
    const std::int32_t* offset = offsets_.data() + slice.first_offset;
    for (const Slot* end = slot + slice.diagonals; slot != end; ++slot, ++offset) {
      for (std::ptrdiff_t lane = 0; lane < std::ptrdiff_t{slice_rows}; ++lane)
        visit(first_row + lane, first_row + *offset + lane, slot->values[lane]);
    }
    for (const Slot* end = slot + slice.gathers; slot != end;) {
      const std::ptrdiff_t base = first_row + *offset++;
      for (const Slot* run_end = slot + *offset++; slot != run_end;
           ++slot, offset += Spread::size) {
        for (std::ptrdiff_t lane = 0; lane < std::ptrdiff_t{slice_rows}; ++lane)
          visit(first_row + lane, base + static_cast<std::ptrdiff_t>(Spread(offset).of(lane)),
                slot->values[lane]);
      }
    }
  }

  SparseRows to_rows() const;

 private:
  /// Gather slots for each slice. A plane mesh has fewer, and a solid more.
  static constexpr std::size_t many_gathers = 6;

  struct Entry {
    /// Column less row.
    std::int32_t diagonal;
    std::uint32_t lane;
    double value;

    /// Column less the slice's first row.
    std::int32_t offset() const { return diagonal + static_cast<std::int32_t>(lane); }
  };

  Slice store(std::vector<Entry>& entries);
  /// Returns the number of slots.
  std::uint32_t store_run(Span<const Entry> entries);
  Slice reuse_equal(const Slice& fresh);

  std::size_t rows_ = 0;
  std::vector<Slice> slices_;
  std::vector<Slot> slots_;
  std::vector<std::int32_t> offsets_;
  std::size_t gathers_ = 0;
  std::size_t reserved_slots_ = 0;
  std::unordered_map<std::size_t, Slice> known_;
};

}  // namespace ifrk
