#include <memory>

#include "algebra/threads.h"
#include "operator/diffusion/box_steps.h"
#include "operator/diffusion/diffusion.h"
#include "operator/diffusion/transport.h"
#include "operator/materials/control_volumes.h"

namespace ifrk {
namespace {

constexpr std::size_t rows_per_task = 512;

/// Computes a box's rows when they are asked for. Between two nodes D is the mean of theirs, and
/// a wall reflects: that is exactly what finite elements give with vertex quadrature. A D that can
/// jump is the mean over the cells round the edge instead.
class Stencil {
 public:
  Stencil(const Domain& domain, const Box& box, const Medium& medium)
      : box_(box),
        steps_(box),
        first_(domain.owned.empty() ? 0 : domain.owned.front()),
        axes_(box.dimension),
        is_tensor_(medium.diffusivity.has_tensor()) {
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      const Coefficient diffusivity = medium.diffusivity.along(axis);
      axes_[axis].inverse_square = 1 / (box.spacing(axis) * box.spacing(axis));
      axes_[axis].constant = diffusivity.constant().value_or(0);
      if (!diffusivity.constant() && (axis == 0 || is_tensor_)) {
        axes_[axis].is_by_cell = diffusivity.can_jump();
        axes_[axis].values = diffusivity.can_jump() ? diffusivity.at_centres(domain.mesh)
                                                    : diffusivity.at_nodes(domain.mesh);
      }
      if (!medium.velocity.empty()) integrate_flows(domain, medium, axis);
    }
    if (!medium.coordinates.is_cartesian()) measure_shells(medium.coordinates);
  }

  double weight(Index node) const {
    const BoxSteps::Coordinates at = steps_.coordinates(node);
    double weight = shells_.empty() ? 1 : shells_[at[0]].mean;
    for (unsigned axis = 0; axis < box_.dimension; ++axis) {
      weight *= box_.spacing(axis) * (steps_.on_wall(at, axis) ? 0.5 : 1);
    }
    return weight;
  }

  double intake(std::size_t row) const {
    double sum = 0;
    for (const Axis& axis : axes_) sum += axis.outflows[row][0] + axis.outflows[row][1];
    return sum;
  }

  /// A rank owns consecutive nodes of a box.
  void append_row(std::size_t row, SparseRows& rows) const {
    const auto node = static_cast<Index>(first_ + row);
    const BoxSteps::Coordinates at = steps_.coordinates(node);
    double sum = 0;
    for (unsigned axis = 0; axis < box_.dimension; ++axis) {
      const Axis& along = axes_[axis];
      const double factor = along.inverse_square * (steps_.on_wall(at, axis) ? 2 : 1);
      for (const unsigned up : {0, 1}) {
        const std::optional<Index> other = steps_.next(node, at, axis, up == 1);
        if (!other) continue;
        double value = factor * between(node, *other, at, axis, up == 1);
        if (axis == 0 && !shells_.empty()) value *= shells_[at[0]].faces[up] / shells_[at[0]].mean;
        if (!along.outflows.empty())
          value = transported(value, along.outflows[row][up] / weight(node));
        rows.add(*other, value);
        sum += value;
      }
    }
    rows.add(node, -sum);
    rows.end_row();
  }

 private:
  struct Axis {
    double inverse_square = 0;
    /// The diffusivity. The first axis holds the values of a scalar for all, by node or by cell.
    double constant = 0;
    std::vector<double> values;
    bool is_by_cell = false;
    /// For each row, down and up.
    std::vector<std::array<double, 2>> outflows;
  };

  /// The density of the coordinates on the inner and outer face of a node's volume, and within it.
  struct Shell {
    std::array<double, 2> faces;
    double mean;
    /// The same within its inner and its outer half.
    std::array<double, 2> halves;
  };

  /// From a node at `at` to its next one up or down an axis.
  double between(Index node, Index other, BoxSteps::Coordinates at, unsigned axis, bool up) const {
    const Axis& source = axes_[is_tensor_ ? axis : 0];
    if (source.values.empty()) return axes_[axis].constant;
    if (!source.is_by_cell) return (source.values[node] + source.values[other]) / 2;
    if (!up) at[axis] = (at[axis] == 0 ? box_.cells[axis] : at[axis]) - 1;
    return mean_round_edge(source.values, at, axis);
  }

  /// Of the cells at the edge that leads from a node up an axis, by their parts of its
  /// cross-section.
  double mean_round_edge(const std::vector<double>& by_cell, const BoxSteps::Coordinates& at,
                         unsigned axis) const {
    // For each axis, the cells below and above the edge. At a wall or along the edge they are one.
    std::array<std::array<std::size_t, 2>, 3> offsets{};
    std::size_t stride = 1;
    for (unsigned k = 0; k < box_.dimension; stride *= box_.cells[k++]) {
      const Index last = box_.cells[k] - 1;
      const Index above = std::min(at[k], last);
      const Index below = k == axis ? above : at[k] > 0 ? at[k] - 1 : box_.periodic[k] ? last : 0;
      offsets[k] = {stride * below, stride * above};
    }
    const std::array<std::size_t, 2>& ys = offsets[1];
    const std::array<std::size_t, 2>& zs = offsets[2];
    std::array<double, 2> sums{};
    for (const unsigned side : {0, 1}) {
      const double* const line = &by_cell[offsets[0][side]];
      sums[side] =
          (line[ys[0] + zs[0]] + line[ys[1] + zs[0]]) + (line[ys[0] + zs[1]] + line[ys[1] + zs[1]]);
    }
    if (axis == 0 || shells_.empty()) return (sums[0] + sums[1]) / 8;
    const auto [inner, outer] = shells_[at[0]].halves;
    return (inner * sums[0] + outer * sums[1]) / (4 * (inner + outer));
  }

  void measure_shells(const Coordinates& coordinates) {
    const auto radius = [&](double cells) {
      return box_.lower[0] + std::clamp<double>(cells, 0, box_.cells[0]) * box_.spacing(0);
    };
    for (Index i = 0; i < box_.nodes(0); ++i) {
      const double inner = radius(i - 0.5);
      const double outer = radius(i + 0.5);
      shells_.push_back({{coordinates.density(inner), coordinates.density(outer)},
                         coordinates.mean_density(inner, outer),
                         {coordinates.mean_density(inner, radius(i)),
                          coordinates.mean_density(radius(i), outer)}});
    }
  }

  void integrate_flows(const Domain& domain, const Medium& medium, unsigned axis) {
    const Currents currents(domain.mesh, medium);
    const std::size_t size = domain.owned.size();
    auto& outflows = axes_[axis].outflows;
    outflows.resize(size);
    parallel_ranges(size, rows_per_task, [&](std::size_t begin, std::size_t end) {
      // The faces above these nodes, and those below them that no owned node has above it.
      std::vector<Index> from;
      std::vector<Index> to;
      for (auto node = static_cast<Index>(first_ + begin); node < first_ + end; ++node) {
        const BoxSteps::Coordinates at = steps_.coordinates(node);
        if (const auto above = steps_.next(node, at, axis, true)) {
          from.push_back(node);
          to.push_back(*above);
        }
        if (const auto below = steps_.next(node, at, axis, false);
            below && *below - first_ >= size) {
          from.push_back(*below);
          to.push_back(node);
        }
      }
      const std::vector<double> flows = currents.up_axis(box_, from, axis);
      for (std::size_t k = 0; k < flows.size(); ++k) {
        if (from[k] - first_ < size) outflows[from[k] - first_][1] = flows[k];
        if (to[k] - first_ < size) outflows[to[k] - first_][0] = -flows[k];
      }
    });
  }

  Box box_;
  BoxSteps steps_;
  Index first_;
  std::vector<Axis> axes_;
  bool is_tensor_;
  std::vector<Shell> shells_;
};

class FiniteDifference : public DiffusionModel {
 public:
  using DiffusionModel::DiffusionModel;

 private:
  Operator discretise(const Domain& domain, const Medium& medium) const override {
    if (has_stencil(domain, medium))
      return central_differences(domain, medium, "finite difference");
    throw InputError(place(),
                     !domain.mesh.box()
                         ? "finite differences need a uniform Mesh/Model = box, without Simplices."
                     : medium.diffusivity.is_diagonal()
                         ? "finite differences cannot carry a capacity by region with a velocity."
                         : "finite differences need a tensor to be diagonal.",
                     "Use auto, finite element or voronoi.");
  }
};

}  // namespace

Operator central_differences(const Domain& domain, const Medium& medium, std::string name) {
  const auto stencil =
      std::make_shared<const Stencil>(domain, domain.mesh.box().value_or(Box{}), medium);
  Operator result{std::move(name), {}, {}};
  result.weights.reserve(domain.owned.size());
  for (const Index node : domain.owned) result.weights.push_back(stencil->weight(node));
  result.rows = [stencil](std::size_t begin, std::size_t end, SparseRows& rows) {
    for (std::size_t row = begin; row < end; ++row) stencil->append_row(row, rows);
  };
  if (!medium.diffusivity.has_tensor() && medium.velocity.empty() &&
      medium.coordinates.is_cartesian()) {
    result.box_diffusivity = medium.diffusivity.scalar().constant();
  }
  ControlVolumes volumes{medium.coordinates, {}, {}};
  if (!medium.velocity.empty()) volumes.velocity = medium.velocity;
  for (std::size_t row = 0; volumes.velocity && row < domain.owned.size(); ++row)
    volumes.intakes.push_back(stencil->intake(row));
  result.control_volumes = std::make_shared<ControlVolumes>(std::move(volumes));
  return result;
}

IFRK_REGISTER(FiniteDifference, "finite difference", "Central differences on a box");

}  // namespace ifrk
