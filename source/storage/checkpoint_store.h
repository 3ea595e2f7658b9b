#pragma once

#include <optional>
#include <string>

#include "stepper/evolution.h"
#include "storage/checkpoint.h"
#include "storage/output_folder.h"

namespace ifrk {

/// The last two checkpoints of a folder. All ranks make the same calls.
class CheckpointStore {
 public:
  /// `fingerprint` is that of this run; only rank 0 needs it.
  CheckpointStore(OutputFolder& folder, Share share, std::string fingerprint);

  /// When this returns, the checkpoint and all files published before it are on the disk.
  void save(const Evolution& evolution, const std::vector<double>& snapshot_times);
  /// The newest one that is sound, or nothing if the folder has none at all. Throws an InputError
  /// if all are damaged, or if the model in `root` is another.
  std::optional<Checkpoint> load(const Parameters& root);
  /// What `load` had to pass over.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  bool holds(const std::string& name) const;
  void replace_newest_by_draft();

  OutputFolder& folder_;
  Share share_;
  std::string fingerprint_;
  /// The step and the number of snapshots in the newest one.
  std::optional<std::pair<std::uint64_t, std::size_t>> newest_;
  std::vector<std::string> warnings_;
  bool newest_is_damaged_ = false;
};

}  // namespace ifrk
