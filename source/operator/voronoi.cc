#include <numeric>

#include "algebra/ranks.h"
#include "mesh/distribution/dealing.h"
#include "mesh/geometry/points.h"
#include "operator/diffusion/diffusion.h"
#include "operator/voronoi/volumes.h"

namespace ifrk {
namespace {

void add_line_volumes(const Mesh& mesh, const Medium& medium, Couplings& couplings) {
  const Coefficient& scalar = medium.diffusivity.scalar();
  const std::vector<double> ends = scalar.in_cells(
      mesh, 2, [&](const Cell& cell, unsigned k) { return scalar.sample_point(mesh, cell, k); });
  const Stretches stretches = medium.diffusivity.stretches(mesh);
  const Currents currents(mesh, medium);
  couplings.add(mesh.n_cells(), [&](std::size_t begin, std::size_t end, Couplings::Terms& terms) {
    for (std::size_t i = begin; i < end; ++i) {
      const Cell cell = mesh.cell(i);
      const Corners p = corner_points(mesh, cell);
      const double length = norm(p[1] - p[0]);
      const double gain =
          std::pow(length / cell_measure(cell.type, stretches.corners(mesh, i)), 2) *
          medium.coordinates.density(centre_of(mesh, cell)[0]);
      const std::array<double, 8> volumes = medium.coordinates.corner_measures(cell.type, p);
      for (const unsigned k : {0, 1})
        terms.add_volume(mesh.node_of(cell.vertices[k]), i, volumes[k]);
      terms.connect(mesh.node_of(cell.vertices[0]), mesh.node_of(cell.vertices[1]),
                    gain * (ends[2 * i] + ends[2 * i + 1]) / (2 * length),
                    medium.velocity.empty() ? 0 : currents.towards_corners(cell, i)[1]);
    }
  });
}

/// A Voronoi cell that reaches beyond the halo of a piece is counted twice or not at all there.
void require_whole_volume(const Domain& domain, const Coordinates& coordinates,
                          const std::vector<double>& weights) {
  long double measure = 0;
  for (Index i = 0; i < domain.mesh.n_cells(); ++i) {
    const Cell cell = domain.mesh.cell(i);
    if (owns_cell(domain.mesh, cell))
      measure += coordinates.measure(cell.type, corner_points(domain.mesh, cell));
  }
  std::array sums{static_cast<double>(measure),
                  static_cast<double>(std::accumulate(weights.begin(), weights.end(), 0.0L))};
  domain.communicator.sum_each(sums);
  if (std::abs(sums[1] / sums[0] - 1) > 1e-12) throw NeedsWholeMesh();
}

class Voronoi : public DiffusionModel {
 public:
  using DiffusionModel::DiffusionModel;

 private:
  Operator discretise(const Domain& domain, const Medium& medium) const override {
    return voronoi_volumes(domain, medium);
  }
};

}  // namespace

Operator voronoi_volumes(const Domain& domain, const Medium& medium) {
  const Mesh& mesh = domain.mesh;
  if (has_stencil(domain, medium)) return central_differences(domain, medium, "voronoi");
  if (medium.diffusivity.has_varying_tensor()) {
    throw InputError(medium.diffusivity.place(),
                     "voronoi cannot take a tensor that varies within a region.",
                     "Give a constant one for each region, or use finite elements.");
  }
  Couplings couplings(domain, medium, domain.owned);
  together(domain.communicator, [&] {
    if (mesh.dimension() == 1) {
      add_line_volumes(mesh, medium, couplings);
    } else if (mesh.dimension() == 2) {
      add_triangle_volumes(cut_into_simplices(mesh), medium, domain.fixed, couplings);
    } else {
      add_tetrahedron_volumes(cut_into_simplices(mesh), medium, domain.fixed, couplings);
    }
  });
  Operator result = std::move(couplings).to_operator("voronoi");
  if (mesh.piece() != nullptr) require_whole_volume(domain, medium.coordinates, result.weights);
  return result;
}

IFRK_REGISTER(Voronoi, "voronoi",
              "Finite volumes on the nodes' Voronoi cells; passes the check on any mesh");

}  // namespace ifrk
