#include "simulation/problem.h"

#include <numeric>

#include "data/fields/load_data.h"
#include "mesh/construction/choose_mesh.h"
#include "mesh/construction/reshaping.h"
#include "mesh/distribution/dealing.h"
#include "mesh/geometry/mesh_lengths.h"
#include "output/measures/measures.h"
#include "simulation/mesh_warnings.h"
#include "system/equations.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

const Parameters& with_data(const Parameters& root) {
  load_data(root);
  return root;
}

/// A box costs nothing to describe, so its first large allocation would be a vector.
void require_room_for_vectors(const Mesh& mesh, unsigned components, int ranks,
                              const Parameters& root) {
  constexpr double vectors = 10;
  constexpr double tables = 2 * sizeof(Index) + sizeof(double);
  const double bytes_a_node = tables + vectors * components * sizeof(double);
  limits::require_memory(bytes_a_node * mesh.n_nodes() / ranks,
                         root.place(mesh.box() ? "Mesh/Box/Cells" : "Mesh/Model"),
                         concat("a run on ", mesh.n_nodes(), " nodes"),
                         "Use fewer cells, or more machines under mpirun.");
}

}  // namespace

std::string describe(const MeshSummary& mesh) {
  if (mesh.dimension == 0) return concat(mesh.nodes, " nodes without cells");
  const std::string space =
      mesh.space_dimension == mesh.dimension ? "" : concat(" in ", mesh.space_dimension, "D space");
  return concat(mesh.nodes, " nodes, ", mesh.cells, " cells, ", mesh.dimension, "D", space,
                ", measure ", mesh.measure);
}

Problem::Problem(const Parameters& root, const Communicator& ranks, bool take_pieces)
    : settings(with_data(root)) {
  const Equations equations(root);
  try {
    if (take_pieces && ranks.size() > 1 && equations.works_on_pieces()) {
      Pieces pieces;
      Mesh piece = MeshChoice(root).build_piece(
          ranks, [&](const Extent& extent) { fit_data_to(extent, root); }, pieces);
      discretise(root, equations, std::move(piece), pieces, ranks);
      return;
    }
  } catch (const NeedsWholeMesh&) {
    domain.reset();
    warnings.clear();
  }
  std::optional<Mesh> whole = equations.own_mesh();
  if (whole) {
    fit_data_to(extent_of(*whole), root);
  } else {
    const MeshChoice choice(root);
    whole = choice.build();
    fit_data_to(extent_of(*whole), root);
    whole = choice.cut(*whole);
  }
  discretise(root, equations, *whole, examine_pieces(*whole), ranks);
}

void Problem::discretise(const Parameters& root, const Equations& equations, Mesh own,
                         const Pieces& pieces, const Communicator& ranks) {
  require_room_for_vectors(own, equations.width(), own.piece() != nullptr ? 1 : ranks.size(), root);
  notes = own.notes();
  if (!pieces.note.empty()) notes.push_back(pieces.note);
  if (!pieces.warning.empty()) warnings.push_back(pieces.warning);
  const Mesh& held = domain.emplace(std::move(own), ranks).mesh;
  const MeasureSettings measures(root);
  domain->by_region = measures.use_regions(held);
  Equations::Discretised discretised = equations.discretise(*domain, measures.flows);
  volumes = std::move(discretised.volumes);
  flows = std::move(discretised.flows);
  warnings.insert(warnings.end(), discretised.warnings.begin(), discretised.warnings.end());
  for (std::string& warning : mesh_warnings(root, *domain, settings.end.value))
    warnings.push_back(std::move(warning));
  system = std::move(discretised.system);
  initial = std::move(discretised.initial);
  notes.insert(notes.end(), discretised.notes.begin(), discretised.notes.end());
  mesh = {held.dimension(), held.space_dimension(), whole_of(held).n_cells, whole_node_count(held),
          system.volume()};
}

std::vector<double> by_node(const LinearOperator& op, const std::vector<double>& by_row) {
  return std::move(op.to_field(std::array{by_row.data()}).front());
}

std::vector<std::optional<std::vector<double>>> own_weights(const System& system) {
  std::vector<std::optional<std::vector<double>>> weights(system.mesh_volumes ? system.width() : 0);
  for (std::size_t c = 0; c < weights.size(); ++c) {
    if (system.unknowns[c].rows) weights[c] = by_node(system.op(), system.op(c).volumes());
  }
  return weights;
}

}  // namespace ifrk
