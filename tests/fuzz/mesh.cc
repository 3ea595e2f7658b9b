#include "fuzz.h"
#include "mesh/formats/formats.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/topology.h"
#include "support/total_measure.h"

void parse(const std::string& bytes) {
  if (mentions(bytes, "input") || mentions(bytes, "source")) return;
  // Without an extension the content chooses the reader.
  const ifrk::Mesh mesh = ifrk::parse_mesh(bytes, "fuzz");
  require(ifrk::total_measure(mesh) > 0);
  require(ifrk::boundary_vertices(mesh).size() <= mesh.n_vertices());
  for (const ifrk::Group& group : mesh.boundaries())
    require(group.members.back() < mesh.n_vertices());
  for (const ifrk::Group& group : mesh.regions()) require(group.members.back() < mesh.n_cells());
}
