#pragma once

#include <boost/container/small_vector.hpp>

#include "algebra/patches.h"
#include "system/system.h"

namespace ifrk {

/// Sums over the nodes of all ranks, to which visit(first, size, sums) adds a patch. They do not
/// depend on the number of threads.
template <std::size_t count, class Visit>
std::array<double, count> sum_over_patches(const System& system, const Visit& visit) {
  boost::container::small_vector<std::array<double, count>, 64> of_tasks(
      range_count(system.rows(), task_size));
  for_each_patch(system.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    visit(first, size, of_tasks[task]);
  });
  std::array<double, count> total{};
  for (const std::array<double, count>& sums : of_tasks) {
    for (std::size_t k = 0; k < count; ++k) total[k] += sums[k];
  }
  system.ranks().sum_each(total);
  return total;
}

}  // namespace ifrk
