#pragma once

#include <string>
#include <vector>

#include "data/fields/load_data.h"
#include "plugin/settings.h"

namespace ifrk {

/// A parameter file and its overrides, with its plug-in libraries loaded and its keys known.
class Input {
 public:
  /// An empty `file` stands for the defaults.
  Input(const std::string& file, const std::vector<Assignment>& overrides);

  /// The same with some keys changed, and nothing read yet.
  Input with(const std::vector<Assignment>& changes) const;

  const std::string& file() const { return file_; }
  const Parameters& root() const { return root_; }
  const Settings& settings() const { return Settings::of(root_); }
  const std::vector<std::string>& notes() const { return data_remarks_.notes; }
  /// Of the data, for a file that sets nothing, and for each key that is set but that nothing has
  /// read so far.
  std::vector<std::string> warnings() const;

 private:
  void take(std::shared_ptr<Settings> given);

  std::string file_;
  bool file_sets_nothing_;
  Parameters root_;
  DataRemarks data_remarks_;
};

/// Every key that the program or a loaded plug-in can read, with its default.
std::shared_ptr<const Settings> schema();

}  // namespace ifrk
