#pragma once

#include <vector>

#include "solver/mobile_system.h"

namespace ifrk {

/// A piece is a set of nodes that no operator joins to the others. Within it, each column falls
/// into the parts that its own operator does not join; the nodes where it cannot move at all count
/// as one. Pieces and parts are numbered alike on all ranks.
struct MeshParts {
  /// Consecutive rows, in which each column has one part.
  struct Run {
    Index begin;
    Index end;
    Index piece;
    std::vector<Index> parts;
  };

  /// All ranks call this together.
  MeshParts(const MobileSystem& system, Index longest_run);

  std::size_t pieces() const { return first_parts.size() - 1; }
  std::size_t parts() const { return first_parts.back(); }

  std::vector<Run> runs;
  /// For each piece, and one beyond.
  std::vector<Index> first_parts{0};
};

/// The first number of each rank, and one beyond the last, if this rank has `count` things.
std::vector<double> first_numbers(const Communicator& ranks, std::size_t count);

}  // namespace ifrk
