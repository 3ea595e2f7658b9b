#include "stepper/error_scale.h"

#include <atomic>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "formula/intervals.h"
#include "stepper/feeding.h"

namespace ifrk {
namespace {

/// What a step's sums and products may round by, as a share of the values.
constexpr double rounding = 200 * std::numeric_limits<double>::epsilon();

/// The faint start of a source need not be followed to the last digit. This share of what it will
/// do in one step, against the strongest damping, is a floor for the variation.
constexpr double share_of_forcing = 1e-3;

/// Nor need a species far from the action follow the tail of another, which is 1e-40 at first. This
/// share of what the other's whole range would make of it is a floor too.
constexpr double share_of_feeding = 1e-6;

/// A column that starts from rest has nothing yet to measure its error by. One step gives it that,
/// if it is no longer than this share of the tolerance times the run.
constexpr double blind_step = 1e-2;
/// It need not be shorter than that share of so many times 1 / ||L||, nor than this share of the
/// time.
constexpr double mesh_times = 1e4;
constexpr double least_blind_step = 1e-11;

/// An f that would change a column by less than this share in the whole run is none.
constexpr double no_change = 1e-20;

/// Near an unstable side a node's error counts against this multiple of its own distance. Less
/// would make the thin edge of each front set the step.
constexpr double node_leniency = 10;
/// Where neighbours feed them, nodes are followed down to this share of the variation. Nodes that
/// fall further take the depth with them, and keep it this share below themselves.
constexpr double first_depth = 1e-6;
constexpr double lead_of_depth = 1e-2;

/// Where u_t matters, an error may be this share of its step's change, but need not be less than
/// the second share of the variation.
constexpr double share_of_change = 3e-3;
constexpr double faintest_error = 1e-12;

/// A step may take the distance from a repelling side down to this share.
constexpr double steepest_fall = 1e-3;

Interval range_of(const Statistics& row, std::size_t column) {
  if (row.species.empty()) return {row.min, row.max};
  return {row.species[column].min, row.species[column].max};
}

double node_distance(Interval sides, double value) {
  return std::min(value - sides.lower, sides.upper - value);
}

/// For distances, which are rounding below `least`.
bool is_too_far(double from, double to, double least) { return to < steepest_fall * from - least; }

}  // namespace

double error_horizon(const Certificate& certificate, const IntegratorSettings& settings) {
  const double radius = certificate.omega_plus;
  if (radius > 0 && radius < infinity) return 4 * radius;
  return settings.end.value > 0 && !settings.is_steady() ? settings.end.value : 1;
}

ErrorScale::ErrorScale(const System& system, const PointwiseTerm& term,
                       const IntegratorSettings& settings)
    : system_(system),
      term_(term),
      settings_(settings),
      ranges_(system.width()),
      seen_(system.width(), {infinity, -infinity}),
      sizes_(system.width()),
      variations_(system.width()),
      repelling_(system.width()),
      depths_(system.width(), infinity),
      next_depths_(depths_) {}

void ErrorScale::restore(Span<const Interval> seen, Span<const double> depths) {
  seen_.assign(seen.begin(), seen.end());
  std::fill(depths_.begin(), depths_.end(), infinity);
  std::copy(depths.begin(), depths.end(), depths_.begin());
  next_depths_ = depths_;
}

void ErrorScale::record(const Statistics& row) {
  depths_ = next_depths_;
  for (std::size_t c = 0; c < seen_.size(); ++c) {
    ranges_[c] = range_of(row, c);
    seen_[c] = hull(seen_[c], ranges_[c]);
    sizes_[c] = magnitude(ranges_[c]);
  }
}

void ErrorScale::prepare(const ProblemCheck& problem, double time, double step, Block& u) {
  const bool is_controlled = settings_.rule == StepRule::error_controlled && !system_.is_linear();
  next_depths_ = depths_;
  // Where f is steep, a side may be reached in a finite time.
  if (!problem.may_be_steep) repelling_ = problem.repelling;
  has_unstable_side_ = problem.unstable_bound;
  const std::vector<double> fed =
      system_.mesh_volumes ? feeding(time + step, u) : std::vector<double>();
  for (std::size_t c = 0; c < seen_.size(); ++c) {
    double& variation = variations_[c];
    variation = system_.ball ? seen_[c].upper : seen_[c].upper / 2 - seen_[c].lower / 2;
    if (term_.depends_on_time() && !problem.forcing.empty()) {
      const double damping = system_.op(c).facts().norm + 1 / problem.certificate.omega_plus;
      const double floor = share_of_forcing * problem.forcing[c] * std::min(step, 1 / damping);
      variation = std::max(variation, floor);
    }
    if (!fed.empty()) variation = std::max(variation, share_of_feeding * fed[c]);
    if (distance(c) > 0) variation = std::min(variation, distance(c));
    const bool may_be_blind =
        variation == 0 && is_controlled && step <= longest_blind_step(c, time);
    if (may_be_blind && is_at_rest(c, time, u)) variation = infinity;
  }
}

std::vector<double> ErrorScale::feeding(double time, Block& u) const {
  std::vector<double> sizes;
  sizes.reserve(seen_.size());
  for (const Interval range : seen_) sizes.push_back(range.upper / 2 - range.lower / 2);
  return fed_sizes(system_, term_, time, u, sizes);
}

/// The run's end may be a mere "long enough", so the time so far and the mesh have a say too.
double ErrorScale::longest_blind_step(std::size_t column, double time) const {
  const double by_mesh = mesh_times / system_.op(column).facts().norm;
  const double span = std::min(settings_.end.value, std::max(by_mesh, tolerance() * time));
  return std::max(blind_step * tolerance() * span, least_blind_step * time);
}

bool ErrorScale::is_at_rest(std::size_t column, double time, Block& u) const {
  const double least_rate = no_change * sizes_[column] / settings_.end.value;
  std::atomic<bool> moves = false;
  for_each_patch(system_.rows(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
    Block f(patch_size, u.width());
    term_.evaluate(first, size, time, Components(u.columns(), first), f.columns());
    // A fixed value may just have jumped.
    const bool has_jumped =
        !system_.ball && simd::range(size, u[column] + first) != ranges_[column];
    if (has_jumped || magnitude(simd::range(size, f[column])) > least_rate) moves = true;
  });
  return !system_.ranks().any(moves);
}

double ErrorScale::variation(std::size_t column, double change) const {
  const double usual = std::max(variations_[column], change / 2);
  if (!follows_change_ || change == 0 || usual == infinity) return usual;
  const double by_change = std::max(share_of_change * change, faintest_error * usual);
  return std::min(usual, by_change / tolerance());
}

double ErrorScale::allowed(std::size_t column, double change) const {
  return tolerance() * variation(column, change) + rounding * sizes_[column] + tiny;
}

double ErrorScale::range(std::size_t column, double change) const {
  const double width =
      system_.ball ? 2 * seen_[column].upper : seen_[column].upper - seen_[column].lower;
  return std::max(width, change) + (rounding * sizes_[column] + tiny) / tolerance();
}

double ErrorScale::distance_of(std::size_t column, Interval range) const {
  return std::min(range.upper - repelling_[column].lower, repelling_[column].upper - range.lower);
}

/// Nearer than this, a distance is rounding.
double ErrorScale::least_distance(std::size_t column) const {
  double least = tiny;
  for (const double side : {repelling_[column].lower, repelling_[column].upper}) {
    if (std::isfinite(side)) least = std::max(least, rounding * std::abs(side));
  }
  return least;
}

bool ErrorScale::is_judged_by_node(std::size_t column) const {
  return has_unstable_side_ && repelling_[column] != Interval() && variations_[column] < infinity;
}

double ErrorScale::depth(std::size_t column) const {
  const bool is_fed = system_.op(column).facts().norm > 0;
  return is_fed ? std::min(depths_[column], first_depth * variations_[column]) : 0;
}

void ErrorScale::weigh(std::size_t column, std::size_t size, const double* before,
                       const double* after, double* errors) const {
  if (!is_judged_by_node(column)) return;
  const Interval sides = repelling_[column];
  const double usual = allowed(column);
  const double share = node_leniency * tolerance();
  const double least = std::max(least_distance(column), share * depth(column));
  for (std::size_t i = 0; i < size; ++i) {
    const double own = std::max(node_distance(sides, before[i]), node_distance(sides, after[i]));
    errors[i] *= std::max(1.0, usual / (share * own + least));
  }
}

ErrorScale::Fall ErrorScale::fall_of_nodes(std::size_t column, const double* before,
                                           const double* after) const {
  const Interval sides = repelling_[column];
  const double least = least_distance(column);
  const double followed = depth(column);
  std::vector<Fall> of_tasks(range_count(system_.rows(), task_size));
  for_each_patch(system_.rows(), [&](std::size_t task, std::size_t first, std::size_t size) {
    const Span<const Index> fixed = rows_within(system_.op(column).fixed_rows(), first, size);
    Fall fall = of_tasks[task];
    for (std::size_t i = first; i < first + size; ++i) {
      const double from = node_distance(sides, before[i]);
      const double to = node_distance(sides, after[i]);
      if (from < followed || !(to < from) || std::binary_search(fixed.begin(), fixed.end(), i))
        continue;
      fall = {fall.is_too_far || is_too_far(from, to, least), std::min(fall.nearest, to)};
    }
    of_tasks[task] = fall;
  });
  std::array<double, 2> worst{0, -infinity};
  for (const Fall& fall : of_tasks)
    worst = {fall.is_too_far ? 1 : worst[0], std::max(worst[1], -fall.nearest)};
  system_.ranks().max_each(worst);
  return {worst[0] > 0, -worst[1]};
}

bool ErrorScale::follow_fall(const Block& before, const Block& after, const Statistics& row) {
  for (std::size_t c = 0; c < seen_.size(); ++c) {
    if (is_too_far(distance(c), distance_of(c, range_of(row, c)), least_distance(c))) return false;
    if (!is_judged_by_node(c)) continue;
    const Fall fall = fall_of_nodes(c, before[c], after[c]);
    if (fall.is_too_far) return false;
    const double needed = lead_of_depth * fall.nearest;
    if (needed < depth(c)) next_depths_[c] = needed;
  }
  return true;
}

}  // namespace ifrk
