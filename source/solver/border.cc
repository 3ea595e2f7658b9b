#include "solver/border.h"

#include "algebra/sparse_kernel.h"
#include "algebra/vector_operations.h"
#include "solver/row_passes.h"

namespace ifrk {
namespace {

/// An iteration cannot be asked for much less.
constexpr double least_reduction = 1e-12;
/// What S may be off by, as a share of itself.
constexpr double precision_of_complement = 1e-4;

}  // namespace

double weighted_mean(const LinearOperator& op, const double* x) {
  const double* const weights = op.weights().data();
  std::array<double, 2> sums{};
  for (const auto& [sum, weight] :
       results_for_rows(op.size(), [&](std::size_t first, std::size_t count) {
         return std::pair(simd::weighted_sum(count, weights + first, x + first),
                          std::accumulate(weights + first, weights + first + count, 0.0));
       })) {
    sums = {sums[0] + sum, sums[1] + weight};
  }
  op.communicator().sum_each(sums);
  return sums[0] / sums[1];
}

void fill_own_rows(const LinearOperator& op, double value, double* x) {
  for (std::size_t row = 0; row < op.size(); ++row) x[row] = op.weights()[row] > 0 ? value : x[row];
}

Border::Border(std::vector<const LinearOperator*> operators, std::vector<std::size_t> mixed)
    : operators_(std::move(operators)), mixed_(std::move(mixed)) {
  std::size_t length = 0;
  for (const LinearOperator* op : operators_)
    length = std::max(length, op->kernel().column_length());
  for (std::size_t k = 0; k < mixed_.size(); ++k)
    responses_.emplace_back(length, operators_.size());
}

bool Border::is_mixed(std::size_t column) const {
  return std::find(mixed_.begin(), mixed_.end(), column) != mixed_.end();
}

std::vector<Coupling> Border::inner(Span<const Coupling> jacobian) const {
  std::vector<Coupling> entries;
  for (const Coupling& entry : jacobian) {
    if (!is_mixed(entry.row) && !is_mixed(entry.column)) entries.push_back(entry);
  }
  return entries;
}

double Border::mean_response(std::size_t column, ConstColumns x) const {
  const LinearOperator& op = *operators_[column];
  Block products(op.size(), 1);
  for (const Coupling& entry : jacobian_) {
    if (entry.row == column) add_products(op.size(), 1, entry.values, x[entry.column], products[0]);
  }
  return weighted_mean(op, products[0]);
}

Border::Report Border::prepare(NewtonSolver& solver, double shift, Span<const Coupling> jacobian,
                               ConstColumns capacities) {
  Report report;
  if (mixed_.empty()) return report;
  jacobian_.assign(jacobian.begin(), jacobian.end());
  const std::size_t rows = operators_[0]->size();
  const std::size_t count = mixed_.size();
  complement_.assign(count * count, 0);
  std::vector<Coupling> entries;
  cancellation_ = 1;
  for (std::size_t k = 0; k < count; ++k) {
    const LinearOperator& op = *operators_[mixed_[k]];
    Block& response = responses_[k];
    for (double* column : response.columns()) std::fill_n(column, rows, 0.0);
    double fastest = 0;
    for (const auto& [row, column, values] : jacobian) {
      if (column != mixed_[k]) continue;
      if (!is_mixed(row)) std::copy_n(values, rows, response[row]);
      if (row == column) fastest = std::abs(weighted_mean(op, values));
    }
    const double rest = shift * (capacities.empty() ? 1 : weighted_mean(op, capacities[mixed_[k]]));
    const double reduction = precision_of_complement * rest / (rest + fastest);
    report += solver.solve(response.columns(), std::max(reduction, least_reduction));
    fill_own_rows(op, 1, response[mixed_[k]]);
    for (std::size_t i = 0; i < count; ++i) {
      double& entry = complement_[i * count + k];
      entry = (i == k ? rest : 0) - mean_response(mixed_[i], response.columns());
      entries.push_back({i, k, &entry});
    }
    cancellation_ = std::max(cancellation_, fastest / std::abs(complement_[k * count + k]));
  }
  factor_.emplace(1, entries, std::vector<bool>(count));
  report.has_converged &= factor_->eliminate({entries});
  return report;
}

Border::Report Border::solve(NewtonSolver& solver, Columns b, double reduction) {
  if (!factor_) return solver.solve(b, reduction);
  const std::size_t rows = operators_[0]->size();
  Block y(1, mixed_.size());
  for (std::size_t k = 0; k < mixed_.size(); ++k) {
    *y[k] = weighted_mean(*operators_[mixed_[k]], b[mixed_[k]]);
    std::fill_n(b[mixed_[k]], rows, 0.0);
  }
  const Report report = solver.solve(b, std::max(reduction / cancellation_, least_reduction));
  for (std::size_t k = 0; k < mixed_.size(); ++k) *y[k] += mean_response(mixed_[k], b);
  factor_->reduce(y.columns(), 0, 1);
  factor_->substitute(y.columns(), 0, 1);
  for (std::size_t k = 0; k < mixed_.size(); ++k) {
    for (std::size_t c = 0; c < b.size(); ++c)
      simd::combine(rows, std::array{1.0, *y[k]}, std::array{b[c], responses_[k][c]}, b[c]);
  }
  return report;
}

}  // namespace ifrk
