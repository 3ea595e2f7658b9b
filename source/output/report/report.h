#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

#include "ifrk/certificate/certificate.h"
#include "output/report/history.h"

namespace ifrk {

/// What report.html tells besides the statistics. All text is shown as it is, never as markup.
struct RunDescription {
  /// The name of the parameter file, say.
  std::string title;
  /// "running", "finished", "interrupted" or "failed"; and with "failed", the message.
  std::string status = "running";
  std::string failure;
  Certificate certificate;
  /// Such as "2,718 nodes, 5,021 cells in 2D", and the name of the exponential.
  std::string mesh;
  std::string exponential;
  double end_time = 0;
  /// The text of parameters.prm.
  std::string parameters;
  std::vector<std::string> warnings;
  std::vector<std::string> measures;
  /// The times of all snapshots so far, and the folder of their pictures. A selection of bounded
  /// size is embedded; a picture that is missing is left out.
  std::vector<double> snapshot_times;
  std::filesystem::path folder;
};

/// The run at a glance, as one self-contained page whose size does not grow with the run.
class Report {
 public:
  /// Every row, in order. After a restart, replay the earlier ones first; `trimmed` and
  /// `largest_trim` are taken from the last row alone.
  void add(const Statistics& row);
  /// The time, and a value for each measure.
  void add_measures(const std::vector<double>& row);
  void write(const RunDescription& run, std::ostream& page) const;

 private:
  History history_;
  std::vector<History> species_;
  std::vector<History> measures_;
};

}  // namespace ifrk
