#pragma once

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

#include <memory>
#include <stdexcept>

#include "algebra/mpi.h"
#include "ifrk/operator/linear_operator.h"

namespace ifrk::benchmark {

/// The matrix M (diagonal - gamma L) without its fixed columns, and a V-cycle of ML's smoothed
/// aggregation for it.
struct MlCycle {
  MlCycle(const LinearOperator& op, const Epetra_Map& map, double gamma,
          const std::vector<double>& diagonal)
      : matrix(Copy, map, 8) {
    std::vector<bool> is_fixed(op.size());
    for (const Index row : op.fixed_rows()) is_fixed[row] = true;
    const SparseRows rows = op.rows();
    for (int i = 0; i < map.NumMyElements(); ++i) {
      std::vector<int> columns{i};
      std::vector<double> values{op.weights()[i] * diagonal[i]};
      for (std::size_t k = 0; k < rows.columns(i).size(); ++k) {
        if (is_fixed[rows.columns(i)[k]]) continue;
        columns.push_back(static_cast<int>(rows.columns(i)[k]));
        values.push_back(-gamma * op.weights()[i] * rows.values(i)[k]);
      }
      matrix.InsertGlobalValues(i, static_cast<int>(columns.size()), values.data(), columns.data());
    }
    matrix.FillComplete();
    Teuchos::ParameterList options;
    ML_Epetra::SetDefaults("SA", options);
    options.set("ML output", 0);
    options.set("aggregation: type", "Uncoupled");
    // Faster here than more sweeps, or than Gauss-Seidel.
    options.set("smoother: type", "Chebyshev");
    options.set("smoother: sweeps", 1);
    cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(matrix, options);
  }

  /// A hierarchy is built anew when gamma has moved by a factor of three.
  static bool serves(double built_for, double gamma) {
    return gamma <= 3 * built_for && gamma >= built_for / 3;
  }

  Epetra_CrsMatrix matrix;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
};

/// For the status of a SUNDIALS call.
inline void check(int status) {
  if (status < 0) throw std::runtime_error("SUNDIALS failed with status " + std::to_string(status));
}

}  // namespace ifrk::benchmark
