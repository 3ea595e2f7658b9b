#pragma once

#include <memory>
#include <string>
#include <vector>

#include "exponential/series/increments.h"
#include "stepper/integrator_settings.h"
#include "stepper/work.h"
#include "system/system.h"

namespace ifrk {

/// An exponential for each operator of a system. Columns that share one go through it together.
class Exponentials {
 public:
  /// Each is the cheapest of `models` that applies, among the local ones if `prefer_local`.
  Exponentials(const System& system, const Placed<std::vector<NamedExponential>>& models,
               const Action& typical, double tolerance, bool prefer_local);

  /// The modelled price of the cheapest such action on one field.
  static double price(const System& system, const Placed<std::vector<NamedExponential>>& models,
                      const Action& action, double tolerance);

  /// Their names, each once.
  std::string name() const;
  bool are_local() const;
  double tolerance() const { return tolerance_; }
  void set_tolerance(double tolerance);

  /// From now on `chebyshev` may work by increments. `sizes` has one for each column, and outlives
  /// the actions; if it is empty, all is as at first.
  void allow_increments(Span<const double> sizes, bool may_be_single);
  bool may_take_increments() const { return !sizes_.empty(); }

  /// `in` and `out` hold whole fields, one after the other. Adds to `work`. With increments, the
  /// error of a field may be relative to its `scale` times the sizes, and its ghosts change.
  ActionReport apply(const Action& action, Columns in, Columns out, Span<const double> scales,
                     Work& work);

  Exponential& of_column(std::size_t column);

 private:
  struct Choice {
    OperatorGroup group;
    NamedExponential model;
    Assessment assessment;
    std::unique_ptr<Exponential> exponential{};
    std::unique_ptr<Increments> increments{};
  };

  ActionReport apply_to_sources(const Action& action, Choice& choice);

  std::size_t width_;
  double tolerance_ = 0;
  Span<const double> sizes_;
  bool may_be_single_ = false;

  std::vector<Choice> choices_;
  std::vector<double*> sources_;
  std::vector<double> source_sizes_;
  std::vector<double*> targets_;
};

/// y = L x for a whole field. `exponentials` may be null unless an operator is a fractional power.
void multiply(const System& system, Exponentials* exponentials, Columns x, Columns y);

}  // namespace ifrk
