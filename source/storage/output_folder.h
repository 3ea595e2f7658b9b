#pragma once

#include <filesystem>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "ifrk/output/output.h"
#include "storage/manifest.h"

namespace ifrk {

namespace file_names {
inline constexpr const char* parameters = "parameters.prm";
inline constexpr const char* statistics = "statistics.csv";
inline constexpr const char* measures = "measures.csv";
inline constexpr const char* summary = "summary.json";
inline constexpr const char* report = "report.html";
inline constexpr const char* checkpoint = "checkpoint.h5";
inline constexpr const char* previous_checkpoint = "checkpoint-previous.h5";
}  // namespace file_names

/// A run's folder. A file is written under a draft name and then renamed, so it is there whole or
/// not at all, and only files in the manifest are ever replaced or removed. Functions marked
/// "together" are for all ranks at once, and the others for rank 0; two threads may write.
class OutputFolder {
 public:
  using Content = std::function<void(std::ostream&)>;

  /// Together. Locks the folder if a run has used it, but creates nothing.
  OutputFolder(std::filesystem::path path, const Communicator& ranks);

  std::filesystem::path path(const std::string& name = "") const { return path_ / name; }
  bool holds_unfinished_run() const { return manifest_ && manifest_->unfinished(); }
  /// Whether this is an existing file that a run wrote here.
  bool owns(const std::filesystem::path& file) const;
  /// Whether a file of this name is here that no run wrote.
  bool is_foreign(const std::string& name) const;

  /// Creates and locks the folder, unless that is done.
  void claim();
  void start_afresh();
  /// The files of later snapshots stay until new ones replace them.
  void continue_after(std::size_t snapshots);
  void mark_finished();

  /// On any rank.
  std::filesystem::path draft_path(const std::string& name) const;
  void write_draft(const std::string& name, const Content& content) const;
  /// Gives a draft its name.
  void publish(const std::string& name);
  /// Together. Gives each rank's drafts their names, those of rank 0, with the index, last.
  void publish_together(const std::vector<std::string>& names, std::optional<std::size_t> snapshot);
  void write(const std::string& name, const Content& content);
  /// Whether a file of this run ends in `ending`; and puts lines before that, in a single write.
  bool ends_with(const std::string& name, const std::string& ending);
  void insert_before(const std::string& name, const std::string& ending, const std::string& lines);

  /// Records a name for a file that is written in place.
  void reserve(const std::string& name, std::optional<std::size_t> snapshot = {});
  void remove(const std::string& name);

  /// On any rank: waits until all that it has published is on the disk.
  void flush_to_disk();
  /// What became of files that were in the way.
  std::vector<std::string> take_warnings();

 private:
  void rename_draft(const std::string& name);
  void remove_stale(std::size_t up_to_snapshot);

  std::filesystem::path path_;
  Communicator ranks_;
  std::recursive_mutex mutex_;
  std::optional<Manifest> manifest_;
  std::set<std::string> unflushed_;
  /// Files written after the checkpoint that this run continues, by snapshot.
  std::set<std::pair<std::size_t, std::string>> stale_;
  std::vector<std::string> warnings_;
};

}  // namespace ifrk
