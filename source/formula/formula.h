#pragma once

#include <map>
#include <string>
#include <vector>

#include "formula/operations.h"
#include "ifrk/plugin/expression.h"

namespace ifrk {

using Constants = std::map<std::string, double>;

struct Definition {
  std::string name;
  /// Its names were looked up where it was defined, so they mean the same in every key.
  Expression formula;
};

/// The names that a user has given.
struct Scope {
  Constants constants;
  /// Each may use those before it.
  std::vector<Definition> definitions{};
  /// Functions of x, y and z, or of t alone, that are written without their arguments.
  std::map<std::string, Operation::Pointer> data{};
  /// Names that mean something elsewhere, with the cause and the remedy if they are used here.
  std::map<std::string, std::pair<std::string, std::string>> barred{};
};

/// These functions all throw an InputError at `place`.
Expression compile_formula(const std::string& text, const std::vector<std::string>& variables,
                           const Scope& scope, const std::string& place);

/// The finite value of a formula without variables.
double evaluate_formula(const std::string& text, const Scope& scope, const std::string& place);

/// Reads "eps = 0.01, k = 3*eps".
Constants parse_constants(const std::string& text, const std::string& place);

/// Reads "rate = k*a*b; glow = T^4" into the scope, and checks each in all `variables`.
void add_definitions(const std::string& text, const std::vector<std::string>& variables,
                     Scope& scope, const std::string& place);

/// Why a species, a definition or data cannot have this name; empty if it can.
std::string objection_to_name(const std::string& name, const Scope& scope);

/// Throws if a comma in a list can only be meant as a decimal point, as in "0,08".
void reject_decimal_commas(const std::string& list, const std::string& place);

}  // namespace ifrk
