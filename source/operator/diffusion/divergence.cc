// c u_t = -c b . grad u changes the total by the integral of u div(c b), beyond what the boundary
// lets in. That is judged against what the current carries through a cut across the whole mesh.
#include "operator/diffusion/divergence.h"

#include "mesh/distribution/piece.h"
#include "operator/diffusion/transport.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// A current that is interpolated from data, or follows a faceted surface, has a few per cent.
constexpr double harmless_share = 0.05;
/// So many cells still meet any jump that crosses the mesh.
constexpr Index sampled_cells = 20'000;

}  // namespace

std::string warning_of_divergence(const Domain& domain, const Medium& medium) {
  const Mesh& mesh = domain.mesh;
  if (medium.velocity.empty()) return "";
  const Currents currents(mesh, medium);
  const Extent whole = whole_of(mesh).extent;
  // Of the divergence, and of the current over the size of the mesh.
  std::array<double, 2> sums{};
  // An odd stride, so that it does not follow the rows of a box.
  for (Index i = 0; i < mesh.n_cells(); i += (mesh.n_cells() / sampled_cells) | 1) {
    const Cell cell = mesh.cell(i);
    const Corners corners = corner_points(mesh, cell);
    const std::array<double, 6> flows = currents.through_faces(cell, i);
    const Point centre = centre_of(mesh, cell);
    double divergence = 0;
    Point carried{};
    for (std::size_t k = 0; k < faces_of(cell.type).size(); ++k) {
      const Face& face = faces_of(cell.type)[k];
      divergence += flows[k];
      for (const unsigned corner : face)
        carried = carried + flows[k] / face.size * (corners[corner] - centre);
    }
    sums[0] += std::abs(divergence);
    sums[1] += norm(carried) / whole.diameter();
  }
  holders_of(mesh).sum_each(sums);
  if (!(sums[0] > harmless_share * sums[1])) return "";
  return medium.velocity.place() +
         ": this current has a divergence, so it will change the total: it carries values along, "
         "as it does a temperature. For a drift that keeps the total, give Operator/Potential.";
}

}  // namespace ifrk
