#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <vector>

namespace ifrk {

inline constexpr std::size_t huge_page_bytes = 2 << 20;

/// Asks for huge pages under memory that has not been written yet. Where a large array is read in
/// a scattered order, finding the pages otherwise takes longer than fetching the values.
inline void prefer_huge_pages(const void* memory, std::size_t bytes) {
  const std::size_t skip = -reinterpret_cast<std::uintptr_t>(memory) % huge_page_bytes;
  if (bytes < skip + huge_page_bytes) return;
  madvise(const_cast<char*>(static_cast<const char*>(memory)) + skip,
          (bytes - skip) / huge_page_bytes * huge_page_bytes, MADV_HUGEPAGE);
}

template <class T>
void reserve_huge(std::vector<T>& values, std::size_t size) {
  values.reserve(size);
  prefer_huge_pages(values.data(), size * sizeof(T));
}

template <class T>
std::vector<T> huge_vector(std::size_t size, const T& value = {}) {
  std::vector<T> values;
  reserve_huge(values, size);
  values.assign(size, value);
  return values;
}

template <class T>
std::vector<T> huge_copy(const std::vector<T>& original) {
  std::vector<T> values;
  reserve_huge(values, original.size());
  values.assign(original.begin(), original.end());
  return values;
}

}  // namespace ifrk
