#include "certificate/certify.h"

#include <algorithm>
#include <cmath>
#include <ostream>

#include "certificate/reaction_condition.h"
#include "formula/intervals.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// Four digits, rounded down, so that a limit copied from a message is accepted.
std::string describe_limit(double limit) {
  if (!std::isnormal(limit)) return concat(limit);
  const double unit = std::pow(10.0, 3 - std::floor(std::log10(limit)));
  return concat(std::floor(limit * unit * (1 + 1e-13)) / unit);
}

/// Why the condition on the scheme fails; empty if it holds or cannot be judged.
std::string scheme_reason(const Certificate& certificate, const std::string& reaction,
                          const Placed<Method>& named, const Placed<std::optional<double>>& given) {
  const Method& method = named.value;
  const std::optional<double>& step = given.value;
  const std::string scheme = named.place + " = " + method.name;
  const auto fall = std::is_sorted_until(method.abscissas.begin(), method.abscissas.end());
  if (fall != method.abscissas.end()) {
    return concat(scheme, " has abscissas that fall, from ", exact(fall[-1]), " to ",
                  exact(fall[0]), ", so it would run the diffusion backwards.",
                  "\n  Use Scheme = auto.");
  }
  if (certificate.omega_plus == 0 && certificate.step_limit == 0) {
    return concat(scheme, " has no certified step for ", reaction, " within ",
                  describe(certificate.bounds),
                  ": f falls by a jump or too steeply there.\n  Use Scheme = auto.");
  }
  if (certificate.step_limit == 0) {
    return concat(scheme, " has no certified step for ", reaction, " within ",
                  describe(certificate.bounds),
                  ". It needs backward Euler steps, and omega- is 0: ",
                  "a bound is no root of f, or f' has no upper limit.", "\n  Use Scheme = auto.");
  }
  // The limit was rounded down, and a step typed as the true limit is no less certified.
  if (step && *step > certificate.step_limit * (1 + 2e-13)) {
    return concat(given.place, " = ", exact(*step), " is above the certified limit ",
                  describe_limit(certificate.step_limit), " of ", method.name, " for ", reaction,
                  ".", "\n  Use Step = limit, or Scheme = auto, which takes any step.");
  }
  return "";
}

std::string describe_radius(double value) {
  return std::isnan(value) ? "undefined" : value == infinity ? "unlimited" : concat(value);
}

}  // namespace

Certificate certify(const System& system, const ProblemCheck& problem, const Placed<Method>& named,
                    const Placed<std::optional<double>>& step) {
  const Method& method = named.value;
  const std::string reaction = system.terms.size() == 1 ? system.terms[0].name : "this reaction";
  Certificate certificate = problem.certificate;
  certificate.scheme = method.name;
  certificate.order = method.order;
  // Stages of an integrating factor may overshoot a value that moves.
  const bool is_constructive =
      !is_multistep(method.family) && problem.box == problem.still &&
      (system.moving_values.empty() || method.family == Family::time_differencing);
  certificate.kept_by = is_constructive ? KeptBy::construction : KeptBy::trimming;
  certificate.step_limit =
      std::isnan(certificate.omega_plus)
          ? certificate.omega_plus
          : step_limit(method, certificate.omega_plus, certificate.omega_minus);
  if (!certificate.certified) return certificate;
  if (std::string reason = scheme_reason(certificate, reaction, named, step); !reason.empty()) {
    certificate.reasons.push_back(std::move(reason));
    certificate.certified = false;
  }
  return certificate;
}

std::ostream& operator<<(std::ostream& stream, const Certificate& certificate) {
  const Certificate& c = certificate;
  const bool has_bounds = !std::isnan(c.omega_plus);
  const std::string bounds = c.species.empty() ? describe(c.bounds) : "its species' bounds";
  const double log_norm =
      c.violating_rows == 0 && std::abs(c.log_norm) <= 1e-12 * c.norm ? 0 : c.log_norm;
  const char* const condition =
      c.watched.empty() ? "" : ", until the solution reaches a watched side";
  stream << (c.certified ? concat("Certified: every stage stays within ", bounds, condition, ".\n")
                         : "Not certified.\n")
         << concat("  operator  ", c.operator_name, ": logarithmic norm ", log_norm, ", norm ",
                   c.norm, ", ", counted(c.violating_rows, "violating row"), "\n")
         << concat("  reaction  bounds ", has_bounds ? describe(c.bounds) : "none", ", omega+ ",
                   describe_radius(c.omega_plus), ", omega- ", describe_radius(c.omega_minus),
                   "\n");
  for (const auto& [name, own] : c.species) {
    if (c.certified) stream << "  species   " << name << " within " << describe(own) << '\n';
  }
  for (const auto& [name, position] : c.watched) {
    if (c.certified) stream << concat("  watched   ", name, " at ", position, ", not proved\n");
  }
  stream << concat(
      "  scheme    ", c.scheme, ": order ",
      c.scheme == "adams" || c.scheme == "bdf" ? "up to " : "", c.order, ", step limit ",
      std::isfinite(c.step_limit) ? describe_limit(c.step_limit) : describe_radius(c.step_limit),
      "\n");
  if (c.certified) {
    stream << "  proof     the problem keeps these bounds; the run keeps them by "
           << (c.kept_by == KeptBy::construction ? "construction" : "trimming") << '\n';
    if (!c.watched.empty())
      stream << "            near a watched side, the run moves it and proves the bounds again\n";
  }
  for (const std::string& note : c.notes) stream << "  note      " << note << '\n';
  return stream;
}

}  // namespace ifrk
