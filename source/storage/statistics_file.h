#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "algebra/stopwatch.h"
#include "ifrk/stepper/integrator.h"
#include "storage/file.h"

namespace ifrk {

/// statistics.csv. Rows reach the file whole, a few times a second.
class StatisticsFile {
 public:
  explicit StatisticsFile(const std::filesystem::path& path);

  /// Keeps the rows before `step`, passes each to `visit`, and drops all others, a torn one too.
  /// Returns false if any of them is missing or unreadable.
  bool keep_rows_before(std::uint64_t step, const std::function<void(const Statistics&)>& visit);
  void add(const Statistics& row);
  void flush();

 private:
  std::filesystem::path path_;
  LineFile file_;
  std::string pending_;
  Stopwatch since_flush_;
};

}  // namespace ifrk
