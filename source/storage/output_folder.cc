#include "storage/output_folder.h"

#include <cerrno>
#include <fstream>
#include <sstream>
#include <utility>

#include "algebra/ranks.h"
#include "text/text.h"

namespace ifrk {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view draft_prefix = ".ifrk-draft-";

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(fs::symlink_status(path, ignored));
}

}  // namespace

OutputFolder::OutputFolder(fs::path path, const Communicator& ranks)
    : path_(std::move(path)), ranks_(ranks) {
  on_first_rank(ranks_, [&] {
    if (is_there(path_ / Manifest::file_name)) manifest_.emplace(path_);
  });
}

bool OutputFolder::owns(const fs::path& file) const {
  std::error_code ignored;
  const fs::path real = fs::canonical(file, ignored);
  return manifest_ && manifest_->files().count(real.filename()) != 0 &&
         fs::equivalent(real.parent_path(), path_, ignored);
}

bool OutputFolder::is_foreign(const std::string& name) const {
  return !(manifest_ && manifest_->files().count(name) != 0) && is_there(path(name));
}

void OutputFolder::claim() {
  std::error_code error;
  if (fs::create_directories(path_, error); error) {
    throw InputError(path_, "cannot create this folder: " + error.message() + ".",
                     "Choose another with --output.");
  }
  if (!manifest_) manifest_.emplace(path_);
  for (const fs::directory_entry& entry : fs::directory_iterator(path_)) {
    if (entry.path().filename().string().rfind(draft_prefix, 0) == 0) fs::remove(entry, error);
  }
}

void OutputFolder::start_afresh() {
  manifest_->mark_unfinished(true);
  // First those that vouch for the others, in case this is cut short.
  remove(file_names::summary);
  remove(file_names::previous_checkpoint);
  remove(file_names::checkpoint);
  std::error_code ignored;
  for (const auto& file : manifest_->files()) {
    if (!fs::is_directory(path(file.first), ignored)) fs::remove(path(file.first), ignored);
  }
  manifest_->clear();
  manifest_->mark_unfinished(true);
}

void OutputFolder::continue_after(std::size_t snapshots) {
  manifest_->mark_unfinished(true);
  remove(file_names::summary);
  for (const auto& [name, snapshot] : manifest_->files()) {
    if (snapshot && *snapshot >= snapshots) stale_.emplace(*snapshot, name);
  }
}

void OutputFolder::mark_finished() {
  remove_stale(std::numeric_limits<std::size_t>::max());
  manifest_->mark_unfinished(false);
}

fs::path OutputFolder::draft_path(const std::string& name) const {
  if (!is_plain_name(name)) {
    throw RunError("an output asks for the file \"" + name + "\".",
                   "An output plug-in must give a plain name, without a folder.");
  }
  return path(std::string(draft_prefix) + name);
}

void OutputFolder::write_draft(const std::string& name, const Content& content) const {
  const fs::path draft = draft_path(name);
  try {
    errno = 0;
    std::ofstream stream(draft, std::ios::binary);
    const bool opened = stream.is_open();
    // An output may communicate while it writes, so it runs even if the file is not open.
    const int open_error = errno;
    content(stream);
    stream.close();
    if (!opened) errno = open_error;
    if (!stream) fail_to_write(path(name));
  } catch (...) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw;
  }
}

void OutputFolder::publish(const std::string& name) {
  reserve(name);
  rename_draft(name);
}

void OutputFolder::publish_together(const std::vector<std::string>& names,
                                    std::optional<std::size_t> snapshot) {
  const std::vector<char> lines =
      gather<char>(ranks_, names.empty() ? "" : join(names, "\n") + "\n");
  std::istringstream all_names(std::string(lines.begin(), lines.end()));
  on_first_rank(ranks_, [&] {
    for (std::string name; std::getline(all_names, name);) reserve(name, snapshot);
  });
  for (const bool first_rank : {false, true}) {
    together(ranks_, [&] {
      if ((ranks_.rank() == 0) != first_rank) return;
      for (const std::string& name : names) rename_draft(name);
      if (snapshot) remove_stale(*snapshot);
    });
  }
}

void OutputFolder::write(const std::string& name, const Content& content) {
  write_draft(name, content);
  publish(name);
}

bool OutputFolder::ends_with(const std::string& name, const std::string& ending) {
  const std::lock_guard lock(mutex_);
  if (is_foreign(name) || fs::is_symlink(path(name))) return false;
  std::string found(ending.size(), ' ');
  const auto size = static_cast<std::streamsize>(ending.size());
  return std::ifstream(path(name), std::ios::binary)
             .seekg(-size, std::ios::end)
             .read(found.data(), size) &&
         found == ending;
}

void OutputFolder::insert_before(const std::string& name, const std::string& ending,
                                 const std::string& lines) {
  const std::lock_guard lock(mutex_);
  const std::uintmax_t size = fs::file_size(path(name));
  const auto write_end = [&](const std::string& text) {
    std::fstream file(path(name), std::ios::in | std::ios::out | std::ios::binary);
    return file.seekp(static_cast<std::streamoff>(size - ending.size()))
        .write(text.data(), static_cast<std::streamsize>(text.size()))
        .flush()
        .good();
  };
  unflushed_.insert(name);
  if (write_end(lines + ending)) return;
  const int cause = errno;
  std::error_code ignored;
  fs::resize_file(path(name), size, ignored);
  write_end(ending);
  errno = cause;
  fail_to_write(path(name));
}

void OutputFolder::reserve(const std::string& name, std::optional<std::size_t> snapshot) {
  const std::lock_guard lock(mutex_);
  if (is_foreign(name)) {
    std::string aside = name + ".kept";
    for (unsigned n = 2; is_there(path(aside)); ++n) aside = concat(name, ".kept", n);
    move_file(path(name), path(aside));
    warnings_.push_back(
        concat(path(name).string(), " was not written by ifrk, and is now named ", aside, "."));
  }
  manifest_->add(name, snapshot);
  if (const auto first = manifest_->files().at(name)) stale_.erase({*first, name});
  unflushed_.insert({name, Manifest::file_name});
}

void OutputFolder::remove(const std::string& name) {
  const std::lock_guard lock(mutex_);
  if (manifest_->files().count(name) == 0) return;
  std::error_code ignored;
  if (!fs::is_directory(path(name), ignored)) fs::remove(path(name), ignored);
  manifest_->forget(name);
}

void OutputFolder::rename_draft(const std::string& name) {
  const std::lock_guard lock(mutex_);
  move_file(draft_path(name), path(name));
  unflushed_.insert(name);
}

void OutputFolder::remove_stale(std::size_t up_to_snapshot) {
  const std::lock_guard lock(mutex_);
  while (!stale_.empty() && stale_.begin()->first <= up_to_snapshot) {
    remove(stale_.begin()->second);
    stale_.erase(stale_.begin());
  }
}

void OutputFolder::flush_to_disk() {
  const std::lock_guard lock(mutex_);
  for (const std::string& name : unflushed_) ifrk::flush_to_disk(path(name));
  unflushed_.clear();
  ifrk::flush_to_disk(path_);
}

std::vector<std::string> OutputFolder::take_warnings() {
  const std::lock_guard lock(mutex_);
  return std::exchange(warnings_, {});
}

}  // namespace ifrk
