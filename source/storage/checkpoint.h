#pragma once

#include <filesystem>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

#include "ifrk/stepper/integrator.h"

namespace ifrk {

/// All that a run needs to go on, on any number of ranks. doc/formats.md describes the file.
struct Checkpoint {
  static constexpr std::uint64_t format = 3;

  std::string fingerprint;
  Progress progress;
  std::vector<double> snapshot_times;
  Field field;
};

/// Which nodes of a field this rank holds.
struct Share {
  Communicator ranks;
  /// By rising number.
  std::vector<Index> owned;
  std::size_t all_nodes;
};

struct DamagedCheckpoint : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Both are for all ranks at once, and throw on all or none. The field passes through rank 0 in
/// pieces, so no rank holds the whole of it, and the file does not depend on the number of ranks.
void write_checkpoint(const std::filesystem::path& path, const Checkpoint& checkpoint,
                      const Share& share);
/// Calls `accept` with the fingerprint before it reads the field. Throws DamagedCheckpoint, or an
/// InputError if the format is a later one.
Checkpoint read_checkpoint(const std::filesystem::path& path, const Share& share,
                           const std::function<void(const std::string&)>& accept);

}  // namespace ifrk
