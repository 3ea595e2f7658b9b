#pragma once

#include "certificate/rate.h"

namespace ifrk {

/// One side of a column's interval.
struct Face {
  std::size_t column;
  /// -1 for the lower, and 1 for the upper.
  double outward;

  double& in(Bounds& box) const { return outward > 0 ? box[column].upper : box[column].lower; }
  double in(const Bounds& box) const { return outward > 0 ? box[column].upper : box[column].lower; }
};

std::vector<Face> faces_of(const System& system);

/// The least interval around `bounds` that exp(tL) keeps, given that mu(L) <= 0.
Interval kept_by_operator(const OperatorFacts& facts, Interval bounds);

/// Finds a box from which f does not lead out. A column with Certificate/Bounds keeps those.
class BoxFinder {
 public:
  /// `start` holds the data, and its last interval is the time of the run.
  BoxFinder(const System& system, std::vector<Rate>& rates, Bounds start);

  /// Infinite where no side stands still.
  const Bounds& still() const { return still_; }
  /// What holds the whole run.
  const Bounds& whole() const { return whole_; }
  /// For each side that does not stand still, why.
  const std::vector<std::string>& notes() const { return notes_; }

  /// Why f points out of a face, such as "f = 2 at u = 1"; nothing if it does not. With a `sense`
  /// of -1 the same for pointing in. A face may be off by rounding.
  std::optional<std::string> leak(const Bounds& box, Face face, double sense = 1);

 private:
  bool is_free(Face face) const { return !system_.unknowns[face.column].bounds.value; }
  Rate::Extreme outflow(Bounds box, Face face, double position, double sense = 1,
                        std::size_t budget = 0);
  void settle();
  double nearest_still_side(Face face, double least_move);
  void move();
  std::optional<Bounds> after_slab(const Bounds& box, Interval slab,
                                   const std::vector<Face>& moving, bool is_last_try,
                                   double& waste);
  void widen_for_operators(Bounds& box) const;

  const System& system_;
  std::vector<Rate>& rates_;
  Bounds start_;
  Bounds still_;
  Bounds whole_;
  /// For each face, the most telling place where f points out.
  std::vector<std::string> leaks_;
  std::vector<std::string> notes_;
  /// For each face, a move that is not worth a shorter slab.
  std::vector<double> least_moves_;
};

}  // namespace ifrk
