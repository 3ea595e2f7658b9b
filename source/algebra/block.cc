#include "ifrk/algebra/block.h"

#include <algorithm>
#include <cstdlib>
#include <new>

#include "algebra/huge_pages.h"
#include "algebra/layout.h"

namespace ifrk {

Block::Block(std::size_t rows, std::size_t columns) : rows_(rows) {
  std::size_t lines = padded(rows) / slice_rows + 1;
  // Loads wait for earlier stores to the same place in another page, so columns are staggered.
  constexpr std::size_t page_lines = 64;
  while (lines > page_lines && lines % page_lines != 17) ++lines;
  const std::size_t stride = lines * slice_rows;
  const std::size_t count = stride * columns + slice_rows;
  const std::size_t bytes = count * sizeof(double);
  void* memory = nullptr;
  if (posix_memalign(&memory, bytes >= huge_page_bytes ? huge_page_bytes : 64, bytes) != 0)
    throw std::bad_alloc();
  memory_.reset(static_cast<double*>(memory));
  prefer_huge_pages(memory, bytes);
  std::fill_n(memory_.get(), count, 0.0);
  for (std::size_t j = 0; j < columns; ++j) {
    columns_.push_back(memory_.get() + slice_rows + j * stride);
  }
}

void Block::Release::operator()(double* memory) const { std::free(memory); }

}  // namespace ifrk
