#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "solver/multigrid/coarsening.h"

namespace ifrk {

/// A preconditioner for B - L: a V-cycle that solves with each node's block once on the way down
/// and once on the way up. The coarse levels are made once, from L alone, and B is lumped onto
/// them. The cycle turns round where B outweighs L; if that is on the mesh, no level is ever made.
class Multigrid {
 public:
  explicit Multigrid(const MobileSystem& system);
  ~Multigrid();

  /// For the system's present B. `stiffness` is the typical |L_ii| / B_ii. False if a block is
  /// singular.
  bool prepare(double shift, double stiffness, bool uses_coarse_levels);
  /// x is about (B - L)^-1 b. Both come from make_field.
  void apply(ConstColumns b, Columns x);

 private:
  struct Level;

  void add_coarse_levels();
  void lump_blocks(std::size_t depth);
  /// Restricts the residual of a level, or any other field that lies in its place.
  void restrict_to(std::size_t depth, std::size_t column, double* coarse);
  void cycle(std::size_t depth, ConstColumns b, Columns x);

  const MobileSystem& system_;
  std::optional<std::vector<CoarseLevel>> coarse_;
  std::deque<EdgeProduct> products_;
  std::vector<std::unique_ptr<Level>> levels_;
  /// The last level of the cycle.
  std::size_t deepest_ = 0;
};

}  // namespace ifrk
