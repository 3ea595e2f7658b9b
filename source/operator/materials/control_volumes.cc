#include "operator/materials/control_volumes.h"

#include <cmath>

#include "mesh/groups/regions.h"
#include "operator/domain/owned_nodes.h"

namespace ifrk {
namespace {

/// For the nodes that are `owned`, or for all.
std::vector<Portion> portions_by_corners(const Mesh& mesh, const OwnedNodes* owned,
                                         const Coordinates& coordinates) {
  Portions portions(mesh, owned != nullptr ? owned->size() : mesh.n_nodes());
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const auto parts = coordinates.corner_shares(mesh, cell);
    for (unsigned k = 0; k < corners_of(cell.type); ++k) {
      const Index node = mesh.node_of(cell.vertices[k]);
      if (owned != nullptr && !owned->contains(node)) continue;
      portions.add(owned != nullptr ? owned->row(node) : node, i, std::abs(parts[k]));
    }
  }
  return portions.list();
}

std::vector<Portion> as_fractions(std::vector<Portion> portions) {
  std::vector<double> sums(portions.empty() ? 0 : portions.back().row + 1);
  for (const Portion& portion : portions) sums[portion.row] += portion.volume;
  for (Portion& portion : portions) portion.volume /= sums[portion.row];
  return portions;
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
  return fractions_by_zone(domain, op.control_volumes.get());
}

std::vector<Portion> fractions_by_zone(const Domain& domain, const ControlVolumes* volumes) {
  if (volumes != nullptr && !volumes->portions.empty()) return as_fractions(volumes->portions);
  const OwnedNodes owned(domain);
  return as_fractions(portions_by_corners(
      domain.mesh, &owned, volumes != nullptr ? volumes->coordinates : Coordinates()));
}

std::vector<Portion> fractions_of_capacity(const Domain& domain, const Operator& op,
                                           const Coefficient& capacity) {
  std::vector<Portion> portions = fractions_by_zone(domain, op);
  if (!capacity.by_region()) return portions;
  const std::vector<Index> materials = capacity.materials(domain.mesh);
  for (Index entry = 0; entry < capacity.entries().size(); ++entry) {
    std::vector<Portion*> chosen;
    std::vector<Point> points;
    for (Portion& portion : portions) {
      if (materials[portion.cell] != entry) continue;
      chosen.push_back(&portion);
      points.push_back(domain.mesh.position(domain.owned[portion.row]));
    }
    const std::vector<double> values = capacity.evaluate(entry, points);
    for (std::size_t k = 0; k < chosen.size(); ++k) chosen[k]->volume *= values[k];
  }
  return as_fractions(std::move(portions));
}

std::vector<Portion> fractions_by_corners(const Mesh& mesh) {
  return as_fractions(portions_by_corners(mesh, nullptr, {}));
}

}  // namespace ifrk
