#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace ifrk {

/// Reads "prey, predator". Throws an InputError at `place` for a name that no formula could use.
std::vector<std::string> parse_species_names(const std::string& text,
                                             const std::map<std::string, double>& constants,
                                             const std::string& place);

/// "Operator/Model" for "Species/prey/Operator/Model"; nothing for a key outside a species.
std::optional<std::string> key_within_species(const std::string& key);
/// Whether a key of the top level may be set under Species/NAME as well.
bool may_differ_by_species(const std::string& key);

}  // namespace ifrk
