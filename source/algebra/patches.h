#pragma once

#include <algorithm>
#include <array>

#include "algebra/denormals.h"
#include "algebra/threads.h"
#include "ifrk/plugin/types.h"
#include "text/limits.h"

namespace ifrk {

/// The nodes in a patch: few enough that a pass works in the first-level cache.
inline constexpr std::size_t patch_size = 512;
inline constexpr std::size_t task_size = 16 * patch_size;

/// Calls visit(task, first node, size) for every patch, on all threads. The patches of a task come
/// in order on one thread, so sums kept for each task do not depend on the threads.
template <class Visit>
void for_each_patch(std::size_t nodes, const Visit& visit) {
  parallel_ranges(nodes, task_size, [&](std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    for (std::size_t first = begin; first < end; first += patch_size) {
      visit(begin / task_size, first, std::min(patch_size, end - first));
    }
  });
}

/// Those of some rising rows that lie in a patch.
inline Span<const Index> rows_within(Span<const Index> rows, std::size_t first, std::size_t size) {
  const Index* const begin = std::lower_bound(rows.begin(), rows.end(), first);
  const Index* const end = std::lower_bound(begin, rows.end(), first + size);
  return {begin, static_cast<std::size_t>(end - begin)};
}

/// The components of a field from some node on.
class Components {
 public:
  Components(Columns columns, std::size_t first) : count_(columns.size()) {
    for (std::size_t c = 0; c < count_; ++c) pointers_[c] = columns[c] + first;
  }

  double* const* data() const { return pointers_.data(); }
  std::size_t size() const { return count_; }
  double* operator[](std::size_t component) const { return pointers_[component]; }

 private:
  std::array<double*, limits::components> pointers_;
  std::size_t count_;
};

}  // namespace ifrk
