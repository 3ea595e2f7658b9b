// Sommeijer, Shampine and Verwer, "RKC: an explicit solver for parabolic PDEs" (1997).
#include <cmath>

#include "algebra/patches.h"
#include "benchmark/tasks.h"
#include "system/pointwise_term.h"

namespace ifrk::benchmark {

namespace {

struct Csr {
  explicit Csr(const SparseRows& rows)
      : columns(rows.columns(0).data(), rows.columns(0).data() + rows.entries()),
        values(rows.values(0).data(), rows.values(0).data() + rows.entries()) {
    for (std::size_t i = 0; i < rows.size(); ++i)
      starts.push_back(starts.back() + rows.columns(i).size());
  }

  std::vector<Index> starts{0};
  std::vector<Index> columns;
  std::vector<double> values;
};

/// It has ifrk's matrices in ifrk's order, which keeps their bandwidth small, and ifrk's reaction.
class Rkc {
 public:
  Rkc(const System& system, double tolerance, double reaction_radius)
      : system_(system),
        term_(system, system.terms),
        tolerance_(tolerance),
        patch_(patch_size, system.width()) {
    for (std::size_t c = 0; c < system.width(); ++c) {
      matrices_.emplace_back(system.op(c).rows());
      radius_ = std::max(radius_, system.op(c).spectral_radius() + reaction_radius);
    }
    for (Block* block : {&rate_, &next_rate_, &stages_[0], &stages_[1], &stages_[2]})
      *block = system.make_block(system.width());
  }

  double products = 0;

  void integrate(Block& u, double end) {
    evaluate(0, u, rate_);
    double step = first_step(u, end);
    double last_step = 0;
    double last_error = 0;
    for (double time = 0; time < end;) {
      const bool lands = time + 1.1 * step >= end;
      if (lands) step = end - time;
      Block& next = take_step(time, step, u);
      evaluate(time + step, next, next_rate_);
      const double error = norm(u, next, [&](std::size_t c, std::size_t i) {
        return 0.8 * (u[c][i] - next[c][i]) + 0.4 * step * (rate_[c][i] + next_rate_[c][i]);
      });
      if (!(error <= 1)) {
        step *= std::isfinite(error) ? 0.8 / std::cbrt(error) : 0.1;
        continue;
      }
      time = lands ? end : time + step;
      std::swap(u, next);
      std::swap(rate_, next_rate_);
      const double trend = last_step > 0 ? step / last_step * std::cbrt(last_error / error) : 1;
      last_step = step;
      last_error = error;
      step *= std::clamp(0.8 * trend / std::cbrt(error), 0.1, 10.0);
    }
  }

 private:
  /// Calls use(column, first, size, L u + f) for each patch, so that a stage is one pass.
  template <class Use>
  void with_rates(double time, Block& u, const Use& use) {
    for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
      term_.evaluate(first, size, time, Components(u.columns(), first), patch_.columns());
      for (std::size_t c = 0; c < u.width(); ++c) {
        double* __restrict const f = patch_[c];
        const double* __restrict const x = u[c];
        const Csr& matrix = matrices_[c];
        for (const Index row : rows_within(system_.op(c).fixed_rows(), first, size))
          f[row - first] = 0;
        for (std::size_t i = 0; i < size; ++i) {
          double sum = f[i];
          for (Index k = matrix.starts[first + i]; k < matrix.starts[first + i + 1]; ++k)
            sum += matrix.values[k] * x[matrix.columns[k]];
          f[i] = sum;
        }
        use(c, first, size, f);
      }
    });
    products += static_cast<double>(u.width());
  }

  void evaluate(double time, Block& u, Block& rate) {
    with_rates(time, u, [&](std::size_t c, std::size_t first, std::size_t size, const double* f) {
      std::copy_n(f, size, rate[c] + first);
    });
  }

  template <class Value>
  double norm(const Block& a, const Block& b, const Value& value) const {
    double sum = 0;
    const std::size_t rows = system_.rows();
    for (std::size_t c = 0; c < a.width(); ++c) {
#pragma omp simd reduction(+ : sum)
      for (std::size_t i = 0; i < rows; ++i) {
        const double scaled = value(c, i) / (1 + std::max(std::abs(a[c][i]), std::abs(b[c][i])));
        sum += scaled * scaled;
      }
    }
    return std::sqrt(sum / static_cast<double>(rows * a.width())) / tolerance_;
  }

  double first_step(Block& u, double end) {
    const double probe = std::min(end, 1 / radius_);
    euler(u, probe, stages_[0]);
    evaluate(probe, stages_[0], next_rate_);
    const double error = probe * norm(u, u, [&](std::size_t c, std::size_t i) {
                           return next_rate_[c][i] - rate_[c][i];
                         });
    return std::min(end, 0.1 * probe / std::sqrt(error));
  }

  void euler(const Block& u, double step, Block& to) const {
    const std::size_t rows = system_.rows();
    for (std::size_t c = 0; c < u.width(); ++c) {
      for (std::size_t i = 0; i < rows; ++i) to[c][i] = u[c][i] + step * rate_[c][i];
    }
  }

  Block& take_step(double time, double step, Block& u) {
    const auto count = std::max<std::size_t>(
        2, 1 + static_cast<std::size_t>(std::sqrt(1 + 1.54 * step * radius_)));
    const double w0 = 1 + 2.0 / 13 / static_cast<double>(count * count);
    // The Chebyshev polynomials at w0, and their first and second derivatives.
    std::vector<std::array<double, 3>> t{{1, 0, 0}, {w0, 1, 0}};
    for (std::size_t j = 2; j <= count; ++j) {
      t.push_back({2 * w0 * t[j - 1][0] - t[j - 2][0],
                   2 * t[j - 1][0] + 2 * w0 * t[j - 1][1] - t[j - 2][1],
                   4 * t[j - 1][1] + 2 * w0 * t[j - 1][2] - t[j - 2][2]});
    }
    const double w1 = t[count][1] / t[count][2];
    const auto b = [&](std::size_t j) {
      return t[std::max<std::size_t>(j, 2)][2] / std::pow(t[std::max<std::size_t>(j, 2)][1], 2);
    };
    const auto stage = [&](std::size_t j) -> Block& { return j == 0 ? u : stages_[j % 3]; };
    euler(u, b(1) * w1 * step, stage(1));
    for (std::size_t j = 2; j <= count; ++j) {
      const double mu = 2 * w0 * b(j) / b(j - 1);
      const double nu = -b(j) / b(j - 2);
      const double of_rate = step * mu * w1 / w0;
      const double of_first_rate = -(1 - b(j - 1) * t[j - 1][0]) * of_rate;
      const double abscissa = j == 2 ? b(1) * w1 : w1 * t[j - 1][2] / t[j - 1][1];
      with_rates(time + abscissa * step, stage(j - 1),
                 [&](std::size_t c, std::size_t first, std::size_t size, const double* f) {
                   double* __restrict const to = stage(j)[c] + first;
                   const std::array<const double*, 4> from{u[c] + first, stage(j - 1)[c] + first,
                                                           stage(j - 2)[c] + first,
                                                           rate_[c] + first};
                   for (std::size_t i = 0; i < size; ++i)
                     to[i] = (1 - mu - nu) * from[0][i] + mu * from[1][i] + nu * from[2][i] +
                             of_rate * f[i] + of_first_rate * from[3][i];
                 });
    }
    return stage(count);
  }

  const System& system_;
  PointwiseTerm term_;
  double tolerance_;
  double radius_ = 0;
  std::vector<Csr> matrices_;
  Block patch_;
  Block rate_;
  Block next_rate_;
  std::array<Block, 3> stages_;
};

}  // namespace

Figures integrate_by_rkc(const Problem& problem, double tolerance, double reaction_radius,
                         Block& u) {
  Rkc rkc(problem.system, tolerance, reaction_radius);
  const double seconds = seconds_of([&] { rkc.integrate(u, problem.settings.end.value); });
  return {{"seconds", seconds}, {"matvecs", rkc.products}};
}

}  // namespace ifrk::benchmark
