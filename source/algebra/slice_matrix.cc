#include "algebra/slice_matrix.h"

#include <algorithm>
#include <string_view>

namespace ifrk {
namespace {

/// A gather slot takes about as long as this many diagonal ones.
constexpr std::size_t gather_cost = 2;
/// Gather slots for each slice. A plane mesh has fewer, and a solid more.
constexpr std::size_t many_gathers = 6;
/// More kinds of slice than a box has.
constexpr std::size_t most_known_slices = 1 << 14;

template <class T>
std::string_view bytes_of(const std::vector<T>& values, std::size_t first, std::size_t count) {
  return {reinterpret_cast<const char*>(values.data() + first), count * sizeof(T)};
}

}  // namespace

void SliceMatrix::append(const SparseRows& rows) {
  std::vector<Entry> entries;
  for (std::size_t first = 0; first < rows.size(); first += slice_rows) {
    entries.clear();
    for (std::uint32_t lane = 0; lane < slice_rows && first + lane < rows.size(); ++lane, ++rows_) {
      const Span<const Index> columns = rows.columns(first + lane);
      for (std::size_t k = 0; k < columns.size(); ++k) {
        entries.push_back(
            {static_cast<std::int32_t>(std::int64_t{columns[k]} - static_cast<std::int64_t>(rows_)),
             lane, rows.values(first + lane)[k]});
      }
    }
    slices_.push_back(reuse_equal(store(entries)));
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
    cost += gather_cost * *std::max_element(left.begin(), left.end());
    if (cost < least_cost) least_cost = cost, fill = trial;
  }

  Slice slice{static_cast<std::uint32_t>(slots_.size()),
              static_cast<std::uint32_t>(offsets_.size())};
  for_each_diagonal([&](Span<const Entry> diagonal) {
    if (diagonal.size() < fill) return;
    ++slice.diagonals;
    offsets_.push_back(diagonal[0].diagonal);
    slots_.emplace_back();
    for (const Entry& entry : diagonal) slots_.back().values[entry.lane] = entry.value;
  });
  std::array<std::uint32_t, slice_rows> used{};
  for_each_diagonal([&](Span<const Entry> diagonal) {
    if (diagonal.size() >= fill) return;
    for (const Entry& entry : diagonal) {
      const std::size_t k = used[entry.lane]++;
      if (k == slice.gathers) {
        ++slice.gathers;
        slots_.emplace_back();
        offsets_.resize(offsets_.size() + slice_rows, 0);
      }
      slots_[slice.first_slot + slice.diagonals + k].values[entry.lane] = entry.value;
      offsets_[slice.first_offset + slice.diagonals + k * slice_rows + entry.lane] =
          entry.diagonal + static_cast<std::int32_t>(entry.lane);
    }
  });
  return slice;
}

SliceMatrix::Slice SliceMatrix::reuse_equal(const Slice& fresh) {
  const auto content = [&](const Slice& slice) {
    return std::pair(
        bytes_of(slots_, slice.first_slot, slice.diagonals + slice.gathers),
        bytes_of(offsets_, slice.first_offset, slice.diagonals + slice_rows * slice.gathers));
  };
  const auto [values, offsets] = content(fresh);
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
  slots_.shrink_to_fit();
  offsets_.shrink_to_fit();

  std::size_t gathers = 0;
  for (const Slice& slice : slices_) gathers += slice.gathers;
  if (gathers < many_gathers * slices_.size()) return;
  for (const Slice& slice : slices_) {
    const std::int32_t* first = offsets_.data() + slice.first_offset + slice.diagonals;
    const auto [least, greatest] = std::minmax_element(first, first + slice_rows * slice.gathers);
    const auto row = static_cast<Index>(reach_.size() * slice_rows);
    reach_.push_back(slice.gathers > 0 ? std::pair<Index, Index>(row + *least, row + *greatest)
                                       : std::pair(row, row));
  }
}

SliceMatrix::Window SliceMatrix::window(SliceRange slices) const {
  if (reach_.empty()) return {};
  Window window{slices.begin * slice_rows, slices.end * slice_rows};
  for (std::size_t index = slices.begin; index < slices.end; ++index) {
    window.begin = std::min<std::size_t>(window.begin, reach_[index].first);
    window.end = std::max<std::size_t>(window.end, reach_[index].second + 1);
    window.gathers += slices_[index].gathers;
  }
  window.begin = window.begin / slice_rows * slice_rows;
  window.end = padded(window.end);
  return window;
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
