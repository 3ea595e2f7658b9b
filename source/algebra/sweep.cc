#include "algebra/sweep.h"

#include <unistd.h>

#include "algebra/denormals.h"
#include "algebra/threads.h"

namespace ifrk {
namespace {

constexpr std::size_t most_segments = 256;

/// Seams cut the bands into segments, one a task. In each, a wavefront takes band b through term j
/// as soon as band b + 1 has had term j - 1; a band at distance d from a seam or the rim stops
/// after d terms. The triangles that this leaves are then filled in, the one at the rim with an
/// exchange of ghosts before each term.
class Sweep {
 public:
  Sweep(const Bands& bands, const Terms& terms, std::size_t depth)
      : bands_(bands), terms_(terms), depth_(depth) {
    const std::size_t count = bands_.ranges.size();
    const std::size_t spacing = 2 * depth + 1;
    const std::size_t threads = thread_count();
    const std::size_t wanted = threads == 1 ? 1 : 2 * threads;
    const std::size_t segments = std::min({wanted, count / spacing, most_segments});
    for (std::size_t s = 1; s < segments; ++s) {
      const std::size_t seam = band_at(s, segments);
      const bool clear = seam >= (seam_count_ > 0 ? seams_[seam_count_ - 1] + spacing : depth) &&
                         seam + depth < count && bands_.rim_distance[seam] >= spacing;
      if (clear) seams_[seam_count_++] = seam;
    }
  }

  void run() const {
    parallel_tasks(seam_count_ + 1, [&](std::size_t segment) { advance_wavefront(segment); });
    parallel_tasks(seam_count_, [&](std::size_t seam) { fill_seam(seams_[seam]); });
    fill_rim();
  }

 private:
  /// The band that starts the s-th of equal shares of the slices.
  std::size_t band_at(std::size_t s, std::size_t shares) const {
    const std::size_t slice = bands_.ranges.back().end * s / shares;
    return std::partition_point(bands_.ranges.begin(), bands_.ranges.end(),
                                [&](const SliceRange& band) { return band.end <= slice; }) -
           bands_.ranges.begin();
  }

  void advance_wavefront(std::size_t segment) const {
    const FlushDenormals flush;
    const bool after_seam = segment > 0;
    const bool before_seam = segment < seam_count_;
    const std::size_t begin = after_seam ? seams_[segment - 1] + 1 : 0;
    const std::size_t end = before_seam ? seams_[segment] : bands_.ranges.size();
    for (std::size_t front = begin; front < end + depth_; ++front) {
      for (std::size_t j = 0; j < depth_ && begin + j <= front; ++j) {
        const std::size_t band = front - j;
        if (band >= end || j >= bands_.rim_distance[band]) continue;
        if ((after_seam && band < begin + j) || (before_seam && band + j >= end)) continue;
        terms_.compute(j, bands_.ranges[band]);
      }
    }
  }

  void fill_seam(std::size_t seam) const {
    const FlushDenormals flush;
    for (std::size_t j = 0; j < depth_; ++j) {
      for (std::size_t band = seam - j; band <= seam + j; ++band)
        terms_.compute(j, bands_.ranges[band]);
    }
  }

  void fill_rim() const {
    const FlushDenormals flush;
    for (std::size_t j = 0; j < depth_; ++j) {
      terms_.start_exchange(j);
      for (const std::size_t band : bands_.by_rim_distance) {
        if (bands_.rim_distance[band] > j) break;
        if (bands_.rim_distance[band] > 0) terms_.compute(j, bands_.ranges[band]);
      }
      terms_.finish_exchange(j);
      for (const std::size_t band : bands_.by_rim_distance) {
        if (bands_.rim_distance[band] > 0) break;
        terms_.compute(j, bands_.ranges[band]);
      }
    }
  }

  const Bands& bands_;
  const Terms& terms_;
  std::size_t depth_;
  std::array<std::size_t, most_segments> seams_{};
  std::size_t seam_count_ = 0;
};

/// One term needs no wavefront, so any number of threads can share it.
void compute_single_term(const Bands& bands, const Terms& terms) {
  const auto compute = [&](const std::vector<SliceRange>& tasks) {
    parallel_tasks(tasks.size(), [&](std::size_t i) {
      const FlushDenormals flush;
      terms.compute(0, tasks[i]);
    });
  };
  terms.start_exchange(0);
  compute(bands.inner_tasks);
  terms.finish_exchange(0);
  compute(bands.rim_tasks);
}

}  // namespace

void sweep(const Bands& bands, const Terms& terms, std::size_t count) {
  if (count == 1) return compute_single_term(bands, terms);
  Sweep(bands, terms, count).run();
}

// As many as keep their bands in the second-level cache or, failing that, in the third. Other cores
// draw on that one too, so much of it is taken only for the few terms that hide most of the
// traffic.
std::size_t sweep_depth(std::size_t bands, double band_bytes) {
  static const double second_level = std::max(sysconf(_SC_LEVEL2_CACHE_SIZE), 1L << 19);
  constexpr double few = 6, safe_share = 2 << 20, full_share = 6 << 20;
  double depth = 0.75 * second_level / band_bytes;
  if (depth < few)
    depth = std::max(safe_share / band_bytes, std::min(few, full_share / band_bytes));
  // A deeper sweep would be mostly seams.
  const std::size_t room = bands / (6 * std::size_t{thread_count()});
  return static_cast<std::size_t>(
      std::max(1.0, std::min<double>(depth, std::min(room, greatest_depth))));
}

}  // namespace ifrk
