#pragma once

#include <algorithm>

#include "algebra/denormals.h"
#include "algebra/threads.h"
#include "ifrk/operator/linear_operator.h"
#include "ifrk/reaction/reaction.h"
#include "text/limits.h"

namespace ifrk {

/// The nodes in a patch: few enough that a pass works in the first-level cache.
inline constexpr std::size_t patch_size = 512;
inline constexpr std::size_t task_size = 16 * patch_size;

/// Calls visit(task, first node, size) for every patch, on all threads. The patches of a task come
/// in order on one thread, so sums kept for each task do not depend on the threads.
template <class Visit>
void for_each_patch(std::size_t nodes, const Visit& visit) {
  parallel_ranges(nodes, task_size, [&](std::size_t begin, std::size_t end) {
    const FlushDenormals flush;
    for (std::size_t first = begin; first < end; first += patch_size) {
      visit(begin / task_size, first, std::min(patch_size, end - first));
    }
  });
}

/// The components of a field from some node on.
class Components {
 public:
  Components(Columns columns, std::size_t first) : count_(columns.size()) {
    for (std::size_t c = 0; c < count_; ++c) pointers_[c] = columns[c] + first;
  }

  double* const* data() const { return pointers_.data(); }
  std::size_t size() const { return count_; }
  double* operator[](std::size_t component) const { return pointers_[component]; }

 private:
  std::array<double*, limits::components> pointers_;
  std::size_t count_;
};

/// Evaluates a reaction on patches, with the nodes' coordinates if it wants them.
class PatchReaction {
 public:
  PatchReaction(const LinearOperator& op, const Reaction& reaction) : reaction_(reaction) {
    if (reaction.autonomous()) return;
    coordinates_ = Block(op.size(), 3);
    for (std::size_t row = 0; row < op.size(); ++row) {
      const Point position = op.position(row);
      for (unsigned axis = 0; axis < 3; ++axis) coordinates_[axis][row] = position[axis];
    }
  }

  void evaluate(std::size_t first, std::size_t size, double time, ConstColumns u, Columns f) const {
    Patch patch{size, {}, time};
    for (unsigned axis = 0; axis < coordinates_.width(); ++axis)
      patch.coordinates[axis] = coordinates_[axis] + first;
    reaction_.evaluate(patch, u, f);
  }

 private:
  const Reaction& reaction_;
  Block coordinates_;
};

/// What the bounds and the statistics speak of: u itself, or with several components their norm,
/// which is then put into `norms`.
inline const double* observed(const Reaction& reaction, std::size_t size, ConstColumns u,
                              double* norms) {
  if (u.size() == 1) return u[0];
  reaction.norm(size, u, norms);
  return norms;
}

}  // namespace ifrk
