#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "ifrk/operator/linear_operator.h"

/// Meshes for the operators' tests, and ways to examine an operator that share no code with it.
namespace ifrk::test {

using Function = std::function<double(const Point&)>;
using Values = std::vector<double>;

/// A box written out cell by cell, with its walls and periodic pairs, in cells of one type.
/// Pyramids have their apexes in the cubes' centres.
MeshData grid(const Box& box, CellType type);
/// Moves nodes by up to `amount` spacings along each axis. Those on a wall stay on it.
MeshData shaken(MeshData data, const Box& box, double amount, unsigned seed);
MeshData mapped(MeshData data, const std::function<Point(const Point&)>& map);
/// What the gmsh program makes of a drawing, with OpenCASCADE's shapes.
Mesh meshed_by_gmsh(const std::string& drawing, unsigned dimension, double size);

/// An operator on one rank.
struct Specimen {
  Specimen(const Mesh& mesh, const Parameters& parameters) : Specimen(Domain(mesh), parameters) {}
  Specimen(Domain whole, const Parameters& parameters);

  Values sample(const Function& function) const;
  Values times(const Values& x) const;
  /// In the inner product of the weights.
  double dot(const Values& x, const Values& y) const;
  /// x with (shift - L) x = b, by conjugate gradients.
  Values solve(double shift, const Values& b) const;
  /// The eigenvalue of -L that inverse iteration finds from a guess, constants apart.
  double decay_rate(const Function& guess) const;

  Domain domain;
  Operator op;
  std::vector<std::map<Index, double>> rows;
};

/// The largest difference in a weight or an entry, relative to the weight or the largest entry.
double difference(const Specimen& a, const Specimen& b);

}  // namespace ifrk::test
