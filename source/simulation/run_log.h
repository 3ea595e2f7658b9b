#pragma once

#include <string>

#include "output/report/report.h"
#include "plugin/settings.h"
#include "simulation/json.h"
#include "storage/output_folder.h"
#include "storage/statistics_file.h"

namespace ifrk {

/// The files that tell a run's story: its parameters, statistics, report and summary. For rank 0.
class RunLog {
 public:
  /// The log goes on from `start`: an earlier run's rows before it are kept, and later ones
  /// dropped.
  RunLog(OutputFolder& folder, const Settings& settings, RunDescription description,
         const Statistics& start);

  bool has_all_rows() const { return has_all_rows_; }
  void add(const Statistics& row);
  /// Puts all rows so far into their file.
  void flush();
  /// Rewrites the report, unless that was done a short while ago.
  void refresh_report(const std::vector<double>& snapshot_times);
  void conclude(const Summary& summary, const std::vector<double>& snapshot_times);

 private:
  void write_report(const std::vector<double>& snapshot_times);

  OutputFolder& folder_;
  RunDescription description_;
  Report report_;
  Stopwatch since_report_;
  double report_interval_ = 1;
  StatisticsFile statistics_;
  bool has_all_rows_;
};

}  // namespace ifrk
