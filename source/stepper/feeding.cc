// Column c is fed at the rate |J_cj| size_j, until its own reaction or its diffusion takes as much.
#include "stepper/feeding.h"

#include "algebra/patches.h"
#include "stepper/column_norms.h"

namespace ifrk {

std::vector<double> fed_sizes(const System& system, const PointwiseTerm& term, double time,
                              Block& u, Span<const double> sizes) {
  std::vector<double> fed(system.width());
  if (!term.has_jacobian()) return fed;
  const std::vector<PointwiseTerm::Entry>& entries = term.entries();
  ColumnNorms norms(system, 1);
  for_each_patch(system.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    thread_local Block slopes;
    if (slopes.width() != entries.size()) slopes = Block(patch_size, entries.size());
    term.jacobian(first, size, time, Components(u.columns(), first), slopes.columns());
    for (std::size_t c = 0; c < system.width(); ++c) {
      std::array<double, patch_size> gains{};
      std::array<double, patch_size> losses;
      losses.fill(1 / time + system.op(c).facts().norm);
      for (std::size_t k = 0; k < entries.size(); ++k) {
        if (entries[k].row != c) continue;
        const std::size_t other = entries[k].column;
        for (std::size_t i = 0; i < size; ++i) {
          const double slope = std::isfinite(slopes[k][i]) ? std::abs(slopes[k][i]) : 0;
          (other == c ? losses : gains)[i] += other == c ? slope : slope * sizes[other];
        }
      }
      for (std::size_t i = 0; i < size; ++i) gains[i] /= losses[i];
      norms.add(task, 0, c, size, gains.data());
    }
  });
  norms.finish();
  for (std::size_t c = 0; c < fed.size(); ++c) fed[c] = norms(0, c);
  return fed;
}

}  // namespace ifrk
