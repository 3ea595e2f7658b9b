#pragma once

#include <string>

#include "output/report/report.h"
#include "plugin/settings.h"
#include "simulation/json.h"
#include "storage/output_folder.h"
#include "storage/step_table.h"

namespace ifrk {

/// Of statistics.csv.
std::vector<std::string> statistics_columns(const Certificate& certificate);
StepTable::Row statistics_row(const Statistics& row);

/// The files that tell a run's story: its parameters, statistics, report and summary. For rank 0.
class RunLog {
 public:
  using Recall = std::function<void(const StepTable::Row&)>;

  /// The log goes on from `start`: an earlier run's rows before it are kept, and later ones
  /// dropped. The row of `start` itself is yet to be added. `recall` gets the measures that are
  /// kept.
  RunLog(OutputFolder& folder, const Settings& settings, RunDescription description,
         const Statistics& start, const Recall& recall);

  /// Empty, or where an earlier measures.csv with other columns has gone.
  const std::string& note() const { return note_; }
  bool has_all_rows() const { return has_all_rows_; }
  void add(const Statistics& row);
  void add_measures(double time, const std::vector<double>& measures);

  /// The certificate and the warnings may change during the run.
  RunDescription& description() { return description_; }
  /// Puts all rows so far into their file.
  void flush();
  /// Rewrites the report, unless that was done a short while ago.
  void refresh_report(const std::vector<double>& snapshot_times);
  void conclude(const Summary& summary, const std::vector<double>& snapshot_times);

 private:
  void open_measures(const Statistics& start, const Recall& recall);
  void write_report(const std::vector<double>& snapshot_times);

  OutputFolder& folder_;
  RunDescription description_;
  Report report_;
  Stopwatch since_report_;
  double report_interval_ = 1;
  StepTable statistics_;
  std::optional<StepTable> measures_;
  bool has_all_rows_ = false;
  std::string note_;
};

}  // namespace ifrk
