#include "solver/newton_problem.h"

#include <algorithm>
#include <cmath>

#include "algebra/mpi.h"
#include "boundary/fixed_values.h"
#include "mesh/construction/choose_mesh.h"
#include "operator/rows/choose_operator.h"
#include "plugin/parameter_file.h"
#include "text/text.h"

namespace ifrk::test {
namespace {

#ifdef __SIZEOF_FLOAT128__
using Quad = __float128;
#else
using Quad = long double;
#endif

Parameters parameters_of(const Keys& keys) {
  std::vector<Assignment> assignments;
  for (const auto& [key, value] : keys)
    assignments.push_back(parse_override(concat(key, "=", value)));
  return Parameters(std::make_shared<Settings>(assignments));
}

bool is_fixed(const LinearOperator& op, std::size_t row) {
  return std::binary_search(op.fixed_rows().begin(), op.fixed_rows().end(), row);
}

/// The last column is the right-hand side, and becomes the solution.
void gauss_jordan(std::vector<std::vector<Quad>>& rows) {
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const auto smaller = [&](const auto& a, const auto& b) { return a[k] * a[k] < b[k] * b[k]; };
    std::swap(rows[k], *std::max_element(rows.begin() + k, rows.end(), smaller));
    std::vector<std::size_t> filled;
    const Quad pivot = rows[k][k];
    for (std::size_t j = k; j <= rows.size(); ++j) {
      rows[k][j] /= pivot;
      if (rows[k][j] != 0) filled.push_back(j);
    }
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Quad factor = rows[i][k];
      if (i == k || factor == 0) continue;
      for (const std::size_t j : filled) rows[i][j] -= factor * rows[k][j];
    }
  }
}

}  // namespace

NewtonProblem::NewtonProblem(const Keys& mesh, const std::vector<Keys>& species,
                             std::vector<Rate> rates, std::vector<double> units)
    : rates_(std::move(rates)), units_(std::move(units)) {
  units_.resize(species.size(), 1);
  const MeshChoice choice(parameters_of(mesh));
  for (std::vector<const LinearOperator*>* operators : {&whole_, &shared_}) {
    Domain domain(choice.cut(choice.build()), operators == &whole_ ? Communicator() : world());
    for (const Keys& keys : species) {
      const std::size_t same = std::find(species.begin(), species.end(), keys) - species.begin();
      if (same < operators->size()) {
        operators->push_back((*operators)[same]);
        continue;
      }
      const Parameters root = parameters_of(keys);
      domain.fixed = FixedValues(root).nodes(domain.mesh);
      const Operator source = choose_operator(root)->build(domain);
      owned_.push_back(operators->empty()
                           ? std::make_unique<LinearOperator>(domain, source)
                           : std::make_unique<LinearOperator>(domain, source, *operators->front()));
      operators->push_back(owned_.back().get());
    }
  }
}

double NewtonProblem::right_side(std::size_t column, const LinearOperator& op,
                                 std::size_t row) const {
  const double node = op.nodes()[row];
  return is_fixed(op, row) ? 0 : units_[column] * (0.3 + std::sin(node * node + column));
}

NewtonProblem::Solution NewtonProblem::solve(double shift, double reduction,
                                             const NewtonSolver::Demand& demand,
                                             std::vector<double> earlier) const {
  const LinearOperator& first = *shared_[0];
  std::map<std::pair<std::size_t, std::size_t>, Block> entries;
  for (const Rate& rate : rates_) {
    Block& values = entries.try_emplace({rate.row, rate.column}, first.size(), 1).first->second;
    for (std::size_t row = 0; row < first.size(); ++row)
      values[0][row] += is_fixed(*shared_[rate.row], row) ? 0 : rate.value(first.position(row));
  }
  std::vector<Coupling> jacobian;
  jacobian.reserve(entries.size());
  for (const auto& [place, values] : entries)
    jacobian.push_back({place.first, place.second, values[0]});

  NewtonSolver solver(shared_, jacobian, demand);
  Block b(first.size(), shared_.size());
  NewtonSolver::Report report;
  earlier.push_back(shift);
  for (const double next : earlier) {
    for (std::size_t c = 0; c < b.width(); ++c) {
      for (std::size_t row = 0; row < b.rows(); ++row) b[c][row] = right_side(c, *shared_[c], row);
    }
    report = solver.prepare(next, jacobian, units_);
    if (report.has_converged) report = solver.solve(b.columns(), reduction);
  }
  Field x(b.width(), std::vector<double>(first.facts().nodes));
  for (std::size_t c = 0; c < b.width(); ++c) {
    for (std::size_t row = 0; row < b.rows(); ++row) x[c][first.nodes()[row]] = b[c][row];
    first.communicator().sum_each(x[c]);
  }
  return {report.has_converged ? x : Field(), report.has_converged, solver.name(), report.matvecs};
}

Field NewtonProblem::dense_solution(double shift) const {
  const std::size_t nodes = whole_[0]->size();
  const std::size_t width = whole_.size();
  std::vector<std::vector<Quad>> matrix(nodes * width, std::vector<Quad>(nodes * width + 1));
  for (std::size_t c = 0; c < width; ++c) {
    const SparseRows rows = whole_[c]->rows();
    for (std::size_t row = 0; row < nodes; ++row) {
      std::vector<Quad>& equation = matrix[row * width + c];
      equation[row * width + c] = shift;
      equation.back() = right_side(c, *whole_[c], row) / units_[c];
      for (std::size_t k = 0; k < rows.columns(row).size(); ++k) {
        if (rows.columns(row)[k] == row) continue;
        equation[rows.columns(row)[k] * width + c] -= rows.values(row)[k];
        equation[row * width + c] += rows.values(row)[k];
      }
      for (const Rate& rate : rates_) {
        if (rate.row != c || is_fixed(*whole_[c], row)) continue;
        equation[row * width + rate.column] -= rate.value(whole_[0]->position(row)) *
                                               static_cast<Quad>(units_[rate.column]) / units_[c];
      }
    }
  }
  gauss_jordan(matrix);
  Field x(width, std::vector<double>(nodes));
  for (std::size_t i = 0; i < matrix.size(); ++i)
    x[i % width][whole_[0]->nodes()[i / width]] =
        static_cast<double>(matrix[i].back()) * units_[i % width];
  return x;
}

double NewtonProblem::error(const Field& x, const Field& exact) const {
  if (x.empty()) return infinity;
  double error = 0;
  double size = 0;
  for (std::size_t c = 0; c < x.size(); ++c) {
    for (std::size_t node = 0; node < x[c].size(); ++node) {
      error = std::max(error, std::abs(x[c][node] - exact.at(c)[node]) / units_[c]);
      size = std::max(size, std::abs(exact[c][node]) / units_[c]);
    }
  }
  return error / size;
}

double NewtonProblem::total(const Field& x, Interval piece) const {
  double sum = 0;
  for (std::size_t c = 0; c < x.size(); ++c) {
    const LinearOperator& op = *whole_[c];
    for (std::size_t row = 0; row < op.size(); ++row) {
      if (piece.contains(op.position(row)[0])) sum += op.weights()[row] * x[c][op.nodes()[row]];
    }
  }
  return sum;
}

}  // namespace ifrk::test
