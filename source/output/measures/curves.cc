// A straight line between rows h apart misses a measure m by h^2 m'' / 8, where the last three rows
// give m''. That is blind to what lies wholly between two rows, so the field itself must not move
// far from one row to the next either.
#include "output/measures/curves.h"

#include <utility>

#include "algebra/ranks.h"
#include "stepper/column_norms.h"
#include "text/limits.h"
#include "text/text.h"
#include "text/times.h"

namespace ifrk {
namespace {

/// The lines should stay within 1% of a measure's range. This leaves room for a rising m''.
constexpr double allowed_bend = 0.004;

/// The field may move by this share of its range between rows. Where the rows before are much
/// closer, or there are none, they say little, and it may move only by the second.
constexpr double allowed_motion = 0.2;
constexpr double allowed_blind_motion = 0.01;
constexpr double most_widening = 3;

/// `change` is a mean between rows, so it may fall by no more than this factor from one to the
/// next.
constexpr double steepest_slowing = 1.4;
/// A motion below this share of the range is rounding.
constexpr double unseen_motion = 1e-12;

/// No row makes a jump straight. Rows need not be closer than this share of their step or time.
constexpr double closest_rows = 2e-3;
constexpr double closest_first_row = 1e-9;

/// A stop is bracketed to this share of the tolerance times its time, with at most so many states.
constexpr double stop_resolution = 0.1;
constexpr unsigned stop_budget = 100;
/// A peak may rise this many times its estimated bend above the line.
constexpr double peak_margin = 3;

}  // namespace

Curves::Curves(const MeasureSettings& settings, const IntegratorSettings& time,
               const System& system, Measures& measures)
    : system_(system),
      measures_(measures),
      interval_(measures.names().empty() ? 0 : settings.interval.value),
      ranges_(measures.names().size(), {infinity, -infinity}) {
  if (interval_ > 0 && time.end.value / interval_ > limits::measure_rows) {
    settings.interval.fail(time.is_steady()
                               ? "a steady run has no end in time."
                               : concat("that makes ", time.end.value / interval_,
                                        " rows, past the limit of ", limits::measure_rows, "."),
                           time.is_steady() ? "Give auto." : "Ask for fewer.");
  }
  if (!settings.stop.empty())
    stop_.emplace(settings, measures.names(), system, time.end.value, time.tolerance);
}

void Curves::remember(const Reading& reading) {
  for (std::size_t k = 0; k < ranges_.size(); ++k)
    ranges_[k] = hull(ranges_[k], point(reading.values[k]));
  before_ = std::exchange(last_, reading);
}

void Curves::recall(Span<const double> row) { remember({row[0], {row.begin() + 1, row.end()}}); }

bool Curves::start(Moment first, Write write) {
  write_ = std::move(write);
  broadcast(system_.ranks(), ranges_);
  broadcast(system_.ranks(), last_.values);
  broadcast_bytes(system_.ranks(), &last_.time, sizeof last_.time);
  const bool has_earlier_row = !last_.values.empty();
  remember({first.time, measures_.of(first.time, *first.state)});
  has_rows_ = has_earlier_row;
  write_(last_);
  return stop_ && stop_->holds(last_);
}

std::optional<double> Curves::follow(const Passage& passage) {
  if (ranges_.empty() && !stop_) return std::nullopt;
  const ColumnNorms changes = distances(system_, *passage.before.state, *passage.after.state);
  units_.clear();
  for (std::size_t c = 0; c < system_.width(); ++c)
    units_.push_back(passage.scale.range(c, changes(0, c)));
  end_ = {passage.after.time, measures_.of(passage.after.time, *passage.after.state)};
  noise_.clear();
  stride_ = has_rows_ ? 2 * (last_.time - before_.time) : infinity;

  for (Moment from = passage.before; from.time < passage.after.time;) {
    const Candidate next = next_row(from, passage);
    if (stop_) {
      const double width = next.reading.time - from.time;
      resolution_ =
          std::min(stop_resolution * passage.scale.tolerance() * next.reading.time, width / 64);
      budget_ = stop_budget;
      std::vector<double> margins = bends(next.reading);
      for (double& margin : margins) margin *= peak_margin;
      if (const std::optional<Reading> stop =
              find_stop(last_, next.reading, margins, from, passage)) {
        const Candidate last =
            stop->time == next.reading.time ? next : candidate_at(stop->time, from, passage);
        copy_field(system_, last.state->columns(), passage.after.state->columns());
        remember(*stop);
        write_(last_);
        return stop->time;
      }
    }
    remember(next.reading);
    has_rows_ = true;
    write_(last_);
    from = {last_.time, next.state};
  }
  return std::nullopt;
}

Curves::Candidate Curves::candidate_at(double time, Moment from, const Passage& passage) {
  Candidate candidate{end_, passage.after.state, 0};
  if (time < passage.after.time) {
    candidate.state = &states_[from.state == &states_[0] ? 1 : 0];
    if (candidate.state->width() == 0) *candidate.state = system_.make_block(system_.width());
    passage.fill_in(from, {time, candidate.state});
    candidate.reading = {time, measures_.of(time, *candidate.state)};
  }
  const ColumnNorms changes = distances(system_, *from.state, *candidate.state);
  candidate.motion = changes.relative(0, units_);
  const double width = time - from.time;
  const double mean = changes.relative(0, std::vector(system_.width(), 1.0)) / width;
  candidate.reading.mean_change = mean;
  // The means of two rows belong to their middles. From those, a decay is carried on to the end.
  const double slowing = mean < last_.mean_change ? mean / last_.mean_change : 1;
  const double change =
      mean * std::pow(std::max(slowing, 1 / steepest_slowing), width / (time - before_.time));
  const bool is_quiet = stop_ && from.time >= stop_->quiet_time();
  candidate.reading.change = {change, is_quiet ? change : infinity};
  return candidate;
}

/// The furthest row that is due, or one that a straight line reaches.
Curves::Candidate Curves::next_row(Moment from, const Passage& passage) {
  double due = passage.after.time;
  if (interval_ > 0) {
    const double multiple = next_multiple(from.time, interval_);
    if (multiple < due && !same_time(multiple, due)) due = multiple;
  }
  if (!passage.is_worth_tracing) return candidate_at(due, from, passage);
  const double step = passage.after.time - passage.before.time;
  const double closest =
      from.time > 0 ? closest_rows * std::min(step, from.time) : closest_first_row * step;
  for (double time = due;;) {
    Candidate next = candidate_at(time, from, passage);
    const double width = time - from.time;
    const bool is_jump = width <= closest && next.motion <= allowed_blind_motion;
    const double over =
        is_jump || same_time(from.time, from.time + width / 64) ? 0 : excess(next, passage);
    const double factor = std::clamp(0.85 / std::sqrt(over), 0.1, 2.0);
    if (!(over > 1)) {
      stride_ = factor * width;
      return next;
    }
    // The row that is due may lie any distance beyond, so the stride so far says more.
    const bool is_first_try = time == due && stride_ < width;
    time = from.time + std::min(is_first_try ? stride_ : factor * width, width / 2);
  }
}

/// How far the line to the next row may lie from each measure.
std::vector<double> Curves::bends(const Reading& next) const {
  std::vector<double> result;
  const double width = next.time - last_.time;
  const double earlier = last_.time - before_.time;
  for (std::size_t k = 0; k < ranges_.size(); ++k) {
    const double slope = has_rows_ ? (last_.values[k] - before_.values[k]) / earlier : 0;
    const double miss = std::abs(next.values[k] - last_.values[k] - slope * width);
    // After a corner, a wide row before it would hide the bend.
    const double span = width + (has_rows_ ? std::min(earlier, 2 * width) : width);
    result.push_back(std::isfinite(miss) ? miss * width / (4 * span) : 0);
  }
  return result;
}

/// Above 1 if the next row is too far. It grows about as the square of the distance.
double Curves::excess(const Candidate& next, const Passage& passage) {
  const double width = next.reading.time - last_.time;
  const bool is_blind = !has_rows_ || width > most_widening * (last_.time - before_.time);
  double worst = std::pow(next.motion / (is_blind ? allowed_blind_motion : allowed_motion), 2);
  if (uses_change() && next.motion > unseen_motion)
    worst = std::max(worst, last_.mean_change / next.reading.mean_change / steepest_slowing);
  const std::vector<double> bent = bends(next.reading);
  for (std::size_t k = 0; k < bent.size(); ++k) {
    // A run that may stop need never reach the end of this step, so that does not count.
    const Interval range = hull(ranges_[k], point(next.reading.values[k]));
    const double allowed = allowed_bend * (range.upper - range.lower);
    if (!(bent[k] > allowed)) continue;
    if (noise_.empty()) {
      std::vector<double> errors;
      for (const double unit : units_) errors.push_back(passage.scale.tolerance() * unit / 2);
      noise_ = measures_.noise(end_.time, *passage.after.state, errors);
    }
    worst = std::max(worst, bent[k] / std::max(allowed, noise_[k] / 4));
  }
  return worst;
}

/// The first reading after `a`, and up to b, at which the stop holds. Each new one is taken where
/// the stop holds on the line between the two, which is the secant rule, or in the middle.
std::optional<Reading> Curves::find_stop(const Reading& a, const Reading& b,
                                         std::vector<double> margins, Moment from,
                                         const Passage& passage) {
  const double width = b.time - a.time;
  const double resolution =
      std::max(resolution_, 64 * std::numeric_limits<double>::epsilon() * b.time);
  if (width <= resolution || budget_ == 0) return stop_->holds(b) ? std::optional(b) : std::nullopt;
  const std::optional<double> crossing = stop_->first_time(a, b);
  if (!crossing && (stop_->may_hold(a, b) || !stop_->may_hold(a, b, margins))) return std::nullopt;
  --budget_;
  // The secant rule creeps where a measure is bent or jumps, so each third reading halves.
  const bool halves = !crossing || budget_ % 3 == 1;
  const double time = halves
                          ? a.time + width / 2
                          : std::clamp(*crossing, a.time + resolution / 2, b.time - resolution / 2);
  Block spare = system_.make_block(system_.width());
  passage.fill_in(from, {time, &spare});
  Reading middle = between(a, b, time);
  middle.values = measures_.of(time, spare);
  spare = {};
  for (double& margin : margins) margin *= halves ? 0.25 : 1;
  if (std::optional<Reading> first = find_stop(a, middle, margins, from, passage)) return first;
  return find_stop(middle, b, margins, from, passage);
}

}  // namespace ifrk
