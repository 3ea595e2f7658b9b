#pragma once

#include "output/measures/curves.h"
#include "simulation/input.h"
#include "simulation/listener.h"
#include "simulation/run_log.h"
#include "storage/admission.h"
#include "storage/checkpoint_store.h"
#include "storage/snapshot_writer.h"

namespace ifrk {

/// All that a run does with its output folder. All ranks make the same calls, in this order.
class RunFolder {
 public:
  /// Creates nothing yet. Throws an InputError if the run would lose something that is there.
  RunFolder(const std::string& directory, const Input& input, Start start,
            const Communicator& ranks, Listener& listener);

  void prepare(std::vector<std::unique_ptr<Output>> outputs, const OutputSetup& setup,
               const Problem& problem);
  /// Claims the folder. Returns whether the evolution goes on from a checkpoint.
  bool take_over(Evolution& evolution);
  /// Shows the curves the rows that are kept.
  void open_log(RunDescription description, const Statistics& start, Curves& curves);

  /// Null until it is open, and on all ranks but the first.
  RunLog* log() { return log_ ? &*log_ : nullptr; }
  void flush_log();
  void write_snapshot(const Evolution& evolution, bool is_steady);
  /// After each step. Throws what the writing of a snapshot threw.
  void tend();
  void save_checkpoint(const Evolution& evolution);

  void conclude(const Summary& summary);
  /// Other ranks may know nothing of the failure, so this does not communicate.
  void record_failure(const Summary& summary);
  std::string report() const { return folder_.path(file_names::report); }

 private:
  const Input& input_;
  Start start_;
  Communicator ranks_;
  Listener& listener_;
  OutputFolder folder_;
  bool is_resumed_ = false;
  std::optional<CheckpointStore> checkpoints_;
  std::optional<RunLog> log_;
  std::optional<SnapshotWriter> snapshots_;
};

}  // namespace ifrk
