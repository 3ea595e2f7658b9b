#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <cmath>
#include <map>
#include <sstream>

#include "ifrk/mesh/mesh.h"
#include "mesh/construction/mesh_size.h"
#include "mesh/distribution/piece.h"
#include "mesh/generators/generator_arguments.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// deal.II numbers the corners with x running fastest, Gmsh around each face.
template <class Iterator>
Cell to_cell(const Iterator& object, unsigned dimension) {
  constexpr std::array<CellType, 3> types{CellType::line, CellType::quadrilateral,
                                          CellType::hexahedron};
  constexpr std::array<unsigned, 8> order{0, 1, 3, 2, 4, 5, 7, 6};
  Cell cell{types[dimension - 1], {}};
  for (unsigned k = 0; k < 1U << dimension; ++k) cell.vertices[k] = object->vertex_index(order[k]);
  return cell;
}

std::vector<Group> numbered_groups(const std::map<long, std::vector<Index>>& members) {
  std::vector<Group> groups;
  groups.reserve(members.size());
  for (const auto& [number, list] : members) groups.push_back({"", number, list});
  return groups;
}

template <int dim, int spacedim>
MeshData to_mesh_data(const dealii::Triangulation<dim, spacedim>& triangulation) {
  MeshData data;
  for (const auto& vertex : triangulation.get_vertices()) {
    Point& point = data.vertices.emplace_back();
    for (int axis = 0; axis < spacedim; ++axis) point[axis] = vertex[axis];
  }
  std::map<long, std::vector<Index>> boundaries;
  std::map<long, std::vector<Index>> regions;
  for (const auto& cell : triangulation.active_cell_iterators()) {
    regions[cell->material_id()].push_back(data.cells.size());
    data.cells.push_back(to_cell(cell, dim));
    for (unsigned f = 0; f < 2 * dim; ++f) {
      if (!cell->at_boundary(f)) continue;
      const auto face = cell->face(f);
      std::vector<Index>& members = boundaries[face->boundary_id()];
      for (unsigned k = 0; k < 1U << (dim - 1); ++k) members.push_back(face->vertex_index(k));
    }
  }
  data.boundaries = numbered_groups(boundaries);
  data.regions = numbered_groups(regions);
  return data;
}

/// An exception's own words, without deal.II's stack trace, on one line.
std::string reason_of(const dealii::ExceptionBase& error) {
  std::stringstream info;
  error.print_info(info);
  std::vector<std::string> words;
  for (std::string word; info >> word;) words.push_back(word);
  return join(words, " ");
}

class GeneratedMesh : public MeshModel, public WorksOnPieces {
 public:
  explicit GeneratedMesh(Parameters& parameters)
      : call_(read_generator_call(parameters)), place_(parameters.place("Arguments")) {}

  Mesh build() const override { return build_refined(0, place_); }

  /// deal.II refines, so that new vertices lie on the curved geometry.
  Mesh build_refined(unsigned times, const std::string& place) const override {
    const bool embedded = call_.space_dimension > call_.dimension;
    try {
      if (call_.dimension == 1)
        return embedded ? generate<1, 2>(times, place) : generate<1, 1>(times, place);
      if (call_.dimension == 2)
        return embedded ? generate<2, 3>(times, place) : generate<2, 2>(times, place);
      return generate<3, 3>(times, place);
    } catch (const dealii::ExceptionBase& error) {
      throw InputError(place_,
                       concat("deal.II cannot make this ", call_.name, ": ", reason_of(error)),
                       "Check the arguments against the documentation of GridGenerator.");
    }
  }

 private:
  template <int dim, int spacedim>
  Mesh generate(unsigned times, const std::string& place) const {
    // A triangulation's cell takes several times the memory of one of ours.
    constexpr double weight = 2 * dim;
    require_room_for_cells(call_.cells, place_, weight);
    dealii::Triangulation<dim, spacedim> triangulation;
    dealii::GridGenerator::generate_from_name_and_arguments(triangulation, call_.name,
                                                            call_.arguments);
    require_room_for_cells(triangulation.n_active_cells() * std::exp2(dim * times), place, weight);
    triangulation.refine_global(times);
    MeshData data = to_mesh_data(triangulation);
    data.source = place_;
    return Mesh(std::move(data));
  }

  GeneratorCall call_;
  std::string place_;
};

}  // namespace

IFRK_REGISTER(GeneratedMesh, "generator", "A shape from deal.II's GridGenerator, by name");

}  // namespace ifrk
