#pragma once

#include <stdexcept>

#include "mesh/distribution/piece.h"

namespace ifrk {

/// Thrown by all ranks where the pieces turn out not to suffice. The set-up then starts again.
struct NeedsWholeMesh : std::exception {};

/// The rank of each node: slabs of a box, and else by METIS, on this process alone.
std::vector<int> partition(const Mesh& mesh, int ranks);

/// Rank 0 has the `whole` mesh, and gives each rank its piece, which is then refined `times` times.
/// All is numbered as in the mesh that one process would have made. Throws NeedsWholeMesh if a
/// piece would not mean the same as it does in the whole.
Mesh deal_out(std::optional<Mesh> whole, unsigned times, const Communicator& ranks,
              const std::string& place);

}  // namespace ifrk
