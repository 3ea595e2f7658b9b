#include <algorithm>
#include <cmath>

#include "certificate/certify.h"
#include "certificate/reaction_condition.h"
#include "reaction/analysis/profile.h"
#include "reaction/term/choose_reaction.h"
#include "reaction/term/no_reaction.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr double undefined = std::numeric_limits<double>::quiet_NaN();
constexpr const char* bounds_key = "Certificate/Bounds";

Interval symmetric(Interval interval) { return {-magnitude(interval), magnitude(interval)}; }
bool same(Interval a, Interval b) { return a.lower == b.lower && a.upper == b.upper; }

/// The least interval around `bounds` that exp(tL) keeps, given that mu(L) <= 0.
Interval kept_by_operator(const OperatorFacts& facts, Interval bounds) {
  if (facts.negative_off_diagonal.rows > 0) return symmetric(bounds);
  return facts.nonzero_sum.rows > 0 ? hull(bounds, {0, 0}) : bounds;
}

/// "in 3 of 100 rows. The worst is ..."
std::string whereabouts(const Violation& violation, const OperatorFacts& facts,
                        const std::string& name) {
  const std::string row =
      name == "matrix" ? concat("row ", violation.node + 1)
                       : concat("node ", violation.node, " at ", describe(violation.position));
  const std::string share = std::isfinite(violation.relative)
                                ? concat(" (", violation.relative, " times its diagonal)")
                                : "";
  return concat("in ", violation.rows, " of ", facts.nodes, " rows. The worst is ", row, ", by ",
                violation.amount, share, ".");
}

std::string expansion_reason(const std::string& name, const OperatorFacts& facts,
                             const Unknown& unknown) {
  const std::string remedy =
      name == "finite element" ? "Use Operator/Model = voronoi, which passes on every mesh"
      : name == "matrix"
          ? "Check the sign of Operator/Matrix/Scale: each diagonal entry must be "
            "negative and outweigh the rest of its row"
          : "Make each diagonal entry negative and at least as large as the rest of its row";
  return concat(unknown.op.place, ": the ", name, " operator has the logarithmic norm ",
                facts.log_norm, ", above 0: L_ii + sum |L_ij| is positive ",
                whereabouts(facts.expanding, facts, name), "\n  ", remedy, ".");
}

/// For an operator that passes the logarithmic norm, but keeps only wider bounds.
std::string sign_reason(const std::string& name, const OperatorFacts& facts,
                        const Reaction& reaction, Interval bounds, const Unknown& unknown) {
  const bool negative = facts.negative_off_diagonal.rows > 0;
  const Interval wider = kept_by_operator(facts, bounds);
  return concat(
      unknown.op.place, ": the ", name, " operator does not keep the bounds ", describe(bounds),
      ". It has ", negative ? "a negative off-diagonal entry " : "a sum other than zero ",
      whereabouts(negative ? facts.negative_off_diagonal : facts.nonzero_sum, facts, name), "\n  ",
      check_reaction(reaction, wider).failure.empty()
          ? concat("Use ", bounds_key, " = ", exact(wider.lower), ", ", exact(wider.upper), ".")
          : "Use an operator with no negative off-diagonal entries and zero row sums.");
}

void require_data_in_domain(const Reaction& reaction, Interval data, const Unknown& unknown) {
  const std::string range = "the initial and fixed values span " + describe(data);
  if (!within_domain(reaction, data)) {
    throw InputError(unknown.reaction_place, range + ", outside the domain of f.",
                     "Keep them strictly inside " + describe(reaction.domain()) + ".");
  }
  if (!reaction.autonomous()) return;
  for (const double u : {data.lower, data.upper}) {
    if (std::isfinite(profile_at(reaction, u))) continue;
    throw InputError(unknown.reaction_place,
                     concat(range, ", but f(", exact(u), ") is not finite."),
                     "Keep them inside the domain of f.");
  }
}

/// A ball stands as its diameter [-r, r]. Any L with mu(L) <= 0 keeps it, whatever the norm, since
/// |sum_j E_ij u_j| <= sum_j |E_ij| |u_j|.
Interval choose_bounds(const OperatorFacts& facts, const Reaction& reaction, Interval data,
                       const std::optional<Interval>& requested, const Unknown& unknown) {
  const bool ball = reaction.components() > 1;
  if (!requested) {
    const Interval own = hull(reaction.bounds_for(data), data);
    return ball ? symmetric(own) : vanishes(reaction) ? kept_by_operator(facts, own) : own;
  }
  if (!ball) return *requested;
  if (requested->lower != 0 && requested->lower != -requested->upper) {
    unknown.bounds.fail("a field of several components has a bound on its norm alone.",
                        concat("Write 0, ", exact(requested->upper), "."));
  }
  return symmetric(*requested);
}

std::string reaction_reason(const std::string& failure, Interval bounds, Interval data,
                            const Reaction& reaction, bool requested, const Unknown& unknown) {
  const Interval own = reaction.bounds_for(data);
  std::string remedy =
      concat("Give ", bounds_key, " with f(lower) >= 0 >= f(upper), and f smooth between");
  if (requested) {
    remedy += ", or auto";
  } else if (!same(own, bounds) && check_reaction(reaction, own).failure.empty()) {
    remedy = concat("The initial and fixed values span ", describe(data), ". Keep them within ",
                    describe(own));
  }
  return concat(requested ? unknown.bounds.place : unknown.reaction_place,
                ": the reaction does not keep the bounds ", describe(bounds), ": ", failure,
                ".\n  ", remedy, ".");
}

}  // namespace

ProblemCheck check_problem(const System& system, Span<const Interval> ranges, double /*end*/) {
  const Unknown& unknown = system.unknowns.front();
  if (system.is_named()) {
    ProblemCheck unproved;
    unproved.certificate.omega_plus = unproved.certificate.omega_minus = undefined;
    unproved.certificate.reasons.push_back(unknown.reaction_place + ": species have no proof.");
    return unproved;
  }
  const NoReaction none;
  const Reaction& reaction = system.ball            ? *system.ball
                             : system.terms.empty() ? none
                                                    : *system.terms.front().reaction;
  const std::string& operator_name = system.op().name();
  const OperatorFacts& facts = system.op().facts();
  const std::optional<Interval>& requested = unknown.bounds.value;
  const Interval data = ranges[0];
  require_data_in_domain(reaction, data, unknown);
  ProblemCheck check;
  Certificate& certificate = check.certificate;
  std::vector<std::string>& reasons = certificate.reasons;
  certificate.operator_name = operator_name;
  certificate.log_norm = facts.log_norm;
  certificate.norm = facts.norm;
  certificate.violating_rows = facts.expanding.rows;
  certificate.omega_plus = certificate.omega_minus = undefined;
  if (facts.expanding.rows > 0) reasons.push_back(expansion_reason(operator_name, facts, unknown));
  if (!reaction.autonomous()) {
    reasons.push_back(
        unknown.reaction_place +
        ": f depends on space or time, and only a function of u alone can be certified.\n"
        "  Use Certificate/Require = false to run without a certificate.");
    return check;
  }

  const Interval bounds = choose_bounds(facts, reaction, data, requested, unknown);
  if (!same(hull(bounds, data), bounds)) {
    reasons.push_back(concat(unknown.bounds.place, ": the bounds ", describe(bounds),
                             " do not hold the initial and fixed values, which span ",
                             describe(data), ".\n  Widen them, or use auto."));
  }
  if (facts.expanding.rows == 0 && !same(kept_by_operator(facts, bounds), bounds)) {
    reasons.push_back(sign_reason(operator_name, facts, reaction, bounds, unknown));
    certificate.violating_rows = facts.negative_off_diagonal.rows > 0
                                     ? facts.negative_off_diagonal.rows
                                     : facts.nonzero_sum.rows;
  }
  const ReactionVerdict verdict = check_reaction(reaction, bounds);
  if (!verdict.failure.empty()) {
    reasons.push_back(
        reaction_reason(verdict.failure, bounds, data, reaction, requested.has_value(), unknown));
    return check;
  }
  certificate.bounds = {reaction.components() > 1 ? 0 : bounds.lower, bounds.upper};
  check.box = check.still = std::vector(system.width(), certificate.bounds);
  certificate.omega_plus = verdict.omega_plus;
  certificate.omega_minus = verdict.omega_minus;
  if (verdict.sampled) {
    certificate.notes.emplace_back(
        "f' is sampled: a feature of f narrower than the samples would be missed.");
  }
  certificate.certified = reasons.empty();
  check.unstable_bound = verdict.unstable_bound;
  return check;
}

}  // namespace ifrk
