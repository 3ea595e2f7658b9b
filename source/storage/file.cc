#include "storage/file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>

#include "ifrk/plugin/error.h"

namespace ifrk {

void fail_to_write(const std::filesystem::path& path) {
  const int cause = errno != 0 ? errno : EIO;
  const bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
  throw RunError(
      "cannot write " + path.string() + ": " + std::generic_category().message(cause) + ".",
      full ? "Make room on the disk, then continue with --resume."
           : "Check the folder and its permissions, or choose another with --output.");
}

void move_file(const std::filesystem::path& from, const std::filesystem::path& to) {
  if (std::rename(from.c_str(), to.c_str()) != 0) fail_to_write(to);
}

void flush_to_disk(const std::filesystem::path& path) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  // The user may have moved a snapshot away already.
  if (descriptor < 0) return;
  // Some file systems cannot flush a folder.
  const int cause = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  close(descriptor);
  errno = cause;
  if (cause != 0) fail_to_write(path);
}

LineFile::LineFile(std::filesystem::path path)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0666)) {
  if (descriptor_ < 0) fail_to_write(path_);
}

LineFile::~LineFile() { close(descriptor_); }

void LineFile::append(std::string_view lines) {
  const off_t size = lseek(descriptor_, 0, SEEK_END);
  while (!lines.empty()) {
    const ssize_t written = write(descriptor_, lines.data(), lines.size());
    if (written < 0) {
      const int cause = errno;
      truncate(size);
      errno = cause;
      fail_to_write(path_);
    }
    lines.remove_prefix(written);
  }
}

void LineFile::truncate(std::uintmax_t size) {
  if (ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail_to_write(path_);
}

bool LineFile::try_lock() {
  // A cluster's file system may have no locks at all, which must not stop the run.
  return flock(descriptor_, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

}  // namespace ifrk
