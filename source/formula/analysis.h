#pragma once

#include <string>
#include <vector>

#include "ifrk/plugin/expression.h"

namespace ifrk {

// Formulas made from formulas. Variables go by their places in the declaration.

/// The partial derivative between jumps and corners.
Expression derivative(const Expression& formula, std::size_t variable);

/// Piecewise constant formulas that depend on `variable`. The formula is smooth in it wherever none
/// of them changes: they are its conditions, the sign under abs, the row of a table and the like.
std::vector<Expression> switches(const Expression& formula, std::size_t variable);

/// The parts of a formula that may rise and fall with `variable`, but for mere multiples of others.
std::vector<Expression> curved_parts(const Expression& formula, std::size_t variable);

/// Whether the value can depend on a variable, be it through a definition or through data.
bool depends_on(const Expression& formula, std::size_t variable);

bool is_zero(const Expression& formula);

/// A formula whose largest parts in some of its variables alone have become further variables.
struct Hoisted {
  /// In the old variables, and then one for each part. It depends on none of the chosen ones.
  Expression rest;
  /// In the old variables.
  std::vector<Expression> parts;
};

Hoisted hoist(const Expression& formula, const std::vector<std::size_t>& variables);

/// Whether it takes data that are constant in cells or pixels.
bool uses_piecewise_data(const Expression& formula);

}  // namespace ifrk
