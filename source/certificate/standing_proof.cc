#include "certificate/standing_proof.h"

#include "formula/intervals.h"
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
  problem_ = check_problem(system_, data_, end_, seen_);
}

bool StandingProof::follow(double /*time*/, Span<const Interval> seen) {
  seen_.assign(seen.begin(), seen.end());
  return false;
}

}  // namespace ifrk
