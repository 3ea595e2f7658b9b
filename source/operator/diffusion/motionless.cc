#include "operator/diffusion/motionless.h"

#include <cmath>

#include "operator/domain/owned_nodes.h"

namespace ifrk {

std::vector<double> corner_volumes(const Domain& domain, const Coordinates& coordinates) {
  const Mesh& mesh = domain.mesh;
  const OwnedNodes owned(domain);
  std::vector<double> measures(owned.size(), mesh.n_cells() == 0 ? 1 : 0);
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const auto parts = coordinates.corner_shares(mesh, cell);
    for (unsigned k = 0; k < corners_of(cell.type); ++k) {
      const Index node = mesh.node_of(cell.vertices[k]);
      if (owned.contains(node)) measures[owned.row(node)] += std::abs(parts[k]);
    }
  }
  return measures;
}

Operator motionless(std::string name, const Domain& domain, const Coordinates& coordinates) {
  const auto no_entries = [](std::size_t begin, std::size_t end, SparseRows& rows) {
    for (std::size_t row = begin; row < end; ++row) rows.end_row();
  };
  Operator op{std::move(name), corner_volumes(domain, coordinates), no_entries};
  op.control_volumes = std::make_shared<ControlVolumes>(ControlVolumes{coordinates, {}, {}});
  return op;
}

}  // namespace ifrk
