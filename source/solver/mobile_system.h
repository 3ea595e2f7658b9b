#pragma once

#include <vector>

#include "algebra/coupled_kernel.h"
#include "ifrk/operator/linear_operator.h"
#include "solver/edge_product.h"

namespace ifrk {

/// The matrix B - L, where L has a sparse matrix for each column of a field, and B couples the
/// columns at each node.
struct BlockMatrix {
  /// A part of L between two columns.
  struct Crossing {
    std::size_t row;
    std::size_t column;
    const EdgeProduct* product;
    /// Room for a copy of that column, with the ghosts of this product.
    double* argument;
  };

  std::size_t rows = 0;
  std::vector<const EdgeProduct*> products;
  /// The entries of B. The diagonal comes first.
  std::vector<Coupling> blocks;
  std::vector<Crossing> crossings{};

  std::size_t width() const { return products.size(); }
  /// In the order of their first columns.
  std::vector<const EdgeProduct*> distinct_products() const;
  void fetch_ghosts(Columns x) const;
  /// y = (L - B) x in some rows, from a multiple of eight on. The ghosts of x are up to date.
  void multiply_negated(ConstColumns x, Columns y, std::size_t first, std::size_t count) const;
};

/// What is left of Newton's system once the species that do not move are eliminated. A fixed row
/// has only its diagonal.
struct MobileSystem {
  std::vector<const LinearOperator*> operators;
  BlockMatrix matrix;
  /// For each column, the size of a small error.
  std::vector<double> units;

  const Communicator& ranks() const { return operators.front()->communicator(); }
  /// Whether it is one equation, which is symmetric in the weights.
  bool is_symmetric() const { return operators.size() == 1 && operators[0]->facts().self_adjoint; }
  /// Zero vectors, one for each column, with room for the ghosts of any operator.
  Block make_field() const;
  void clear_fixed_rows(Columns x) const;
};

}  // namespace ifrk
