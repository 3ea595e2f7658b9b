#include "algebra/threads.h"

#include <sched.h>
#include <tbb/global_control.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <cmath>
#include <exception>
#include <memory>
#include <mutex>

#include "text/control_group.h"

namespace ifrk {
namespace {

struct Pool {
  static constexpr auto parallelism = tbb::global_control::max_allowed_parallelism;

  // deal.II has a limit too, at the number of cores, and TBB prints a warning if asked for more.
  explicit Pool(unsigned count)
      : threads(count),
        limit(parallelism, count),
        arena(static_cast<int>(tbb::global_control::active_value(parallelism))) {}

  unsigned threads;
  tbb::global_control limit;
  tbb::task_arena arena;
};

std::unique_ptr<Pool>& pool() {
  static auto instance = std::make_unique<Pool>(available_cores());
  return instance;
}

thread_local unsigned worker = 0;
thread_local bool in_task = false;

/// Marks this thread as a worker for as long as it lives.
class Employment {
 public:
  explicit Employment(unsigned index) { worker = index, in_task = true; }
  Employment(const Employment&) = delete;
  Employment& operator=(const Employment&) = delete;
  ~Employment() { worker = 0, in_task = false; }
};

}  // namespace

unsigned available_cores() {
  cpu_set_t allowed;
  double cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  static const double quota = std::ceil(control_group_limits().cores);
  cores = std::min(cores, quota);
  return static_cast<unsigned>(std::max(cores, 1.0));
}

void set_thread_count(unsigned threads) {
  pool().reset();
  pool() = std::make_unique<Pool>(std::max(threads, 1U));
}

unsigned thread_count() { return pool()->threads; }

unsigned thread_index() { return worker; }

void detail::run_tasks(std::size_t count, void (*task)(const void*, std::size_t),
                       const void* context) {
  if (count <= 1 || in_task || thread_count() == 1) {
    for (std::size_t i = 0; i < count; ++i) task(context, i);
    return;
  }
  std::mutex mutex;
  std::atomic<std::size_t> first_failed = count;
  std::exception_ptr failure;
  const auto run = [&](const tbb::blocked_range<std::size_t>& tasks) {
    const Employment employment(tbb::this_task_arena::current_thread_index());
    for (std::size_t i = tasks.begin(); i < tasks.end() && i < first_failed; ++i) {
      try {
        task(context, i);
      } catch (...) {
        const std::lock_guard lock(mutex);
        if (i < first_failed) first_failed = i, failure = std::current_exception();
      }
    }
  };
  pool()->arena.execute([&] { tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count), run); });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace ifrk
