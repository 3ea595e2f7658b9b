#include "mesh/generators/generate.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria.h>

#include <cmath>
#include <map>
#include <sstream>

#include "mesh/construction/mesh_size.h"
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

template <int dim, int spacedim>
Mesh generate_in(const Placed<GeneratorCall>& call, const Placed<unsigned>& refinements) {
  // A triangulation's cell takes several times the memory of one of ours.
  constexpr double weight = 2 * dim;
  require_room_for_cells(call.value.cells, call.place, weight);
  dealii::Triangulation<dim, spacedim> triangulation;
  dealii::GridGenerator::generate_from_name_and_arguments(triangulation, call.value.name,
                                                          call.value.arguments);
  require_room_for_cells(triangulation.n_active_cells() * std::exp2(dim * refinements.value),
                         refinements.place, weight);
  triangulation.refine_global(refinements.value);
  MeshData data = to_mesh_data(triangulation);
  data.source = call.place;
  return Mesh(std::move(data));
}

}  // namespace

Mesh generate_mesh(const Placed<GeneratorCall>& call, const Placed<unsigned>& refinements) {
  const bool embedded = call.value.space_dimension > call.value.dimension;
  try {
    if (call.value.dimension == 1)
      return embedded ? generate_in<1, 2>(call, refinements) : generate_in<1, 1>(call, refinements);
    if (call.value.dimension == 2)
      return embedded ? generate_in<2, 3>(call, refinements) : generate_in<2, 2>(call, refinements);
    return generate_in<3, 3>(call, refinements);
  } catch (const dealii::ExceptionBase& error) {
    throw InputError(call.place,
                     concat("deal.II cannot make this ", call.value.name, ": ", reason_of(error)),
                     "Check the arguments against the documentation of GridGenerator.");
  }
}

}  // namespace ifrk
