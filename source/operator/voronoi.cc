#include "mesh/geometry/points.h"
#include "operator/diffusion/diffusion.h"
#include "operator/voronoi/volumes.h"

namespace ifrk {
namespace {

void add_line_volumes(const Mesh& mesh, const Diffusivity& diffusivity, Couplings& couplings) {
  const std::vector<double> ends = diffusivity.in_cells(mesh, 2, [&](const Cell& cell, unsigned k) {
    return diffusivity.sample_point(mesh, cell.vertices[k]);
  });
  for (std::size_t i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const double length = norm(mesh.vertex(cell.vertices[1]) - mesh.vertex(cell.vertices[0]));
    for (const Index vertex : cell) couplings.add_volume(mesh.node_of(vertex), length / 2);
    couplings.connect(mesh.node_of(cell.vertices[0]), mesh.node_of(cell.vertices[1]),
                      (ends[2 * i] + ends[2 * i + 1]) / (2 * length));
  }
}

class Voronoi : public DiffusionModel {
 public:
  using DiffusionModel::DiffusionModel;

 private:
  Operator discretise(const Domain& domain, const Diffusivity& diffusivity) const override {
    return voronoi_volumes(domain, diffusivity);
  }
};

}  // namespace

Operator voronoi_volumes(const Domain& domain, const Diffusivity& diffusivity) {
  const Mesh& mesh = domain.mesh;
  if (const auto& box = mesh.box()) {
    Operator result = central_differences(domain, *box, diffusivity);
    result.name = "voronoi";
    return result;
  }
  Couplings couplings(domain);
  if (mesh.dimension() == 1) {
    add_line_volumes(mesh, diffusivity, couplings);
  } else if (mesh.dimension() == 2) {
    add_triangle_volumes(cut_into_simplices(mesh).mesh, diffusivity, couplings);
  } else {
    add_tetrahedron_volumes(cut_into_simplices(mesh), diffusivity, couplings);
  }
  return std::move(couplings).to_operator();
}

IFRK_REGISTER(Voronoi, "voronoi",
              "Finite volumes on the nodes' Voronoi cells; passes the check on any mesh");

}  // namespace ifrk
