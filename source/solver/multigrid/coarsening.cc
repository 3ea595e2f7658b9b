#include "solver/multigrid/coarsening.h"

#include <HYPRE.h>
#include <_hypre_parcsr_ls.h>

#include <algorithm>
#include <map>

#include "algebra/mpi.h"
#include "algebra/slice_product.h"
#include "solver/mesh_parts.h"
#include "solver/row_passes.h"

namespace ifrk {
namespace {

template <class Object, HYPRE_Int (*destroy)(Object*)>
struct Destroy {
  void operator()(Object* object) const { destroy(object); }
};
template <class Object, HYPRE_Int (*destroy)(Object*)>
using Owned = std::unique_ptr<Object, Destroy<Object, destroy>>;
using Matrix = Owned<hypre_ParCSRMatrix, hypre_ParCSRMatrixDestroy>;
using Assembled = Owned<hypre_IJMatrix_struct, HYPRE_IJMatrixDestroy>;
using Vector = Owned<hypre_ParVector, hypre_ParVectorDestroy>;
using Boomer = Owned<hypre_Solver_struct, HYPRE_BoomerAMGDestroy>;

hypre_ParCSRMatrix* rows_of(const Assembled& assembled) {
  void* object = nullptr;
  HYPRE_IJMatrixGetObject(assembled.get(), &object);
  return static_cast<hypre_ParCSRMatrix*>(object);
}

/// The rows of W L, with hypre's numbers as columns.
class WeightedRows {
 public:
  WeightedRows(const LinearOperator& op, const EdgeProduct& product, double first)
      : op_(op), product_(product), rows_(op.rows()), numbers_(op.make_block(1)) {
    std::iota(numbers_[0], numbers_[0] + op.size(), first);
    for (const Index row : op.fixed_rows()) numbers_[0][row] = fixed;
    product.fetch_ghosts(numbers_[0]);
  }

  /// Calls add(column, value) for the free neighbours, and returns the diagonal.
  template <class Add>
  double visit(std::size_t row, const Add& add) const {
    double diagonal = product_.row_sum(row);
    for (std::size_t k = 0; k < rows_.columns(row).size(); ++k) {
      const Index other = rows_.columns(row)[k];
      if (other == row) continue;
      diagonal -= rows_.values(row)[k];
      if (numbers_[0][other] != fixed)
        add(static_cast<HYPRE_BigInt>(numbers_[0][other]),
            op_.weights()[row] * rows_.values(row)[k]);
    }
    return op_.weights()[row] * diagonal;
  }

 private:
  static constexpr double fixed = -1;

  const LinearOperator& op_;
  const EdgeProduct& product_;
  SparseRows rows_;
  Block numbers_;
};

/// fill(row, add) gives the entries off the diagonal, and returns the diagonal.
template <class Fill>
Assembled assemble(const Communicator& ranks, double first_row, std::size_t rows,
                   const Fill& fill) {
  const auto first = static_cast<HYPRE_BigInt>(first_row);
  const HYPRE_BigInt end = first + static_cast<HYPRE_BigInt>(rows);
  std::vector<HYPRE_BigInt> columns;
  std::vector<double> values;
  const auto read = [&](std::size_t row) {
    columns.assign(1, first + static_cast<HYPRE_BigInt>(row));
    values.assign(1, 0);
    const double diagonal = fill(row, [&](HYPRE_BigInt column, double value) {
      columns.push_back(column);
      values.push_back(value);
    });
    values[0] = diagonal;
  };
  // A rank without rows must still pass arrays.
  std::vector<HYPRE_Int> here(rows + 1), elsewhere(rows + 1);
  for (std::size_t row = 0; row < rows; ++row) {
    read(row);
    for (const HYPRE_BigInt column : columns)
      ++(first <= column && column < end ? here : elsewhere)[row];
  }
  HYPRE_IJMatrix matrix = nullptr;
  HYPRE_IJMatrixCreate(raw(ranks), first, end - 1, first, end - 1, &matrix);
  Assembled assembled(matrix);
  HYPRE_IJMatrixSetObjectType(matrix, HYPRE_PARCSR);
  HYPRE_IJMatrixSetDiagOffdSizes(matrix, here.data(), elsewhere.data());
  HYPRE_IJMatrixInitialize(matrix);
  for (std::size_t row = 0; row < rows; ++row) {
    read(row);
    auto count = static_cast<HYPRE_Int>(columns.size());
    HYPRE_IJMatrixSetValues(matrix, 1, &count, columns.data(), columns.data(), values.data());
  }
  HYPRE_IJMatrixAssemble(matrix);
  return assembled;
}

/// What several operators are coarsened by: the sum of their edges, each at its own scale. Its rows
/// sum to zero, since a boundary that holds one species need not hold another.
Assembled common_graph(const MobileSystem& system, double first,
                       const std::vector<WeightedRows>& operators) {
  const std::size_t rows = system.matrix.rows;
  std::vector<double> scales(operators.size());
  for (std::size_t k = 0; k < operators.size(); ++k) {
    for (std::size_t row = 0; row < rows; ++row)
      operators[k].visit(row, [&](HYPRE_BigInt, double value) { scales[k] += std::abs(value); });
  }
  system.ranks().sum_each(scales);
  return assemble(system.ranks(), first, rows, [&](std::size_t row, const auto& add) {
    std::map<HYPRE_BigInt, double> edges;
    for (std::size_t k = 0; k < operators.size(); ++k) {
      operators[k].visit(
          row, [&](HYPRE_BigInt column, double value) { edges[column] += value / scales[k]; });
    }
    double diagonal = 0;
    for (const auto& [column, value] : edges) {
      add(column, value);
      diagonal -= value;
    }
    return diagonal;
  });
}

Boomer find_interpolations(hypre_ParCSRMatrix* matrix) {
  constexpr HYPRE_Int hmis_coarsening = 10;
  constexpr HYPRE_Int extended_interpolation = 6;
  constexpr HYPRE_Int jacobi = 0;
  // For each node. Fewer cost iterations, and more make the coarse levels dense.
  constexpr HYPRE_Int most_sources = 4;
  HYPRE_Solver solver = nullptr;
  HYPRE_BoomerAMGCreate(&solver);
  Boomer boomer(solver);
  HYPRE_BoomerAMGSetCoarsenType(solver, hmis_coarsening);
  HYPRE_BoomerAMGSetInterpType(solver, extended_interpolation);
  HYPRE_BoomerAMGSetPMaxElmts(solver, most_sources);
  HYPRE_BoomerAMGSetAggPMaxElmts(solver, most_sources);
  // An aggressive first level more than halves the set-up, and its cheaper cycles make up for the
  // few more that are needed.
  HYPRE_BoomerAMGSetAggNumLevels(solver, 1);
  HYPRE_BoomerAMGSetMaxRowSum(solver, 1);
  // Down to one node for each piece, where the smoother is exact.
  HYPRE_BoomerAMGSetMaxCoarseSize(solver, 1);
  HYPRE_BoomerAMGSetMaxLevels(solver, 40);
  // Its own smoothers are not used, and this one has no set-up.
  HYPRE_BoomerAMGSetRelaxType(solver, jacobi);
  HYPRE_BoomerAMGSetCycleRelaxType(solver, jacobi, 3);
  const Vector vector(hypre_ParVectorCreate(hypre_ParCSRMatrixComm(matrix),
                                            hypre_ParCSRMatrixGlobalNumRows(matrix),
                                            hypre_ParCSRMatrixRowStarts(matrix)));
  hypre_ParVectorInitialize(vector.get());
  HYPRE_BoomerAMGSetup(solver, matrix, vector.get(), vector.get());
  return boomer;
}

/// In the form of our own kernels.
Transfer convert(const Communicator& ranks, hypre_ParCSRMatrix* matrix) {
  hypre_CSRMatrix* const here = hypre_ParCSRMatrixDiag(matrix);
  hypre_CSRMatrix* const elsewhere = hypre_ParCSRMatrixOffd(matrix);
  const std::size_t owned = hypre_CSRMatrixNumCols(here);
  const std::vector<double> firsts = first_numbers(ranks, owned);
  const HYPRE_BigInt* const numbers = hypre_ParCSRMatrixColMapOffd(matrix);
  const std::vector<Index> ghosts(numbers, numbers + hypre_CSRMatrixNumCols(elsewhere));
  std::vector<int> owners;
  owners.reserve(ghosts.size());
  for (const Index ghost : ghosts)
    owners.push_back(std::upper_bound(firsts.begin(), firsts.end(), ghost) - firsts.begin() - 1);

  Transfer result;
  result.column_length = first_ghost(owned) + ghosts.size();
  const auto first = static_cast<Index>(firsts[ranks.rank()]);
  result.exchange = GhostExchange(ranks, ghosts, owners, first_ghost(owned),
                                  [&](Index number) { return number - first; });
  const auto slice = [&](std::size_t begin, std::size_t end) {
    SparseRows rows;
    const auto append = [&](const hypre_CSRMatrix* part, std::size_t row, std::size_t offset) {
      for (HYPRE_Int k = part->i[row]; k < part->i[row + 1]; ++k)
        rows.add(offset + part->j[k], part->data[k]);
    };
    for (std::size_t row = begin; row < end; ++row) {
      append(here, row, 0);
      if (!ghosts.empty()) append(elsewhere, row, first_ghost(owned));
      rows.end_row();
    }
    return SliceMatrix(rows, begin);
  };
  parallel_in_order(hypre_CSRMatrixNumRows(here), pass_rows, slice,
                    [&](const SliceMatrix& part) { result.matrix.append(part); });
  result.matrix.finish();
  return result;
}

}  // namespace

void Transfer::multiply(Columns x, Columns y) const {
  exchange.start(x);
  exchange.finish(x);
  for_rows(matrix.rows(), [&](std::size_t first, std::size_t count) {
    for (std::size_t c = 0; c < x.size(); ++c)
      ifrk::multiply(matrix, {&x[c], 1}, {&y[c], 1}, slices_of(first, count));
  });
}

std::vector<CoarseLevel> coarsen(const MobileSystem& system) {
  const Communicator& ranks = system.ranks();
  start_mpi();
  HYPRE_Init();
  const std::size_t rows = system.matrix.rows;
  const double first = first_numbers(ranks, rows)[ranks.rank()];
  const std::vector<const EdgeProduct*>& products = system.matrix.products;
  std::vector<WeightedRows> operators;
  std::vector<Assembled> finest;
  for (const EdgeProduct* product : system.matrix.distinct_products()) {
    const LinearOperator& op =
        *system.operators[std::find(products.begin(), products.end(), product) - products.begin()];
    const WeightedRows& weighted = operators.emplace_back(op, *product, first);
    finest.push_back(assemble(ranks, first, rows, [&](std::size_t row, const auto& add) {
      return weighted.visit(row, add);
    }));
  }
  const Assembled common = finest.size() > 1 ? common_graph(system, first, operators) : nullptr;
  operators.clear();
  const Boomer boomer = find_interpolations(rows_of(common ? common : finest[0]));
  auto* const hierarchy = reinterpret_cast<hypre_ParAMGData*>(boomer.get());

  std::vector<CoarseLevel> levels(hypre_ParAMGDataNumLevels(hierarchy) - 1);
  std::vector<Matrix> galerkin(finest.size());
  for (std::size_t depth = 0; depth < levels.size(); ++depth) {
    hypre_ParCSRMatrix* const interpolation = hypre_ParAMGDataPArray(hierarchy)[depth];
    hypre_ParCSRMatrix* transpose = nullptr;
    hypre_ParCSRMatrixTranspose(interpolation, &transpose, 1);
    levels[depth].restriction = convert(ranks, Matrix(transpose).get());
    levels[depth].interpolation = convert(ranks, interpolation);
    for (std::size_t k = 0; k < finest.size(); ++k) {
      if (common) {
        hypre_ParCSRMatrix* const above = depth == 0 ? rows_of(finest[k]) : galerkin[k].get();
        galerkin[k].reset(hypre_ParCSRMatrixRAP(interpolation, above, interpolation));
      }
      Transfer coarse =
          convert(ranks, common ? galerkin[k].get() : hypre_ParAMGDataAArray(hierarchy)[depth + 1]);
      levels[depth].kernels.push_back(
          std::make_unique<SparseKernel>(std::move(coarse.matrix), std::move(coarse.exchange)));
    }
  }
  HYPRE_ClearAllErrors();
  return levels;
}

}  // namespace ifrk
