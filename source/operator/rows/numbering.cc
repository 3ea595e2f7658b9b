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

Numbering::Numbering(const Domain& domain, const Operator& op, std::size_t entries,
                     const std::vector<Index>& places)
    : op_(op),
      places_(domain.owned.size()),
      positions_(huge_vector(domain.mesh.n_nodes(), absent)) {
  std::iota(places_.begin(), places_.end(), 0);
  for (const Index place : places_) positions_[domain.owned[place]] = place;
  if (domain.communicator.size() > 1) find_ghosts(domain);
  if (!domain.mesh.box()) reorder(domain, entries, places);
}

void Numbering::find_ghosts(const Domain& domain) {
  const std::size_t size = places_.size();
  for_each_row(op_, [&](std::size_t, Span<const Index> columns, Span<const double>) {
    for (const Index node : columns) {
      if (positions_[node] != absent) continue;
      positions_[node] = 0;
      ghosts_.push_back(node);
    }
  });
  std::sort(ghosts_.begin(), ghosts_.end(), [&](Index a, Index b) {
    return std::pair(domain.owners[a], a) < std::pair(domain.owners[b], b);
  });
  for (std::size_t i = 0; i < ghosts_.size(); ++i) positions_[ghosts_[i]] = first_ghost(size) + i;
}

void Numbering::reorder(const Domain& domain, std::size_t entries,
                        const std::vector<Index>& places) {
  const std::size_t size = places_.size();
  SparseRows& rows = unordered_.emplace();
  rows.reserve(size, entries);
  for_each_row(op_, [&](std::size_t, Span<const Index> columns, Span<const double> values) {
    for (std::size_t k = 0; k < columns.size(); ++k) rows.add(positions_[columns[k]], values[k]);
    rows.end_row();
  });
  places_ = places.empty() ? order_for_locality(rows) : places;
  moves_.resize(first_ghost(size) + ghosts_.size());
  std::iota(moves_.begin(), moves_.end(), 0);
  for (Index row = 0; row < size; ++row)
    positions_[domain.owned[places_[row]]] = moves_[places_[row]] = row;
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
                      unordered_ ? moves_ : positions_, result);
  }
  return result;
}

}  // namespace ifrk
