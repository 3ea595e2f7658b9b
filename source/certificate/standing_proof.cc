#include "certificate/standing_proof.h"

namespace ifrk {

StandingProof::StandingProof(const System& system, Span<const Interval> data, double end)
    : system_(system),
      data_(data.begin(), data.end()),
      problem_(check_problem(system, data, end)) {}

void StandingProof::extend_to(double end) { problem_ = check_problem(system_, data_, end); }

bool StandingProof::follow(double /*time*/, Span<const Interval> /*seen*/) { return false; }

}  // namespace ifrk
