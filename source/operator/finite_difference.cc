#include <memory>

#include "operator/diffusion/box_steps.h"
#include "operator/diffusion/diffusion.h"

namespace ifrk {
namespace {

/// Computes a box's rows when they are asked for. Between two nodes D is the mean of theirs, and
/// a wall reflects: that is exactly what finite elements give with vertex quadrature.
class Stencil {
 public:
  Stencil(const Domain& domain, const Box& box, const Diffusivity& diffusivity)
      : box_(box),
        steps_(box),
        first_(domain.owned.empty() ? 0 : domain.owned.front()),
        constant_(diffusivity.constant().value_or(0)) {
    if (!diffusivity.constant()) nodal_ = diffusivity.at_nodes(domain.mesh);
    for (unsigned axis = 0; axis < box.dimension; ++axis) {
      inverse_squares_[axis] = 1 / (box.spacing(axis) * box.spacing(axis));
    }
  }

  double weight(Index node) const {
    const BoxSteps::Coordinates at = steps_.coordinates(node);
    double weight = 1;
    for (unsigned axis = 0; axis < box_.dimension; ++axis) {
      weight *= box_.spacing(axis) * (steps_.on_wall(at, axis) ? 0.5 : 1);
    }
    return weight;
  }

  /// A rank owns consecutive nodes of a box.
  void append_row(std::size_t row, SparseRows& rows) const {
    const auto node = static_cast<Index>(first_ + row);
    const BoxSteps::Coordinates at = steps_.coordinates(node);
    double sum = 0;
    for (unsigned axis = 0; axis < box_.dimension; ++axis) {
      const double factor = inverse_squares_[axis] * (steps_.on_wall(at, axis) ? 2 : 1);
      for (const bool up : {false, true}) {
        const std::optional<Index> other = steps_.next(node, at, axis, up);
        if (!other) continue;
        const double value = factor * between(node, *other);
        rows.add(*other, value);
        sum += value;
      }
    }
    rows.add(node, -sum);
    rows.end_row();
  }

 private:
  double between(Index a, Index b) const {
    return nodal_.empty() ? constant_ : (nodal_[a] + nodal_[b]) / 2;
  }

  Box box_;
  BoxSteps steps_;
  Index first_;
  double constant_;
  std::vector<double> nodal_;
  std::array<double, 3> inverse_squares_{};
};

class FiniteDifference : public DiffusionModel {
 public:
  using DiffusionModel::DiffusionModel;

 private:
  Operator discretise(const Domain& domain, const Diffusivity& diffusivity) const override {
    if (const auto& box = domain.mesh.box()) return central_differences(domain, *box, diffusivity);
    throw InputError(place(), "finite differences need Mesh/Model = box, without Simplices.",
                     "Use auto, finite element or voronoi on this mesh.");
  }
};

}  // namespace

Operator central_differences(const Domain& domain, const Box& box, const Diffusivity& diffusivity) {
  const auto stencil = std::make_shared<const Stencil>(domain, box, diffusivity);
  Operator result{"finite difference", {}, {}};
  result.weights.reserve(domain.owned.size());
  for (const Index node : domain.owned) result.weights.push_back(stencil->weight(node));
  result.rows = [stencil](std::size_t begin, std::size_t end, SparseRows& rows) {
    for (std::size_t row = begin; row < end; ++row) stencil->append_row(row, rows);
  };
  result.box_diffusivity = diffusivity.constant();
  return result;
}

IFRK_REGISTER(FiniteDifference, "finite difference", "Central differences on a box");

}  // namespace ifrk
