#pragma once

#include "system/edge_fluxes.h"
#include "system/flows.h"
#include "system/moving_values.h"

namespace ifrk {

/// Reads one Flow from a state. All ranks make the same calls, and get their own share.
class FlowMeter {
 public:
  /// The system and `f`, the sum of its terms, outlive it.
  FlowMeter(const System& system, const PointwiseTerm& f, Flow flow);

  const Flow& flow() const { return flow_; }
  /// Writes the ghosts of u.
  double operator()(double time, Block& u);

 private:
  /// Of one row: f, and the rate of its content if it is fixed.
  double source(Index row, double time, Block& u);
  double held_rate(Index row, double time, Block& u);

  double carried(const double* u) const;
  double through_faces(double time, Block& u);
  double along_edges(double time, Block& u);
  std::vector<double> gains_of_fixed_rows(const double* u) const;
  double held_back(double time, Block& u);

  const System& system_;
  const LinearOperator& op_;
  const Content* content_;
  const PointwiseTerm& f_;
  Flow flow_;
  PointwiseTerm fluxes_;
  MovingValues moving_;
  std::optional<EdgeFluxes> edge_fluxes_;
  Block values_;
};

}  // namespace ifrk
