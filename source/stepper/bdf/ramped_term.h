#pragma once

#include "stepper/linearisation.h"
#include "stepper/stepper.h"

namespace ifrk {

/// f as Newton's method can take it. At a downward jump the solution slides, and an implicit step
/// has no solution. So each jump is spread over a ramp narrower than the allowed error. f falls
/// there, so the solution moves by no more than that width. A smooth f stays as it is.
class RampedTerm {
 public:
  /// A patch of an implicit step.
  struct Place {
    std::size_t first;
    std::size_t size;
    double time;
    double shift;
  };

  explicit RampedTerm(const StepperContext& context);

  bool is_steep() const { return is_steep_; }
  const Linearisation& linear() const { return *linear_; }

  /// `units` has the allowed error of each column.
  void set_widths(Span<const double> units);
  /// Takes J at u, with f its values.
  void linearise(double time, Block& u, Block& f);

  /// A Newton step that leaps over a ramp would leap back again. This takes each node of `next`
  /// back towards v, to where its own f has changed as much as the step expected. f is that of v.
  void stop_at_jumps(const Place& place, const Block& v, const Block& f, Columns next) const;

 private:
  StepperContext context_;
  bool is_steep_;
  std::vector<double> widths_;
  std::optional<PointwiseTerm> ramped_;
  std::optional<Linearisation> linear_;
};

}  // namespace ifrk
