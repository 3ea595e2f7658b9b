#include "storage/manifest.h"

#include <fstream>
#include <sstream>

#include "ifrk/plugin/error.h"
#include "text/text.h"

namespace ifrk {

bool is_plain_name(const std::string& name) {
  return !name.empty() && name != "." && name != ".." && name != Manifest::file_name &&
         name.find_first_of(std::string("/\n\0", 3)) == std::string::npos;
}

Manifest::Manifest(const std::filesystem::path& folder) : file_(folder / file_name) {
  if (!file_.try_lock()) {
    throw InputError(folder, "the folder is in use by another run.",
                     "Wait for it to end, or choose another folder with --output.");
  }
  std::ifstream stream(folder / file_name);
  std::uintmax_t whole_lines = 0;
  // A last line without its end was torn, and may be the start of another name.
  for (std::string line; std::getline(stream, line) && !stream.eof();) {
    apply(line);
    whole_lines += line.size() + 1;
  }
  file_.truncate(whole_lines);
}

void Manifest::apply(const std::string& line) {
  std::istringstream words(line);
  std::string word;
  words >> word;
  if (word == "started" || word == "finished") unfinished_ = word == "started";
  std::optional<std::size_t> snapshot;
  if (word == "snapshot") words >> snapshot.emplace();
  std::string name;
  if (!std::getline(words.ignore(), name) || !is_plain_name(name)) return;
  if (word == "file" || word == "snapshot") files_.emplace(name, snapshot);
  if (word == "removed") files_.erase(name);
}

void Manifest::record(const std::string& line) {
  file_.append(line + "\n");
  apply(line);
}

void Manifest::add(const std::string& name, std::optional<std::size_t> snapshot) {
  if (files_.count(name) != 0) return;
  record(snapshot ? concat("snapshot ", *snapshot, " ", name) : "file " + name);
}

void Manifest::forget(const std::string& name) { record("removed " + name); }

void Manifest::mark_unfinished(bool unfinished) { record(unfinished ? "started" : "finished"); }

void Manifest::clear() {
  file_.truncate(0);
  files_.clear();
  unfinished_ = false;
}

}  // namespace ifrk
