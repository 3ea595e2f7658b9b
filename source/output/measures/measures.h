#pragma once

#include <deque>

#include "output/measures/flow_meter.h"

namespace ifrk {

/// The keys Output/Probes, Output/Integrals, Output/Flows, Output/Measure interval and Time/Stop
/// when.
struct MeasureSettings {
  explicit MeasureSettings(const Parameters& top);

  /// Whether a measure needs the part of a node's volume that lies in each region.
  bool use_regions(const Mesh& mesh) const;

  /// The formulas are compiled once the columns are known.
  Parameters root;
  std::vector<LabelledTexts> probes;
  std::vector<LabelledTexts> integrals;
  Placed<std::vector<std::string>> flows;
  /// Zero for auto.
  Placed<double> interval;
  std::string stop;
};

/// The numbers that a run reports in measures.csv. All ranks make the same calls.
class Measures {
 public:
  /// The system and `f`, the sum of its terms, outlive it. `volumes` are by species.
  Measures(const MeasureSettings& settings, const Domain& domain, const System& system,
           PointwiseTerm& f, std::vector<Flow> flows,
           const std::vector<std::shared_ptr<const ControlVolumes>>& volumes);

  const std::vector<std::string>& names() const { return names_; }

  /// One for each name. Writes the ghosts of u.
  std::vector<double> of(double time, Block& u);

  /// For each, how far it may be off if the columns of u are so by `errors`.
  std::vector<double> noise(double time, Block& u, Span<const double> errors);
  /// For each species whose flows are all lost in rounding, though its field is not uniform.
  std::vector<std::string> warnings_of_rounding(double time, Block& u);

 private:
  using Shares = std::vector<Flow::Share>;

  void add_probe(const MeasureSettings& settings, const LabelledTexts& probe, const Domain& domain,
                 const class CellLocator& locator);
  void add_name(const std::string& name, const std::string& place);
  std::string suffix(std::size_t column) const;
  /// This rank's share of the integral of a term, or of its size.
  double integral(const PointwiseTerm& term, double time, Block& u, bool of_size = false) const;
  Shares own_shares(const Shares& all, std::size_t column) const;

  const System& system_;
  std::string place_of_flows_;
  std::vector<std::string> names_;
  /// For each probe and column. A share that is NaN says that the species does not live there.
  std::vector<Shares> probes_;
  std::deque<PointwiseTerm> integrands_;
  /// For each boundary and column.
  std::deque<FlowMeter> flows_;
};

}  // namespace ifrk
