#include <cmath>
#include <memory>

#include "ifrk/operator/operator.h"
#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "operator/materials/diffusivity.h"
#include "operator/nonlocal/neighbourhoods.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// An entry is held twice while the operator is prepared for products.
constexpr double bytes_per_entry = 32;

/// Each cell's measure, in equal parts to its corners.
std::vector<double> lumped_weights(const Mesh& mesh) {
  std::vector<double> weights(mesh.n_nodes());
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const double part = cell_measure(cell.type, corner_points(mesh, cell)) / corners_of(cell.type);
    for (const Index vertex : cell) weights[mesh.node_of(vertex)] += part;
  }
  return weights;
}

bool has_edge_longer_than(const Mesh& mesh, double length) {
  for (Index i = 0; i < mesh.n_cells(); ++i) {
    const Cell cell = mesh.cell(i);
    const Corners corners = corner_points(mesh, cell);
    for (const auto& [a, b] : edges_of(cell.type)) {
      if (norm(corners[a] - corners[b]) > length) return true;
    }
  }
  return false;
}

/// C = 2 (dim + 2) / (|ball| d^2), with which the operator tends to the Laplacian.
double kernel_height(unsigned dimension, double horizon) {
  const std::array<double, 3> unit_balls{2, M_PI, 4 * M_PI / 3};
  return 2 * (dimension + 2) / (unit_balls[dimension - 1] * std::pow(horizon, dimension + 2));
}

struct NonlocalRows {
  Neighbourhoods neighbourhoods;
  std::vector<Index> owned;
  std::vector<double> weights;
  std::vector<double> diffusivities;
  double height;

  void append(std::size_t begin, std::size_t end, SparseRows& rows) const {
    std::vector<Index> near;
    for (std::size_t row = begin; row < end; ++row) {
      const Index node = owned[row];
      neighbourhoods.find(node, near);
      double sum = 0;
      for (const Index other : near) {
        const double value =
            (diffusivities[node] + diffusivities[other]) / 2 * height * weights[other];
        rows.add(other, value);
        sum += value;
      }
      rows.add(node, -sum);
      rows.end_row();
    }
  }
};

/// (L u)_i = D C sum over |x_j - x_i| <= d of m_j (u_j - u_i)
class Nonlocal : public OperatorModel {
 public:
  explicit Nonlocal(Parameters& parameters)
      : horizon_(parameters.number("Horizon", 0.1, {0, 1e50},
                                   "The distance d within which nodes act on each other.")),
        diffusivity_(Diffusivity(parameters.parent()).require_scalar("nonlocal")),
        place_(parameters.place("Horizon")) {
    if (horizon_ == 0) parameters.fail("Horizon", "0 is out of range.", "Give a number above 0.");
  }

  Operator build(const Domain& domain) const override {
    const Mesh& mesh = domain.mesh;
    const Proximity proximity(mesh, horizon_, place_);
    const double pairs = proximity.estimated_pairs(mesh);
    limits::require_memory(bytes_per_entry * pairs / domain.communicator.size(), place_,
                           concat("A horizon of ", horizon_, ", with about ",
                                  std::lround(pairs / mesh.n_nodes()), " neighbours a node,"),
                           "Shorten the horizon, or use a coarser mesh.");
    const auto source = std::make_shared<const NonlocalRows>(
        NonlocalRows{Neighbourhoods(mesh, proximity), domain.owned, lumped_weights(mesh),
                     diffusivity_.at_nodes(mesh), kernel_height(mesh.dimension(), horizon_)});
    Operator result{"nonlocal", {}, [source](std::size_t begin, std::size_t end, SparseRows& rows) {
                      source->append(begin, end, rows);
                    }};
    for (const Index node : domain.owned) result.weights.push_back(source->weights[node]);
    if (has_edge_longer_than(mesh, proximity.radius())) {
      result.notes.push_back(concat("the horizon ", horizon_, " is shorter than some edges of the ",
                                    "mesh, and nothing diffuses along those"));
    }
    return result;
  }

 private:
  double horizon_;
  Coefficient diffusivity_;
  std::string place_;
};

}  // namespace

IFRK_REGISTER(Nonlocal, "nonlocal", "Exchange with all nodes within a horizon");

}  // namespace ifrk
