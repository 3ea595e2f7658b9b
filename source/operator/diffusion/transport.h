#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "operator/materials/medium.h"

/// Transport is a flow F_ij = -F_ji between the nodes that diffusion couples already. The flows out
/// of a node sum to zero if c b has no divergence, and then the integral of c u is kept.
namespace ifrk {

/// What multiplies u_j - u_i in the balance of node i: central differences, and the least diffusion
/// that keeps them from turning the sign (Kuzmin and Turek, 2002). There is none up to a cell
/// Peclet number of 2.
inline double transported(double conductance, double outflow) {
  if (conductance < 0) return conductance + std::max(-outflow, 0.0);
  return std::max(conductance, std::abs(outflow) / 2) - outflow / 2;
}

/// Integrates c b over faces, by rules of degree 5.
class Currents {
 public:
  Currents(const Mesh& mesh, const Medium& medium);

  /// What a cell carries towards each of its corners, g_k. They sum to zero, and sum g_k x_k is the
  /// integral of c b. Each face's flow goes to its corners in equal parts, so that neighbours
  /// agree.
  std::array<double, 8> towards_corners(const Cell& cell, Index number) const;
  /// What leaves a cell through each face.
  std::array<double, 6> through_faces(const Cell& cell, Index number) const;

  /// On a box, the flows from some nodes to their next ones up an axis.
  std::vector<double> up_axis(const Box& box, const std::vector<Index>& nodes, unsigned axis) const;

 private:
  /// c b at the points, times the density of the coordinates.
  std::vector<Point> at(const std::vector<Point>& points, Index cell) const;

  const Mesh& mesh_;
  const Medium& medium_;
  std::optional<double> uniform_capacity_;
  std::vector<Index> materials_;
};

}  // namespace ifrk
