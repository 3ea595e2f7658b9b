#include "ifrk/operator/linear_operator.h"

#include <algorithm>
#include <cmath>

#include "algebra/lookout.h"
#include "algebra/row_copy.h"
#include "algebra/sparse_kernel.h"
#include "operator/domain/ghosts.h"
#include "operator/rows/numbering.h"
#include "operator/rows/row_inspection.h"

namespace ifrk {

struct LinearOperator::Data {
  Data() = default;
  Data(const Domain& domain, const Operator& source, const std::vector<Index>& order);
  void store_nodes(const Domain& domain, const Operator& source, const Numbering& numbering);
  /// Returns the diagonal.
  std::vector<double> store_rows(const Domain& domain, const Numbering& numbering);
  double bound_spectrum(const std::vector<double>& diagonal) const;

  std::string name;
  Communicator communicator;
  RowInspection inspection;
  std::optional<Power> power;
  std::optional<BoxLaplacian> box_laplacian;

  std::vector<Index> places;
  std::vector<Index> nodes;
  std::vector<double> weights;
  /// Empty where they are the weights.
  std::vector<double> volumes;
  /// A box computes its positions; any other mesh is too large to keep.
  std::optional<Mesh> box;
  std::vector<Point> positions;

  std::vector<Index> fixed_rows;
  /// The fixed rows as they were, for the energy.
  SparseRows unfixed;
  std::optional<SparseKernel> kernel;
  double spectral_radius = 0;
};

void LinearOperator::Data::store_nodes(const Domain& domain, const Operator& source,
                                       const Numbering& numbering) {
  places = numbering.places();
  nodes.reserve(places.size());
  weights.reserve(places.size());
  if (domain.mesh.box()) box = domain.mesh;
  for (const Index place : places) {
    nodes.push_back(domain.owned[place]);
    weights.push_back(source.weights[place]);
    if (!source.capacities.empty()) {
      volumes.push_back(weights.back());
      weights.back() *= source.capacities[place];
    }
    if (!box) positions.push_back(domain.mesh.position(nodes.back()));
  }
}

std::vector<double> LinearOperator::Data::store_rows(const Domain& domain,
                                                     const Numbering& numbering) {
  for (Index row = 0; row < nodes.size(); ++row) {
    if (std::binary_search(domain.fixed.begin(), domain.fixed.end(), nodes[row]))
      fixed_rows.push_back(row);
  }
  struct Batch {
    SliceMatrix free;
    SparseRows fixed;
  };
  std::vector<double> diagonal(nodes.size());
  const auto slice = [&](std::size_t begin, std::size_t end) {
    const SparseRows rows = numbering.rows(begin, end);
    SparseRows free, fixed;
    for (std::size_t row = begin; row < end; ++row) {
      const Span<const Index> columns = rows.columns(row - begin);
      const Span<const double> values = rows.values(row - begin);
      const bool is_fixed = std::binary_search(fixed_rows.begin(), fixed_rows.end(), row);
      for (std::size_t k = 0; k < columns.size(); ++k) {
        (is_fixed ? fixed : free).add(columns[k], values[k]);
        if (!is_fixed && columns[k] == row) diagonal[row] = values[k];
      }
      free.end_row();
      if (is_fixed) fixed.end_row();
    }
    return Batch{SliceMatrix(free, begin), std::move(fixed)};
  };
  SliceMatrix matrix;
  if (!domain.mesh.box()) matrix.reserve(inspection.entries);
  parallel_in_order(nodes.size(), row_batch, slice, [&](const Batch& batch) {
    matrix.append(batch.free);
    for (std::size_t row = 0; row < batch.fixed.size(); ++row)
      append_row_of(batch.fixed, row, unfixed);
  });
  matrix.finish();
  GhostExchange exchange = exchange_for(domain, numbering.ghosts(), first_ghost(nodes.size()),
                                        [&](Index node) { return numbering.position_of(node); });
  kernel.emplace(std::move(matrix), std::move(exchange));
  return diagonal;
}

/// For every positive x, no eigenvalue exceeds max_i (|L| x)_i / x_i in modulus (Collatz and
/// Wielandt). Power steps on |L| = L - 2 diag(L) improve x.
double LinearOperator::Data::bound_spectrum(const std::vector<double>& diagonal) const {
  const OperatorFacts& facts = inspection.facts;
  if (box_laplacian || facts.norm == 0 ||
      facts.expanding.rows + facts.negative_off_diagonal.rows > 0) {
    return facts.norm;
  }
  constexpr int power_steps = 30;
  Block vectors(kernel->column_length(), 2);
  double* const x = vectors[0];
  double* const product = vectors[1];
  std::fill_n(x, nodes.size(), 1.0);
  double bound = facts.norm;
  for (int step = 0; step < power_steps; ++step) {
    kernel->multiply({&x, 1}, {&product, 1});
    double ratio = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const double image = product[i] - 2 * diagonal[i] * x[i];
      ratio = std::max(ratio, image / x[i]);
      // The floor keeps negative entries of rounding size, taken with the wrong sign, harmless.
      x[i] = std::max(image / bound, 1e-4);
    }
    bound = std::min(bound, communicator.max(ratio) * (1 + 1e-4));
  }
  return bound;
}

LinearOperator::Data::Data(const Domain& domain, const Operator& source,
                           const std::vector<Index>& order)
    : name(source.name),
      communicator(domain.communicator),
      inspection(inspect_rows(domain, source)),
      power(source.power) {
  if (source.box_diffusivity) box_laplacian = {*domain.mesh.box(), *source.box_diffusivity};
  const Numbering numbering(domain, source, inspection.entries, order);
  store_nodes(domain, source, numbering);
  spectral_radius = bound_spectrum(store_rows(domain, numbering));
}

LinearOperator::LinearOperator(const Domain& domain, const Operator& source)
    : data_(std::make_unique<Data>(domain, source, std::vector<Index>())) {}

LinearOperator::LinearOperator(const Domain& domain, const Operator& source,
                               const LinearOperator& like)
    : data_(std::make_unique<Data>(domain, source, like.data_->places)) {}

LinearOperator::LinearOperator(std::unique_ptr<Data> data) : data_(std::move(data)) {}

LinearOperator::~LinearOperator() = default;

std::unique_ptr<LinearOperator> LinearOperator::with_rows(const SparseRows& rows,
                                                          bool self_adjoint) const {
  auto other = std::make_unique<Data>();
  other->communicator = communicator();
  other->nodes = nodes();
  other->weights = weights();
  other->fixed_rows = fixed_rows();
  double norm = 0;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    double sum = 0;
    for (const double value : rows.values(row)) sum += std::abs(value);
    norm = std::max(norm, sum);
  }
  OperatorFacts& own = other->inspection.facts = facts();
  own.norm = other->spectral_radius = communicator().max(norm);
  own.entries = static_cast<std::size_t>(communicator().sum(static_cast<double>(rows.entries())));
  own.self_adjoint = self_adjoint;
  own.nonzero_sum.rows = own.nodes;
  SliceMatrix matrix;
  matrix.append(SliceMatrix(rows, 0));
  matrix.finish();
  other->kernel.emplace(std::move(matrix), kernel().exchange().twin());
  return std::unique_ptr<LinearOperator>(new LinearOperator(std::move(other)));
}

const std::string& LinearOperator::name() const { return data_->name; }
const OperatorFacts& LinearOperator::facts() const { return data_->inspection.facts; }
const Communicator& LinearOperator::communicator() const { return data_->communicator; }
const std::optional<Power>& LinearOperator::power() const { return data_->power; }
const std::optional<BoxLaplacian>& LinearOperator::box_laplacian() const {
  return data_->box_laplacian;
}
std::size_t LinearOperator::size() const { return data_->nodes.size(); }
const std::vector<Index>& LinearOperator::nodes() const { return data_->nodes; }
const std::vector<double>& LinearOperator::weights() const { return data_->weights; }
const std::vector<double>& LinearOperator::volumes() const {
  return data_->volumes.empty() ? data_->weights : data_->volumes;
}
const std::vector<Index>& LinearOperator::fixed_rows() const { return data_->fixed_rows; }
const std::vector<Index>& LinearOperator::offending_nodes() const {
  return data_->inspection.offending_nodes;
}
double LinearOperator::spectral_radius() const { return data_->spectral_radius; }
const SparseKernel& LinearOperator::kernel() const { return *data_->kernel; }
SparseRows LinearOperator::rows() const { return kernel().matrix().to_rows(); }

void LinearOperator::multiply(Columns x, Columns y) const {
  kernel().multiply(x, y);
  Lookout::count(static_cast<double>(x.size() * facts().entries) / communicator().size());
}

Point LinearOperator::position(std::size_t row) const {
  return data_->box ? data_->box->position(data_->nodes[row]) : data_->positions[row];
}

Block LinearOperator::make_block(std::size_t columns) const {
  return {kernel().column_length(), columns};
}

Block LinearOperator::to_storage(const Field& field) const {
  Block block = make_block(field.size());
  for (std::size_t c = 0; c < field.size(); ++c) {
    if (field[c].size() != size()) {
      throw InputError("",
                       "The field has " + std::to_string(field[c].size()) + " values for " +
                           std::to_string(size()) + " nodes.",
                       "Give one for each node that this rank owns.");
    }
    for (std::size_t row = 0; row < size(); ++row) block[c][row] = field[c][data_->places[row]];
  }
  return block;
}

Field LinearOperator::to_field(ConstColumns columns) const {
  Field field(columns.size());
  for (std::size_t c = 0; c < field.size(); ++c) {
    field[c].resize(size());
    for (std::size_t row = 0; row < size(); ++row) field[c][data_->places[row]] = columns[c][row];
  }
  return field;
}

std::vector<double> LinearOperator::multiply_fixed_rows(const double* x) const {
  const SparseRows& rows = data_->unfixed;
  std::vector<double> products(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t k = 0; k < rows.columns(i).size(); ++k)
      products[i] += rows.values(i)[k] * x[rows.columns(i)[k]];
  }
  return products;
}

double LinearOperator::quadratic_form(double* x) const {
  double sum = kernel().quadratic_form(weights(), x);
  for (std::size_t i = 0; i < fixed_rows().size(); ++i) {
    const Index row = fixed_rows()[i];
    for (std::size_t k = 0; k < data_->unfixed.columns(i).size(); ++k) {
      sum +=
          weights()[row] * x[row] * data_->unfixed.values(i)[k] * x[data_->unfixed.columns(i)[k]];
    }
  }
  return sum;
}

}  // namespace ifrk
