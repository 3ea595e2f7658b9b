#include <numeric>

#include "certificate/certify.h"
#include "certificate/invariant_box.h"
#include "certificate/reaction_condition.h"
#include "formula/analysis.h"
#include "reaction/analysis/profile.h"
#include "system/conduction.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {

namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

/// "in 3 of 100 rows. The worst is ..."
std::string whereabouts(const Violation& violation, const LinearOperator& op) {
  const std::string row =
      op.name() == "matrix" ? concat("row ", violation.node + 1)
                            : concat("node ", violation.node, " at ", describe(violation.position));
  const std::string share = std::isfinite(violation.relative)
                                ? concat(" (", violation.relative, " times its diagonal)")
                                : "";
  return concat("in ", violation.rows, " of ", op.facts().nodes, " rows. The worst is ", row,
                ", by ", violation.amount, share, ".");
}

std::string expansion_reason(const Unknown& unknown) {
  const LinearOperator& op = *unknown.op.value;
  const std::string remedy =
      op.name() == "finite element" ? "Use Operator/Model = voronoi, which passes on every mesh"
      : op.name() == "matrix"
          ? "Check the sign of Operator/Matrix/Scale: each diagonal entry must be negative and "
            "outweigh the rest of its row"
          : "Make each diagonal entry negative and at least as large as the rest of its row";
  return concat(unknown.op.place, ": the ", op.name(), " operator has the logarithmic norm ",
                op.facts().log_norm, ", above 0: L_ii + sum |L_ij| is positive ",
                whereabouts(op.facts().expanding, op), "\n  ", remedy, ".");
}

/// The first theorem, condition by condition.
class Proof {
 public:
  Proof(const System& system, Span<const Interval> data, double end, Span<const Interval> seen)
      : system_(system), data_(data.begin(), data.end()), seen_(seen.begin(), seen.end()) {
    data_.push_back({0, end});
    certificate().omega_plus = certificate().omega_minus = undefined;
    check_.repelling.resize(system.width());
    check_.leeway.resize(system.width());
  }

  ProblemCheck run() && {
    check_operators();
    add_drifts();
    add_moving_values();
    certificate().certified =
        (system_.ball ? prove_ball() : prove_box()) && certificate().reasons.empty();
    if (!certificate().certified) certificate().notes.clear();
    if (!check_.box.empty())
      certificate().bounds =
          std::accumulate(check_.box.begin(), check_.box.end(), check_.box[0], hull);
    for (std::size_t c = 0; c < system_.width() && system_.is_named(); ++c)
      certificate().species.push_back(
          {system_.unknowns[c].name, check_.box.empty() ? Interval() : check_.box[c]});
    return std::move(check_);
  }

 private:
  Certificate& certificate() { return check_.certificate; }

  /// Only the first cause is told, since others may follow from it.
  bool refuse(const std::string& place, const std::string& cause, const std::string& remedy) {
    if (certificate().reasons.empty())
      certificate().reasons.push_back(concat(place, ": ", cause, ".\n  ", remedy, "."));
    return false;
  }

  std::string of(std::size_t column) const {
    return system_.is_named() ? " of " + system_.unknowns[column].name : "";
  }

  void check_operators() {
    std::vector<std::string> names;
    certificate().log_norm = -infinity;
    for (const auto& [op, columns] : system_.operator_groups()) {
      const OperatorFacts& facts = op->facts();
      if (std::find(names.begin(), names.end(), op->name()) == names.end())
        names.push_back(op->name());
      const Unknown& unknown = system_.unknowns[columns.front()];
      // A fixed drift expands in the plain maximum norm, and not in the one that it keeps.
      const bool has_fixed_drift = unknown.conduction && unknown.conduction->is_fixed;
      certificate().log_norm =
          std::max(certificate().log_norm, has_fixed_drift ? 0 : facts.log_norm);
      certificate().norm = std::max(certificate().norm, facts.norm);
      if (unknown.conduction && unknown.conduction->wrong_sign)
        refuse_edge(unknown, *unknown.conduction->wrong_sign);
      if (has_fixed_drift) continue;
      certificate().violating_rows += facts.expanding.rows;
      if (facts.expanding.rows > 0 && certificate().reasons.empty())
        certificate().reasons.push_back(expansion_reason(unknown));
    }
    certificate().operator_name = join(names, ", ");
  }

  void refuse_edge(const Unknown& unknown, const Point& position) {
    refuse(unknown.op.place,
           concat("the ", unknown.op.value->name(),
                  " operator has a negative off-diagonal entry at ", describe(position),
                  ", so it keeps no bounds with a potential or a changing diffusivity"),
           "Use Operator/Model = auto, or rows with no such entry");
  }

  void add_drifts() {
    for (std::size_t c = 0; c < system_.width(); ++c) {
      const std::optional<DriftBounds>& drift = system_.unknowns[c].drift;
      if (!drift) continue;
      data_[c] = hull(data_[c], drift->start);
      if (drift->spread < infinity)
        certificate().notes.push_back(
            concat("the bounds", of(c),
                   " and the logarithmic norm are those of its ratio to exp(min psi - psi)."));
    }
  }

  void add_moving_values() {
    if (system_.moving_values.empty() || system_.ball) return;
    for (std::size_t c = 0; c < system_.width(); ++c) {
      Rate values(system_, system_.moving_values, c, true);
      if (std::none_of(system_.moving_values.begin(), system_.moving_values.end(),
                       [c](const Part& part) { return part.column == c; }))
        continue;
      if (const auto place = values.undefined_at(data_))
        throw InputError(system_.unknowns[c].fixed_place,
                         concat("a value is not finite near ", *place, "."),
                         "Give a formula that holds for the whole run.");
      Interval range{-values.highest(data_, -1, {{}, 1e-6}).bound,
                     values.highest(data_, 1, {{}, 1e-6}).bound};
      const std::optional<DriftBounds>& drift = system_.unknowns[c].drift;
      if (drift && drift->spread < infinity) range = hull(range, point(0)) * point(drift->spread);
      data_[c] = hull(data_[c], range);
    }
  }

  void require_data_in_domain(const Reaction& reaction, std::size_t column) const {
    const Interval data = data_[column];
    const std::string& place = system_.unknowns[column].reaction_place;
    const std::string range =
        concat("the initial and fixed values", of(column), " span ", describe(data));
    if (!within_domain(reaction, data))
      throw InputError(place, range + ", outside the domain of f.",
                       "Keep them strictly inside " + describe(reaction.domain()) + ".");
    for (const double u : {data.lower, data.upper}) {
      if (!std::isfinite(profile_at(reaction, u)))
        throw InputError(place, concat(range, ", but f(", exact(u), ") is not finite."),
                         "Keep them inside the domain of f.");
    }
  }

  void require_data_within(Interval bounds, std::size_t column) {
    if (hull(bounds, data_[column]) == bounds) return;
    refuse(system_.unknowns[column].bounds.place,
           concat("the bounds ", describe(bounds), " do not hold the initial and fixed values",
                  of(column),
                  system_.unknowns[column].drift ? ", which the drift may spread over "
                                                 : ", which span ",
                  describe(data_[column])),
           "Widen them, or use auto");
  }

  /// Any L with mu(L) <= 0 keeps a ball, whatever its norm, since |sum_j E_ij u_j| <= sum_j |E_ij|
  /// |u_j|.
  bool prove_ball() {
    const Reaction& reaction = *system_.ball;
    const Unknown& unknown = system_.unknowns.front();
    if (!reaction.autonomous() || system_.terms.size() > 1 || !system_.moving_values.empty() ||
        (!system_.terms.empty() &&
         !(system_.terms[0].reaction && system_.terms[0].factors.empty()))) {
      return refuse(unknown.reaction_place,
                    "a bound on a norm is proved only for an f of u alone, with no flux, capacity "
                    "or moving value",
                    "Name the components under Species/Names, so that each gets its own bounds");
    }
    require_data_in_domain(reaction, 0);
    const std::optional<Interval>& requested = unknown.bounds.value;
    if (requested && requested->lower != 0 && requested->lower != -requested->upper)
      unknown.bounds.fail("a field of several components has a bound on its norm alone.",
                          concat("Write 0, ", exact(requested->upper), "."));
    const double radius =
        magnitude(requested.value_or(hull(reaction.bounds_for(data_[0]), data_[0])));
    require_data_within({0, radius}, 0);
    const ReactionVerdict verdict = check_reaction(reaction, {-radius, radius});
    if (!verdict.failure.empty()) {
      return refuse(requested ? unknown.bounds.place : unknown.reaction_place,
                    concat("the reaction does not keep the bounds ", describe(Interval{0, radius}),
                           ": ", verdict.failure),
                    "Give Certificate/Bounds with a radius at which f points inwards");
    }
    check_.box = check_.still = std::vector(system_.width(), Interval{0, radius});
    check_.unstable_bound = verdict.unstable_bound;
    check_.may_be_steep = false;
    certificate().omega_plus = verdict.omega_plus;
    certificate().omega_minus = verdict.omega_minus;
    if (verdict.sampled) note_samples();
    return true;
  }

  void note_samples() {
    certificate().notes.emplace_back(
        "f' is sampled: a feature of f narrower than the samples would be missed.");
  }

  /// The data, the reactions' own intervals, and what the user has asked for.
  Bounds first_box() {
    Bounds box = data_;
    for (const Part& part : system_.terms) {
      if (!part.reaction || part.width > 1 || !part.reaction->autonomous()) continue;
      require_data_in_domain(*part.reaction, part.column);
      box[part.column] = hull(box[part.column], part.reaction->bounds_for(data_[part.column]));
    }
    for (std::size_t c = 0; c < system_.width(); ++c) {
      box[c] = system_.unknowns[c].bounds.value.value_or(box[c]);
      require_data_within(box[c], c);
    }
    return box;
  }

  bool prove_box() {
    for (const Part& part : system_.terms) {
      if (!can_be_enclosed(part)) {
        return refuse(part.place,
                      "a compiled f of space, time or several species is proved from its "
                      "enclosures, and this one offers none",
                      "Override Reaction::enclosure, or type it as a formula");
      }
    }
    faces_.emplace(system_);
    const Bounds start = first_box();
    Bounds widened = start;
    faces_->widen_for_operators(widened);
    if (!is_finite_at_start(start, widened)) return false;
    if (const auto breach = faces_->breach(widened)) return refuse_law(*breach, "");
    const InvariantBox box = best_box(widened);
    if (!is_useful(box)) return refuse_box(box, start);
    for (std::size_t c = 0; c < system_.width(); ++c) {
      if (!check_column(box.whole, c)) return false;
    }
    record(box);
    if (!find_radii(box)) return false;
    if (std::any_of(rates().begin(), rates().end(),
                    [](const Rate& rate) { return rate.rests_on_samples(); }))
      note_samples();
    return true;
  }

  std::vector<Rate>& rates() { return faces_->rates(); }

  /// Whether f is finite, and the operators keep the bounds, before any side has been pushed.
  bool is_finite_at_start(const Bounds& start, const Bounds& widened) {
    for (std::size_t c = 0; c < system_.width(); ++c) {
      const Unknown& unknown = system_.unknowns[c];
      const bool is_requested = unknown.bounds.value.has_value();
      const std::optional<std::string> pole = rates()[c].undefined_at(widened);
      if (kept_by_operator(unknown.op.value->facts(), start[c]) != start[c] &&
          (is_requested || pole))
        return refuse_signs(c, start[c]);
      if (!pole) continue;
      for (const Part& part : system_.terms) {
        if (is_requested && part.column == c && part.reaction &&
            !within_domain(*part.reaction, start[c]) && part.reaction->domain() != Interval())
          return refuse_given(
              c, "f is defined only strictly inside " + describe(part.reaction->domain()));
      }
      const bool has_requests = std::any_of(faces_->begin(), faces_->end(), [&](BoxFace face) {
        return !faces_->is_free(face) && rates()[c].depends_on(face.column);
      });
      return refuse(
          is_requested ? unknown.bounds.place : unknown.reaction_place,
          concat("f", of(c), " is not finite, or not proved so, near ", *pole, ", within ",
                 has_requests ? "the bounds that are given" : "the range of the data"),
          concat("Keep ", has_requests ? "Certificate/Bounds" : "the initial and fixed values",
                 " clear of it, or add a small number to what vanishes there"));
    }
    return true;
  }

  static bool is_proved(const InvariantBox& box, BoxFace face) {
    return std::isfinite(face.in(box.whole)) && !box.sides[face.index()].watch;
  }

  static bool stands_still(const InvariantBox& box, BoxFace face) {
    return is_proved(box, face) && std::isfinite(face.in(box.still));
  }

  bool has_proved_side(const InvariantBox& box) const {
    return std::any_of(faces_->begin(), faces_->end(),
                       [&](BoxFace face) { return is_proved(box, face); });
  }

  bool has_still_side(const InvariantBox& box) const {
    return std::any_of(faces_->begin(), faces_->end(),
                       [&](BoxFace face) { return stands_still(box, face); });
  }

  bool is_useful(const InvariantBox& box) {
    return !box.cornered && has_proved_side(box) && faces_->is_defined(box.whole);
  }

  /// With negative entries, an operator keeps no side without the one opposite.
  bool may_watch() const {
    return std::none_of(system_.unknowns.begin(), system_.unknowns.end(),
                        [](const Unknown& unknown) {
                          return unknown.op.value->facts().negative_off_diagonal.rows > 0;
                        });
  }

  /// With no side watched, if that is of use.
  InvariantBox best_box(const Bounds& start) {
    Bounds seen = start;
    for (std::size_t c = 0; c < seen_.size(); ++c) seen[c] = hull(seen[c], seen_[c]);
    if (!seen_.empty()) return watched_box(start, seen);
    InvariantBox box = find_box(*faces_, start);
    if (is_useful(box) || !may_watch()) return box;
    // Watched closely enough, any species rises or falls for a while. That is not worth a
    // certificate which the run would soon lose.
    if (faces_->is_defined(box.whole) && !has_still_side(watched_box(start, far_around(start))))
      return box;
    return watched_box(start, seen);
  }

  Bounds far_around(Bounds box) const {
    constexpr double widening = 1000;
    for (std::size_t c = 0; c < system_.width(); ++c)
      box[c] = box[c] + Interval{-widening, widening} * point(std::max(magnitude(box[c]), 1.0));
    return box;
  }

  /// With few sides watched, or else with all that are not proved.
  InvariantBox watched_box(const Bounds& start, const Bounds& seen) {
    InvariantBox box = find_watched_box(*faces_, start, seen, Unproved::infinite);
    if (box.cornered || has_still_side(box)) return box;
    InvariantBox other = find_watched_box(*faces_, start, seen, Unproved::watched);
    return has_still_side(other) && is_useful(other) ? other : box;
  }

  bool refuse_law(const Faces::Breach& breach, const std::string& how_reached) {
    const bool is_capacity = breach.law->sign == Law::Sign::positive;
    return refuse(breach.law->part.place, breach.cause + how_reached,
                  breach.law->sign == Law::Sign::any
                      ? "Write it so that it is finite there"
                      : concat("Check its formula. If it is meant to level off, write max(",
                               is_capacity ? "least" : "0", ", ...)"));
  }

  bool refuse_box(const InvariantBox& box, const Bounds& start) {
    if (box.cornered) {
      const BoxFace face = *box.cornered;
      const double side = seen_.empty() ? face.in(start) : face.in(seen_);
      Bounds beyond = start;
      face.in(beyond) =
          side + face.outward * 1e-3 * scale_of(hull(start[face.column], point(side)));
      if (const auto breach = faces_->breach(beyond, face.column))
        return refuse_law(*breach,
                          concat(", and ", faces_->name(face),
                                 " does not keep it from there: ", box.sides[face.index()].leak));
      return refuse(
          system_.unknowns[face.column].reaction_place,
          concat(faces_->name(face), " is not proved: ", box.sides[face.index()].leak,
                 ". Nor can it be watched, since f is not finite at or just beyond ", side + 0.0),
          "Check the signs in f, or write f so that it is finite there");
    }
    if (const auto breach = faces_->breach(box.whole); breach && has_proved_side(box))
      return refuse_law(*breach, ", which no bound rules out");
    for (std::size_t c = 0; c < system_.width(); ++c) {
      const std::optional<std::string> pole = rates()[c].undefined_at(box.whole);
      if (has_proved_side(box) && !pole) continue;
      if (kept_by_operator(system_.op(c).facts(), start[c]) != start[c] && pole)
        return refuse_signs(c, start[c]);
      if (has_proved_side(box))
        return refuse(system_.unknowns[c].reaction_place,
                      concat("f", of(c), " is not finite, or not proved so, near ", *pole),
                      "Give Certificate/Bounds that keep clear of it");
    }
    std::vector<std::string> leaks;
    for (const BoxFace face : {BoxFace{0, -1}, BoxFace{0, 1}}) {
      if (const std::string& leak = box.sides[face.index()].leak; !leak.empty())
        leaks.push_back(concat(".\n  On ", faces_->name(face), ", ", leak));
    }
    return refuse(system_.unknowns.front().reaction_place,
                  "no side of the bounds can be proved" + join(leaks, ""),
                  std::isfinite(data_.back().upper)
                      ? "Check the signs in f"
                      : "With End = steady only sides that stand still count, and sources of both "
                        "signs leave none. Give Time/End a number");
  }

  bool refuse_given(std::size_t column, const std::string& why) {
    const Placed<std::optional<Interval>>& bounds = system_.unknowns[column].bounds;
    return refuse(bounds.place,
                  concat("the reaction does not keep the bounds ", describe(*bounds.value),
                         of(column), ": ", why),
                  "Give Certificate/Bounds with f(lower) >= 0 >= f(upper), or auto");
  }

  bool check_column(const Bounds& box, std::size_t column) {
    for (const BoxFace face : {BoxFace{column, -1}, BoxFace{column, 1}}) {
      if (faces_->is_free(face) || std::isinf(face.in(box))) continue;
      if (const auto why = faces_->leak(box, face)) return refuse_given(column, *why);
    }
    Rate& rate = rates()[column];
    if (!rate.may_fall_steeply(box)) return true;
    is_steep_ = true;
    const std::optional<std::string> rough = rate.rough_at(box);
    return !rough || refuse(system_.unknowns[column].reaction_place,
                            concat("f", of(column),
                                   " is not proved to be Lipschitz from either side near ", *rough),
                            "Smooth it there");
  }

  /// What is watched is kept out of the bounds, so that nothing is ever trimmed onto it.
  void record(const InvariantBox& box) {
    check_.box.assign(box.whole.begin(), box.whole.end() - 1);
    check_.still.assign(box.still.begin(), box.still.end() - 1);
    for (const BoxFace face : *faces_) {
      const auto& [leak, watch, pole] = box.sides[face.index()];
      if (watch) {
        const std::string& species = system_.unknowns[face.column].name;
        certificate().watched.push_back(
            {concat(species, species.empty() ? "" : " ", face.side()), watch->position});
        face.in(check_.box) = face.outward * infinity;
        face.in(check_.leeway) = watch->alarm;
        if (pole) face.in(check_.repelling) = *pole;
      } else if (std::isinf(face.in(box.still)) && !leak.empty()) {
        certificate().notes.push_back(concat(
            faces_->name(face), is_proved(box, face) ? " moves: " : " is infinite: ", leak, "."));
      }
    }
    // A stage may pass a watched side, and then no scheme keeps the others by construction.
    if (!certificate().watched.empty()) check_.still.assign(system_.width(), Interval());
  }

  /// For an operator that passes the logarithmic norm, but keeps only wider bounds.
  bool refuse_signs(std::size_t column, Interval bounds) {
    const LinearOperator& op = system_.op(column);
    if (!certificate().reasons.empty()) return false;
    const bool negative = op.facts().negative_off_diagonal.rows > 0;
    const Violation& violation =
        negative ? op.facts().negative_off_diagonal : op.facts().nonzero_sum;
    certificate().violating_rows = violation.rows;
    certificate().reasons.push_back(
        concat(system_.unknowns[column].op.place, ": the ", op.name(),
               " operator does not keep the bounds ", describe(bounds), ". It has ",
               negative ? "a negative off-diagonal entry " : "a sum other than zero ",
               whereabouts(violation, op), "\n  Use bounds that hold ",
               describe(kept_by_operator(op.facts(), bounds)),
               ", or an operator with no negative off-diagonal entries and zero row sums."));
    return false;
  }

  /// The lengths of the Euler steps, forwards and backwards, that keep the sides that stand still.
  bool find_radii(const InvariantBox& found) {
    const Bounds& box = found.whole;
    Interval slopes{0, 0};
    for (Rate& rate : rates())
      slopes = hull(slopes, rate.slopes(box, !certificate().watched.empty()));
    bool has_roots = certificate().watched.empty();
    for (const BoxFace face : *faces_) {
      if (!stands_still(found, face)) continue;
      const bool is_root = !faces_->leak(box, face, -1);
      has_roots &= is_root;
      if (!is_root) continue;
      const bool is_unstable = repels(box, face);
      check_.unstable_bound |= is_unstable;
      if (is_unstable || may_grow_from(box, face)) face.in(check_.repelling) = face.in(box);
    }
    for (const Part& part : system_.terms) {
      if (part.formula || part.width > 1 || !part.reaction->autonomous() ||
          !is_bounded(box[part.column]))
        continue;
      if (const std::string why = check_slopes(*part.reaction, box[part.column]); !why.empty())
        return refuse(part.place, why, "Correct its slopes()");
    }
    if (system_.conserve_mass.value) {
      if (!has_roots || !is_bounded(check_.still[0]) || !is_bounded(slopes)) {
        return refuse(system_.conserve_mass.place,
                      concat("mass is conserved between two simple roots of f, and the bounds are ",
                             describe(box[0])),
                      "Keep the initial values between the roots");
      }
      // f/g is the difference of two secants over the width, which bounds lambda g'.
      slopes = slopes + (slopes - slopes);
    }
    for (Rate& rate : rates()) {
      check_.forcing.push_back(std::max({0.0, rate.highest(data_, -1, {{}, 0.5, 200}).reached,
                                         rate.highest(data_, 1, {{}, 0.5, 200}).reached}));
    }
    check_.may_be_steep = is_steep_;
    certificate().omega_plus = slopes.lower < 0 ? -1 / slopes.lower : infinity;
    // Far beyond where the solution goes, a rate may be so high that no run could take such steps.
    if (!certificate().watched.empty() &&
        certificate().omega_plus < data_.back().upper / limits::steps)
      certificate().omega_plus = 0;
    certificate().omega_minus = !has_roots ? 0 : slopes.upper > 0 ? 1 / slopes.upper : infinity;
    return true;
  }

  bool repels(Bounds box, BoxFace root) {
    const Interval side = box[root.column];
    const double width = is_bounded(side) && !is_point(side) ? side.upper - side.lower : 1;
    box[root.column] = point(root.in(box)-root.outward * 1e-6 * width);
    return rates()[root.column].highest(box, -root.outward, {0.0, 0, 64}).reached > 0;
  }

  bool may_grow_from(Bounds box, BoxFace root) {
    box[root.column] = point(root.in(box));
    return rates()[root.column].may_rise(box);
  }

  const System& system_;
  /// Their last interval is the time.
  Bounds data_;
  Bounds seen_;
  std::optional<Faces> faces_;
  bool is_steep_ = false;
  ProblemCheck check_;
};

}  // namespace

ProblemCheck check_problem(const System& system, Span<const Interval> data, double end,
                           Span<const Interval> seen) {
  return Proof(system, data, end, seen).run();
}

std::string refusal(const System& system, const Certificate& certificate) {
  std::string cause = certificate.reasons.empty() ? "" : certificate.reasons.front();
  // The multiplier that conserves mass is made from the bounds.
  if (system.conserve_mass.value) return cause;
  return cause + "\n  Or set Certificate/Require = false, to run without a proof.";
}

}  // namespace ifrk
