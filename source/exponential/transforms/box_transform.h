#pragma once

#include <functional>
#include <optional>

#include "exponential/transforms/line_transform.h"

namespace ifrk {

using FreeBox = std::array<FreeSpan, 3>;

/// The nodes of an operator's box that are not fixed; nothing unless whole walls are fixed.
std::optional<FreeBox> free_box(const LinearOperator& op);

/// Multiplies the free nodes of a box, mode by mode, on all threads. It goes axis by axis through
/// a few lines at a time, which stay in the cache.
class BoxTransform {
 public:
  /// Gives the values on the free part of a line along x, which starts at the node `first`.
  using Load = std::function<void(std::size_t first, double* values)>;
  using Store = std::function<void(std::size_t first, const double* values)>;
  /// Multiplies the modes of a line along the last axis.
  using Filter = std::function<void(std::size_t line, double* modes)>;

  BoxTransform(const BoxLaplacian& laplacian, const FreeBox& free);

  /// A mode's eigenvalue is that of its line plus that of its place along the line.
  const std::vector<double>& line_eigenvalues() const { return line_eigenvalues_; }
  const std::vector<double>& place_eigenvalues() const { return axes_.back().eigenvalues(); }
  /// What the filter must divide by.
  double gain() const;

  /// Everything is loaded before anything is stored.
  void apply(const Load& load, const Filter& filter, const Store& store);

 private:
  template <class Task>
  void for_each_row(const Task& task);
  template <class Task>
  void for_each_line(unsigned axis, std::size_t loaded, std::size_t stored, const Task& task);

  Box box_;
  FreeBox free_;
  std::vector<LineTransform> axes_;
  std::vector<double> line_eigenvalues_;
  std::array<std::size_t, 3> strides_{};
  Block spectrum_;
  /// For each thread.
  std::vector<Block> buffers_;
};

}  // namespace ifrk
