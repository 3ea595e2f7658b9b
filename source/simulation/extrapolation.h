#pragma once

#include <cmath>
#include <vector>

namespace ifrk {

/// A number as one mesh gives it.
struct MeshValue {
  double value;
  /// How far the steps and rounding may have moved it.
  double noise;
};

/// Whether two values differ by so much more than their noise that the meshes are the cause.
bool differ_clearly(const MeshValue& a, const MeshValue& b);

/// What the values on ever halved meshes say of their limit.
struct Extrapolation {
  enum class Verdict {
    /// At an order that holds from one mesh to the next.
    converges,
    /// The finest meshes do not differ clearly.
    settled,
    erratic
  };
  Verdict verdict = Verdict::erratic;
  /// For each mesh, from it and the two before. NaN unless they differ clearly, and in one sense.
  std::vector<double> orders;
  /// Both are NaN if the values are erratic.
  double limit = std::nan("");
  double bar = std::nan("");
};

/// Needs three values or more.
Extrapolation extrapolate(const std::vector<MeshValue>& values);

}  // namespace ifrk
