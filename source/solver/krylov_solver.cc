#include "solver/krylov_solver.h"

#include <cmath>

#include "algebra/lookout.h"
#include "algebra/vector_operations.h"
#include "solver/row_passes.h"

namespace ifrk {
namespace {

/// Shorter restarts stall where transport or growth leave the cycle poor.
constexpr std::size_t restart = 30;

double largest(std::size_t count, const double* x) {
  const Interval range = simd::range(count, x);
  return std::max(-range.lower, range.upper);
}

/// out = kept * out + factor * x. What `out` holds does not matter if none of it is kept.
void update_run(std::size_t count, double* out, double kept, double factor, const double* x) {
  simd::combine(count, std::array{factor, kept},
                std::array<const double*, 2>{x, kept == 0 ? x : out}, out);
}

/// GMRES's least squares problem, kept triangular by Givens rotations.
class Projection {
 public:
  explicit Projection(double residual) : right_{residual} {}

  std::size_t size() const { return columns_.size(); }
  double residual() const { return std::abs(right_.back()); }

  /// Takes a column of the Hessenberg matrix.
  void append(std::vector<double> column) {
    const std::size_t k = size();
    for (std::size_t i = 0; i < k; ++i) rotate(i, column);
    const double length = std::hypot(column[k], column[k + 1]);
    rotations_.push_back({column[k] / length, column[k + 1] / length});
    rotate(k, column);
    right_.push_back(0);
    rotate(k, right_);
    columns_.push_back(std::move(column));
  }

  std::vector<double> solution() const {
    std::vector<double> y(right_.begin(), right_.end() - 1);
    for (std::size_t k = size(); k-- > 0;) {
      y[k] /= columns_[k][k];
      for (std::size_t i = 0; i < k; ++i) y[i] -= columns_[k][i] * y[k];
    }
    return y;
  }

 private:
  void rotate(std::size_t i, std::vector<double>& v) const {
    const auto [cosine, sine] = rotations_[i];
    const double first = cosine * v[i] + sine * v[i + 1];
    v[i + 1] = cosine * v[i + 1] - sine * v[i];
    v[i] = first;
  }

  std::vector<std::vector<double>> columns_;
  std::vector<std::array<double, 2>> rotations_;
  std::vector<double> right_;
};

}  // namespace

KrylovSolver::KrylovSolver(const MobileSystem& system, Multigrid& preconditioner)
    : system_(system), preconditioner_(preconditioner) {}

Columns KrylovSolver::field(std::size_t number) {
  while (fields_.size() <= number) fields_.push_back(system_.make_field());
  return fields_[number].columns();
}

double KrylovSolver::dot(ConstColumns x, ConstColumns y) const {
  return system_.ranks().sum(
      sum_for_rows(system_.matrix.rows, [&](std::size_t first, std::size_t count) {
        double sum = 0;
        for (std::size_t c = 0; c < x.size(); ++c)
          sum += simd::weighted_sum(count, x[c] + first, y[c] + first) / system_.units[c] /
                 system_.units[c];
        return sum;
      }));
}

void KrylovSolver::update(Columns out, double kept, double factor, ConstColumns x) const {
  for_rows(system_.matrix.rows, [&](std::size_t first, std::size_t count) {
    for (std::size_t c = 0; c < x.size(); ++c)
      update_run(count, out[c] + first, kept, factor, x[c] + first);
  });
}

double KrylovSolver::maximum(ConstColumns x) const {
  double size = 0;
  for (std::size_t c = 0; c < x.size(); ++c)
    size = std::max(size, largest(system_.matrix.rows, x[c]) / system_.units[c]);
  return system_.ranks().max(size);
}

void KrylovSolver::find_residual(double scale, ConstColumns b, Columns x, Columns r) const {
  system_.matrix.fetch_ghosts(x);
  for_rows(system_.matrix.rows, [&](std::size_t first, std::size_t count) {
    system_.matrix.multiply_negated(x, r, first, count);
    for (std::size_t c = 0; c < b.size(); ++c)
      update_run(count, r[c] + first, 1, scale, b[c] + first);
  });
}

void KrylovSolver::precondition(ConstColumns b, Columns x) {
  preconditioner_.apply(b, x);
  // With the product that follows it, a cycle takes about as long as ten tuned ones.
  constexpr double products = 10;
  for (const LinearOperator* op : system_.operators)
    Lookout::count(products * op->facts().entries / system_.ranks().size());
}

KrylovSolver::Outcome KrylovSolver::solve(Columns b, const Goal& goal) {
  // b is scaled so that no square underflows.
  const double size = maximum(b);
  if (size < std::numeric_limits<double>::min()) return {true, 0};
  if (!std::isfinite(size)) return {};
  Outcome outcome;
  if (system_.is_symmetric()) outcome = conjugate_gradients(1 / size, b[0], goal);
  if (!outcome.has_converged && outcome.iterations < goal.most_iterations) {
    const Outcome second = gmres(1 / size, b, goal);
    outcome = {second.has_converged, outcome.iterations + second.iterations};
  }
  if (outcome.has_converged) update(b, 0, size, field(0));
  return outcome;
}

/// The error is estimated as the sum of the steps still to come, if they go on shrinking as they
/// have. That needs no cycle beyond the last step.
KrylovSolver::Outcome KrylovSolver::conjugate_gradients(double scale, const double* b,
                                                        const Goal& goal) {
  const std::size_t rows = system_.matrix.rows;
  const double* const weights = system_.operators[0]->weights().data();
  const Communicator& ranks = system_.ranks();
  double* const x = field(0)[0];
  double* const residual = field(1)[0];
  double* const direction = field(2)[0];
  double* const image = field(3)[0];
  update(field(1), 0, scale, {&b, 1});
  double previous_product = infinity;
  std::vector<double> steps;
  while (steps.size() < goal.most_iterations) {
    precondition(field(1), field(3));
    const double product = ranks.sum(sum_for_rows(rows, [&](std::size_t first, std::size_t count) {
      return simd::weighted_dot(count, weights + first, residual + first, image + first);
    }));
    if (product == 0 && !steps.empty()) return {true, steps.size()};
    update(field(2), product / previous_product, 1, field(3));
    previous_product = product;
    system_.matrix.fetch_ghosts(field(2));
    const double curvature =
        ranks.sum(sum_for_rows(rows, [&](std::size_t first, std::size_t count) {
          system_.matrix.multiply_negated({&direction, 1}, {&image, 1}, first, count);
          return -simd::weighted_dot(count, weights + first, direction + first, image + first);
        }));
    if (!(curvature > 0 && product > 0)) break;
    const double length = product / curvature;
    std::array<double, 2> sizes{};
    for (const auto& [step, solution] :
         results_for_rows(rows, [&](std::size_t first, std::size_t count) {
           update_run(count, x + first, steps.empty() ? 0 : 1, length, direction + first);
           update_run(count, residual + first, 1, length, image + first);
           return std::pair(length * largest(count, direction + first), largest(count, x + first));
         })) {
      sizes = {std::max(sizes[0], step), std::max(sizes[1], solution)};
    }
    ranks.max_each(sizes);
    steps.push_back(sizes[0]);
    if (steps.size() == 1) continue;
    // Over the later half of the steps, and never better than the preconditioner promises.
    const std::size_t span = (steps.size() + 1) / 2;
    const double rate = std::pow(steps.back() / steps[steps.size() - 1 - span], 1.0 / span);
    const double to_come = std::max(rate / (1 - rate), (std::sqrt(goal.amplification) - 1) / 2);
    if (rate < 1 && to_come * steps.back() <= goal.reduction * sizes[1])
      return {true, steps.size()};
  }
  return {false, steps.size()};
}

/// Preconditioned from the left, so that the residual is in the units of x.
KrylovSolver::Outcome KrylovSolver::gmres(double scale, ConstColumns b, const Goal& goal) {
  const Columns x = field(0);
  const Columns image = field(1);
  const auto basis = [&](std::size_t k) { return field(2 + k); };
  update(x, 0, 0, b);
  update(image, 0, scale, b);
  Outcome outcome;
  for (double reached = 0; outcome.iterations < goal.most_iterations;
       reached = std::sqrt(dot(x, x))) {
    if (outcome.iterations > 0) find_residual(scale, b, x, image);
    precondition(image, basis(0));
    ++outcome.iterations;
    double length = std::sqrt(dot(basis(0), basis(0)));
    if (length == 0) return {true, outcome.iterations};
    Projection projection(length);
    std::vector<double> y;
    while (projection.size() < restart && !outcome.has_converged) {
      const std::size_t k = projection.size();
      update(basis(k), 0, 1 / length, basis(k));
      find_residual(0, {}, basis(k), image);
      precondition(image, basis(k + 1));
      ++outcome.iterations;
      // These are the products with L - B, whose sign the column takes back.
      std::vector<double> column;
      for (std::size_t i = 0; i <= k; ++i) {
        column.push_back(-dot(basis(i), basis(k + 1)));
        update(basis(k + 1), 1, column[i], basis(i));
      }
      length = std::sqrt(dot(basis(k + 1), basis(k + 1)));
      column.push_back(-length);
      projection.append(std::move(column));
      y = projection.solution();
      const double step = std::sqrt(std::inner_product(y.begin(), y.end(), y.begin(), 0.0));
      if (!std::isfinite(step)) return outcome;
      outcome.has_converged =
          goal.amplification * projection.residual() <= goal.reduction * std::max(reached, step);
    }
    for (std::size_t k = 0; k < y.size(); ++k) update(x, 1, y[k], basis(k));
    if (outcome.has_converged) break;
  }
  return outcome;
}

}  // namespace ifrk
