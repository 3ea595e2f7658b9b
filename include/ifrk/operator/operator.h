#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/algebra/communicator.h"
#include "ifrk/algebra/sparse_rows.h"
#include "ifrk/mesh/mesh.h"
#include "ifrk/plugin/registry.h"

namespace ifrk {

/// A mesh, and this rank's share of its nodes. A plug-in of your own sees the whole mesh on every
/// rank.
struct Domain {
  /// Shares the nodes out. On one rank, owned[i] = i.
  explicit Domain(Mesh whole_mesh, const Communicator& ranks = {});

  Mesh mesh;
  Communicator communicator;
  /// This rank's nodes, by rising number.
  std::vector<Index> owned;
  /// The rank of every node; empty on one rank.
  std::vector<int> owners;
  /// The nodes with a fixed value, of all ranks, by rising number.
  std::vector<Index> fixed;
  /// Whether a term differs by region, so that an operator should measure each one's part.
  bool by_region = false;
};

/// Appends the rows of the owned nodes at places `begin` to `end` - 1, with node numbers as
/// columns. It may be called more than once, and from several threads.
using RowSource = std::function<void(std::size_t begin, std::size_t end, SparseRows& rows)>;

/// A source for rows that already exist.
RowSource stored(SparseRows rows);

/// L = -scale (-A)^exponent, with 0 < exponent <= 1.
struct Power {
  double exponent = 1;
  double scale = 1;
};

struct ControlVolumes;

/// What an operator plug-in hands over: the rows of L for the owned nodes, before any is fixed,
/// and their weights. Every row is checked before it is used. Where a species does not live, a node
/// is fixed, with an empty row and the weight 0.
struct Operator {
  std::string name;
  std::vector<double> weights;
  RowSource rows;
  /// If set, the rows are those of A, and L is this power of it.
  std::optional<Power> power{};
  /// If set, the rows are central differences on the mesh's box times this constant. The claim
  /// is verified, and opens the way to the FFT.
  std::optional<double> box_diffusivity{};
  /// Lines for the user.
  std::vector<std::string> notes{};
  /// The mean capacity c of each owned node; empty where it is 1. The rows are already divided by
  /// it, and `weights` do not hold it.
  std::vector<double> capacities{};
  /// How ifrk's own diffusion operators share regions and boundaries among the nodes.
  std::shared_ptr<const ControlVolumes> control_volumes{};
};

/// The plug-in kind behind Operator/Model.
class OperatorModel : public Plugin {
 public:
  static constexpr const char* kind = "operator";
  static constexpr const char* section = "Operator";

  /// For an operator that brings its own nodes, and so ignores the section Mesh.
  virtual std::optional<Mesh> own_mesh() const { return std::nullopt; }
  virtual Operator build(const Domain& domain) const = 0;
};

}  // namespace ifrk
