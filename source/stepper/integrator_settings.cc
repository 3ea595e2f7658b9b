#include "stepper/integrator_settings.h"

#include <algorithm>

#include "ifrk/exponential/exponential.h"
#include "ifrk/scheme/scheme.h"
#include "plugin/catalogue.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// The text of a key that holds a keyword or numbers. A lone word that is close to a keyword, and
/// is no constant, gets a suggestion.
std::string keyword_or_numbers(const Parameters& root, const std::string& key,
                               const std::vector<std::string>& keywords, const std::string& help) {
  std::string text = root.text(key, keywords.front(), help);
  if (std::find(keywords.begin(), keywords.end(), canonical(text)) != keywords.end())
    return canonical(text);
  if (const std::string hint = suggestion(text, keywords); hint.back() == '?') {
    try {
      root.evaluate(key, text);
    } catch (const InputError&) {
      root.fail(key, "there is no \"" + text + "\".", hint);
    }
  }
  return text;
}

std::optional<Interval> read_bounds(const Parameters& root) {
  const std::string key = "Certificate/Bounds";
  const std::string help =
      "The interval to certify, as \"lower, upper\". With auto it is the reaction's own, widened "
      "until it holds the initial and fixed values.";
  if (keyword_or_numbers(root, key, {"auto"}, help) == "auto") return std::nullopt;
  const std::vector<double> ends = root.numbers(key, "auto", help);
  if (ends.size() != 2 || ends[0] > ends[1]) {
    root.fail(key, "this is no interval.",
              "Write \"auto\", or two rising numbers such as \"-1, 1\".");
  }
  return Interval{ends[0], ends[1]};
}

}  // namespace

IntegratorSettings::IntegratorSettings(const Parameters& root)
    : end(root.number("Time/End", 1, {0, infinity}, "The time at which the run ends.")),
      scheme(choose_plugin(
          Scheme::kind, root, "Time/Scheme", "auto",
          "The scheme; auto takes the cheapest that is certified and accurate here.")),
      exponential(choose_plugin(ExponentialModel::kind, root, "Exponential/Model", "auto",
                                "How exp(tL) is applied; auto takes the cheapest.")),
      action_tolerance(
          root.number("Exponential/Tolerance", 1e-10, {1e-16, 1e-1},
                      "An action's error in the maximum norm, relative to the vector's. With Step "
                      "= auto it is at most a thousandth of Time/Tolerance.")),
      require_certificate(
          root.flag("Certificate/Require", true,
                    "With false an uncertified run goes ahead, and is never trimmed.")),
      bounds(read_bounds(root)) {
  const std::string typed = keyword_or_numbers(
      root, "Time/Step", {"auto", "limit"},
      "auto (chosen from Tolerance, never above the certified limit), limit, or a number. A step "
      "is shortened only to land on an output time or the end.");
  if (typed == "auto") {
    tolerance =
        root.number("Time/Tolerance", 1e-4, {1e-13, 1},
                    "For Step = auto: the error in the maximum norm, relative to the size of "
                    "the bounds, that may arise in the reaction's own time scale.");
    // Errors of the actions must not drown the estimate.
    action_tolerance = std::min(action_tolerance, 1e-3 * tolerance);
  } else if (typed == "limit") {
    rule = StepRule::limit;
  } else {
    rule = StepRule::fixed;
    step = root.evaluate("Time/Step", typed);
    if (step <= 0)
      root.fail("Time/Step", "a step must be positive.", "Give auto, limit or a number above 0.");
  }
}

}  // namespace ifrk
