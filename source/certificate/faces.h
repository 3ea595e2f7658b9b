#pragma once

#include "certificate/rate.h"

namespace ifrk {

/// One side of a column's interval.
struct BoxFace {
  std::size_t column;
  /// -1 for the lower, and 1 for the upper.
  double outward;

  double& in(Bounds& box) const { return outward > 0 ? box[column].upper : box[column].lower; }
  double in(const Bounds& box) const { return outward > 0 ? box[column].upper : box[column].lower; }
  /// Its place among all faces.
  std::size_t index() const { return 2 * column + (outward > 0 ? 1 : 0); }
  /// Whether `a` lies further out than `b`.
  bool passes(double a, double b) const { return outward * a > outward * b; }
  const char* side() const { return outward > 0 ? "upper" : "lower"; }
};

/// The least interval around `bounds` that exp(tL) keeps, given that mu(L) <= 0.
Interval kept_by_operator(const OperatorFacts& facts, Interval bounds);

/// A length for moves from one side of an interval.
double scale_of(Interval a);

/// The number with the fewest digits between two others, if its last digit is worth `least`.
std::optional<double> plainest_between(double a, double b, double least);

/// The faces of a system's boxes, and what f does on them.
class Faces {
 public:
  explicit Faces(const System& system);

  auto begin() const { return all_.begin(); }
  auto end() const { return all_.end(); }
  std::size_t size() const { return all_.size(); }
  std::vector<Rate>& rates() { return rates_; }

  /// Whether it may be chosen. A column with Certificate/Bounds keeps those.
  bool is_free(BoxFace face) const { return !system_.unknowns[face.column].bounds.value; }
  /// "the lower side of h"
  std::string name(BoxFace face) const;
  void widen_for_operators(Bounds& box) const;

  /// Why f points out of a face, such as "f = 2 points out at u = 1"; nothing if it does not. With
  /// a `sense` of -1 the same for pointing in. A face may be off by rounding.
  std::optional<std::string> leak(const Bounds& box, BoxFace face, double sense = 1);

  /// The nearest place beyond a leaking face where it would hold, or infinity. It lies at least
  /// `least_move` times the interval's width away. A leak at 0 tells most, and replaces `why`.
  double nearest_still_side(const Bounds& box, BoxFace face, double least_move, std::string& why);

  /// Whether a species that others drive keeps [0, 1] whatever they do, and starts there.
  bool is_gate(const Bounds& box, std::size_t column);

  /// The most that a side may have to move at, while it and the others are within `region`.
  double speed(Bounds region, BoxFace face, Goal goal);

  /// A law that is not proved in a box.
  struct Breach {
    const Law* law;
    /// Such as "the diffusivity is negative at u = 2".
    std::string cause;
  };
  /// The first among all, or among those that depend on a column.
  std::optional<Breach> breach(const Bounds& box, std::optional<std::size_t> column = {});

  /// Whether all of f is proved finite in the box and all laws hold, or with less effort all that
  /// depends on a column.
  bool is_defined(const Bounds& box);
  bool is_defined_along(const Bounds& box, std::size_t column);

 private:
  /// 1 without a drift.
  double spread(std::size_t column) const;
  Rate::Extreme outflow(Bounds box, BoxFace face, double position, double sense,
                        std::size_t budget);

  const System& system_;
  std::vector<BoxFace> all_;
  std::vector<Rate> rates_;
  std::vector<Rate> laws_;
  std::vector<std::optional<bool>> keeps_unit_interval_;
};

}  // namespace ifrk
