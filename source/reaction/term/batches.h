#pragma once

#include <algorithm>
#include <array>
#include <cstddef>

namespace ifrk {

/// Intermediate values of a reaction, on the stack.
using Batch = std::array<double, 256>;

/// Calls task(first, count) on consecutive runs that fit a Batch.
template <class Task>
void in_batches(std::size_t size, const Task& task) {
  constexpr std::size_t length = std::tuple_size_v<Batch>;
  for (std::size_t first = 0; first < size; first += length) {
    task(first, std::min(length, size - first));
  }
}

}  // namespace ifrk
