#include "ifrk/plugin/parameters.h"

#include <cmath>

#include "formula/formula.h"
#include "plugin/settings.h"
#include "plugin/species_names.h"
#include "text/input_file.h"
#include "text/text.h"

namespace ifrk {
namespace {

std::string describe(Interval range) {
  if (range.upper == infinity) return concat("of at least ", range.lower);
  if (range.lower == -infinity) return concat("of at most ", range.upper);
  return concat("from ", range.lower, " to ", range.upper);
}

}  // namespace

Parameters::Parameters(std::initializer_list<std::pair<std::string, std::string>> values) {
  std::vector<Assignment> assignments;
  for (const auto& [key, value] : values) assignments.push_back({key, value, "", ""});
  settings_ = std::make_shared<Settings>(assignments);
}

Parameters::Parameters(std::shared_ptr<Settings> settings) : settings_(std::move(settings)) {}

std::string Parameters::full(const std::string& key) const {
  return section_.empty() || key.empty() ? section_ + key : section_ + "/" + key;
}

Parameters Parameters::section(const std::string& name) const {
  Parameters inner = *this;
  inner.section_ = full(name);
  return inner;
}

Parameters Parameters::parent() const {
  Parameters outer = *this;
  const std::size_t slash = section_.rfind('/');
  outer.section_.resize(slash == std::string::npos ? 0 : slash);
  return outer;
}

std::string Parameters::text(const std::string& key, const std::string& fallback,
                             const std::string& help) const {
  return unquoted(plain_typography(settings_->read(full(key), fallback, help)));
}

double Parameters::number(const std::string& key, double fallback, Interval range,
                          const std::string& help) const {
  const double value = evaluate(key, text(key, exact(fallback), help));
  if (!range.contains(value)) {
    fail(key, concat(value, " is out of range."), "Give a number " + describe(range) + ".");
  }
  return value;
}

std::int64_t Parameters::integer(const std::string& key, std::int64_t fallback, Interval range,
                                 const std::string& help) const {
  constexpr double largest_exact = 0x1p53;
  const Interval exact_range{std::max(range.lower, -largest_exact),
                             std::min(range.upper, largest_exact)};
  const double value = evaluate(key, text(key, std::to_string(fallback), help));
  if (value != std::round(value) || !exact_range.contains(value)) {
    fail(key, exact(value) + " is not allowed.",
         "Give a whole number " + describe(exact_range) + ".");
  }
  return static_cast<std::int64_t>(value);
}

bool Parameters::flag(const std::string& key, bool fallback, const std::string& help) const {
  const std::string typed = text(key, fallback ? "true" : "false", help);
  const std::string word = canonical(typed);
  if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
  if (word == "false" || word == "no" || word == "off" || word == "0") return false;
  fail(key, "\"" + typed + "\" is neither true nor false.", suggestion(typed, {"true", "false"}));
}

std::string Parameters::choice(const std::string& key, const std::vector<std::string>& choices,
                               const std::string& help) const {
  const std::string typed =
      text(key, choices.at(0), help + " One of: " + join(choices, ", ") + ".");
  for (const std::string& candidate : choices) {
    if (canonical(candidate) == canonical(typed)) return candidate;
  }
  fail(key, "there is no \"" + typed + "\".", suggestion(typed, choices));
}

std::vector<double> Parameters::numbers(const std::string& key, const std::string& fallback,
                                        const std::string& help) const {
  const std::string list = text(key, fallback, help);
  reject_decimal_commas(list, place(key));
  std::vector<double> values;
  for (const std::string& part : split(list, ',')) values.push_back(evaluate(key, part));
  return values;
}

std::string Parameters::path(const std::string& key, const std::string& help) const {
  const std::vector<std::string> paths = settings_->read_paths(full(key), help, false);
  return paths.empty() ? "" : paths.front();
}

Expression Parameters::expression(const std::string& key, const std::string& fallback,
                                  const std::vector<std::string>& variables,
                                  const std::string& help) const {
  return compile(key, text(key, fallback, help), variables);
}

Expression Parameters::compile(const std::string& key, const std::string& formula,
                               const std::vector<std::string>& variables) const {
  Scope scope = settings_->scope();
  if (key_within_species(full(key)).value_or(full(key)).rfind("Operator/", 0) == 0) {
    const std::string remedy =
        "Give it in x, y and z. A tensor and a velocity are fixed: only a scalar Diffusivity, a "
        "Capacity and a Potential may change.";
    const std::vector<std::string> names = settings_->field_variables();
    for (auto species = names.begin(); *species != "x"; ++species) {
      scope.barred[*species] = {
          concat("this formula cannot depend on a species, and it uses \"", *species, "\"."),
          remedy};
    }
    // Or else it would be taken for a T that the user has named.
    scope.barred["t"] = {"this formula cannot change in time, and it varies with \"t\".", remedy};
  }
  return compile_formula(formula, variables, scope, place(key));
}

double Parameters::evaluate(const std::string& key, const std::string& formula) const {
  return evaluate_formula(formula, settings_->scope(), place(key));
}

bool Parameters::is_set(const std::string& key) const {
  return settings_->find(full(key)) != nullptr;
}

std::string Parameters::place(const std::string& key) const {
  const Assignment* assignment = settings_->find(full(key));
  if (assignment == nullptr) return full(key);
  const bool is_inherited = canonical(assignment->key) != canonical(full(key));
  const std::string name = is_inherited ? key_within_species(full(key)).value_or("") : full(key);
  return assignment->origin.empty() ? name : assignment->origin + ": " + name;
}

void Parameters::fail(const std::string& key, const std::string& cause,
                      const std::string& remedy) const {
  throw InputError(place(key), cause, remedy);
}

}  // namespace ifrk
