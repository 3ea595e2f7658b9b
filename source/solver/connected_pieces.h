#pragma once

#include <vector>

#include "solver/mobile_system.h"

namespace ifrk {

/// The parts of a mesh that no operator joins, numbered alike on all ranks.
struct ConnectedPieces {
  explicit ConnectedPieces(const MobileSystem& system);

  std::size_t count = 0;
  std::vector<Index> of_row;
};

/// The first number of each rank, and one beyond the last, if this rank has `count` things.
std::vector<double> first_numbers(const Communicator& ranks, std::size_t count);

}  // namespace ifrk
