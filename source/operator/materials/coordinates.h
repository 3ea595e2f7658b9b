#pragma once

#include <array>
#include <string>

#include "ifrk/mesh/mesh.h"
#include "mesh/geometry/cell_geometry.h"

namespace ifrk {

/// The key Mesh/Coordinates. A mesh stands for the body that it sweeps out round x = 0, so every
/// integral over it has a density: 1, 2 pi x or 4 pi x^2.
class Coordinates {
 public:
  Coordinates() = default;
  explicit Coordinates(const Parameters& own);

  bool is_cartesian() const { return power_ == 0; }
  const std::string& place() const { return place_; }
  /// Throws an InputError if the mesh has too many dimensions, or a negative radius.
  void check(const Mesh& mesh) const;

  double density(double x) const { return mean_density(x, x); }
  double mean_density(double from, double to) const;
  /// The measure of the body that a cell stands for.
  double measure(CellType type, const Corners& corners) const;
  /// The integral of each corner's hat function, times the density.
  std::array<double, 8> corner_measures(CellType type, const Corners& p) const;
  /// The same for a cell or a face of a mesh, but on a box the part that is nearest to each corner,
  /// as finite differences have it.
  std::array<double, 8> corner_shares(const Mesh& mesh, const Cell& cell) const;

 private:
  unsigned power_ = 0;
  std::string place_;
};

}  // namespace ifrk
