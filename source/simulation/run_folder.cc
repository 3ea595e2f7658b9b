#include "simulation/run_folder.h"

#include "algebra/ranks.h"
#include "operator/domain/ghosts.h"
#include "storage/fingerprint.h"
#include "text/text.h"

namespace ifrk {

RunFolder::RunFolder(const std::string& directory, const Input& input, Start start,
                     const Communicator& ranks, Listener& listener)
    : input_(input), start_(start), ranks_(ranks), listener_(listener), folder_(directory, ranks) {
  on_first_rank(ranks_, [&] { require_nothing_to_lose(folder_, start_, input_.settings()); });
}

void RunFolder::prepare(std::vector<std::unique_ptr<Output>> outputs, const OutputSetup& setup,
                        const Problem& problem) {
  snapshots_.emplace(std::move(outputs), setup, problem.system.ball, folder_);
  checkpoints_.emplace(folder_, Share{ranks_, owned_in_whole(setup.domain), problem.mesh.nodes},
                       fingerprint(input_.settings(), setup.domain.mesh, ranks_));
}

bool RunFolder::take_over(Evolution& evolution) {
  on_first_rank(ranks_, [&] {
    // Once more: the inputs are known only now, and another run may have come since.
    require_nothing_to_lose(folder_, start_, input_.settings());
    folder_.claim();
    require_nothing_to_lose(folder_, start_, input_.settings());
  });
  if (start_ != Start::resume) return false;
  std::optional<Checkpoint> checkpoint = checkpoints_->load(input_.root());
  listener_.warn_of_each(checkpoints_->warnings());
  if (!checkpoint) {
    listener_.say("There is no checkpoint yet; starting from t = 0.");
    return false;
  }
  const Statistics& saved = checkpoint->progress.last;
  if (saved.time > evolution.settings().end.value) {
    input_.root().fail("Time/End",
                       concat("the run to resume is past this, at t = ", saved.time, "."),
                       "Give a later end, or start afresh with --overwrite.");
  }
  listener_.say(concat("Resuming at t = ", saved.time, ", step ", saved.step, "."));
  evolution.restore(checkpoint->progress, checkpoint->field);
  snapshots_->continue_after(std::move(checkpoint->snapshot_times));
  is_resumed_ = true;
  return true;
}

void RunFolder::open_log(RunDescription description, const Statistics& start, Curves& curves) {
  on_first_rank(ranks_, [&] {
    is_resumed_ ? folder_.continue_after(snapshots_->times().size()) : folder_.start_afresh();
    log_.emplace(folder_, input_.settings(), std::move(description), start,
                 [&](const StepTable::Row& row) { curves.recall(row); });
    if (!log_->note().empty()) listener_.warn(log_->note());
    if (!log_->has_all_rows()) {
      listener_.warn(concat(folder_.path(file_names::statistics).string(),
                            " has lost rows from before the checkpoint, or was rewritten."));
    }
  });
}

void RunFolder::flush_log() {
  on_first_rank(ranks_, [&] { log_->flush(); });
}

void RunFolder::write_snapshot(const Evolution& evolution, bool is_steady) {
  snapshots_->write(evolution.last().time, evolution.system().shown(evolution.field()), is_steady);
}

void RunFolder::tend() {
  snapshots_->check();
  if (log_) log_->refresh_report(snapshots_->times());
}

void RunFolder::save_checkpoint(const Evolution& evolution) {
  snapshots_->wait();
  flush_log();
  checkpoints_->save(evolution, snapshots_->times());
  listener_.warn_of_each(folder_.take_warnings());
}

void RunFolder::conclude(const Summary& summary) {
  on_first_rank(ranks_, [&] {
    log_->conclude(summary, snapshots_->times());
    if (summary.status == "finished") folder_.mark_finished();
  });
  listener_.warn_of_each(folder_.take_warnings());
  if (summary.status == "interrupted") {
    listener_.warn(concat("stopped at t = ", summary.last.time,
                          " after a checkpoint. Continue with --resume."));
  }
}

void RunFolder::record_failure(const Summary& summary) {
  const auto try_to = [&](const auto& action) {
    try {
      action();
    } catch (const Error& error) {
      if (error.what() != summary.message) listener_.warn(error.what());
    }
  };
  try_to([&] { snapshots_->wait(); });
  if (log_) try_to([&] { log_->conclude(summary, snapshots_->times()); });
}

}  // namespace ifrk
