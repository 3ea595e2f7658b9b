#pragma once

#include "output/measures/stop_condition.h"
#include "stepper/passage.h"

namespace ifrk {

/// Chooses the rows of measures.csv, and finds the time at which Time/Stop when first holds. It
/// takes states from within the steps, which so do not depend on it. All ranks make the same calls.
class Curves {
 public:
  using Write = std::function<void(const Reading&)>;

  /// The system and the measures outlive it.
  Curves(const MeasureSettings& settings, const IntegratorSettings& time, const System& system,
         Measures& measures);

  bool uses_change() const { return stop_ && stop_->uses_change(); }

  /// On rank 0 of a resumed run, before `start`: a row that was written before, with its time
  /// first.
  void recall(Span<const double> row);
  /// Writes the row of the first state. Returns whether the run is to stop there.
  bool start(Moment first, Write write);
  /// Is a StepWatch. Writes the rows of a step, of which the last is at its end or at the stop.
  std::optional<double> follow(const Passage& passage);

 private:
  /// A row that may follow the last.
  struct Candidate {
    Reading reading;
    Block* state;
    /// The largest change of a node since the last row, as a share of the range.
    double motion;
  };

  Candidate candidate_at(double time, Moment from, const Passage& passage);
  Candidate next_row(Moment from, const Passage& passage);
  std::vector<double> bends(const Reading& next) const;
  double excess(const Candidate& next, const Passage& passage);
  std::optional<Reading> find_stop(const Reading& a, const Reading& b, std::vector<double> margins,
                                   Moment from, const Passage& passage);
  void remember(const Reading& reading);

  const System& system_;
  Measures& measures_;
  /// Output/Measure interval; zero for auto.
  double interval_;
  std::optional<StopCondition> stop_;
  Write write_;

  /// The last two rows, and the range of each measure in all. `before_` has no values at first.
  Reading before_;
  Reading last_;
  std::vector<Interval> ranges_;
  bool has_rows_ = false;

  // The step under way.
  Reading end_;
  /// For each column, what its motion is a share of.
  std::vector<double> units_;
  /// For each measure, what the errors of the steps may make of it. Empty until it is needed.
  std::vector<double> noise_;
  /// What the next row is expected to span.
  double stride_ = 0;
  /// For the search for a stop: the width at which it ends, and the states that it may still take.
  double resolution_ = 0;
  unsigned budget_ = 0;
  /// The states of the last row and of a candidate, if they lie within the step.
  std::array<Block, 2> states_;
};

}  // namespace ifrk
