#include "operator/rows/numbering.h"

#include <algorithm>
#include <numeric>

#include "algebra/huge_pages.h"
#include "algebra/layout.h"
#include "algebra/ordering.h"
#include "operator/rows/row_inspection.h"

namespace ifrk {
namespace {

constexpr Index absent = std::numeric_limits<Index>::max();

void append_renumbered(const SparseRows& from, std::size_t row, const std::vector<Index>& positions,
                       SparseRows& to) {
  for (std::size_t k = 0; k < from.columns(row).size(); ++k) {
    to.add(positions[from.columns(row)[k]], from.values(row)[k]);
  }
  to.end_row();
}

}  // namespace

Numbering::Numbering(const Domain& domain, const Operator& op, const std::vector<Index>& places)
    : op_(op),
      places_(domain.owned.size()),
      positions_(huge_vector(domain.mesh.n_nodes(), absent)) {
  std::iota(places_.begin(), places_.end(), 0);
  for (const Index place : places_) positions_[domain.owned[place]] = place;
  if (domain.communicator.size() > 1) find_ghosts(domain);
  if (!domain.mesh.box()) reorder(domain, places);
}

void Numbering::find_ghosts(const Domain& domain) {
  const std::size_t size = places_.size();
  for (std::size_t begin = 0; begin < size; begin += row_batch) {
    const SparseRows batch = tidy_rows(op_, begin, std::min(size, begin + row_batch));
    for (std::size_t row = 0; row < batch.size(); ++row) {
      for (const Index node : batch.columns(row)) {
        if (positions_[node] != absent) continue;
        positions_[node] = 0;
        ghosts_.push_back(node);
      }
    }
  }
  std::sort(ghosts_.begin(), ghosts_.end(), [&](Index a, Index b) {
    return std::pair(domain.owners[a], a) < std::pair(domain.owners[b], b);
  });
  for (std::size_t i = 0; i < ghosts_.size(); ++i) positions_[ghosts_[i]] = first_ghost(size) + i;
}

void Numbering::reorder(const Domain& domain, const std::vector<Index>& places) {
  const std::size_t size = places_.size();
  unordered_ = tidy_rows(op_, 0, size);
  places_ = places;
  if (places_.empty()) {
    SparseRows local;
    local.reserve(size, unordered_->entries());
    for (std::size_t row = 0; row < size; ++row)
      append_renumbered(*unordered_, row, positions_, local);
    places_ = order_for_locality(local);
  }
  for (Index row = 0; row < size; ++row) positions_[domain.owned[places_[row]]] = row;
}

SparseRows Numbering::rows(std::size_t begin, std::size_t end) const {
  SparseRows result;
  const SparseRows batch = unordered_ ? SparseRows() : tidy_rows(op_, begin, end);
  for (std::size_t row = begin; unordered_ && row < end; ++row) {  // They lie far apart.
    __builtin_prefetch(unordered_->columns(places_[row]).data());
    __builtin_prefetch(unordered_->values(places_[row]).data());
  }
  for (std::size_t row = begin; row < end; ++row) {
    append_renumbered(unordered_ ? *unordered_ : batch, unordered_ ? places_[row] : row - begin,
                      positions_, result);
  }
  return result;
}

}  // namespace ifrk
