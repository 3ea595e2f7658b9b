#pragma once

#include <exception>
#include <optional>
#include <string>
#include <vector>

#include "storage/output_folder.h"

namespace ifrk {

/// Files that belong together, such as those of a snapshot. None gets its name before all are
/// written, on all ranks, so an index never points at a missing piece.
class Drafts : public Folder {
 public:
  Drafts(OutputFolder& folder, const Communicator& ranks) : folder_(folder), ranks_(ranks) {}
  Drafts(const Drafts&) = delete;
  Drafts& operator=(const Drafts&) = delete;
  ~Drafts() override;

  /// A failure waits for publish(), where the other ranks can learn of it.
  void write(const std::string& name, const OutputFolder::Content& content) override;
  bool holds(const std::string& name) const override;
  bool extend(const std::string& name, const std::string& ending,
              const std::string& lines) override;
  /// All ranks call this together.
  void publish(std::optional<std::size_t> snapshot);

 private:
  OutputFolder& folder_;
  Communicator ranks_;
  std::vector<std::string> names_;
  /// The arguments of each `extend`.
  std::vector<std::array<std::string, 3>> extensions_;
  std::exception_ptr failure_;
};

}  // namespace ifrk
