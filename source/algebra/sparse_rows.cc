#include "ifrk/algebra/sparse_rows.h"

#include "algebra/huge_pages.h"

namespace ifrk {

void SparseRows::reserve(std::size_t rows, std::size_t entries) {
  reserve_huge(starts_, rows + 1);
  reserve_huge(columns_, entries);
  reserve_huge(values_, entries);
}

}  // namespace ifrk
