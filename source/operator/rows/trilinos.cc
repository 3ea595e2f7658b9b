#include "ifrk/operator/trilinos.h"

#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include "algebra/mpi.h"
#include "text/text.h"

namespace ifrk {
namespace {

using dealii::TrilinosWrappers::SparseMatrix;

/// Throws on all ranks if the condition fails on any.
void require(bool condition, const Communicator& ranks, const std::string& cause,
             const std::string& remedy) {
  if (ranks.any(!condition)) throw InputError("make_operator", cause, remedy);
}

Communicator ranks_of(const SparseMatrix& matrix) {
  const Communicator ranks(MPI_Comm_c2f(matrix.get_mpi_communicator()));
  return ranks.size() == 1 ? Communicator() : ranks;
}

Domain domain_of(const SparseMatrix& matrix, const std::vector<Index>& fixed) {
  const auto size = static_cast<Index>(matrix.m());
  Domain domain(Mesh::without_cells(size));
  domain.communicator = ranks_of(matrix);
  const Communicator& ranks = domain.communicator;
  require(size > 0 && matrix.n() == size, ranks,
          concat("The matrix is ", size, " by ", matrix.n(), "."),
          "Hand over a square matrix, once it is assembled.");
  require(matrix.is_compressed(), ranks, "The matrix is still being assembled.",
          "Call its compress(VectorOperation::add) first.");
  require(std::all_of(fixed.begin(), fixed.end(), [&](Index node) { return node < size; }), ranks,
          "A fixed node is not a row of the matrix.",
          concat("Number them from 0 to ", size - 1, "."));

  std::vector<int> is_fixed(size);
  for (const Index node : fixed) is_fixed[node] = 1;
  if (ranks.size() > 1) {
    domain.owned.clear();
    domain.owners.resize(size);
    for (const auto node : matrix.locally_owned_range_indices()) {
      domain.owned.push_back(node);
      domain.owners[node] = ranks.rank();
    }
    for (std::vector<int>* marks : {&domain.owners, &is_fixed}) {
      MPI_Allreduce(MPI_IN_PLACE, marks->data(), static_cast<int>(size), MPI_INT, MPI_MAX,
                    raw(ranks));
    }
  }
  for (Index node = 0; node < size; ++node) {
    if (is_fixed[node] != 0) domain.fixed.push_back(node);
  }
  return domain;
}

/// The rows of -M^-1 K that this rank owns, with the diagonal of M in `weights`.
Operator lumped_operator(std::string name, const SparseMatrix& stiffness,
                         Span<const double> weights) {
  const Epetra_CrsMatrix& matrix = stiffness.trilinos_matrix();
  SparseRows rows;
  rows.reserve(weights.size(), matrix.NumMyNonzeros());
  for (int row = 0; row < matrix.NumMyRows(); ++row) {
    int length = 0;
    double* values = nullptr;
    int* columns = nullptr;
    matrix.ExtractMyRowView(row, length, values, columns);
    for (int k = 0; k < length; ++k) {
      rows.add(static_cast<Index>(matrix.GCID64(columns[k])), -values[k] / weights[row]);
    }
    rows.end_row();
  }
  return {std::move(name), {weights.begin(), weights.end()}, stored(std::move(rows))};
}

}  // namespace

std::shared_ptr<const LinearOperator> make_operator(const SparseMatrix& stiffness,
                                                    Span<const double> weights,
                                                    const std::vector<Index>& fixed) {
  const Domain domain = domain_of(stiffness, fixed);
  require(weights.size() == domain.owned.size(), domain.communicator,
          "The weights are not as many as the matrix's rows.",
          "Give one weight for each row that this rank owns.");
  return std::make_shared<const LinearOperator>(
      domain, lumped_operator("stiffness matrix", stiffness, weights));
}

std::shared_ptr<const LinearOperator> make_operator(
    const SparseMatrix& stiffness, const dealii::TrilinosWrappers::MPI::Vector& weights,
    const std::vector<Index>& fixed) {
  const dealii::IndexSet rows = stiffness.locally_owned_range_indices();
  require(weights.size() == rows.size() && weights.locally_owned_elements() == rows,
          ranks_of(stiffness), "The weights and the matrix's rows differ in number or in owner.",
          "Initialise both from the locally owned degrees of freedom.");
  std::vector<double> owned_weights;
  for (const auto row : rows) owned_weights.push_back(weights[row]);
  return make_operator(stiffness, owned_weights, fixed);
}

}  // namespace ifrk
