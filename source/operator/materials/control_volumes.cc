#include "operator/materials/control_volumes.h"

#include <cmath>

#include "mesh/groups/regions.h"
#include "operator/domain/owned_nodes.h"

namespace ifrk {
namespace {

std::vector<Portion> portions_by_corners(const Domain& domain, const Coordinates& coordinates) {
  const Mesh& mesh = domain.mesh;
  const OwnedNodes owned(domain);
  Portions portions(mesh, owned.size());
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const auto parts = coordinates.corner_shares(mesh, cell);
    for (unsigned k = 0; k < corners_of(cell.type); ++k) {
      const Index node = mesh.node_of(cell.vertices[k]);
      if (owned.contains(node)) portions.add(owned.row(node), i, std::abs(parts[k]));
    }
  }
  return portions.list();
}

}  // namespace

Portions::Portions(const Mesh& mesh, std::size_t rows)
    : rows_(rows), zones_(zones_of(mesh)), entries_(rows) {}

void Portions::add(Index row, Index cell, double volume) {
  const Index zone = zones_[cell];
  Index at = row;
  while (entries_[at].zone != zone && entries_[at].zone != none) {
    if (entries_[at].next == none) {
      entries_[at].next = entries_.size();
      entries_.emplace_back();
    }
    at = entries_[at].next;
  }
  entries_[at].zone = zone;
  entries_[at].volume += volume;
}

std::vector<Portion> Portions::list() const {
  std::vector<Portion> portions;
  for (Index row = 0; row < rows_; ++row) {
    for (Index at = row; at != none; at = entries_[at].next) {
      if (entries_[at].volume > 0)
        portions.push_back({row, entries_[at].zone, entries_[at].volume});
    }
  }
  return portions;
}

std::vector<Portion> fractions_by_zone(const Domain& domain, const Operator& op) {
  const ControlVolumes plain;
  const ControlVolumes& known = op.control_volumes ? *op.control_volumes : plain;
  std::vector<Portion> portions =
      known.portions.empty() ? portions_by_corners(domain, known.coordinates) : known.portions;
  std::vector<double> sums(domain.owned.size());
  for (const Portion& portion : portions) sums[portion.row] += portion.volume;
  for (Portion& portion : portions) portion.volume /= sums[portion.row];
  return portions;
}

}  // namespace ifrk
