#pragma once

#include "formula/antiderivative.h"
#include "system/system.h"

namespace ifrk {

/// The edges of a species whose fluxes change, row by row, fixed rows included. What belongs to the
/// geometry is stored, and EdgeFluxes adds what belongs to the state.
struct Conduction {
  /// The diffusivity is a sum of terms, such as one for each region.
  struct Term {
    /// For each edge, where the formula is 1.
    std::vector<double> conductances;
    /// Its rows are those that have such an edge.
    Part diffusivity;
    /// Set if it depends on its own species alone.
    std::optional<Antiderivative> integral{};
    /// The value that the column's operator has in its place.
    double in_operator = 1;
  };

  /// Where each row's edges start, and one beyond.
  std::vector<std::size_t> starts{0};
  /// For each edge, the place of its other node in a column.
  std::vector<Index> ends;
  std::vector<Term> terms;
  /// For each edge, what a velocity carries along it; empty without one.
  std::vector<double> outflows;
  /// For each row, the conductance to a value of zero, as in a matrix whose rows do not sum to
  /// zero. Empty if there is none, as with several terms.
  std::vector<double> leaks;
  std::optional<Part> potential;
  /// Whether each edge has the same conductances in both its rows.
  bool is_symmetric = false;
  /// Set for a fixed potential alone, whose fluxes the operator has too. But a product with that
  /// rounds at the size of u, even at rest, and so changes the total in a very long step.
  bool is_fixed = false;
  /// A node at which a conductance is negative, so that no bound can be proved.
  std::optional<Point> wrong_sign;
};

/// Rows of the owned nodes in node numbers, put in the order of `op`, and with its places as their
/// columns. All ranks call it together.
SparseRows in_storage_order(const SparseRows& rows, const Domain& domain, const LinearOperator& op);

/// Lays out the edges from rows in that form: the conductances of each term, and perhaps outflows.
Conduction lay_out_edges(const LinearOperator& op, const std::vector<SparseRows>& conductances,
                         const std::optional<SparseRows>& outflows);

}  // namespace ifrk
