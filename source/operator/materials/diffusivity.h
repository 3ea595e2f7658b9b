#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "mesh/geometry/cell_geometry.h"
#include "mesh/geometry/points.h"
#include "mesh/groups/labelled_formulas.h"
#include "operator/materials/coefficient.h"

namespace ifrk {

/// The map x -> R^-1 x, where D = R R^T. Diffusion by the tensor D is isotropic behind it.
class Stretch {
 public:
  /// From the rows of D; nothing unless it is positive definite.
  static std::optional<Stretch> of(const std::array<Point, 3>& tensor);

  Point operator()(const Point& x) const {
    Point y{};
    for (unsigned i = 0; i < 3; ++i) y[i] = (x[i] - dot(factor_[i], y)) / factor_[i][i];
    return y;
  }
  /// The true volume of a unit of mapped volume.
  double volume() const { return factor_[0][0] * factor_[1][1] * factor_[2][2]; }

 private:
  /// The rows of R, which is lower triangular.
  std::array<Point, 3> factor_{};
};

/// The stretch at the centre of each cell of a mesh.
struct Stretches {
  /// Null where the diffusivity is a scalar.
  const Stretch* of(Index cell) const {
    return places.empty() || places[cell] >= all.size() ? nullptr : &all[places[cell]];
  }

  /// A cell's corners behind its stretch.
  Corners corners(const Mesh& mesh, Index cell) const;

  std::vector<Stretch> all;
  std::vector<Index> places;
};

/// The key Operator/Diffusivity: a scalar or a tensor, or one for each region.
class Diffusivity {
 public:
  /// From the section Operator.
  explicit Diffusivity(const Parameters& section);
  explicit Diffusivity(Coefficient scalar);

  /// It is 1 where the diffusivity is a tensor, and if it changes.
  const Coefficient& scalar() const { return scalar_; }
  /// The same, for an operator that takes no tensor.
  const Coefficient& require_scalar(const std::string& model) const;
  const std::string& place() const { return scalar_.place(); }

  bool has_tensor() const;
  bool has_varying_tensor() const;
  bool is_diagonal() const;
  /// The entry of a diagonal diffusivity for one axis.
  Coefficient along(unsigned axis) const;

  /// Throws an InputError unless each tensor has a row for each of the mesh's axes.
  void check(const Mesh& mesh) const;
  Stretches stretches(const Mesh& mesh) const;

 private:
  /// It has no rows where the diffusivity is a scalar. A diagonal one has one formula in each.
  using Tensor = std::vector<std::vector<Expression>>;

  Diffusivity(const Parameters& section, const std::vector<LabelledTexts>& entries);
  std::vector<Stretch> evaluate(Index entry, const std::vector<Point>& points) const;

  Coefficient scalar_;
  std::vector<Tensor> tensors_;
};

}  // namespace ifrk
