#pragma once

#include "ifrk/algebra/block.h"
#include "zoo/model.h"

namespace ifrk::zoo {

/// The largest error of a run, as a share of the range of the species that has it.
struct Miss {
  double share = 0;
  double time = 0;
  std::size_t species = 0;
};

/// A model's field at its output times, by CVODE on the same matrices and f.
class Reference {
 public:
  explicit Reference(Model model);

  const Model& model() const { return model_; }
  const std::vector<double>& times() const { return times_; }
  const std::vector<Field>& fields() const { return course_.fields; }

  /// For fields at the first few of those times.
  Miss miss_of(const std::vector<Field>& fields) const;
  /// What CVODE itself misses by, at a tolerance that means what Time/Tolerance does.
  /// Infinite if it fails there.
  Miss own_miss(double tolerance) const;

 private:
  struct Course {
    std::vector<Field> fields;
    /// All that each species has been, at any node and step.
    std::vector<Interval> ranges;
  };

  /// `ranges` are what the errors count against. Without any, they count against the values.
  Course follow(double tolerance, const std::vector<Interval>& ranges) const;

  Model model_;
  std::vector<double> times_;
  Course course_;
};

}  // namespace ifrk::zoo
