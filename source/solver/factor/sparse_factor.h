#pragma once

#include <memory>
#include <string>

#include "solver/factor/compressed_matrix.h"

namespace ifrk {

struct FactorSize {
  double entries = 0;
  double operations = 0;
};

/// A factor of a CompressedMatrix, whose pattern is analysed once. It depends on no earlier values.
class SparseFactor {
 public:
  SparseFactor() = default;
  SparseFactor(const SparseFactor&) = delete;
  SparseFactor& operator=(const SparseFactor&) = delete;
  virtual ~SparseFactor() = default;

  virtual std::string name() const = 0;
  /// As the analysis expects it; infinite if that has failed.
  virtual FactorSize size() const = 0;
  /// Of the matrix's present values. False if there is no such factor, or no memory for it.
  virtual bool factor() = 0;
  /// Replaces b by x.
  virtual void solve(double* b) = 0;
};

/// By CHOLMOD, for a symmetric matrix. Each factor is to serve about so many solves.
std::unique_ptr<SparseFactor> make_cholesky_factor(CompressedMatrix& matrix, double solves);
/// By KLU, for any matrix.
std::unique_ptr<SparseFactor> make_lu_factor(CompressedMatrix& matrix);

/// Of a self-adjoint operator on one rank, from the pattern alone.
FactorSize cholesky_size(const LinearOperator& op);

}  // namespace ifrk
