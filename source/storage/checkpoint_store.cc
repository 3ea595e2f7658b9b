#include "storage/checkpoint_store.h"

#include "algebra/ranks.h"
#include "storage/fingerprint.h"
#include "text/text.h"

namespace ifrk {

namespace fs = std::filesystem;

CheckpointStore::CheckpointStore(OutputFolder& folder, Share share, std::string fingerprint)
    : folder_(folder), share_(std::move(share)), fingerprint_(std::move(fingerprint)) {}

void CheckpointStore::save(const Evolution& evolution, const std::vector<double>& snapshot_times) {
  const std::pair state(evolution.last().step, snapshot_times.size());
  if (newest_ == state) return;
  together(share_.ranks, [&] { folder_.flush_to_disk(); });
  const fs::path draft = folder_.draft_path(file_names::checkpoint);
  try {
    write_checkpoint(draft, {fingerprint_, evolution.progress(), snapshot_times, evolution.field()},
                     share_);
    on_first_rank(share_.ranks, [&] { replace_newest_by_draft(); });
  } catch (...) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw;
  }
  newest_ = state;
  newest_is_damaged_ = false;
}

void CheckpointStore::replace_newest_by_draft() {
  flush_to_disk(folder_.draft_path(file_names::checkpoint));
  const fs::path newest = folder_.path(file_names::checkpoint);
  if (folder_.owns(newest) && !newest_is_damaged_) {
    folder_.reserve(file_names::previous_checkpoint);
    move_file(newest, folder_.path(file_names::previous_checkpoint));
  }
  folder_.publish(file_names::checkpoint);
  folder_.flush_to_disk();
}

bool CheckpointStore::holds(const std::string& name) const {
  std::error_code ignored;
  return share_.ranks.any(share_.ranks.rank() == 0 && fs::exists(folder_.path(name), ignored));
}

std::optional<Checkpoint> CheckpointStore::load(const Parameters& root) {
  std::vector<std::string> damage;
  for (const std::string name : {file_names::checkpoint, file_names::previous_checkpoint}) {
    if (!holds(name)) continue;
    const std::string path = folder_.path(name);
    try {
      Checkpoint checkpoint = read_checkpoint(path, share_, [&](const std::string& saved) {
        require_same_model(saved, fingerprint_, root, path);
      });
      newest_is_damaged_ = !damage.empty();
      if (newest_is_damaged_) {
        warnings_.push_back(concat(damage.front(), " Falling back to the one before, ", name, "."));
      }
      newest_.emplace(checkpoint.progress.last.step, checkpoint.snapshot_times.size());
      return checkpoint;
    } catch (const DamagedCheckpoint& error) {
      damage.push_back(concat("the checkpoint ", path, " is damaged (", error.what(), ")."));
    }
  }
  if (damage.empty()) return {};
  throw InputError("--resume", join(damage, " Also, ") + " There is none to fall back to.",
                   "Restore one from a backup, or start afresh with --overwrite.");
}

}  // namespace ifrk
