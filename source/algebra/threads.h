#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace ifrk {

/// The cores that this process may use, given its affinity and its control group's quota.
unsigned available_cores();
/// Until this is called, all available cores are used.
void set_thread_count(unsigned threads);
unsigned thread_count();
/// Inside a task: a number below thread_count() that no other running task has.
unsigned thread_index();

namespace detail {
void run_tasks(std::size_t count, void (*task)(const void*, std::size_t), const void* context);
}

/// Calls task(0) to task(count - 1). Idle threads take the tasks that are left and nobody spins at
/// a barrier, so a core that is busy with another program costs little. If tasks throw, the first
/// one's exception is passed on.
template <class Task>
void parallel_tasks(std::size_t count, const Task& task) {
  detail::run_tasks(
      count, [](const void* context, std::size_t i) { (*static_cast<const Task*>(context))(i); },
      &task);
}

inline std::size_t range_count(std::size_t size, std::size_t grain) {
  return (size + grain - 1) / grain;
}

/// Calls task(begin, end) on pieces of `grain` indices. The pieces do not depend on the number of
/// threads: sums kept by begin / grain and added in order give the same bytes every time.
template <class Task>
void parallel_ranges(std::size_t size, std::size_t grain, const Task& task) {
  parallel_tasks(range_count(size, grain),
                 [&](std::size_t i) { task(i * grain, std::min(size, (i + 1) * grain)); });
}

/// Calls make(begin, end) on such pieces on all threads, and use(result) on one result after the
/// other, while the next few are being made.
template <class Make, class Use>
void parallel_in_order(std::size_t size, std::size_t grain, const Make& make, const Use& use) {
  const std::size_t round = thread_count() == 1 ? 1 : 4 * thread_count();
  std::vector<std::invoke_result_t<Make, std::size_t, std::size_t>> made, making;
  for (std::size_t first = 0; first < size || !made.empty(); first += round * grain) {
    making.resize(first < size ? std::min(round, range_count(size - first, grain)) : 0);
    parallel_tasks(making.size() + 1, [&](std::size_t task) {
      if (task == 0) return void(std::for_each(made.begin(), made.end(), use));
      const std::size_t begin = first + (task - 1) * grain;
      making[task - 1] = make(begin, std::min(size, begin + grain));
    });
    made.swap(making);
  }
}

}  // namespace ifrk
