#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "algebra/stopwatch.h"
#include "storage/file.h"

namespace ifrk {

/// A CSV file of numbers, with a row for each step. Rows reach it whole, a few times a second.
class StepTable {
 public:
  using Row = std::vector<double>;

  /// The columns that are `whole` hold counts.
  StepTable(const std::filesystem::path& path, const std::vector<std::string>& columns,
            std::vector<std::size_t> whole = {});

  /// Whether a file is missing, empty, or has this many columns under these names.
  static bool fits(const std::filesystem::path& path, const std::vector<std::string>& columns);

  /// Keeps the rows whose first number is below `limit`, passes each to `visit`, and drops all
  /// others, a torn one too. Returns how many it could read.
  std::uint64_t keep_rows_before(double limit, const std::function<void(const Row&)>& visit);

  void add(const Row& row);
  void flush();

 private:
  std::filesystem::path path_;
  std::string header_;
  std::size_t width_;
  std::vector<std::size_t> whole_;
  LineFile file_;
  std::string pending_;
  Stopwatch since_flush_;
};

}  // namespace ifrk
