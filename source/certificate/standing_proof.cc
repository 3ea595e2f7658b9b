#include "certificate/standing_proof.h"

#include "text/text.h"

namespace ifrk {

StandingProof::StandingProof(const System& system, Span<const Interval> data, double end,
                             bool is_required)
    : system_(system),
      data_(data.begin(), data.end()),
      end_(end),
      is_required_(is_required),
      problem_(check_problem(system, data, end)) {}

void StandingProof::extend_to(double end) {
  end_ = end;
  problem_ = check_problem(system_, data_, end_);
  if (outgrown_side()) problem_ = check_problem(system_, data_, end_, seen_);
}

std::optional<BoxFace> StandingProof::outgrown_side() const {
  for (std::size_t column = 0; column < seen_.size() && problem_.certificate.certified; ++column) {
    for (const BoxFace face : {BoxFace{column, -1}, BoxFace{column, 1}}) {
      if (face.passes(face.in(seen_), face.in(problem_.leeway))) return face;
    }
  }
  return std::nullopt;
}

bool StandingProof::follow(double time, Span<const Interval> seen) {
  seen_.assign(seen.begin(), seen.end());
  const std::optional<BoxFace> outgrown = outgrown_side();
  if (!outgrown) return false;
  const BoxFace face = *outgrown;
  ProblemCheck next = check_problem(system_, data_, end_, seen_);
  const std::string event =
      concat("By t = ", time, ", ", system_.is_named() ? system_.unknowns[face.column].name : "u",
             " has reached ", face.in(seen_), ", near its watched ", face.side(), " side");
  if (!next.certificate.certified && is_required_) {
    throw RunError(concat(event, ", which cannot be moved.\n", refusal(system_, next.certificate)),
                   "");
  }
  if (next.certificate.certified && may_have_trimmed_wrongly(next)) {
    throw RunError(
        event + ". One step has passed that side, and was trimmed to a bound that rested on it.",
        "Take shorter steps, or Step = auto.");
  }
  problem_ = std::move(next);
  return true;
}

/// The proof has no force in a step that passes a watched side. The next one covers that step, and
/// so any trim in it, but for one onto a side that it has widened.
bool StandingProof::may_have_trimmed_wrongly(const ProblemCheck& next) const {
  bool has_passed = false;
  bool has_touched = false;
  auto watched = problem_.certificate.watched.begin();
  for (std::size_t column = 0; column < seen_.size(); ++column) {
    for (const BoxFace face : {BoxFace{column, -1}, BoxFace{column, 1}}) {
      const double seen = face.in(seen_);
      if (std::isfinite(face.in(problem_.leeway)))
        has_passed |= face.passes(seen, (watched++)->position);
      has_touched |= seen == face.in(problem_.box) && seen != face.in(data_) &&
                     face.passes(face.in(next.box), seen);
    }
  }
  return has_passed && has_touched;
}

}  // namespace ifrk
