#include "stepper/integrator_settings.h"

#include "plugin/catalogue.h"
#include "plugin/keywords.h"
#include "plugin/settings.h"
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
  const std::string key = "Time/End";
  const std::string help =
      "The time at which the run ends, or steady for the state that it comes to rest in.";
  const std::string text = root.text(key, "1", help);
  const bool is_own_name = Settings::of(root).constants().count(text) != 0;
  if (canonical(text) == "steady" && !is_own_name) return {infinity, root.place(key)};
  return {root.number(key, 1, {0, infinity}, help), root.place(key)};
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
  // Beneath a given step, auto may control the error too.
  if (typed == "auto" || (typed != "limit" && !scheme.value)) {
    tolerance =
        root.number("Time/Tolerance", tolerance, {1e-13, 1},
                    "For error control: the error in the maximum norm, relative to the range over "
                    "which each species varies, that may arise in the reaction's own time scale.");
  }
  if (typed == "limit") {
    rule = StepRule::limit;
  } else if (typed != "auto") {
    rule = StepRule::fixed;
    step.value = root.evaluate("Time/Step", typed);
    if (*step.value <= 0)
      step.fail("a step must be positive.", "Give auto, limit or a number above 0.");
  }
  if (rule != StepRule::error_controlled && scheme.value && is_multistep(scheme.value->family))
    step.fail(scheme.value->name + " chooses its own steps.",
              "Give auto, and perhaps Time/Largest step, or take another scheme.");
  if (is_steady() && scheme.value && scheme.value->family != Family::bdf)
    scheme.fail("a steady state is found by bdf alone.", "Give auto, or a number for Time/End.");
  if (is_steady() && rule != StepRule::error_controlled)
    step.fail("the steps to a steady state must be free to grow.",
              "Give auto, or a number for Time/End.");
  const std::string key = "Time/Largest step";
  largest_step = number_or_auto(root, key, {0, infinity}, "auto, or a number that no step exceeds.")
                     .value_or(infinity);
  if (largest_step == 0)
    root.fail(key, "a step must be positive.", "Give auto or a number above 0.");
  if (is_steady() && largest_step < infinity)
    root.fail(key, "the steps to a steady state must be free to grow.",
              "Give auto, or a number for Time/End.");
  if (step.value > largest_step) {
    step.fail(concat(exact(*step.value), " is above Time/Largest step, ", exact(largest_step), "."),
              "Lower the one or raise the other.");
  }
}

void IntegratorSettings::control_error_beneath_step() {
  rule = StepRule::error_controlled;
  largest_step = *step.value;
  step.value.reset();
  is_beneath_step = true;
}

}  // namespace ifrk
