#include <numeric>

#include "certificate/certify.h"
#include "certificate/invariant_box.h"
#include "certificate/reaction_condition.h"
#include "formula/analysis.h"
#include "reaction/analysis/profile.h"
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
  Proof(const System& system, Span<const Interval> data, double end)
      : system_(system), data_(data.begin(), data.end()) {
    data_.push_back({0, end});
    certificate().omega_plus = certificate().omega_minus = undefined;
    check_.repelling.resize(system.width());
    check_.leeway.resize(system.width());
  }

  ProblemCheck run() && {
    check_operators();
    add_moving_values();
    certificate().certified =
        (system_.ball ? prove_ball() : prove_box()) && certificate().reasons.empty();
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

  bool refuse(const std::string& place, const std::string& cause, const std::string& remedy) {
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
      certificate().log_norm = std::max(certificate().log_norm, facts.log_norm);
      certificate().norm = std::max(certificate().norm, facts.norm);
      certificate().violating_rows += facts.expanding.rows;
      if (facts.expanding.rows > 0)
        certificate().reasons.push_back(expansion_reason(system_.unknowns[columns.front()]));
    }
    certificate().operator_name = join(names, ", ");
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
      data_[c] = hull(data_[c], {-values.highest(data_, -1, {{}, 1e-6}).bound,
                                 values.highest(data_, 1, {{}, 1e-6}).bound});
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
                  of(column), ", which span ", describe(data_[column])),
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
                      "Override Reaction::enclosure, type it as a formula, or use "
                      "Certificate/Require = false");
      }
    }
    for (std::size_t c = 0; c < system_.width(); ++c)
      rates_.emplace_back(system_, system_.terms, c);
    const Bounds start = first_box();
    BoxFinder finder(system_, rates_, start);
    const Bounds& box = finder.whole();
    bool holds = true;
    for (std::size_t c = 0; c < system_.width(); ++c)
      holds = check_column(finder, start, c) && holds;
    if (holds && std::none_of(box.begin(), box.end() - 1, [](Interval side) {
          return std::isfinite(side.lower) || std::isfinite(side.upper);
        })) {
      holds = refuse(system_.unknowns.front().reaction_place, "no side of the bounds is finite",
                     "Check the signs in f, or use Certificate/Require = false");
    }
    certificate().notes = finder.notes();
    for (const std::string& note : finder.notes()) {
      if (!holds) certificate().reasons.back() += "\n  Note that " + note;
    }
    if (!holds) return false;
    check_.box.assign(box.begin(), box.end() - 1);
    check_.still.assign(finder.still().begin(), finder.still().end() - 1);
    if (!find_radii(finder)) return false;
    if (std::any_of(rates_.begin(), rates_.end(),
                    [](const Rate& rate) { return rate.rests_on_samples(); }))
      note_samples();
    return true;
  }

  bool check_column(BoxFinder& finder, const Bounds& start, std::size_t column) {
    const Bounds& box = finder.whole();
    const Unknown& unknown = system_.unknowns[column];
    const bool is_requested = unknown.bounds.value.has_value();
    const std::string& place = is_requested ? unknown.bounds.place : unknown.reaction_place;
    const std::string loses =
        concat("the reaction does not keep the bounds ",
               describe(is_requested ? box[column] : start[column]), of(column), ": ");
    const std::string remedy =
        is_requested ? "Give Certificate/Bounds with f(lower) >= 0 >= f(upper), or auto"
                     : "Keep the data where f is finite and does not lead out";
    Rate& rate = rates_[column];
    const bool is_defined = !rate.undefined_at(box);
    if (kept_by_operator(unknown.op.value->facts(), start[column]) != start[column] &&
        (is_requested || !is_defined))
      refuse_signs(column, start[column]);
    for (const Part& part : system_.terms) {
      if (is_requested && part.column == column && part.reaction && !is_defined &&
          !within_domain(*part.reaction, box[column]) && part.reaction->domain() != Interval())
        return refuse(
            place, loses + "f is defined only strictly inside " + describe(part.reaction->domain()),
            remedy);
    }
    if (!is_defined)
      return refuse(place,
                    concat(loses, "within ", describe(box[column]),
                           ", f is not finite, or not proved so, near ", *rate.undefined_at(box)),
                    remedy);
    for (const Face face : {Face{column, -1}, Face{column, 1}}) {
      if (!is_requested || std::isinf(face.in(box))) continue;
      if (const auto why = finder.leak(box, face)) return refuse(place, loses + *why, remedy);
    }
    if (!rate.steep_at(box, -1)) return true;
    is_steep_ = true;
    const std::optional<std::string> rough = rate.steep_at(box, 0);
    return !rough || refuse(place,
                            concat("f", of(column),
                                   " is not proved to be Lipschitz from either side near ", *rough),
                            "Smooth it there");
  }

  /// For an operator that passes the logarithmic norm, but keeps only wider bounds.
  void refuse_signs(std::size_t column, Interval bounds) {
    const LinearOperator& op = system_.op(column);
    if (op.facts().expanding.rows > 0) return;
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
  }

  /// The lengths of the Euler steps, forwards and backwards, that keep the sides that stand still.
  bool find_radii(BoxFinder& finder) {
    const Bounds& box = finder.whole();
    Interval slopes{0, 0};
    for (Rate& rate : rates_) slopes = hull(slopes, rate.slopes(box));
    bool has_roots = true;
    for (const Face face : faces_of(system_)) {
      if (std::isinf(face.in(finder.still()))) continue;
      const bool is_root = !finder.leak(box, face, -1);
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
      if (!has_roots || !is_bounded(finder.still()[0]) || !is_bounded(slopes)) {
        return refuse(system_.conserve_mass.place,
                      concat("mass is conserved between two simple roots of f, and the bounds are ",
                             describe(box[0])),
                      "Keep the initial values between the roots");
      }
      // f/g is the difference of two secants over the width, which bounds lambda g'.
      slopes = slopes + (slopes - slopes);
    }
    for (Rate& rate : rates_) {
      check_.forcing.push_back(std::max({0.0, rate.highest(data_, -1, {{}, 0.5, 200}).reached,
                                         rate.highest(data_, 1, {{}, 0.5, 200}).reached}));
    }
    check_.may_be_steep = is_steep_;
    certificate().omega_plus = slopes.lower < 0 ? -1 / slopes.lower : infinity;
    certificate().omega_minus = !has_roots ? 0 : slopes.upper > 0 ? 1 / slopes.upper : infinity;
    return true;
  }

  bool repels(Bounds box, Face root) {
    const Interval side = box[root.column];
    const double width = is_bounded(side) && !is_point(side) ? side.upper - side.lower : 1;
    box[root.column] = point(root.in(box)-root.outward * 1e-6 * width);
    return rates_[root.column].highest(box, -root.outward, {0.0, 0, 64}).reached > 0;
  }

  bool may_grow_from(Bounds box, Face root) {
    box[root.column] = point(root.in(box));
    return rates_[root.column].may_rise(box);
  }

  const System& system_;
  /// Their last interval is the time.
  Bounds data_;
  std::vector<Rate> rates_;
  bool is_steep_ = false;
  ProblemCheck check_;
};

}  // namespace

ProblemCheck check_problem(const System& system, Span<const Interval> data, double end,
                           Span<const Interval> /*seen*/) {
  return Proof(system, data, end).run();
}

std::string refusal(const System& system, const Certificate& certificate) {
  const std::string cause = certificate.reasons.empty() ? "" : certificate.reasons.front();
  // The multiplier that conserves mass is made from the bounds.
  if (system.conserve_mass.value) return cause;
  return cause + "\n  Or set Certificate/Require = false, to run without a proof.";
}

}  // namespace ifrk
