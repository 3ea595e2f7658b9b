#include "simulation/run.h"

#include <malloc.h>

#include "algebra/ranks.h"
#include "operator/domain/ghosts.h"
#include "output/measures/curves.h"
#include "simulation/preparation.h"
#include "simulation/run_log.h"
#include "storage/checkpoint_store.h"
#include "storage/fingerprint.h"
#include "storage/snapshot_writer.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Gives up a long step.
struct Interruption {
  int signal;
};

class Run {
 public:
  Run(const Input& input, Start start, const Communicator& ranks, Listener& listener)
      : input_(input),
        start_(start),
        ranks_(ranks),
        listener_(listener),
        settings_(input.root(), input.file()),
        folder_(settings_.directory, ranks) {
    on_first_rank(ranks_, [&] { require_nothing_to_lose(folder_, start_, input_.settings()); });
    set_up();
    // The mesh and the assembled rows were many small blocks, which malloc would hold on to.
    malloc_trim(0);
  }

  Outcome execute() {
    listener_.defer_interruptions();
    const bool resumed = take_over_folder();
    summary_.seconds.setup = phase_.lap();
    try {
      open_log(resumed);
      const int signal = step_to_end();
      conclude(signal);
      return {summary_, signal};
    } catch (...) {
      record_failure(current_failure());
      throw;
    }
  }

 private:
  const Statistics& state() const { return evolution_->last(); }
  const LinearOperator& op() const { return evolution_->system().op(); }
  double end() const { return settings_.schedule.end(); }

  void set_up() {
    Problem problem(input_.root(), ranks_, settings_.takes_pieces());
    evolution_ = certify_aloud(input_, problem, settings_, listener_);
    evolution_->require_certificate();
    problem.initial = {};
    summary_.mesh = problem.mesh;
    summary_.certificate = evolution_->certificate();
    summary_.exponential = evolution_->exponential();

    Domain& domain = *problem.domain;
    const std::vector<double> weights = by_node(op(), op().volumes());
    const OutputSetup setup{domain, weights, static_cast<unsigned>(problem.system.width()),
                            summary_.certificate.bounds, summary_.certificate.species};
    warnings_told_ = evolution_->warnings().size();
    revision_told_ = evolution_->revision();
    watch_measures(domain, std::move(problem.flows));
    snapshots_.emplace(std::move(settings_.outputs), setup, problem.system.ball, folder_);
    checkpoints_.emplace(folder_, Share{ranks_, owned_in_whole(domain), problem.mesh.nodes},
                         fingerprint(input_.settings(), domain.mesh, ranks_));
  }

  void watch_measures(const Domain& domain, std::vector<Flow> flows) {
    measures_.emplace(settings_.measures, domain, evolution_->system(), evolution_->term(),
                      std::move(flows));
    for (const std::string& name : measures_->names()) summary_.measures.emplace_back(name, 0);
    curves_.emplace(settings_.measures, evolution_->settings(), evolution_->system(), *measures_);
    if (curves_->uses_change()) evolution_->follow_change();
    evolution_->watch_steps([this](const Passage& passage) {
      const std::optional<double> stop = curves_->follow(passage);
      is_stopped_ = stop.has_value();
      return stop;
    });
  }

  void summarise(const std::vector<double>& measures) {
    for (std::size_t k = 0; k < measures.size(); ++k) summary_.measures[k].second = measures[k];
  }

  /// Tells of a new certificate, and of new warnings.
  void pass_on_news() {
    const Certificate& certificate = evolution_->certificate();
    const std::vector<std::string>& warnings = evolution_->warnings();
    if (evolution_->revision() == revision_told_ && warnings.size() == warnings_told_) return;
    revision_told_ = evolution_->revision();
    if (certificate.scheme != summary_.certificate.scheme && !certificate.notes.empty())
      listener_.say("Note: " + certificate.notes.back());
    if (summary_.certificate.certified && !certificate.certified)
      listener_.warn(concat("from t = ", state().time, " on the run is not certified.\n",
                            join(certificate.reasons, "\n")));
    for (; warnings_told_ < warnings.size(); ++warnings_told_)
      listener_.warn(warnings[warnings_told_]);
    summary_.certificate = certificate;
    summary_.exponential = evolution_->exponential();
    if (!log_) return;
    log_->description().certificate = certificate;
    log_->description().exponential = summary_.exponential;
    log_->description().warnings = warnings;
  }

  /// Returns whether the run goes on from a checkpoint.
  bool take_over_folder() {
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
    if (saved.time > end()) {
      input_.root().fail("Time/End",
                         concat("the run to resume is past this, at t = ", saved.time, "."),
                         "Give a later end, or start afresh with --overwrite.");
    }
    listener_.say(concat("Resuming at t = ", saved.time, ", step ", saved.step, "."));
    evolution_->restore(checkpoint->progress, checkpoint->field);
    snapshots_->continue_after(std::move(checkpoint->snapshot_times));
    return true;
  }

  RunDescription description() const {
    RunDescription run;
    run.title = std::filesystem::path(input_.file()).filename();
    run.certificate = summary_.certificate;
    run.mesh = describe(summary_.mesh);
    run.exponential = summary_.exponential;
    run.end_time = end();
    run.warnings = evolution_->warnings();
    run.measures = measures_->names();
    return run;
  }

  void open_log(bool resumed) {
    on_first_rank(ranks_, [&] {
      resumed ? folder_.continue_after(snapshots_->times().size()) : folder_.start_afresh();
      log_.emplace(folder_, input_.settings(), description(), state(),
                   [this](const StepTable::Row& row) { curves_->recall(row); });
      if (!log_->note().empty()) listener_.warn(log_->note());
      if (!log_->has_all_rows()) {
        listener_.warn(concat(folder_.path(file_names::statistics).string(),
                              " has lost rows from before the checkpoint, or was rewritten."));
      }
    });
    pass_on_news();
    if (log_) log_->add(state());
    is_stopped_ = curves_->start({state().time, &evolution_->state()}, [this](const Reading& row) {
      summarise(row.values);
      if (log_) log_->add_measures(row.time, row.values);
    });
    on_first_rank(ranks_, [&] { log_->flush(); });
    if (!resumed || state().time == end()) snapshots_->write(state().time, evolution_->field());
    summary_.seconds.output += phase_.lap();
  }

  bool has_ended() const { return state().time >= end() || is_stopped_ || evolution_->has_ended(); }

  void show_progress() {
    listener_.show_progress(state(), end(), [this] { return evolution_->bottleneck(); });
  }

  /// Returns the signal that stopped the run, or zero.
  int step_to_end() {
    evolution_->look_out([this] {
      const auto signal = static_cast<int>(ranks_.max(listener_.interruption()));
      if (signal != 0) throw Interruption{signal};
      show_progress();
    });
    Stopwatch since_checkpoint;
    show_progress();
    while (!has_ended()) {
      // Signals and clocks differ between ranks, so one reduction decides for all.
      std::array<double, 2> agreed{static_cast<double>(listener_.interruption()),
                                   since_checkpoint.seconds()};
      ranks_.max_each(agreed);
      if (agreed[0] != 0) return static_cast<int>(agreed[0]);
      if (agreed[1] >= settings_.checkpoint_seconds) {
        save_checkpoint();
        since_checkpoint.lap();
      }
      try {
        advance();
      } catch (const Interruption& interruption) {
        summary_.seconds.stepping += phase_.lap();
        summarise(measures_->of(state().time, evolution_->state()));
        return interruption.signal;
      }
    }
    return 0;
  }

  void advance() {
    const double target = settings_.schedule.after(state().time);
    for (const Statistics& row : evolution_->step_towards(target)) {
      if (log_) log_->add(row);
    }
    pass_on_news();
    show_progress();
    summary_.seconds.stepping += phase_.lap();
    if (state().time == target || has_ended()) snapshots_->write(state().time, evolution_->field());
    snapshots_->check();
    if (log_) log_->refresh_report(snapshots_->times());
    summary_.seconds.output += phase_.lap();
  }

  void save_checkpoint() {
    snapshots_->wait();
    on_first_rank(ranks_, [&] { log_->flush(); });
    checkpoints_->save(*evolution_, snapshots_->times());
    listener_.warn_of_each(folder_.take_warnings());
    summary_.seconds.output += phase_.lap();
  }

  void conclude(int signal) {
    save_checkpoint();
    summary_.status = signal == 0 ? "finished" : "interrupted";
    summary_.last = state();
    if (settings_.exact_solution.is_given()) {
      summary_.error =
          distance(op(), evolution_->field(), settings_.exact_solution.at(op(), state().time));
    }
    on_first_rank(ranks_, [&] {
      log_->conclude(summary_, snapshots_->times());
      if (signal == 0) folder_.mark_finished();
    });
    listener_.warn_of_each(folder_.take_warnings());
    signal == 0 ? announce_result()
                : listener_.warn(concat("stopped at t = ", state().time,
                                        " after a checkpoint. Continue with --resume."));
  }

  void announce_result() {
    const Statistics& last = summary_.last;
    const Seconds& seconds = summary_.seconds;
    const bool is_steady = end() == infinity && !is_stopped_;
    listener_.say(concat(is_steady ? "Steady" : concat("Finished at t = ", last.time), " after ",
                         counted(last.step, "step"), " in ",
                         describe_duration(seconds.setup + seconds.stepping + seconds.output),
                         ": min ", last.min, ", max ", last.max, ", mean ", last.mean));
    if (is_stopped_) listener_.say("Time/Stop when holds: " + settings_.measures.stop);
    for (const auto& [name, value] : summary_.measures)
      listener_.say(concat("  ", name, " = ", value));
    if (summary_.error) {
      listener_.say(concat("Error: ", summary_.error->max, " in the maximum norm, ",
                           summary_.error->l2, " in L2"));
    }
    listener_.say("Results: " + folder_.path(file_names::report).string());
  }

  /// Other ranks may know nothing of the failure, so this must not communicate.
  void record_failure(const Failure& failure) {
    const auto try_to = [&](const auto& action) {
      try {
        action();
      } catch (const Error& error) {
        if (error.what() != failure.message) listener_.warn(error.what());
      }
    };
    summary_.status = "failed";
    summary_.message = failure.message;
    summary_.last = state();
    try_to([&] { snapshots_->wait(); });
    if (log_) try_to([&] { log_->conclude(summary_, snapshots_->times()); });
  }

  Stopwatch phase_;
  const Input& input_;
  Start start_;
  Communicator ranks_;
  Listener& listener_;
  RunSettings settings_;
  OutputFolder folder_;
  Summary summary_;
  std::unique_ptr<Evolution> evolution_;
  std::size_t warnings_told_ = 0;
  unsigned revision_told_ = 0;
  std::optional<Measures> measures_;
  std::optional<Curves> curves_;
  bool is_stopped_ = false;
  std::optional<CheckpointStore> checkpoints_;
  /// On rank 0 alone.
  std::optional<RunLog> log_;
  std::optional<SnapshotWriter> snapshots_;
};

}  // namespace

Outcome run_simulation(const Input& input, Start start, const Communicator& ranks,
                       Listener& listener) {
  return Run(input, start, ranks, listener).execute();
}

}  // namespace ifrk
