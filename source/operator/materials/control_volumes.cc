#include "operator/materials/control_volumes.h"

#include <cmath>

#include "mesh/groups/regions.h"
#include "operator/domain/owned_nodes.h"

namespace ifrk {
namespace {

/// For the nodes that are `owned`, or for all.
std::vector<Portion> portions_by_corners(const Mesh& mesh, std::vector<Index> zones,
                                         const OwnedNodes* owned, const Coordinates& coordinates) {
  Portions portions(std::move(zones), owned != nullptr ? owned->size() : mesh.n_nodes());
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

/// For each portion, the value at its node.
std::vector<double> values_at_nodes(const std::vector<Portion>& portions, const Domain& domain,
                                    const Coefficient& capacity) {
  const std::vector<Index> materials = capacity.materials(domain.mesh);
  std::vector<double> values(portions.size());
  for (Index entry = 0; entry < capacity.entries().size(); ++entry) {
    std::vector<std::size_t> chosen;
    std::vector<Point> points;
    for (std::size_t k = 0; k < portions.size(); ++k) {
      if (materials[portions[k].cell] != entry) continue;
      chosen.push_back(k);
      points.push_back(domain.mesh.position(domain.owned[portions[k].row]));
    }
    const std::vector<double> found = capacity.evaluate(entry, points);
    for (std::size_t k = 0; k < chosen.size(); ++k) values[chosen[k]] = found[k];
  }
  return values;
}

/// The fractions of the nodes, each times the mean of its cells' values at their centres.
std::vector<Portion> weighted_by_cells(const Domain& domain, const ControlVolumes& volumes,
                                       const Coefficient& capacity) {
  const Mesh& mesh = domain.mesh;
  const OwnedNodes owned(domain);
  const std::vector<double> values = capacity.at_centres(mesh);
  const std::vector<Index> zones = volumes.zones.empty() ? zones_of(mesh) : volumes.zones;
  Portions sizes(zones, owned.size());
  Portions contents(zones, owned.size());
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const auto parts = volumes.coordinates.corner_shares(mesh, cell);
    for (unsigned k = 0; k < corners_of(cell.type); ++k) {
      const Index node = mesh.node_of(cell.vertices[k]);
      if (!owned.contains(node)) continue;
      sizes.add(owned.row(node), i, std::abs(parts[k]));
      contents.add(owned.row(node), i, std::abs(parts[k]) * values[i]);
    }
  }
  std::vector<Portion> portions =
      as_fractions(volumes.portions.empty() ? sizes.list() : volumes.portions);
  for (auto& [row, cell, fraction] : portions) {
    const double size = sizes.of(row, cell);
    fraction *= size > 0 ? contents.of(row, cell) / size : values[cell];
  }
  return portions;
}

std::vector<Portion> weighted_fractions(const Domain& domain, const Operator& op,
                                        const Coefficient& capacity) {
  if (capacity.jumps_in_formula()) {
    const ControlVolumes plain;
    return weighted_by_cells(domain, op.control_volumes ? *op.control_volumes : plain, capacity);
  }
  std::vector<Portion> portions = fractions_by_zone(domain, op);
  const std::vector<double> values = values_at_nodes(portions, domain, capacity);
  for (std::size_t k = 0; k < portions.size(); ++k) portions[k].volume *= values[k];
  return portions;
}

}  // namespace

std::vector<Index> zones_for(const Coefficient& capacity, const Mesh& mesh) {
  return capacity.is_taken_at_centres() ? capacity.split_at_jumps(zones_of(mesh), mesh)
                                        : zones_of(mesh);
}

Portions::Portions(std::vector<Index> zones, std::size_t rows)
    : rows_(rows), zones_(std::move(zones)), entries_(rows) {}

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

double Portions::of(Index row, Index cell) const {
  Index at = row;
  while (at != none && entries_[at].zone != zones_[cell]) at = entries_[at].next;
  return at == none ? 0 : entries_[at].volume;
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
  return as_fractions(
      portions_by_corners(domain.mesh, zones_of(domain.mesh), &owned,
                          volumes != nullptr ? volumes->coordinates : Coordinates()));
}

std::vector<Portion> fractions_of_capacity(const Domain& domain, const Operator& op,
                                           const Coefficient& capacity) {
  return capacity.can_jump() ? as_fractions(weighted_fractions(domain, op, capacity))
                             : fractions_by_zone(domain, op);
}

std::vector<double> mean_over_nodes(const Domain& domain, const Operator& op,
                                    const Coefficient& capacity) {
  std::vector<double> means(domain.owned.size());
  for (const Portion& portion : weighted_fractions(domain, op, capacity))
    means[portion.row] += portion.volume;
  return means;
}

std::vector<Portion> fractions_by_corners(const Mesh& mesh) {
  return as_fractions(portions_by_corners(mesh, zones_of(mesh), nullptr, {}));
}

}  // namespace ifrk
