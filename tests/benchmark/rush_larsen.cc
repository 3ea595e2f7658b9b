// The scheme of Rush and Larsen (IEEE Trans. Biomed. Eng. 25, 1978) for prm/heart_sheet.prm. Each
// gate relaxes exactly at the voltage of the step's start,
//
//     y+ = y_inf + (y - y_inf) exp(-tau (alpha + beta)),    y_inf = alpha / (alpha + beta),
//
// and the voltage and the calcium take an Euler step with the new gates, which errs a quarter as
// much as with the old. The model is written out by hand, as one loop that the compiler vectorises
// with the C library's exponential.

#include <cmath>

#include "algebra/slice_product.h"
#include "algebra/sparse_kernel.h"
#include "benchmark/tasks.h"

namespace ifrk::benchmark {
namespace {

using std::exp;

double relaxed(double gate, double alpha, double beta, double tau) {
  const double rest = alpha / (alpha + beta);
  return rest + (gate - rest) * exp(-tau * (alpha + beta));
}

/// `drive` has the diffusion and the stimulus.
void advance(std::size_t size, double tau, const double* drive, Block& u) {
  double* const voltage = u[0];
  double* const m = u[1];
  double* const h = u[2];
  double* const j = u[3];
  double* const d = u[4];
  double* const f = u[5];
  double* const p = u[6];
  double* const calcium = u[7];
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i) {
    const double v = voltage[i];
    m[i] = relaxed(m[i], (v + 47) / (1 - exp(-0.1 * (v + 47))), 40 * exp(-0.056 * (v + 72)), tau);
    h[i] = relaxed(h[i], 0.126 * exp(-0.25 * (v + 77)), 1.7 / (1 + exp(-0.082 * (v + 22.5))), tau);
    j[i] = relaxed(j[i], 0.055 * exp(-0.25 * (v + 78)) / (1 + exp(-0.2 * (v + 78))),
                   0.3 / (1 + exp(-0.1 * (v + 32))), tau);
    d[i] = relaxed(d[i], 0.095 * exp(-0.01 * (v - 5)) / (1 + exp(-0.072 * (v - 5))),
                   0.07 * exp(-0.017 * (v + 44)) / (1 + exp(0.05 * (v + 44))), tau);
    f[i] = relaxed(f[i], 0.012 * exp(-0.008 * (v + 28)) / (1 + exp(0.15 * (v + 28))),
                   0.0065 * exp(-0.02 * (v + 30)) / (1 + exp(-0.2 * (v + 30))), tau);
    p[i] = relaxed(p[i], 0.0005 * exp(0.083 * (v + 50)) / (1 + exp(0.057 * (v + 50))),
                   0.0013 * exp(-0.06 * (v + 20)) / (1 + exp(-0.04 * (v + 20))), tau);
    const double sodium = (4 * m[i] * m[i] * m[i] * h[i] * j[i] + 0.003) * (v - 50);
    const double slow = 0.09 * d[i] * f[i] * (v + 82.3 + 13.0287 * std::log(1e-7 * calcium[i]));
    const double rest =
        1.4 * (exp(0.04 * (v + 85)) - 1) / (exp(0.08 * (v + 53)) + exp(0.04 * (v + 53))) +
        0.07 * (v + 23) / (1 - exp(-0.04 * (v + 23)));
    const double plateau = 0.8 * p[i] * (exp(0.04 * (v + 77)) - 1) / exp(0.04 * (v + 35));
    voltage[i] = v + tau * (drive[i] - sodium - slow - rest - plateau);
    calcium[i] += tau * (0.07 * (1 - calcium[i]) - slow);
  }
}

/// When the voltage first rises through 0 in the far corner, which is a box's last node.
class Arrival {
 public:
  void note(double time, double voltage) {
    if (found_ < 0 && voltage >= 0) found_ = time - (time - time_) * voltage / (voltage - voltage_);
    time_ = time;
    voltage_ = voltage;
  }
  double time() const { return found_; }

 private:
  double time_ = 0;
  double voltage_ = -1;
  double found_ = -1;
};

}  // namespace

Figures arrival_by_rush_larsen(const Problem& problem, int steps) {
  const LinearOperator& op = problem.system.op();
  const double tau = problem.settings.end.value / steps;
  Block u = op.to_storage(problem.initial);
  Block drive = op.make_block(1);
  std::vector<std::size_t> stimulated;
  for (std::size_t row = 0; row < op.size(); ++row) {
    if (op.position(row)[0] < 0.15 && op.position(row)[1] < 0.15) stimulated.push_back(row);
  }

  Arrival arrival;
  const double seconds = seconds_of([&] {
    for (int step = 0; step < steps; ++step) {
      multiply(op.kernel().matrix(), {u.columns().data(), 1}, drive.columns(),
               {0, padded(op.size()) / slice_rows});
      if ((step + 0.5) * tau < 2) {
        for (const std::size_t row : stimulated) drive[0][row] += 50;
      }
      advance(op.size(), tau, drive[0], u);
      arrival.note((step + 1) * tau, u[0][op.size() - 1]);
    }
  });
  return {{"seconds", seconds}, {"arrival", arrival.time()}};
}

Figures arrival_by_ifrk(const Problem& problem) {
  const double end = problem.settings.end.value;
  Evolution evolution = problem.evolution();
  Arrival arrival;
  double seconds = 0;
  while (evolution.last().time < end) {
    seconds += seconds_of([&] { evolution.step_towards(end); });
    arrival.note(evolution.last().time, evolution.field()[0].back());
  }
  return {{"seconds", seconds}, {"arrival", arrival.time()}, {"steps", evolution.last().step}};
}

}  // namespace ifrk::benchmark
