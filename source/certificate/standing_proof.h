#pragma once

#include "certificate/certify.h"
#include "certificate/faces.h"

namespace ifrk {

/// The first theorem for a run under way. It is proved again when the run outgrows it. All ranks
/// make the same calls.
class StandingProof {
 public:
  /// `data` has the range of each column at t = 0. The system outlives it. Unless a proof
  /// `is_required`, the run may go on when it is lost.
  StandingProof(const System& system, Span<const Interval> data, double end,
                bool is_required = true);

  const ProblemCheck& problem() const { return problem_; }
  Span<const Interval> data() const { return data_; }

  /// Proves it up to a later end.
  void extend_to(double end);

  /// Is told, after each step and after a resume, all that each column has been up to `time`.
  /// Returns whether `problem` has changed. Throws a RunError if a watched side cannot be moved.
  bool follow(double time, Span<const Interval> seen);

 private:
  std::optional<BoxFace> outgrown_side() const;
  bool may_have_trimmed_wrongly(const ProblemCheck& next) const;

  const System& system_;
  std::vector<Interval> data_;
  std::vector<Interval> seen_;
  double end_;
  bool is_required_;
  ProblemCheck problem_;
};

}  // namespace ifrk
