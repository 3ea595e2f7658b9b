#include "algebra/slice_matrix.h"

#include <algorithm>
#include <string_view>
#include <tuple>

#include "algebra/huge_pages.h"

namespace ifrk {
namespace {

/// A gather slot takes about as long as this many diagonal ones.
constexpr std::size_t gather_cost = 2;
/// More kinds of slice than a box has.
constexpr std::size_t most_known_slices = 1 << 14;

template <class T>
std::string_view bytes_of(const std::vector<T>& values, std::size_t first, std::size_t count) {
  return {reinterpret_cast<const char*>(values.data() + first), count * sizeof(T)};
}

}  // namespace

SliceMatrix::SliceMatrix(const SparseRows& rows, std::size_t first_row) : rows_(rows.size()) {
  std::vector<Entry> entries;
  for (std::size_t first = 0; first < rows.size(); first += slice_rows) {
    entries.clear();
    for (std::uint32_t lane = 0; lane < slice_rows && first + lane < rows.size(); ++lane) {
      const Span<const Index> columns = rows.columns(first + lane);
      const auto row = static_cast<std::int64_t>(first_row + first + lane);
      for (std::size_t k = 0; k < columns.size(); ++k)
        entries.push_back(
            {static_cast<std::int32_t>(columns[k] - row), lane, rows.values(first + lane)[k]});
    }
    slices_.push_back(store(entries));
  }
}

/// Room that stays empty is never touched, and so costs no memory.
void SliceMatrix::reserve(std::size_t entries) {
  constexpr std::size_t usual_fill = 5;
  reserved_slots_ = entries / usual_fill;
  reserve_huge(slots_, reserved_slots_);
}

void SliceMatrix::append(const SliceMatrix& part) {
  rows_ += part.rows_;
  const Slice beyond{static_cast<std::uint32_t>(part.slots_.size()),
                     static_cast<std::uint32_t>(part.offsets_.size())};
  for (const Slice& slice : part.slices_) {
    const Slice& next = &slice == &part.slices_.back() ? beyond : (&slice)[1];
    const Slice fresh{static_cast<std::uint32_t>(slots_.size()),
                      static_cast<std::uint32_t>(offsets_.size()), slice.diagonals, slice.gathers};
    slots_.insert(slots_.end(), part.slots_.begin() + slice.first_slot,
                  part.slots_.begin() + next.first_slot);
    offsets_.insert(offsets_.end(), part.offsets_.begin() + slice.first_offset,
                    part.offsets_.begin() + next.first_offset);
    slices_.push_back(reuse_equal(fresh));
    gathers_ += slice.gathers;
  }
}

SliceMatrix::Slice SliceMatrix::store(std::vector<Entry>& entries) {
  std::sort(entries.begin(), entries.end(),
            [](const Entry& a, const Entry& b) { return a.diagonal < b.diagonal; });
  const auto for_each_diagonal = [&](const auto& visit) {
    for (std::size_t begin = 0, end = 0; begin < entries.size(); begin = end) {
      while (end < entries.size() && entries[end].diagonal == entries[begin].diagonal) ++end;
      visit(Span<const Entry>(&entries[begin], end - begin));
    }
  };

  // Diagonals with at least `fill` entries get a slot of their own. Find the cheapest fill.
  std::size_t fill = 1;
  std::size_t least_cost = std::numeric_limits<std::size_t>::max();
  for (std::size_t trial = 1; trial <= 4; ++trial) {
    std::size_t cost = 0;
    std::array<std::size_t, slice_rows> left{};
    for_each_diagonal([&](Span<const Entry> diagonal) {
      if (diagonal.size() >= trial) return void(++cost);
      for (const Entry& entry : diagonal) ++left[entry.lane];
    });
    const std::size_t gathers = *std::max_element(left.begin(), left.end());
    cost += gather_cost * gathers;
    // Among many gathers, a diagonal with gaps saves less than its mispredicted loop costs.
    if (cost < least_cost) least_cost = cost, fill = gathers < many_gathers ? trial : slice_rows;
  }

  Slice slice{static_cast<std::uint32_t>(slots_.size()),
              static_cast<std::uint32_t>(offsets_.size())};
  auto gathered = entries.begin();
  for_each_diagonal([&](Span<const Entry> diagonal) {
    if (diagonal.size() < fill) {
      for (const Entry& entry : diagonal) *gathered++ = entry;
      return;
    }
    ++slice.diagonals;
    offsets_.push_back(diagonal[0].diagonal);
    slots_.emplace_back();
    for (const Entry& entry : diagonal) slots_.back().values[entry.lane] = entry.value;
  });
  for (auto begin = entries.begin(), end = begin; begin != gathered; begin = end) {
    end = std::find_if(begin, gathered, [&](const Entry& entry) {
      return std::int64_t{entry.diagonal} - begin->diagonal >
             Spread::limit - std::int64_t{slice_rows};
    });
    slice.gathers += store_run({&*begin, static_cast<std::size_t>(end - begin)});
  }
  return slice;
}

std::uint32_t SliceMatrix::store_run(Span<const Entry> entries) {
  std::int32_t base = entries[0].offset();
  std::array<std::uint32_t, slice_rows> used{};
  for (const Entry& entry : entries) base = std::min(base, entry.offset()), ++used[entry.lane];
  const std::uint32_t count = *std::max_element(used.begin(), used.end());
  const std::size_t first_slot = slots_.size();
  slots_.resize(first_slot + count);
  offsets_.insert(offsets_.end(), {base, static_cast<std::int32_t>(count)});
  const std::size_t first_offset = offsets_.size();
  offsets_.resize(first_offset + count * Spread::size);
  used = {};
  for (const Entry& entry : entries) {
    const std::size_t k = used[entry.lane]++;
    slots_[first_slot + k].values[entry.lane] = entry.value;
    std::int32_t* const place = &offsets_[first_offset + k * Spread::size];
    Spread spread(place);
    spread.set(entry.lane, entry.offset() - base);
    spread.write(place);
  }
  return count;
}

SliceMatrix::Slice SliceMatrix::reuse_equal(const Slice& fresh) {
  // Equal offsets at the start make the runs of a known slice end where those of this one do.
  const std::size_t offset_count = offsets_.size() - fresh.first_offset;
  const auto content = [&](const Slice& slice) {
    return std::tuple(bytes_of(slots_, slice.first_slot, slice.diagonals + slice.gathers),
                      bytes_of(offsets_, slice.first_offset, offset_count), slice.diagonals);
  };
  const auto [values, offsets, diagonals] = content(fresh);
  const std::hash<std::string_view> hash;
  const std::size_t key = hash(values) + 31 * hash(offsets);
  const auto found = known_.find(key);
  if (found == known_.end() || content(found->second) != content(fresh)) {
    if (known_.size() < most_known_slices) known_.emplace(key, fresh);
    return fresh;
  }
  slots_.resize(fresh.first_slot);
  offsets_.resize(fresh.first_offset);
  return found->second;
}

void SliceMatrix::finish() {
  known_ = {};
  slices_.shrink_to_fit();
  if (slots_.size() > reserved_slots_) slots_ = huge_copy(slots_);
  offsets_ = huge_copy(offsets_);
}

std::size_t SliceMatrix::bytes() const {
  return slices_.size() * sizeof(Slice) + slots_.size() * sizeof(Slot) +
         offsets_.size() * sizeof(std::int32_t);
}

SparseRows SliceMatrix::to_rows() const {
  SparseRows rows;
  std::array<std::vector<std::pair<Index, double>>, slice_rows> lanes;
  for (std::size_t index = 0; index < slices_.size(); ++index) {
    for_each_lane(index, [&](std::ptrdiff_t row, std::ptrdiff_t column, double value) {
      if (value != 0) lanes[row % slice_rows].emplace_back(column, value);
    });
    for (auto& lane : lanes) {
      std::sort(lane.begin(), lane.end());
      for (const auto& [column, value] : lane) rows.add(column, value);
      if (rows.size() < rows_) rows.end_row();
      lane.clear();
    }
  }
  return rows;
}

}  // namespace ifrk
