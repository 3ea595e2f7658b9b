#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ifrk/mesh/mesh.h"

namespace ifrk {

/// One entry of a list such as "left: 1; 0; holes: x; y".
struct LabelledTexts {
  /// Empty for the values that stand before any label.
  std::string label;
  std::vector<std::string> texts;
};

/// The same, compiled.
struct LabelledFormulas {
  std::string label;
  std::vector<Expression> formulas;
};

/// Read the key as such a list. A part without a label continues the entry before it.
std::vector<LabelledTexts> read_labelled_texts(const Parameters& parameters, const std::string& key,
                                               const std::string& fallback,
                                               const std::string& help);
std::vector<LabelledFormulas> read_labelled_formulas(
    const Parameters& parameters, const std::string& key, const std::string& fallback,
    const std::string& help, const std::vector<std::string>& variables = {"x", "y", "z"});

/// The groups that a label means: by their exact name, or else in any spelling, by number, or as a
/// comma-separated list of those.
std::vector<const Group*> groups_of(const std::string& label, const std::vector<Group>& groups);
/// Their members. Nothing if it names no group.
std::optional<std::vector<Index>> members_of(const std::string& label,
                                             const std::vector<Group>& groups);

/// Whether the label stands for the whole mesh, or its whole boundary, if it names no group.
bool is_all(const std::string& label);

/// The remedy for a label that names no group: a guess, and all that there are.
std::string known_labels(const std::string& label, const std::vector<Group>& groups);

/// A group's name, or else its number.
std::string label_of(const Group& group);

}  // namespace ifrk
