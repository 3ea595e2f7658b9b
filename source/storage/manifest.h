#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "storage/file.h"

namespace ifrk {

/// Whether `name` is that of a file directly in a folder, and fits on a line.
bool is_plain_name(const std::string& name);

/// The record in an output folder of the files that ifrk wrote there, and of whether their run
/// finished. A name is recorded before its file appears. Holding the manifest locks the folder.
class Manifest {
 public:
  static constexpr const char* file_name = "ifrk.manifest";
  /// For each file, the snapshot that first wrote it, if one did.
  using Files = std::map<std::string, std::optional<std::size_t>>;

  /// Throws an InputError if another process holds it.
  explicit Manifest(const std::filesystem::path& folder);

  const Files& files() const { return files_; }
  bool unfinished() const { return unfinished_; }

  void add(const std::string& name, std::optional<std::size_t> snapshot);
  void forget(const std::string& name);
  void mark_unfinished(bool unfinished);
  void clear();

 private:
  void apply(const std::string& line);
  void record(const std::string& line);

  LineFile file_;
  Files files_;
  bool unfinished_ = false;
};

}  // namespace ifrk
