#pragma once

#include <map>
#include <string>
#include <vector>

#include "ifrk/plugin/expression.h"

namespace ifrk {

using Constants = std::map<std::string, double>;

/// Parses a formula with muParser. These functions all throw an InputError at `place`.
Expression compile_formula(const std::string& text, const std::vector<std::string>& variables,
                           const Constants& constants, const std::string& place);
/// The finite value of a formula without variables.
double evaluate_formula(const std::string& text, const Constants& constants,
                        const std::string& place);

/// Reads "eps = 0.01, k = 3*eps".
Constants parse_constants(const std::string& text, const std::string& place);

/// Throws if a comma in a list can only be meant as a decimal point, as in "0,08".
void reject_decimal_commas(const std::string& list, const std::string& place);

}  // namespace ifrk
