#pragma once

#include <future>
#include <memory>
#include <vector>

#include "ifrk/reaction/reaction.h"
#include "storage/output_folder.h"

namespace ifrk {

/// What Snapshot::norms holds.
std::vector<double> pointwise_norms(const Reaction& reaction, const Field& field);

/// Passes snapshots to the output plug-ins: on one rank in the background, while stepping goes on.
/// All ranks make the same calls.
class SnapshotWriter {
 public:
  SnapshotWriter(std::vector<std::unique_ptr<Output>> outputs, const OutputSetup& setup,
                 std::shared_ptr<const Reaction> reaction, OutputFolder& folder);

  /// Of all snapshots so far, the one being written included.
  const std::vector<double>& times() const { return times_; }
  void continue_after(std::vector<double> times) { times_ = std::move(times); }

  /// A snapshot at the time of the last one replaces it.
  void write(double time, Field field, bool is_steady = false);
  /// Both throw what the writing threw.
  void wait();
  void check();

 private:
  void write_files(Snapshot snapshot);

  std::vector<std::unique_ptr<Output>> outputs_;
  std::shared_ptr<const Reaction> reaction_;
  OutputFolder& folder_;
  Communicator ranks_;
  std::vector<double> times_;
  /// Last, since its destructor waits for a thread that uses the others.
  std::future<void> writing_;
};

}  // namespace ifrk
