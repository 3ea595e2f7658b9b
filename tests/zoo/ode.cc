#include "zoo/ode.h"

#include <cmath>
#include <stdexcept>

#include "algebra/patches.h"
#include "system/conduction.h"

extern "C" void dsyev_(const char* job, const char* triangle, const int* size, double* matrix,
                       const int* stride, double* eigenvalues, double* work, const int* room,
                       int* status, std::size_t job_length, std::size_t triangle_length);

namespace ifrk::zoo {

namespace {

/// A row's sum is rounding if it is below this share of the row's size.
constexpr double rounding = 1e-13;

/// The dense rows of -scale (-A)^p, from the eigenvectors of W^(1/2) A W^(-1/2). Fixed values must
/// be zero.
SparseRows rows_of_power(const LinearOperator& op) {
  const int size = op.size();
  const SparseRows rows = op.rows();
  const std::vector<double>& weights = op.weights();
  const auto is_free = [&](Index row) {
    return !std::binary_search(op.fixed_rows().begin(), op.fixed_rows().end(), row);
  };
  std::vector<double> vectors(op.size() * op.size());
  for (int i = 0; i < size; ++i) {
    for (std::size_t k = 0; k < rows.columns(i).size(); ++k) {
      const Index j = rows.columns(i)[k];
      if (is_free(j))
        vectors[j * size + i] -= rows.values(i)[k] * std::sqrt(weights[i] / weights[j]);
    }
  }
  const int room = 3 * size;
  std::vector<double> values(size);
  std::vector<double> work(room);
  int status = 0;
  dsyev_("V", "U", &size, vectors.data(), &size, values.data(), work.data(), &room, &status, 1, 1);
  if (status != 0) throw std::runtime_error("LAPACK found no eigenvectors.");
  const double negligible = rounding * values.back();
  for (double& value : values)
    value = value < negligible ? 0 : -op.power()->scale * std::pow(value, op.power()->exponent);

  SparseRows power;
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size && is_free(i); ++j) {
      double sum = 0;
      for (int k = 0; k < size; ++k)
        sum += values[k] * vectors[k * size + i] * vectors[k * size + j];
      power.add(j, sum * std::sqrt(weights[j] / weights[i]));
    }
    power.end_row();
  }
  return power;
}

}  // namespace

Ode::Ode(const Problem& problem)
    : system_(problem.system),
      term_(system_, system_.terms),
      moving_(system_),
      is_fixed_(rows() * width()),
      u_(rows(), width()),
      f_(rows(), width()) {
  if (system_.conserve_mass.value)
    term_.conserve_mass_within(problem.evolution().certificate().bounds);
  for (const Unknown& unknown : system_.unknowns) {
    const bool is_simple = !unknown.conduction || unknown.conduction->outflows.empty();
    if (unknown.is_mixed || !is_simple) throw std::runtime_error("The reference cannot step this.");
  }
  const Block stored = system_.op().to_storage(problem.initial);
  for (std::size_t c = 0; c < width(); ++c) {
    initial_.insert(initial_.end(), stored[c], stored[c] + rows());
    add_operator(c);
  }
  for (const auto& [of, by] : term_.entries()) {
    for (std::size_t i = 0; i < rows(); ++i) pattern_.push_back({of * rows() + i, by * rows() + i});
  }
}

void Ode::add_operator(std::size_t column) {
  const LinearOperator& op = system_.op(column);
  const SparseRows own = op.power() ? rows_of_power(op) : op.rows();
  const std::size_t first = column * rows();
  for (const Index row : op.fixed_rows()) is_fixed_[first + row] = true;
  for (std::size_t i = 0; i < rows(); ++i) {
    double sum = 0;
    double size = 0;
    for (std::size_t k = 0; k < own.columns(i).size(); ++k) {
      matrix_.add(own.columns(i)[k], own.values(i)[k]);
      pattern_.push_back({first + i, first + own.columns(i)[k]});
      sum += own.values(i)[k];
      size += std::abs(own.values(i)[k]);
    }
    matrix_.end_row();
    row_sums_.push_back(std::abs(sum) < rounding * size ? 0 : sum);
  }
}

std::vector<double> Ode::values_of(const Part& law, double time) {
  const PointwiseTerm& term = laws_.try_emplace(&law, system_, std::vector{law}).first->second;
  Block values(rows(), width());
  for (std::size_t first = 0; first < rows(); first += patch_size) {
    term.evaluate(first, std::min(patch_size, rows() - first), time,
                  Components(u_.columns(), first), Components(values.columns(), first));
  }
  return {values[law.column], values[law.column] + rows()};
}

void Ode::freeze_edges(double time) {
  if (system_.laws.empty()) return;
  const auto bernoulli = [](double s) { return std::abs(s) < 1e-12 ? 1 : s / std::expm1(s); };
  SparseRows frozen;
  for (std::size_t c = 0; c < width(); ++c) {
    const Conduction* const edges = system_.unknowns[c].conduction.get();
    std::vector<std::vector<double>> diffusivities;
    std::vector<double> psi(rows());
    for (std::size_t k = 0; edges != nullptr && k < edges->terms.size(); ++k)
      diffusivities.push_back(values_of(edges->terms[k].diffusivity, time));
    if (edges != nullptr && edges->potential) psi = values_of(*edges->potential, time);
    for (std::size_t i = 0; i < rows(); ++i) {
      const std::size_t row = c * rows() + i;
      std::map<Index, double> entries;
      for (std::size_t k = 0; k < matrix_.columns(row).size(); ++k)
        entries[matrix_.columns(row)[k]] = edges != nullptr ? 0 : matrix_.values(row)[k];
      if (edges != nullptr && !is_fixed_[row]) {
        row_sums_[row] = 0;
        for (std::size_t e = edges->starts[i]; e < edges->starts[i + 1]; ++e) {
          const Index j = edges->ends[e];
          double rate = 0;
          for (std::size_t k = 0; k < diffusivities.size(); ++k)
            rate += edges->terms[k].conductances[e] * (diffusivities[k][i] + diffusivities[k][j]) /
                    (2 * system_.op(c).weights()[i]);
          entries.at(j) += rate * bernoulli(psi[i] - psi[j]);
          entries.at(i) -= rate * bernoulli(psi[j] - psi[i]);
          row_sums_[row] += rate * (psi[j] - psi[i]);
        }
      }
      for (const auto& [column, value] : entries) frozen.add(column, value);
      frozen.end_row();
    }
  }
  matrix_ = std::move(frozen);
}

std::vector<double> Ode::capacities(double time) {
  std::vector<double> all(rows() * width(), 1.0);
  for (const Law& law : system_.laws) {
    if (law.sign != Law::Sign::positive) continue;
    const std::vector<double> own = values_of(law.part, time);
    for (const Index i : law.part.rows.value()) all[law.part.column * rows() + i] = own[i];
  }
  return all;
}

const Block& Ode::state(double time, const double* y) {
  for (std::size_t c = 0; c < width(); ++c) std::copy_n(y + c * rows(), rows(), u_[c]);
  moving_.impose(time, u_.columns());
  return u_;
}

Field Ode::field(double time, const double* y) {
  return system_.op().to_field(state(time, y).columns());
}

void Ode::evaluate_term(double time, Block& f) {
  for_each_patch(rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    term_.evaluate(first, size, time, Components(u_.columns(), first),
                   Components(f.columns(), first));
  });
}

/// Lu is summed from differences, or its rounding would swamp a slow change.
void Ode::rate(double time, const double* y, double* out) {
  state(time, y);
  term_.prepare(time, u_.columns());
  evaluate_term(time, f_);
  freeze_edges(time);
  const std::vector<double> held = capacities(time);
  for (std::size_t c = 0; c < width(); ++c) {
    const double* const u = u_[c];
    for (std::size_t i = 0; i < rows(); ++i) {
      const std::size_t row = c * rows() + i;
      const Span<const Index> columns = matrix_.columns(row);
      const Span<const double> values = matrix_.values(row);
      double sum = row_sums_[row] * u[i];
      for (std::size_t k = 0; k < columns.size(); ++k) sum += values[k] * (u[columns[k]] - u[i]);
      out[row] = is_fixed_[row] ? 0 : (sum + f_[c][i]) / held[row];
    }
  }
}

Block Ode::slopes(double time) {
  Block slopes(rows(), term_.entries().size());
  for (std::size_t first = 0; first < rows(); first += patch_size) {
    std::vector<double*> out;
    for (double* const column : slopes.columns()) out.push_back(column + first);
    term_.jacobian(first, std::min(patch_size, rows() - first), time,
                   Components(u_.columns(), first), out);
  }
  return slopes;
}

Block Ode::slopes_by_differences(double time) {
  const auto increment = [](double u) { return 1e-7 * std::abs(u) + 1e-12; };
  Block slopes(rows(), term_.entries().size());
  Block moved(rows(), width());
  evaluate_term(time, f_);
  for (std::size_t k = 0; k < slopes.width(); ++k) {
    const auto [of, by] = term_.entries()[k];
    const std::vector<double> kept(u_[by], u_[by] + rows());
    for (std::size_t i = 0; i < rows(); ++i) u_[by][i] += increment(kept[i]);
    evaluate_term(time, moved);
    std::copy(kept.begin(), kept.end(), u_[by]);
    for (std::size_t i = 0; i < rows(); ++i)
      slopes[k][i] = (moved[of][i] - f_[of][i]) / increment(kept[i]);
  }
  return slopes;
}

std::vector<double> Ode::jacobian(double time, const double* y) {
  state(time, y);
  freeze_edges(time);
  const std::vector<double> held = capacities(time);
  std::vector<double> values;
  values.reserve(pattern_.size());
  for (std::size_t row = 0; row < matrix_.size(); ++row)
    values.insert(values.end(), matrix_.values(row).begin(), matrix_.values(row).end());
  const Block local = term_.has_jacobian() ? slopes(time) : slopes_by_differences(time);
  for (std::size_t k = 0; k < local.width(); ++k)
    values.insert(values.end(), local[k], local[k] + rows());
  for (std::size_t k = 0; k < values.size(); ++k) {
    values[k] /= held[pattern_[k].row];
    if (is_fixed_[pattern_[k].row] || is_fixed_[pattern_[k].column] || !std::isfinite(values[k]))
      values[k] = 0;
  }
  return values;
}

}  // namespace ifrk::zoo
