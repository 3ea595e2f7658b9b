#include "operator/materials/property.h"

#include "formula/analysis.h"
#include "plugin/settings.h"
#include "text/text.h"

namespace ifrk {

bool is_fixed_formula(const Parameters& section, const std::string& key, const std::string& text) {
  try {
    section.compile(key, text, {"x", "y", "z"});
    return true;
  } catch (const InputError&) {
    return false;
  }
}

std::optional<ChangingProperty> ChangingProperty::of(const Parameters& section,
                                                     const std::string& key,
                                                     const std::vector<LabelledTexts>& entries) {
  const auto is_fixed = [&](const LabelledTexts& entry) {
    return is_fixed_formula(section, key, entry.texts[0]);
  };
  if (std::all_of(entries.begin(), entries.end(), is_fixed)) return std::nullopt;
  const std::vector<std::string> variables = Settings::of(section).field_variables();
  ChangingProperty property;
  for (const auto& [label, texts] : entries)
    property.entries_.push_back({label, section.compile(key, texts[0], variables)});
  property.noun_ = lower_case(key);
  property.place_ = section.place(key);
  property.first_axis_ = variables.size() - 4;
  property.zero_ = section.compile(key, "0", {"x", "y", "z"});
  return property;
}

std::vector<ChangingProperty::Term> ChangingProperty::terms(Sums sums) const {
  const auto sign = sums == Sums::split ? Coefficient::Sign::any : Coefficient::Sign::not_negative;
  std::vector<Term> terms;
  for (std::size_t entry = 0; entry < entries_.size(); ++entry) {
    for (const auto& [weight, rest] : separate(entries_[entry].formula, first_axis_, sums)) {
      if (is_zero(rest)) continue;
      std::vector<Coefficient::Entry> weights = entries_;
      for (std::size_t k = 0; k < weights.size(); ++k)
        weights[k].formula = k == entry ? weight : zero_.value_or(weight);
      terms.push_back({Coefficient(std::move(weights), noun_, sign, place_), rest});
    }
  }
  return terms;
}

}  // namespace ifrk
