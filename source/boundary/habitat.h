#pragma once

#include "boundary/faces.h"
#include "mesh/groups/local_formula.h"
#include "operator/materials/control_volumes.h"
#include "text/placed.h"

namespace ifrk {

/// Where a species lives: all cells, some regions, or some boundaries. Its operator is built on a
/// mesh of that place alone, and then lifted to the whole mesh, where boundaries have their names.
class Habitat : public std::enable_shared_from_this<Habitat> {
 public:
  /// The key Lives on, from a species' own section. Empty for all cells.
  static Placed<std::string> read(const Parameters& own);
  /// Lists the key, for a species called NAME.
  static void declare(const Parameters& root);

  /// `whole` outlives all calls but those of `holds`. It has no mere piece of a mesh unless the
  /// label is empty.
  Habitat(Domain& whole, const Placed<std::string>& label, const Coordinates& coordinates);

  bool is_whole() const { return !own_; }
  bool is_surface() const { return is_surface_; }
  /// Whether it is some points of a line. Its domain then has the whole mesh, but owns only those.
  bool has_no_cells() const { return is_surface_ && whole_.mesh.dimension() == 1; }
  /// The mesh of the place, with these of the whole's nodes fixed until the next call.
  const Domain& domain(const std::vector<Index>& fixed);
  /// The numbers in the whole of that domain's owned nodes.
  std::vector<Index> owned_nodes() const;

  bool holds(Index node) const { return is_whole() || own_nodes_[node] != absent; }
  /// Whether these vertices lie in one of its cells.
  bool holds(const FaceVertices& face) const;
  /// Those of a boundary's vertices that are its own. A region has none where the boundary only
  /// touches it from outside.
  std::vector<Index> own_vertices(const std::vector<Index>& vertices,
                                  const std::vector<FaceVertices>& faces) const;
  /// Whether any of its cells is on this side of a joint.
  bool lies_on(JointSide side, const std::vector<JointSide>& sides) const;
  /// The faces of its own cells that have no neighbour among them.
  std::vector<FaceVertices> rim() const;
  std::vector<Index> absent_nodes() const;
  /// For the user, if some of its cells are joined by a mere corner or edge; else empty.
  std::string warning_of_corners(const std::string& place) const;

  /// How all species share cells and faces among the nodes once their places differ, so that what
  /// one loses is what another gains.
  enum class Faces { by_hats, by_circumcentres };
  /// Gives an operator of its own domain those shares, and keeps its conductances.
  void share_alike(Operator& op, Faces faces) const;

  /// From its own domain to the whole. Rows and values stand for the owned nodes.
  Operator lifted(const Operator& op) const;
  SparseRows lifted(SparseRows rows) const;
  std::vector<double> lifted(std::vector<double> values, double elsewhere) const;
  LocalFormula lifted(LocalFormula local) const;

 private:
  static constexpr Index absent = std::numeric_limits<Index>::max();

  void take_regions(std::vector<Index> cells);
  void take_boundaries(const Placed<std::string>& label);
  void take_mesh(MeshData data, const std::vector<Point>& shifts);
  void own(Mesh mesh, std::vector<int> owners);
  std::vector<double> areas(const ControlVolumes& volumes) const;
  std::vector<Portion> portions() const;

  Domain& whole_;
  Mesh mesh_;
  Coordinates coordinates_;
  bool is_surface_ = false;
  Placed<std::string> boundaries_;
  std::optional<Domain> own_;
  /// Its cells: those of the whole by their numbers, or its faces.
  std::vector<Index> cells_;
  std::vector<FaceVertices> faces_;
  /// The numbers in the whole of its vertices and nodes, and the places there of its owned nodes.
  std::vector<Index> vertices_;
  std::vector<Index> nodes_;
  std::vector<Index> places_;
  /// For each node of the whole: its own number, and its own cells.
  std::vector<Index> own_nodes_;
  std::vector<std::vector<Index>> cells_at_;
};

}  // namespace ifrk
