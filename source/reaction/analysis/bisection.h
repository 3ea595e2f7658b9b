#pragma once

namespace ifrk {

/// Neighbouring numbers on either side of the place where a condition stops holding.
struct Bracket {
  double holds;
  double fails;
};

/// Narrows a bracket, in either direction, to the last bit. Its ends are never evaluated. Unlike
/// a root finder it tells which side each end is on, and that is what a proof needs.
template <class Condition>
Bracket bisect(Bracket bracket, const Condition& condition) {
  for (;;) {
    const double middle = bracket.holds + (bracket.fails - bracket.holds) / 2;
    if (middle == bracket.holds || middle == bracket.fails) return bracket;
    (condition(middle) ? bracket.holds : bracket.fails) = middle;
  }
}

}  // namespace ifrk
