#include "operator/finite_element/assembly.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/fe/fe_pyramid_p.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/fe_wedge_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <map>
#include <numeric>

#include "algebra/mpi.h"
#include "mesh/geometry/cell_geometry.h"
#include "operator/domain/owned_nodes.h"
#include "operator/finite_element/lumped_operator.h"
#include "operator/finite_element/patch.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// On one rank the mesh is triangulated this many cells at a time, which stay in the cache.
constexpr Index patch_cells = 512;

/// The corner that deal.II numbers k. It runs through a quadrilateral row by row, not round it.
unsigned corner_of(CellType type, unsigned k) {
  const bool has_rows =
      type == CellType::quadrilateral || type == CellType::hexahedron || type == CellType::pyramid;
  return has_rows && k % 4 >= 2 ? k ^ 1U : k;
}

/// Quadrature is at the corners, but for simplices, whose gradients are constant, and for the
/// pyramid, whose gradients have no value at its apex.
bool integrated_at_corners(CellType type) {
  return type != CellType::triangle && type != CellType::tetrahedron && type != CellType::pyramid;
}

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> linear_element(CellType type) {
  if constexpr (dim == 3) {
    if (type == CellType::wedge) return std::make_unique<dealii::FE_WedgeP<dim>>(1);
    if (type == CellType::pyramid) return std::make_unique<dealii::FE_PyramidP<dim>>(1);
  }
  if (integrated_at_corners(type)) return std::make_unique<dealii::FE_Q<dim>>(1);
  return std::make_unique<dealii::FE_SimplexP<dim>>(1);
}

template <int dim>
dealii::Quadrature<dim> quadrature(CellType type, const dealii::ReferenceCell& reference) {
  if (!integrated_at_corners(type)) {
    return reference.get_gauss_type_quadrature<dim>(type == CellType::pyramid ? 2 : 1);
  }
  std::vector<dealii::Point<dim>> corners;
  for (const unsigned k : reference.vertex_indices()) corners.push_back(reference.vertex<dim>(k));
  const double volume = type == CellType::wedge ? 0.5 : 1;
  return {corners, std::vector<double>(corners.size(), volume / corners.size())};
}

template <int dim>
struct Element {
  explicit Element(CellType type)
      : element(linear_element<dim>(type)),
        mapping(*element),
        values(mapping, *element, quadrature<dim>(type, element->reference_cell()),
               dealii::update_values | dealii::update_gradients | dealii::update_JxW_values) {}

  std::unique_ptr<dealii::FiniteElement<dim>> element;
  dealii::MappingFE<dim> mapping;
  dealii::FEValues<dim> values;
};

template <int dim>
dealii::TriangulationDescription::Description<dim, dim> coarse_grid(const Patch& patch) {
  dealii::TriangulationDescription::Description<dim, dim> grid{};
  for (const Point& vertex : patch.vertices) {
    dealii::Point<dim>& point = grid.coarse_cell_vertices.emplace_back();
    for (unsigned axis = 0; axis < dim; ++axis) point[axis] = vertex[axis];
  }
  for (const Cell& cell : patch.cells) {
    auto& vertices = grid.coarse_cells.emplace_back(corners_of(cell.type)).vertices;
    for (unsigned k = 0; k < vertices.size(); ++k) {
      vertices[k] = cell.vertices[corner_of(cell.type, k)];
    }
  }
  return grid;
}

/// The stiffness matrix and the lumped mass, while cells are added to them.
class System {
 public:
  System(const Domain& domain, const Diffusivity& diffusivity)
      : domain_(domain), order_(cells_by_position(domain.mesh)) {
    sample(diffusivity);
    allocate();
  }

  /// Calls visit(numbers) on compact parts of the mesh.
  template <class Visit>
  void for_each_part(const Visit& visit) const {
    for (std::size_t first = 0; first < order_.size(); first += patch_cells) {
      const auto begin = order_.begin() + first;
      visit(std::vector<Index>(begin,
                               begin + std::min<std::size_t>(patch_cells, order_.size() - first)));
    }
  }

  /// Integrates over the owned cells of a triangulation, which are those of `numbers`.
  template <int dim>
  void add(const dealii::Triangulation<dim>& triangulation, const std::vector<Index>& numbers) {
    std::map<CellType, Element<dim>> elements;
    for (const Index number : numbers)
      __builtin_prefetch(&diffusivities_[std::size_t{samples_} * number]);
    for (const auto& cell : triangulation.active_cell_iterators()) {
      if (!cell->is_locally_owned()) continue;
      const Index number = numbers[cell->index()];
      const CellType type = domain_.mesh.cell(number).type;
      dealii::FEValues<dim>& values = elements.try_emplace(type, type).first->second.values;
      values.reinit(cell);
      add_cell(values, number);
    }
  }

  Operator finish() {
    stiffness_.compress(dealii::VectorOperation::add);
    mass_.compress(dealii::VectorOperation::add);
    if (const double folded = domain_.communicator.min(first_folded_); folded != infinity) {
      const Cell cell = domain_.mesh.cell(static_cast<Index>(folded));
      throw FoldedCell(concat("finite elements cannot be built on the ", name_of(cell.type), " at ",
                              describe(centre_of(domain_.mesh, cell)),
                              ", which has a flat or re-entrant corner"));
    }
    return lumped_operator("", stiffness_, {mass_.begin(), domain_.owned.size()});
  }

 private:
  void sample(const Diffusivity& diffusivity) {
    const Mesh& mesh = domain_.mesh;
    for (Index i = 0; i < mesh.n_cells(); ++i) {
      const CellType type = mesh.cell(i).type;
      if (integrated_at_corners(type)) samples_ = std::max(samples_, corners_of(type));
    }
    diffusivities_ = diffusivity.in_cells(mesh, samples_, [&](const Cell& cell, unsigned k) {
      if (!integrated_at_corners(cell.type)) return centre_of(mesh, cell);
      return diffusivity.sample_point(mesh, cell.vertices[k % corners_of(cell.type)]);
    });
  }

  void allocate() {
    const Mesh& mesh = domain_.mesh;
    dealii::IndexSet rows(mesh.n_nodes());
    rows.add_indices(domain_.owned.begin(), domain_.owned.end());
    rows.compress();
    const OwnedNodes owned(domain_);
    dealii::DynamicSparsityPattern pattern(mesh.n_nodes(), mesh.n_nodes(), rows);
    for_each_part([&](const std::vector<Index>& numbers) {
      for (const Cell& cell : copy_cells(mesh, numbers)) {
        find_nodes(cell);
        for (const auto row : nodes_) {
          if (owned.contains(row)) pattern.add_entries(row, nodes_.begin(), nodes_.end());
        }
      }
    });
    stiffness_.reinit(rows, pattern, raw(domain_.communicator));
    mass_.reinit(rows, raw(domain_.communicator));
  }

  void find_nodes(const Cell& cell) {
    nodes_.resize(corners_of(cell.type));
    for (unsigned k = 0; k < nodes_.size(); ++k) {
      nodes_[k] = domain_.mesh.node_of(cell.vertices[corner_of(cell.type, k)]);
    }
  }

  template <int dim>
  void add_cell(const dealii::FEValues<dim>& values, Index number) {
    const Cell cell = domain_.mesh.cell(number);
    const double measure = cell_measure(cell.type, corner_points(domain_.mesh, cell));
    find_nodes(cell);
    const unsigned size = nodes_.size();
    std::array<std::array<double, 8>, 8> stiffness{};
    std::array<double, 8> mass{};
    for (const unsigned q : values.quadrature_point_indices()) {
      if (!(values.JxW(q) > 1e-10 * measure)) {
        first_folded_ = std::min<double>(first_folded_, number);
        return;
      }
      const unsigned k = integrated_at_corners(cell.type) ? corner_of(cell.type, q) : 0;
      const double factor = diffusivities_[std::size_t{samples_} * number + k] * values.JxW(q);
      for (unsigned i = 0; i < size; ++i) {
        mass[i] += values.shape_value(i, q) * values.JxW(q);
        for (unsigned j = 0; j < size; ++j) {
          stiffness[i][j] += factor * (values.shape_grad(i, q) * values.shape_grad(j, q));
        }
      }
    }
    // Quadrature at the corners misses a little of a warped solid's volume.
    const double correction = measure / std::accumulate(mass.begin(), mass.end(), 0.0);
    for (unsigned i = 0; i < size; ++i) {
      mass[i] *= correction;
      stiffness_.add(nodes_[i], size, nodes_.data(), stiffness[i].data());
    }
    mass_.add(size, nodes_.data(), mass.data());
  }

  const Domain& domain_;
  std::vector<Index> order_;
  unsigned samples_ = 1;
  std::vector<double> diffusivities_;
  dealii::TrilinosWrappers::SparseMatrix stiffness_;
  dealii::TrilinosWrappers::MPI::Vector mass_;
  std::vector<dealii::types::global_dof_index> nodes_;
  double first_folded_ = infinity;
};

template <int dim>
void add_whole_mesh(const Mesh& mesh, System& system) {
  system.for_each_part([&](const std::vector<Index>& numbers) {
    const auto grid = coarse_grid<dim>(Patch(mesh, numbers));
    dealii::Triangulation<dim> triangulation;
    triangulation.create_triangulation(grid.coarse_cell_vertices, grid.coarse_cells, {});
    system.add(triangulation, numbers);
  });
}

template <int dim>
void add_own_share(const Domain& domain, System& system) {
  const std::vector<Index> numbers = owned_and_ghost_cells(domain);
  auto grid = coarse_grid<dim>(Patch(domain.mesh, numbers));
  grid.comm = raw(domain.communicator);
  grid.coarse_cell_index_to_coarse_cell_id.assign(numbers.begin(), numbers.end());
  grid.cell_infos.resize(1);
  for (const Index number : numbers) {
    auto& info = grid.cell_infos[0].emplace_back();
    info.id = dealii::CellId(number, {}).to_binary<dim>();
    info.subdomain_id = info.level_subdomain_id = owner_of(domain, domain.mesh.cell(number));
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(info.manifold_id);
    info.manifold_quad_ids.fill(info.manifold_id);
  }
  dealii::parallel::fullydistributed::Triangulation<dim> triangulation(grid.comm);
  triangulation.create_triangulation(grid);
  system.add(triangulation, numbers);
}

template <int dim>
Operator assemble(const Domain& domain, const Diffusivity& diffusivity) {
  System system(domain, diffusivity);
  if (domain.communicator.size() == 1) {
    add_whole_mesh<dim>(domain.mesh, system);
  } else {
    add_own_share<dim>(domain, system);
  }
  return system.finish();
}

}  // namespace

Operator assemble_elements(const Domain& domain, const Diffusivity& diffusivity) {
  start_mpi();
  if (domain.mesh.dimension() == 1) return assemble<1>(domain, diffusivity);
  if (domain.mesh.dimension() == 2) return assemble<2>(domain, diffusivity);
  return assemble<3>(domain, diffusivity);
}

}  // namespace ifrk
