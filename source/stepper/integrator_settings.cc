#include "stepper/integrator_settings.h"

#include "plugin/catalogue.h"
#include "plugin/keywords.h"
#include "text/text.h"

namespace ifrk {
namespace {

Placed<std::optional<Method>> read_scheme(const Parameters& root) {
  const std::string key = "Time/Scheme";
  const std::string name =
      choose_plugin(Scheme::kind, root, key, "auto",
                    "The scheme; auto takes the cheapest that is certified and accurate here.");
  if (name == "auto") return {std::nullopt, root.place(key)};
  return {make_method(name, root), root.place(key)};
}

Placed<std::vector<NamedExponential>> read_exponentials(const Parameters& root) {
  const std::string key = "Exponential/Model";
  const std::string chosen = choose_plugin(ExponentialModel::kind, root, key, "auto",
                                           "How exp(tL) is applied; auto takes the cheapest.");
  std::vector<NamedExponential> models;
  for (const std::string& name : plugin_names(ExponentialModel::kind)) {
    if (chosen == "auto" || chosen == name)
      models.push_back({name, create<ExponentialModel>(name, root)});
  }
  return {models, root.place(key)};
}

std::optional<double> number_or_auto(const Parameters& root, const std::string& key, Interval range,
                                     const std::string& help) {
  if (keyword_or_numbers(root, key, {"auto"}, help) == "auto") return std::nullopt;
  return root.number(key, range.lower, range, help);
}

}  // namespace

Placed<double> read_end(const Parameters& root) {
  return {root.number("Time/End", 1, {0, infinity}, "The time at which the run ends."),
          root.place("Time/End")};
}

IntegratorSettings::IntegratorSettings(const Parameters& root)
    : end(read_end(root)),
      scheme(read_scheme(root)),
      step{std::nullopt, root.place("Time/Step")},
      exponentials(read_exponentials(root)),
      action_tolerance(number_or_auto(
          root, "Exponential/Tolerance", {1e-16, 1e-1},
          "An action's error in the maximum norm, relative to the vector's. With auto it is 1e-10 "
          "at a fixed step, and as loose as Time/Tolerance allows under error control.")),
      require_certificate(
          root.flag("Certificate/Require", true,
                    "With false an uncertified run goes ahead, and is never trimmed.")) {
  const std::string typed = keyword_or_numbers(
      root, "Time/Step", {"auto", "limit"},
      "auto (chosen from Tolerance, never above the certified limit), limit, or a number. A step "
      "is shortened only to land on an output time or the end.");
  if (typed == "auto") {
    tolerance =
        root.number("Time/Tolerance", 1e-4, {1e-13, 1},
                    "For Step = auto: the error in the maximum norm, relative to the range over "
                    "which each species varies, that may arise in the reaction's own time scale.");
  } else if (typed == "limit") {
    rule = StepRule::limit;
  } else {
    rule = StepRule::fixed;
    step.value = root.evaluate("Time/Step", typed);
    if (*step.value <= 0)
      step.fail("a step must be positive.", "Give auto, limit or a number above 0.");
  }
  if (rule != StepRule::error_controlled && scheme.value && scheme.value->family == Family::adams)
    step.fail("adams chooses its own steps.",
              "Give auto, and perhaps Time/Largest step, or take another scheme.");
  const std::string key = "Time/Largest step";
  largest_step = number_or_auto(root, key, {0, infinity}, "auto, or a number that no step exceeds.")
                     .value_or(infinity);
  if (largest_step == 0)
    root.fail(key, "a step must be positive.", "Give auto or a number above 0.");
  if (step.value > largest_step) {
    step.fail(concat(exact(*step.value), " is above Time/Largest step, ", exact(largest_step), "."),
              "Lower the one or raise the other.");
  }
}

}  // namespace ifrk
