#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ifrk/algebra/block.h"
#include "ifrk/operator/operator.h"

namespace ifrk {

/// The rows that break one condition, and the worst of them relative to its own diagonal.
struct Violation {
  std::size_t rows = 0;
  Index node = 0;
  Point position{};
  /// By how much, in the units of L, and as a share of the row's diagonal.
  double amount = 0;
  double relative = 0;
};

/// What the rows show, over all ranks, with fixed rows taken as zero. A row is judged relative to
/// its own diagonal, so that rounding is no violation and a large row hides no other.
struct OperatorFacts {
  /// max_i (L_ii + sum_{j != i} |L_ij|), and the largest row sum of |L|.
  double log_norm = 0;
  double norm = 0;
  Violation expanding;
  Violation negative_off_diagonal;
  Violation nonzero_sum;
  /// The largest amount that was let pass as rounding.
  double defect = 0;
  /// In the inner product of the weights, among the nodes that are not fixed.
  bool self_adjoint = false;
  bool has_fixed_nodes = false;
  std::size_t nodes = 0;
  std::size_t entries = 0;
  /// The sum of the weights, and the least of them that is not zero.
  double measure = 0;
  double least_weight = 0;
};

/// Central differences on a box, times a constant.
struct BoxLaplacian {
  Box box;
  double diffusivity = 0;
};

class SparseKernel;

/// An operator that has been checked and prepared for products. It knows no cell and no dimension.
/// Its vectors are in storage order, which is chosen for locality; on a box that is node order.
/// With a power(), the rows, the facts and the products are those of A.
class LinearOperator {
 public:
  LinearOperator(const Domain& domain, const Operator& source);
  /// With the nodes stored in the order of `like`, so that one pass serves both.
  LinearOperator(const Domain& domain, const Operator& source, const LinearOperator& like);
  LinearOperator(const LinearOperator&) = delete;
  LinearOperator& operator=(const LinearOperator&) = delete;
  ~LinearOperator();

  const std::string& name() const;
  const OperatorFacts& facts() const;
  const Communicator& communicator() const;
  const std::optional<Power>& power() const;
  const std::optional<BoxLaplacian>& box_laplacian() const;

  /// The number of owned nodes, and for each in storage order its number, weight and position.
  std::size_t size() const;
  const std::vector<Index>& nodes() const;
  const std::vector<double>& weights() const;
  Point position(std::size_t row) const;
  /// The weights without the capacity that they hold.
  const std::vector<double>& volumes() const;
  /// The owned rows that are fixed, rising. They are zero.
  const std::vector<Index>& fixed_rows() const;
  /// The owned nodes whose rows are counted in facts().expanding or negative_off_diagonal.
  const std::vector<Index>& offending_nodes() const;

  /// Zero vectors, with room for ghost nodes behind the owned ones.
  Block make_block(std::size_t columns) const;
  Block to_storage(const Field& field) const;
  Field to_field(ConstColumns columns) const;

  /// y = L x. Both come from make_block; the ghost entries of x are overwritten.
  void multiply(Columns x, Columns y) const;
  /// This rank's share of x^T M L x, with M the weights and L as it was before rows were fixed.
  double quadratic_form(double* x) const;
  /// L x in the fixed rows, as it was before they were fixed. The ghosts of x must be up to date,
  /// as they are after `multiply` or `quadratic_form`.
  std::vector<double> multiply_fixed_rows(const double* x) const;
  /// An upper bound of the spectral radius, at most facts().norm.
  double spectral_radius() const;
  /// A copy of the rows, with places in a block's column as columns.
  SparseRows rows() const;

  /// The tuned kernels, for ifrk's own use.
  const SparseKernel& kernel() const;
  /// For ifrk's own solvers: the same nodes with other rows, in the form of rows(). They are not
  /// checked, so of the facts only the norm and the entries are theirs.
  std::unique_ptr<LinearOperator> with_rows(const SparseRows& rows, bool self_adjoint) const;

 private:
  struct Data;
  explicit LinearOperator(std::unique_ptr<Data> data);
  std::unique_ptr<Data> data_;
};

}  // namespace ifrk
