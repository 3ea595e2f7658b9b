#include "operator/finite_element/assembly.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_pyramid_p.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/fe_wedge_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>
#include <deal.II/lac/full_matrix.h>

#include <map>
#include <mutex>
#include <numeric>

#include "algebra/ranks.h"
#include "mesh/distribution/dealing.h"
#include "mesh/geometry/cell_geometry.h"
#include "operator/diffusion/couplings.h"
#include "operator/diffusion/transport.h"
#include "operator/finite_element/patch.h"
#include "text/text.h"

namespace ifrk {
namespace {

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
void triangulate(const Patch& patch, dealii::Triangulation<dim>& triangulation) {
  std::vector<dealii::Point<dim>> points;
  for (const Point& vertex : patch.vertices) {
    dealii::Point<dim>& point = points.emplace_back();
    for (unsigned axis = 0; axis < dim; ++axis) point[axis] = vertex[axis];
  }
  std::vector<dealii::CellData<dim>> cells;
  for (const Cell& cell : patch.cells) {
    auto& vertices = cells.emplace_back(corners_of(cell.type)).vertices;
    for (unsigned k = 0; k < vertices.size(); ++k)
      vertices[k] = cell.vertices[corner_of(cell.type, k)];
  }
  triangulation.create_triangulation(points, cells, {});
}

/// The sides of a quadrilateral or hexahedron that is a box along x, y and z, with its corners in
/// the usual order. A side that it lacks is 1.
std::optional<Point> brick_sides(CellType type, const Corners& corners) {
  const bool is_solid = type == CellType::hexahedron;
  const std::array<Point, 2> ends{corners[0], corners[is_solid ? 6 : 2]};
  for (unsigned k = 0; k < corners_of(type); ++k) {
    const Point expected{ends[k & 1][0], ends[k >> 1 & 1][1], ends[k >> 2][2]};
    if (corners[corner_of(type, k)] != expected) return std::nullopt;
  }
  const Point sides = ends[1] - ends[0];
  return Point{std::abs(sides[0]), std::abs(sides[1]), is_solid ? std::abs(sides[2]) : 1};
}

/// By a cell's own corner numbers.
using CellMatrix = std::array<std::array<double, 8>, 8>;

/// The potentials that drive the flows `towards` a cell's corners through its stiffness. The flow
/// between two corners is then in proportion to their conductance, so that transport needs no
/// added diffusion where the cell resolves the true one.
std::array<double, 8> potentials(const CellMatrix& stiffness, const std::array<double, 8>& towards,
                                 unsigned size) {
  dealii::FullMatrix<double> inverse(size);
  for (unsigned i = 0; i < size; ++i) {
    for (unsigned j = 0; j < size; ++j) inverse(i, j) = stiffness[i][j] + stiffness[0][0];
  }
  inverse.gauss_jordan();
  std::array<double, 8> result{};
  for (unsigned i = 0; i < size; ++i)
    result[i] = std::inner_product(&towards[0], &towards[0] + size, &inverse(i, 0), 0.0);
  return result;
}

class Assembly {
 public:
  Assembly(const Domain& domain, const Medium& medium, std::vector<Index> nodes)
      : domain_(domain),
        mesh_(domain.mesh),
        medium_(medium),
        stretches_(medium.diffusivity.stretches(mesh_)),
        couplings_(domain, medium, std::move(nodes)) {
    if (!medium.velocity.empty()) currents_.emplace(mesh_, medium);
    order_ = cells_by_position(mesh_, [&](const Cell& cell) {
      if (integrated_at_corners(cell.type)) samples_ = std::max(samples_, corners_of(cell.type));
      return std::any_of(cell.begin(), cell.end(),
                         [&](Index vertex) { return couplings_.concerns(mesh_.node_of(vertex)); });
    });
    const Coefficient& scalar = medium.diffusivity.scalar();
    diffusivities_ = scalar.in_cells(mesh_, samples_, [&](const Cell& cell, unsigned k) {
      if (!integrated_at_corners(cell.type)) return centre_of(mesh_, cell);
      return scalar.sample_point(mesh_, cell, k % corners_of(cell.type));
    });
  }

  Operator run() && {
    const auto add = mesh_.dimension() == 1   ? &Assembly::add_patch<1>
                     : mesh_.dimension() == 2 ? &Assembly::add_patch<2>
                                              : &Assembly::add_patch<3>;
    together(domain_.communicator, [&] {
      couplings_.add(order_.size(),
                     [&](std::size_t begin, std::size_t end, Couplings::Terms& terms) {
                       (this->*add)({&order_[begin], end - begin}, terms);
                     });
    });
    if (const double folded = domain_.communicator.min(first_folded_); folded != infinity) {
      if (mesh_.piece() != nullptr) throw NeedsWholeMesh();
      const Cell cell = mesh_.cell(static_cast<Index>(folded));
      throw FoldedCell(concat("finite elements cannot be built on the ", name_of(cell.type), " at ",
                              describe(centre_of(mesh_, cell)),
                              ", which has a flat or re-entrant corner"));
    }
    return std::move(couplings_).to_operator("finite element");
  }

 private:
  /// The mesh is triangulated a few hundred cells at a time, which stay in the cache.
  template <int dim>
  void add_patch(Span<const Index> all, Couplings::Terms& terms) {
    std::vector<Index> numbers;
    for (const Index number : all) {
      if (!add_brick(number, terms)) numbers.push_back(number);
    }
    if (numbers.empty()) return;
    dealii::Triangulation<dim> triangulation;
    triangulate(Patch(mesh_, numbers, stretches_), triangulation);
    std::map<CellType, Element<dim>> elements;
    for (const auto& cell : triangulation.active_cell_iterators()) {
      const Index number = numbers[cell->index()];
      const CellType type = mesh_.cell(number).type;
      dealii::FEValues<dim>& values = elements.try_emplace(type, type).first->second.values;
      values.reinit(cell);
      add_cell(values, number, terms);
    }
  }

  /// On a pixel or a voxel, quadrature at the corners couples only the ends of each edge. False
  /// for any other cell, and where the medium needs more.
  bool add_brick(Index number, Couplings::Terms& terms) const {
    if (currents_ || stretches_.of(number) != nullptr || !medium_.coordinates.is_cartesian())
      return false;
    const Cell cell = mesh_.cell(number);
    if (cell.type != CellType::quadrilateral && cell.type != CellType::hexahedron) return false;
    const Corners corners = corner_points(mesh_, cell);
    const std::optional<Point> sides = brick_sides(cell.type, corners);
    if (!sides) return false;
    const unsigned size = corners_of(cell.type);
    const double share = (*sides)[0] * (*sides)[1] * (*sides)[2] / size;
    std::array<Index, 8> nodes{};
    for (unsigned k = 0; k < size; ++k) nodes[k] = mesh_.node_of(cell.vertices[k]);
    const double* const diffusivities = &diffusivities_[std::size_t{samples_} * number];
    std::array<double, 8> diagonals{};
    for (const auto& [a, b] : edges_of(cell.type)) {
      if (nodes[a] == nodes[b]) continue;
      const Point edge = corners[b] - corners[a];
      const double conductance = (diffusivities[a] + diffusivities[b]) * share / dot(edge, edge);
      terms.connect(nodes[a], nodes[b], conductance, 0);
      diagonals[a] -= conductance;
      diagonals[b] -= conductance;
    }
    for (unsigned k = 0; k < size; ++k) terms.add_volume(nodes[k], number, share, diagonals[k]);
    return true;
  }

  template <int dim>
  void add_cell(const dealii::FEValues<dim>& values, Index number, Couplings::Terms& terms) {
    const Cell cell = mesh_.cell(number);
    const unsigned size = corners_of(cell.type);
    const double measure = cell_measure(cell.type, stretches_.corners(mesh_, number));
    CellMatrix stiffness{};
    CellMatrix unit_stiffness{};
    std::array<double, 8> mass{};
    double total = 0;
    for (const unsigned q : values.quadrature_point_indices()) {
      if (!(values.JxW(q) > 1e-10 * measure)) {
        const std::lock_guard lock(mutex_);
        first_folded_ = std::min<double>(first_folded_, number);
        return;
      }
      const unsigned k = integrated_at_corners(cell.type) ? corner_of(cell.type, q) : 0;
      const double factor = diffusivities_[std::size_t{samples_} * number + k] * values.JxW(q);
      for (unsigned i = 0; i < size; ++i) {
        const unsigned corner = corner_of(cell.type, i);
        mass[corner] += values.shape_value(i, q) * values.JxW(q);
        for (unsigned j = 0; j < size; ++j) {
          const double product = values.shape_grad(i, q) * values.shape_grad(j, q);
          stiffness[corner][corner_of(cell.type, j)] += factor * product;
          unit_stiffness[corner][corner_of(cell.type, j)] += values.JxW(q) * product;
        }
      }
    }
    // Quadrature at the corners misses a little of a warped solid's volume.
    for (unsigned i = 0; i < size; ++i) total += mass[corner_of(cell.type, i)];
    const Corners corners = corner_points(mesh_, cell);
    const double true_measure = cell_measure(cell.type, corners);
    for (double& part : mass) part *= true_measure / total;
    if (!medium_.coordinates.is_cartesian())
      mass = medium_.coordinates.corner_measures(cell.type, corners);
    const double scale =
        true_measure / measure * medium_.coordinates.density(centre_of(mesh_, cell)[0]);
    const std::array<double, 8> levels =
        currents_ ? potentials(unit_stiffness, currents_->towards_corners(cell, number), size)
                  : std::array<double, 8>{};
    for (unsigned i = 0; i < size; ++i) {
      const Index node = mesh_.node_of(cell.vertices[i]);
      double diagonal = 0;
      for (unsigned j = 0; j < size; ++j) {
        const Index other = mesh_.node_of(cell.vertices[j]);
        if (other == node && !currents_) diagonal -= scale * stiffness[i][j];
        if (j > i)
          terms.connect(node, other, -scale * stiffness[i][j],
                        unit_stiffness[i][j] * (levels[i] - levels[j]));
      }
      terms.add_volume(node, number, mass[i], diagonal);
    }
  }

  const Domain& domain_;
  const Mesh& mesh_;
  const Medium& medium_;
  Stretches stretches_;
  std::optional<Currents> currents_;
  Couplings couplings_;
  std::vector<Index> order_;
  unsigned samples_ = 1;
  std::vector<double> diffusivities_;
  std::mutex mutex_;
  double first_folded_ = infinity;
};

}  // namespace

Operator assemble_elements(const Domain& domain, const Medium& medium, std::vector<Index> nodes) {
  return Assembly(domain, medium, std::move(nodes)).run();
}

}  // namespace ifrk
