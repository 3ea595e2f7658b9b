#pragma once

#include <memory>
#include <string>
#include <vector>

#include "ifrk/certificate/certificate.h"
#include "ifrk/operator/linear_operator.h"
#include "ifrk/reaction/reaction.h"

namespace ifrk {

struct SpeciesStatistics {
  double min = 0;
  double max = 0;
  double mean = 0;
};

/// The state after a step. With several components, min, max and mean are of the pointwise norm.
struct Statistics {
  std::uint64_t step = 0;
  double time = 0;
  double step_size = 0;
  double min = 0;
  double max = 0;
  double mean = 0;
  /// NaN where there is none.
  double energy = 0;
  /// Totals since the start.
  std::uint64_t matvecs = 0;
  std::uint64_t trimmed = 0;
  double largest_trim = 0;
  std::uint64_t rejected = 0;
  /// Empty unless the species have names. min, max and mean are then over all of them.
  std::vector<SpeciesStatistics> species{};
  /// Totals of bdf: the matrices that it has prepared, and the linear systems that it has solved.
  std::uint64_t factorisations = 0;
  std::uint64_t solves = 0;
};

/// With the field, all that it takes to continue a run to the same bytes.
struct Progress {
  Statistics last;
  /// Equal steps are counted from this time and step, so that rounding does not pile up.
  double anchor_time = 0;
  std::uint64_t anchor_step = 0;
  /// The step that error control will try next; zero before the first.
  double proposed_step = 0;
  /// What error control remembers, as numbers and as values at the owned nodes. Store both as they
  /// are. Without them a run still goes on, and starts its error control anew.
  std::vector<double> memory{};
  Field history{};
};

/// One of several unknowns, with an operator of its own. All operators must store their nodes in
/// one order.
struct Species {
  std::string name;
  std::shared_ptr<const LinearOperator> op;
};

class Evolution;

/// Certifies and integrates u' = Lu + f(u) from t = 0. Under MPI all ranks make the same calls.
class Integrator {
 public:
  /// Reads the sections Time, Exponential and Certificate of `parameters`, and certifies the run.
  /// Fixed nodes keep their initial values.
  Integrator(std::shared_ptr<const LinearOperator> op, std::shared_ptr<const Reaction> reaction,
             const Field& initial, const Parameters& parameters = {});
  /// The same for species, which the reaction couples: it has a component for each. Without one,
  /// each takes the section Reaction of `parameters`, or Species/NAME/Reaction.
  Integrator(const std::vector<Species>& species, std::shared_ptr<const Reaction> reaction,
             const Field& initial, const Parameters& parameters = {});
  Integrator(Integrator&& other) noexcept;
  Integrator& operator=(Integrator&& other) noexcept;
  ~Integrator();

  const Certificate& certificate() const;
  /// Throws a Refusal unless the run is certified or Certificate/Require is false.
  void require_certificate() const;
  /// The name of the exponential in use.
  const std::string& exponential() const;
  /// One line each, for the user.
  const std::vector<std::string>& warnings() const;

  /// Takes one step towards `time`, or two under error control, and lands on it exactly in the
  /// end. Returns a row for each. After a RunError the state is that before the call.
  Span<const Statistics> step_towards(double time);
  void advance_to(double time);

  const Progress& progress() const;
  Field field() const;
  void restore(const Progress& progress, const Field& field);

 private:
  std::unique_ptr<Evolution> evolution_;
};

}  // namespace ifrk
