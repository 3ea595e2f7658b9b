#pragma once

#include <deque>

#include "system/conduction.h"
#include "system/pointwise_term.h"

namespace ifrk {

/// The fluxes along the edges of a column that has a Conduction. All ranks make the same calls.
class EdgeFluxes {
 public:
  /// The system outlives it.
  EdgeFluxes(const System& system, std::size_t column);

  /// Sets the state that the other members speak of.
  void take(double time, Block& u);

  /// What a row gains along all its edges.
  double gain(std::size_t row) const;
  /// Of the flux a_ij u_j - a_ji u_i along one of them, the first term. `from` is the place of j.
  double inflow(std::size_t row, std::size_t from) const;
  /// The gains over the weights: what stands for L u. It is zero in the fixed rows.
  void rates(double* out) const;

  /// The columns that the rates depend on. The first is its own.
  const std::vector<std::size_t>& arguments() const { return arguments_; }
  /// Whether the slopes in its own column are self-adjoint.
  bool is_symmetric() const;
  /// The slopes of the rates in one column, by differences of about `increment` within `bounds`.
  /// u is the state that was taken. Without a velocity, they keep the total to rounding.
  SparseRows slopes(double time, Block& u, std::size_t argument, double increment, Interval bounds);

  /// For each row, about |L_ii|.
  void find_stiffness(double* out) const;

 private:
  /// A Block of values at the nodes and their ghosts has these columns, and then two for each term:
  /// its diffusivity, and that one's integral.
  enum Column : std::size_t { value, increment_of_argument, potential, first_term };

  struct Edge {
    std::size_t number;
    std::size_t row;
    std::size_t end;
  };
  /// What multiplies u at the two nodes of an edge.
  struct Fit {
    double of_row = 1;
    double of_end = 1;
  };
  /// The values from which each node of an edge takes its coefficients.
  struct Sides {
    const Block& row;
    const Block& end;
  };

  void evaluate(double time, Columns u, Block& nodal) const;
  double mean_diffusivity(std::size_t term, const Edge& edge, const Sides& sides) const;
  double conductance(const Edge& edge, const Sides& sides) const;
  Fit fit(const Edge& edge, const Sides& sides) const;
  double gap(const Edge& edge, const Fit& factors) const;
  double carried(const Edge& edge, const Sides& sides) const;
  double change(const Edge& edge, const Sides& moved) const;
  double leak(std::size_t row, const Block& nodal) const;

  const System& system_;
  std::size_t column_;
  const Conduction& edges_;
  std::deque<PointwiseTerm> diffusivities_;
  std::optional<PointwiseTerm> potential_;
  std::vector<std::size_t> arguments_;
  bool is_linear_in_own_ = true;
  /// For each term, the sum of each row's conductances over its weight.
  Block stiffness_;
  Block nodal_;
  Block moved_;
};

}  // namespace ifrk
