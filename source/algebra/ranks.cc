#include "algebra/ranks.h"

#include <sched.h>

#include <algorithm>
#include <iostream>
#include <numeric>
#include <thread>

#include "algebra/mpi.h"
#include "algebra/stopwatch.h"
#include "algebra/threads.h"
#include "ifrk/plugin/error.h"

namespace ifrk {
namespace {

constexpr int run_failed = 4;

/// An error that some rank has had, as every rank throws it.
struct SharedError : Error {
  explicit SharedError(const Failure& failure) : Error(failure.status, "", failure.message, "") {}
};

/// The failure of the lowest rank that has one.
Failure first_failure(const Communicator& ranks, Failure mine) {
  const int first = static_cast<int>(ranks.min(mine.status != 0 ? ranks.rank() : ranks.size()));
  if (first == ranks.size()) return {};
  mine.status = static_cast<int>(ranks.max(ranks.rank() == first ? mine.status : 0));
  broadcast(ranks, mine.message, first);
  return mine;
}

void print(const Failure& failure) { std::cerr << "error: " + failure.message + "\n"; }

bool completes_within(MPI_Request& request, double seconds) {
  for (const Stopwatch watch; watch.seconds() < seconds;) {
    int done = 0;
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

/// Some ranks are waiting for this one and will never learn of its failure. Each failed rank tells
/// those above it; the one that hears from nobody reports, and takes the job down.
void abort_with(const Failure& failure, const Communicator& ranks) {
  std::vector<MPI_Request> requests(ranks.size());
  for (int other = ranks.rank() + 1; other < ranks.size(); ++other) {
    MPI_Isend(nullptr, 0, MPI_BYTE, other, 0, raw(ranks), &requests[other]);
  }
  MPI_Request& from_below = requests[ranks.rank()];
  MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, raw(ranks), &from_below);
  if (completes_within(from_below, 1)) std::this_thread::sleep_for(std::chrono::minutes(1));
  print(failure);
  MPI_Abort(raw(ranks), failure.status);
}

}  // namespace

Failure current_failure() {
  try {
    throw;
  } catch (const Error& error) {
    return {error.exit_status(), error.what()};
  } catch (const std::bad_alloc&) {
    return {run_failed, "out of memory.\n  Use a smaller mesh, or more machines under mpirun."};
  } catch (const std::exception& error) {
    return {run_failed, error.what()};
  } catch (...) {
    return {run_failed, "a library or plug-in threw an exception of unknown type."};
  }
}

void together(const Communicator& ranks, const std::function<void()>& action) {
  if (ranks.size() == 1) return action();
  Failure failure;
  try {
    action();
  } catch (...) {
    failure = current_failure();
  }
  failure = first_failure(ranks, failure);
  if (failure.status != 0) throw SharedError(failure);
}

void on_first_rank(const Communicator& ranks, const std::function<void()>& action) {
  together(ranks, [&] {
    if (ranks.rank() == 0) action();
  });
}

void broadcast_bytes(const Communicator& ranks, void* bytes, std::size_t size, int root) {
  if (ranks.size() > 1) MPI_Bcast(bytes, static_cast<int>(size), MPI_BYTE, root, raw(ranks));
}

template <class T>
std::vector<T> gather(const Communicator& ranks, Span<const T> values) {
  if (ranks.size() == 1) return {values.begin(), values.end()};
  const int bytes = static_cast<int>(values.size() * sizeof(T));
  std::vector<int> sizes(ranks.size());
  MPI_Gather(&bytes, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, raw(ranks));
  std::vector<int> starts(ranks.size() + 1);
  std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
  std::vector<T> all(starts.back() / sizeof(T));
  MPI_Gatherv(values.data(), bytes, MPI_BYTE, all.data(), sizes.data(), starts.data(), MPI_BYTE, 0,
              raw(ranks));
  return all;
}

template std::vector<char> gather(const Communicator&, Span<const char>);
template std::vector<Index> gather(const Communicator&, Span<const Index>);
template std::vector<double> gather(const Communicator&, Span<const double>);

unsigned cores_for_this_rank(const Communicator& ranks) {
  if (ranks.size() == 1) return available_cores();
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(raw(ranks), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  int neighbours = 1;
  MPI_Comm_size(machine, &neighbours);
  cpu_set_t mine{};
  sched_getaffinity(0, sizeof mine, &mine);
  std::vector<cpu_set_t> all(neighbours);
  MPI_Allgather(&mine, sizeof mine, MPI_BYTE, all.data(), sizeof mine, MPI_BYTE, machine);
  MPI_Comm_free(&machine);

  // Fewer cores than the affinity allows means a quota, which all ranks of a machine draw on.
  const bool has_quota = static_cast<int>(available_cores()) < CPU_COUNT(&mine);
  const auto sharing = std::count_if(all.begin(), all.end(), [&](cpu_set_t common) {
    CPU_AND(&common, &common, &mine);
    return has_quota || CPU_COUNT(&common) > 0;
  });
  return std::max(1U, available_cores() / std::max(1U, static_cast<unsigned>(sharing)));
}

int run_to_common_end(const Communicator& ranks, const std::function<int()>& command) {
  // A channel of its own, so that a failed rank's calls never match those of the command.
  Communicator channel;
  if (ranks.size() > 1) {
    MPI_Comm copy = MPI_COMM_NULL;
    MPI_Comm_dup(raw(ranks), &copy);
    channel = Communicator(MPI_Comm_c2f(copy));
  }
  int status = 0;
  Failure failure;
  try {
    status = command();
  } catch (...) {
    failure = current_failure();
  }
  if (channel.size() > 1) {
    MPI_Request all_ended = MPI_REQUEST_NULL;
    MPI_Ibarrier(raw(channel), &all_ended);
    constexpr double patience = 3;
    if (!completes_within(all_ended, failure.status != 0 ? patience : infinity)) {
      abort_with(failure, channel);
    }
    failure = first_failure(channel, failure);
  }
  if (failure.status == 0) return status;
  if (ranks.rank() == 0) print(failure);
  return failure.status;
}

}  // namespace ifrk
