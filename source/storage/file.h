#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

namespace ifrk {

/// Throws the RunError for a failed write, with the cause that `errno` gives.
[[noreturn]] void fail_to_write(const std::filesystem::path& path);

/// Renames a file, replacing any of that name in one move.
void move_file(const std::filesystem::path& from, const std::filesystem::path& to);

/// Waits until a file, or a folder's list of names, is on the disk.
void flush_to_disk(const std::filesystem::path& path);

/// A text file that only grows, by whole lines. It is created if it is missing.
class LineFile {
 public:
  explicit LineFile(std::filesystem::path path);
  LineFile(const LineFile&) = delete;
  LineFile& operator=(const LineFile&) = delete;
  ~LineFile();

  /// Adds all of the text or none of it.
  void append(std::string_view lines);
  void truncate(std::uintmax_t size);
  /// Whether no other process holds the file. The hold ends with this process, however it ends.
  bool try_lock();

 private:
  std::filesystem::path path_;
  int descriptor_;
};

}  // namespace ifrk
