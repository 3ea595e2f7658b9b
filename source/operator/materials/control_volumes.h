#pragma once

#include <vector>

#include "ifrk/operator/operator.h"
#include "operator/materials/coefficient.h"
#include "operator/materials/coordinates.h"
#include "operator/materials/velocity.h"

namespace ifrk {

/// The part of a node's weight that lies in one zone. Rows are places in Domain::owned.
struct Portion {
  Index row;
  /// Any cell of the zone.
  Index cell;
  double volume;
};

/// The part of an outer face, or of a triangle cut from one, that bounds a node's volume.
struct Exposure {
  Index row;
  Cell face;
  double area;
};

/// What a diffusion operator knows about its nodes' volumes. Where a list is empty, cells and faces
/// are shared among their corners by their hat functions.
struct ControlVolumes {
  Coordinates coordinates;
  std::vector<Portion> portions;
  std::vector<Exposure> exposures;
  /// With a velocity: itself, and for each row what it carries into the mesh there, for a unit of
  /// u.
  std::optional<Velocity> velocity{};
  std::vector<double> intakes{};
  /// Whether all conductances on this rank are known to be finite and not negative.
  bool has_sound_links = false;
  /// Whether a triangle that has no exposures is shared by its circumcentre, as Voronoi cells do.
  bool shares_by_circumcentres = false;
  /// If the species lives on a part of the mesh: whether a face, by its vertices, belongs to it.
  std::function<bool(const std::vector<Index>&)> holds{};
  /// The zone of each cell, if a capacity that jumps has split those of the regions for `portions`.
  std::vector<Index> zones{};
};

/// For each cell the first of its zone: it has the same regions, and no jump of the capacity
/// between.
std::vector<Index> zones_for(const Coefficient& capacity, const Mesh& mesh);

/// Sums up portions.
class Portions {
 public:
  /// `zones` has for each cell the first of its zone.
  Portions(std::vector<Index> zones, std::size_t rows);

  void add(Index row, Index cell, double volume);
  /// What a row has in the zone of a cell.
  double of(Index row, Index cell) const;
  /// By rising row.
  std::vector<Portion> list() const;

 private:
  static constexpr Index none = std::numeric_limits<Index>::max();

  /// The first of them belong to the rows in order, and each leads to its row's next.
  struct Entry {
    Index zone = none;
    Index next = none;
    double volume = 0;
  };

  std::size_t rows_;
  std::vector<Index> zones_;
  std::vector<Entry> entries_;
};

/// The operator's portions, each as a fraction of its node's weight, by rising row.
std::vector<Portion> fractions_by_zone(const Domain& domain, const Operator& op);
std::vector<Portion> fractions_by_zone(const Domain& domain, const ControlVolumes* volumes);
/// The same as fractions of the node's weight times its capacity.
std::vector<Portion> fractions_of_capacity(const Domain& domain, const Operator& op,
                                           const Coefficient& capacity);
/// The mean of a capacity over each owned node.
std::vector<double> mean_over_nodes(const Domain& domain, const Operator& op,
                                    const Coefficient& capacity);
/// The fractions from the cells alone, with a row for every node of the mesh.
std::vector<Portion> fractions_by_corners(const Mesh& mesh);

/// The mean capacity of an owned node.
inline double capacity_of(const Operator& op, Index row) {
  return op.capacities.empty() ? 1 : op.capacities[row];
}

}  // namespace ifrk
