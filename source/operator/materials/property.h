#pragma once

#include "formula/separation.h"
#include "mesh/groups/labelled_formulas.h"
#include "operator/materials/coefficient.h"

namespace ifrk {

/// A key of the section Operator whose value depends on the time or on the species: one formula, or
/// one for each region. It is a sum of terms, each a Coefficient times a formula taken at the
/// nodes.
class ChangingProperty {
 public:
  struct Term {
    Coefficient weight;
    /// In the species, x, y, z and t.
    Expression rest;
  };

  /// Nothing if all entries are fixed. Each has one text.
  static std::optional<ChangingProperty> of(const Parameters& section, const std::string& key,
                                            const std::vector<LabelledTexts>& entries);

  const std::vector<Coefficient::Entry>& entries() const { return entries_; }
  const std::string& place() const { return place_; }
  /// The place of x among the variables.
  std::size_t first_axis() const { return first_axis_; }

  /// What jumps in space goes into the weights, which are taken inside the cells.
  std::vector<Term> terms(Sums sums) const;

 private:
  std::vector<Coefficient::Entry> entries_;
  std::string noun_;
  std::string place_;
  std::size_t first_axis_ = 0;
  std::optional<Expression> zero_;
};

/// Whether a text is a formula in x, y and z alone.
bool is_fixed_formula(const Parameters& section, const std::string& key, const std::string& text);

}  // namespace ifrk
