#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// One entry of a list such as "left: 1; 0; holes: x; y": a label, and formulas in x, y and z.
struct LabelledFormulas {
  /// Empty for the formulas that stand before any label.
  std::string label;
  std::vector<Expression> formulas;
};

/// Reads the key as such a list. A part without a label continues the entry before it.
std::vector<LabelledFormulas> read_labelled_formulas(const Parameters& parameters,
                                                     const std::string& key,
                                                     const std::string& fallback,
                                                     const std::string& help);

/// The members of the groups that a label means: by their exact name, or else in any spelling,
/// by number, or as a comma-separated list of those. Nothing if it names no group.
std::optional<std::vector<Index>> members_of(const std::string& label,
                                             const std::vector<Group>& groups);

/// The remedy for a label that names no group: a guess, and all that there are.
std::string known_labels(const std::string& label, const std::vector<Group>& groups);

/// A group's name, or else its number.
std::string label_of(const Group& group);

}  // namespace ifrk
