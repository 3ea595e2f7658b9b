#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "algebra/threads.h"
#include "ifrk/plugin/types.h"

namespace ifrk {

/// Values sorted into numbered buckets, on all threads.
template <class T>
class Buckets {
 public:
  Buckets() = default;

  /// Calls find(begin, end, put) on pieces of `items` numbers, which calls put(bucket, value). A
  /// bucket has its values in the order of the items.
  template <class Find>
  Buckets(std::size_t count, std::size_t items, const Find& find) {
    while (count >> shift_ >= most_shelves) ++shift_;
    shelves_.resize((count >> shift_) + 1);
    const std::size_t grain = items / most_tasks + 1;
    std::vector<std::vector<Found>> found(range_count(items, grain) * shelves_.size());
    parallel_ranges(items, grain, [&](std::size_t begin, std::size_t end) {
      std::vector<Found>* const mine = &found[begin / grain * shelves_.size()];
      find(begin, end, [&](std::size_t bucket, const T& value) {
        mine[bucket >> shift_].push_back({within_shelf(bucket), value});
      });
    });
    parallel_tasks(shelves_.size(), [&](std::size_t shelf) {
      std::vector<std::size_t>& starts = shelves_[shelf].starts;
      starts.resize((std::size_t{1} << shift_) + 2);
      for (std::size_t k = shelf; k < found.size(); k += shelves_.size()) {
        for (const Found& entry : found[k]) ++starts[entry.bucket + 2];
      }
      std::partial_sum(starts.begin(), starts.end(), starts.begin());
      shelves_[shelf].values.resize(starts.back());
      for (std::size_t k = shelf; k < found.size(); k += shelves_.size()) {
        for (const Found& entry : std::exchange(found[k], {}))
          shelves_[shelf].values[starts[entry.bucket + 1]++] = entry.value;
      }
    });
  }

  Span<const T> operator[](std::size_t bucket) const {
    const Shelf& shelf = shelves_[bucket >> shift_];
    const std::size_t* const start = &shelf.starts[within_shelf(bucket)];
    return {shelf.values.data() + start[0], start[1] - start[0]};
  }

 private:
  static constexpr std::size_t most_shelves = 64;
  static constexpr std::size_t most_tasks = 32;

  struct Found {
    Index bucket;
    T value;
  };
  /// Consecutive buckets, few enough for one task to sort in the cache.
  struct Shelf {
    std::vector<std::size_t> starts;
    std::vector<T> values;
  };

  Index within_shelf(std::size_t bucket) const { return bucket & ((std::size_t{1} << shift_) - 1); }

  unsigned shift_ = 0;
  std::vector<Shelf> shelves_;
};

}  // namespace ifrk
