#include "simulation/run.h"

#include "algebra/free_memory.h"
#include "algebra/ranks.h"
#include "simulation/preparation.h"
#include "simulation/run_folder.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Gives up a long step.
struct Interruption {
  int signal;
};

template <class T>
std::vector<T> joined(T first, std::vector<T> others) {
  others.insert(others.begin(), std::move(first));
  return others;
}

void append(const std::vector<double>& row, Transcript::Table& table) {
  table.numbers.insert(table.numbers.end(), row.begin(), row.end());
}

class Run {
 public:
  Run(const Input& input, std::optional<Start> start, const Communicator& ranks, Listener& listener,
      Transcript* transcript)
      : input_(input),
        ranks_(ranks),
        listener_(listener),
        transcript_(transcript),
        settings_(input.root(), input.file()) {
    if (start) folder_.emplace(settings_.directory, input, *start, ranks, listener);
    set_up();
    release_free_memory(summary_.mesh.nodes);
  }

  Outcome execute() {
    listener_.defer_interruptions();
    const bool resumed = folder_ && folder_->take_over(*evolution_);
    summary_.seconds.setup = phase_.lap();
    try {
      begin(resumed);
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
  bool is_steady() const { return end() == infinity && !is_stopped_; }
  double end() const { return settings_.schedule.end(); }

  RunLog* log() { return folder_ ? folder_->log() : nullptr; }

  void set_up() {
    Problem problem(input_.root(), ranks_, settings_.takes_pieces());
    release_free_memory(problem.mesh.nodes);
    evolution_ = certify_aloud(input_, problem, settings_, listener_);
    evolution_->require_certificate();
    problem.initial = {};
    summary_.mesh = problem.mesh;
    summary_.certificate = evolution_->certificate();
    summary_.exponential = evolution_->exponential();

    warnings_told_ = evolution_->warnings().size();
    revision_told_ = evolution_->revision();
    watch_measures(*problem.domain, problem);
    const auto scene = std::make_shared<Scene>(problem, summary_.certificate, input_.root());
    if (folder_) folder_->prepare(std::move(settings_.outputs), scene->setup(), problem);
    if (transcript_ == nullptr) return;
    transcript_->scene = scene;
    transcript_->statistics.columns = statistics_columns(summary_.certificate);
    transcript_->measures.columns = joined<std::string>("time", measures_->names());
  }

  void watch_measures(const Domain& domain, Problem& problem) {
    measures_.emplace(settings_.measures, domain, evolution_->system(), evolution_->term(),
                      std::move(problem.flows), problem.volumes);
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
    if (log() == nullptr) return;
    log()->description().certificate = certificate;
    log()->description().exponential = summary_.exponential;
    log()->description().warnings = warnings;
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

  void record(const Statistics& row) {
    if (log() != nullptr) log()->add(row);
    if (transcript_ != nullptr) append(statistics_row(row), transcript_->statistics);
  }

  void record(const Reading& row) {
    summarise(row.values);
    if (log() != nullptr) log()->add_measures(row.time, row.values);
    if (transcript_ != nullptr && !row.values.empty())
      append(joined(row.time, row.values), transcript_->measures);
  }

  void keep_snapshot() {
    if (transcript_ != nullptr)
      transcript_->snapshots.emplace_back(state().time,
                                          evolution_->system().shown(evolution_->field()));
  }

  void take_snapshot() {
    const bool is_steady = end() == infinity && evolution_->has_ended() && !is_stopped_;
    folder_ ? folder_->write_snapshot(*evolution_, is_steady) : keep_snapshot();
  }

  void begin(bool resumed) {
    if (folder_) folder_->open_log(description(), state(), *curves_);
    pass_on_news();
    record(state());
    is_stopped_ = curves_->start({state().time, &evolution_->state()},
                                 [this](const Reading& row) { record(row); });
    if (folder_) folder_->flush_log();
    if (!resumed || state().time == end()) take_snapshot();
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
    for (const Statistics& row : evolution_->step_towards(target)) record(row);
    pass_on_news();
    show_progress();
    summary_.seconds.stepping += phase_.lap();
    if (state().time == target || has_ended()) take_snapshot();
    if (folder_) folder_->tend();
    summary_.seconds.output += phase_.lap();
  }

  void save_checkpoint() {
    if (folder_) folder_->save_checkpoint(*evolution_);
    summary_.seconds.output += phase_.lap();
  }

  void conclude(int signal) {
    save_checkpoint();
    summary_.status = signal == 0 ? "finished" : "interrupted";
    summary_.last = state();
    if (settings_.exact_solution.is_given()) {
      summary_.error = distance(evolution_->system(), evolution_->field(),
                                settings_.exact_solution.at(op(), state().time));
    }
    if (signal == 0)
      listener_.warn_of_each(measures_->warnings_of_rounding(state().time, evolution_->state()));
    if (folder_) {
      folder_->conclude(summary_);
      keep_snapshot();
    }
    if (transcript_ != nullptr) transcript_->is_steady = is_steady();
    if (signal == 0) announce_result();
  }

  void announce_result() {
    const Statistics& last = summary_.last;
    const Seconds& seconds = summary_.seconds;
    listener_.say(concat(is_steady() ? "Steady" : concat("Finished at t = ", last.time), " after ",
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
    for (const std::string& note : evolution_->notes_of_fading()) listener_.say("Note: " + note);
    if (folder_) listener_.say("Results: " + folder_->report());
  }

  void record_failure(const Failure& failure) {
    summary_.status = "failed";
    summary_.message = failure.message;
    summary_.last = state();
    if (folder_) folder_->record_failure(summary_);
  }

  Stopwatch phase_;
  const Input& input_;
  Communicator ranks_;
  Listener& listener_;
  Transcript* transcript_;
  RunSettings settings_;
  Summary summary_;
  std::unique_ptr<Evolution> evolution_;
  std::size_t warnings_told_ = 0;
  unsigned revision_told_ = 0;
  std::optional<Measures> measures_;
  std::optional<Curves> curves_;
  bool is_stopped_ = false;
  std::optional<RunFolder> folder_;
};

}  // namespace

Outcome run_simulation(const Input& input, std::optional<Start> start, const Communicator& ranks,
                       Listener& listener, Transcript* transcript) {
  return Run(input, start, ranks, listener, transcript).execute();
}

}  // namespace ifrk
