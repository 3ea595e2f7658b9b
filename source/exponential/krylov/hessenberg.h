#pragma once

#include <array>
#include <cstddef>

namespace ifrk {

/// The small system y' = H y, y(0) = e_1, of Arnoldi's method.
class Hessenberg {
 public:
  static constexpr std::size_t capacity = 32;
  using Vector = std::array<double, capacity>;
  /// By columns.
  using Matrix = std::array<Vector, capacity>;

  struct Reach {
    double time = 0;
    /// The integral of |y_last| up to that time, by upper sums.
    double integral = 0;
    Vector y{1};
  };

  void clear() { matrix_ = {}; }
  Vector& column(std::size_t j) { return matrix_[j]; }

  /// Follows the leading `size` unknowns towards the time `end`, for as long as the mean of
  /// |y_last| stays under `allowed`.
  Reach march(std::size_t size, double end, double allowed) const;

 private:
  Matrix matrix_{};
};

}  // namespace ifrk
