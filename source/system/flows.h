#pragma once

#include <map>

#include "boundary/faces.h"
#include "boundary/fixed_values.h"
#include "system/system.h"

namespace ifrk {

/// What enters one column through a boundary, or passes a joint, as a sum over this rank's rows.
struct Flow {
  struct Share {
    Index row;
    double factor;
  };

  /// One way along an edge: the flux from j to i is a_ij u_j - a_ji u_i, and row i has the first
  /// term.
  struct Edge {
    Index row;
    /// The place of j in a column. It may be a ghost.
    Index from;
    /// How much of that flux belongs to the flow. The way back has the opposite.
    double weight;
    /// a_ij.
    double conductance;
  };

  /// A node on a joint whose capacity lies in A by a fraction that depends on its value.
  struct SharedNode {
    Index row;
    /// B's share of what A exchanges there, and the fraction that the edges assume.
    double share;
    double assumed;
    /// The weights of the capacity's terms, within A and in the whole node.
    std::vector<double> in_a;
    std::vector<double> in_all;
  };

  /// As it was typed.
  std::string boundary;
  std::size_t column;
  /// The fluxes there, as terms of u'.
  std::vector<Part> fluxes{};
  /// The fixed nodes, by rising row, each with the part of its flow that belongs to this boundary.
  std::vector<Share> fixed{};
  /// What a velocity carries in, for a unit of u.
  std::vector<Share> carried{};
  /// For a joint: the edges that cross it, and the parts of the rows' sources, c m f.
  bool is_joint = false;
  std::vector<Edge> edges{};
  std::vector<Share> sources{};
  /// For a joint and a capacity that changes: that as a sum with weights, and the nodes on the
  /// joint.
  std::optional<Expression> capacity{};
  std::vector<SharedNode> shared_nodes{};
};

/// Finds the fixed and the carried part of a flow. `row_of` gives the rows of the owned nodes.
void share_out(const std::vector<FaceVertices>& faces, const Domain& domain, const Operator& op,
               const FixedValues& fixed_values, const std::vector<Index>& row_of, Flow& flow);

/// For each owned node on a held face, the part that the `chosen` ones have of those.
std::map<Index, double> held_fractions(const std::vector<FaceVertices>& chosen,
                                       const Domain& domain, const FixedValues& fixed_values);
/// The same for what a velocity carries across the outer faces, or those of a habitat. Empty
/// without one.
std::map<Index, double> carried_fractions(const std::vector<FaceVertices>& chosen,
                                          const Domain& domain, const Operator& op,
                                          const Habitat* habitat);

/// Throws an InputError if these flows of a boundary are zero only because it lies inside the mesh.
void require_direction(Span<const Flow> flows, const Domain& domain, const std::string& place);

}  // namespace ifrk
