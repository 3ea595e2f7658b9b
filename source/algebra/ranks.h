#pragma once

#include <functional>
#include <string>
#include <vector>

#include "ifrk/algebra/communicator.h"

namespace ifrk {

struct Failure {
  int status = 0;
  std::string message;
};

/// The status and message of the exception that is being handled.
Failure current_failure();

/// Runs `action`, which must not communicate, on every rank. If it throws on any, all throw.
void together(const Communicator& ranks, const std::function<void()>& action);
/// The same with `action` on rank 0 alone.
void on_first_rank(const Communicator& ranks, const std::function<void()>& action);

void broadcast_bytes(const Communicator& ranks, void* bytes, std::size_t size, int root = 0);

/// Gives all ranks the string or vector that `root` has.
template <class Container>
void broadcast(const Communicator& ranks, Container& values, int root = 0) {
  std::size_t size = values.size();
  broadcast_bytes(ranks, &size, sizeof size, root);
  values.resize(size);
  broadcast_bytes(ranks, values.data(), size * sizeof *values.data(), root);
}

/// On rank 0, the values of all ranks in their order. T is char, Index or double.
template <class T>
std::vector<T> gather(const Communicator& ranks, Span<const T> values);

/// This rank's share of the cores that it has in common with others on its machine.
unsigned cores_for_this_rank(const Communicator& ranks);

/// Runs `command` on every rank and returns its exit status. If it throws on some ranks, one of
/// them prints its message and all end with its status, even those that wait in a collective call.
int run_to_common_end(const Communicator& ranks, const std::function<int()>& command);

}  // namespace ifrk
