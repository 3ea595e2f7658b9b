#pragma once

#include <chrono>
#include <map>
#include <string>

#include "simulation/problem.h"

/// What the driver, benchmark.py, can ask this program to time.
namespace ifrk::benchmark {

using Figures = std::map<std::string, double>;

template <class Work>
double seconds_of(const Work& work) {
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

/// The peers advance `u`, in storage order, to `end` in equal steps, and return the seconds that
/// the steps took. With no steps, ARKODE chooses its own by Time/Tolerance.
double integrate_by_arkode(const Problem& problem, double end, int steps, int order,
                           double solver_tolerance, double* u);
double integrate_by_rk4(const Problem& problem, double end, int steps, double* u);

/// Under error control, up to Time/End. `reaction_radius` bounds the eigenvalues of f'.
Figures integrate_by_rkc(const Problem& problem, double tolerance, double reaction_radius,
                         Block& u);

/// Under error control, with KLU, or if it `iterates` with GMRES and multigrid. Time/Tolerance is
/// relative to the columns' `scales`.
Figures integrate_by_cvode(const Problem& problem, bool iterates, Span<const double> scales,
                           Block& u);

/// For prm/heart_sheet.prm: the "seconds" of a run, and the wave's "arrival" in the far corner.
Figures arrival_by_rush_larsen(const Problem& problem, int steps);
Figures arrival_by_ifrk(const Problem& problem);

/// Bytes a second of a triad on long vectors, and operations a second of fused multiply-adds.
Figures measure_machine();

}  // namespace ifrk::benchmark
