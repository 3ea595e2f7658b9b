#include "storage/drafts.h"

#include <algorithm>
#include <utility>

#include "algebra/ranks.h"

namespace ifrk {

Drafts::~Drafts() {
  std::error_code ignored;
  for (const std::string& name : names_) std::filesystem::remove(folder_.draft_path(name), ignored);
}

void Drafts::write(const std::string& name, const OutputFolder::Content& content) {
  try {
    folder_.write_draft(name, content);
    if (std::find(names_.begin(), names_.end(), name) == names_.end()) names_.push_back(name);
  } catch (const RunError&) {
    if (!failure_) failure_ = std::current_exception();
  }
}

bool Drafts::holds(const std::string& name) const {
  std::error_code ignored;
  return std::filesystem::exists(folder_.path(name), ignored);
}

bool Drafts::extend(const std::string& name, const std::string& ending, const std::string& lines) {
  if (!folder_.ends_with(name, ending)) return false;
  extensions_.push_back({name, ending, lines});
  return true;
}

void Drafts::publish(std::optional<std::size_t> snapshot) {
  together(ranks_, [&] {
    if (failure_) std::rethrow_exception(failure_);
  });
  folder_.publish_together(names_, snapshot);
  names_.clear();
  together(ranks_, [&] {
    for (const auto& [name, ending, lines] : std::exchange(extensions_, {}))
      folder_.insert_before(name, ending, lines);
  });
}

}  // namespace ifrk
