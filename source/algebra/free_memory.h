#pragma once

#include <malloc.h>

#include <cstddef>

namespace ifrk {

/// A mesh and its assembly are many small blocks, which malloc holds on to once they are free.
inline void release_free_memory(std::size_t nodes) {
  // A trim walks the whole heap, which may be another program's, and a smaller mesh frees little.
  constexpr std::size_t nodes_worth_trimming = 10000;
  if (nodes > nodes_worth_trimming) malloc_trim(0);
}

}  // namespace ifrk
