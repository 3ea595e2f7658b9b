#include "algebra/bands.h"

#include <algorithm>
#include <numeric>

namespace ifrk {
namespace {

constexpr std::size_t least_band_slices = 32;
constexpr std::size_t task_slices = 512;

struct Couplings {
  std::vector<bool> on_rim;
  /// The last slice that reads this one or is read by it.
  std::vector<std::size_t> reach;
};

void find_couplings(const SliceMatrix& matrix, Couplings& found) {
  const std::size_t count = matrix.slices().size();
  for (std::size_t slice = 0; slice < count; ++slice) {
    matrix.for_each_lane(slice, [&](std::ptrdiff_t, std::ptrdiff_t column, double) {
      if (column < 0) return;
      const std::size_t other = column / slice_rows;
      const auto [first, last] = std::minmax(slice, other);
      if (other > count) {
        found.on_rim[slice] = true;
      } else if (other < count && last - first > count / 2) {
        found.on_rim[slice] = found.on_rim[other] = true;
      } else if (other < count) {
        found.reach[first] = std::max(found.reach[first], last);
      }
    });
  }
}

}  // namespace

Bands::Bands(const std::vector<const SliceMatrix*>& matrices, const std::vector<Index>& sent_rows) {
  const std::size_t count = matrices.front()->slices().size();
  Couplings couplings{std::vector<bool>(count), std::vector<std::size_t>(count)};
  for (const Index row : sent_rows) couplings.on_rim[row / slice_rows] = true;
  for (const SliceMatrix* matrix : matrices) find_couplings(*matrix, couplings);
  const auto touches_rim = [&](const SliceRange& range) {
    const auto first = couplings.on_rim.begin();
    return std::find(first + range.begin, first + range.end, true) != first + range.end;
  };

  for (std::size_t begin = 0, reach = 0; begin < count; begin = ranges.back().end) {
    ranges.push_back({begin, std::min(count, std::max(reach + 1, begin + least_band_slices))});
    reach = *std::max_element(couplings.reach.begin() + begin,
                              couplings.reach.begin() + ranges.back().end);
  }

  const std::size_t no_rim = std::numeric_limits<Index>::max();
  for (const SliceRange& range : ranges) rim_distance.push_back(touches_rim(range) ? 0 : no_rim);
  for (std::size_t b = 1; b < ranges.size(); ++b) {
    rim_distance[b] = std::min(rim_distance[b], rim_distance[b - 1] + 1);
  }
  for (std::size_t b = ranges.size(); b-- > 1;) {
    rim_distance[b - 1] = std::min(rim_distance[b - 1], rim_distance[b] + 1);
  }
  by_rim_distance.resize(ranges.size());
  std::iota(by_rim_distance.begin(), by_rim_distance.end(), 0);
  std::stable_sort(by_rim_distance.begin(), by_rim_distance.end(),
                   [&](std::size_t a, std::size_t b) { return rim_distance[a] < rim_distance[b]; });

  for (std::size_t begin = 0; begin < count; begin += task_slices) {
    const SliceRange task{begin, std::min(count, begin + task_slices)};
    (touches_rim(task) ? rim_tasks : inner_tasks).push_back(task);
  }
}

}  // namespace ifrk
