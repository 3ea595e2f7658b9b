#pragma once

#include <map>
#include <optional>
#include <tuple>

#include "formula/operations.h"

namespace ifrk {

/// Formulas as a list of nodes, each after its arguments. Equal parts are one node, and operations
/// on constants are done at once.
class Graph {
 public:
  using Id = std::uint32_t;
  using Arguments = std::array<Id, 3>;

  struct Node {
    /// Null for a constant or a variable.
    Operation::Pointer operation;
    /// Those beyond the arity repeat the first.
    Arguments arguments{};
    std::optional<double> constant{};
    std::optional<std::size_t> variable{};
    /// Whether its value is always 0 or 1.
    bool is_truth = false;

    Span<const Id> inputs() const { return {arguments.data(), operation ? operation->arity : 0}; }
  };

  Id constant(double value);
  Id variable(std::size_t index);
  Id apply(const Operation::Pointer& operation, Span<const Id> arguments);
  Id apply(const std::string& name, std::initializer_list<Id> arguments);

  /// Whether a value is not zero, as 0 or 1.
  Id truth(Id value);

  /// Copies a formula from another graph. `replace` may give the copy of any of its nodes.
  using Replacement = std::function<std::optional<Id>(Id)>;
  Id import(const Graph& other, Id root, const Replacement& replace = {});

  /// The nodes that some roots need, rising. The search does not pass those at which it `stops`.
  std::vector<Id> needed_by(Span<const Id> roots, const std::function<bool(Id)>& stops = {}) const;

  /// For each node, whether it depends on a variable that is `chosen`.
  std::vector<bool> dependence(const std::function<bool(std::size_t)>& chosen) const;

  const Node& operator[](Id id) const { return nodes_[id]; }
  Id size() const { return nodes_.size(); }

 private:
  Id intern(Node node, std::uint64_t payload);

  std::vector<Node> nodes_;
  std::map<std::tuple<const Operation*, Arguments, std::uint64_t>, Id> known_;
};

}  // namespace ifrk
