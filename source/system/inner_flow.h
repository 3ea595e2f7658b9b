#pragma once

#include <map>
#include <set>

#include "boundary/flux.h"
#include "operator/materials/control_volumes.h"
#include "operator/materials/property.h"
#include "system/flows.h"

namespace ifrk {

/// What leaves a region A through its joint with B, for one column.
///
/// A node i keeps the fraction a_i of its heat c m u in A. So A loses (a_j - a_i) F for a flux F
/// from j to i, and (r_i - a_i) S for a source S at i of which the fraction r_i is released in A.
/// Summed over all of A's joints, that balances the integral over A exactly. Where a third region
/// is near, B has its share of each term. A source on the joint itself belongs to neither side.
class InnerFlow {
 public:
  /// `op` is the source of the column's operator. All ranks make the same calls.
  InnerFlow(std::vector<JointSide> sides, const Domain& domain, const Operator& op,
            const Coefficient& capacity);

  /// What reactions by region and fluxes add to Flow::sources, as terms of u' for Flow::fluxes.
  std::vector<LocalFormula> of_reactions(const std::vector<LabelledFormulas>& entries,
                                         const std::string& place) const;
  std::vector<LocalFormula> of_fluxes(const Flux& flux, std::size_t component) const;

  /// Finds all parts of the flow but its fluxes. `row_of` gives the rows of the owned nodes.
  void share_out(const LinearOperator& stored, const FixedValues& fixed_values,
                 const std::vector<Index>& row_of, Flow& flow) const;
  /// Adds what a capacity that changes needs, from its terms.
  void share_capacity(const std::vector<ChangingProperty::Term>& terms,
                      const std::vector<Index>& row_of, Flow& flow) const;

 private:
  /// The fractions of an owned node.
  struct Node {
    double volume_in_a = 0;
    double heat_in_a = 0;
    double heat_in_b = 0;
  };

  void find_border();
  /// The fraction of a node's cells that lies in a zone, or in A.
  double fraction(Index node, Index zone) const;
  double fraction_in_a(Index node) const;
  /// B's share of what A exchanges between two nodes, or at one. Nothing if neither is on A's
  /// border.
  std::optional<double> share_of_b(Index one, Index other) const;
  double share_at(Index place) const;
  void add_edges(const LinearOperator& stored, const std::vector<Index>& row_of, Flow& flow) const;

  const Domain& domain_;
  const Operator& op_;
  std::vector<JointSide> sides_;
  std::vector<Portion> portions_;
  std::vector<Node> nodes_;
  /// For all nodes of the mesh, so that two ranks agree on an edge.
  std::vector<Portion> corners_;
  /// For each node on A's border, the zones that lie across the faces there.
  std::map<Index, std::set<Index>> neighbours_;
  /// The faces of A's cells that have a node on its border, and are no part of it.
  std::vector<FaceVertices> own_faces_;
};

}  // namespace ifrk
