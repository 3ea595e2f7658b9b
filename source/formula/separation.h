#pragma once

#include <vector>

#include "ifrk/plugin/expression.h"

namespace ifrk {

/// One term of a formula, as a function of space times a rest.
struct Separated {
  /// In x, y and z.
  Expression weight;
  /// In the formula's own variables. It keeps what could not be taken out.
  Expression rest;
};

/// Whether a + b becomes two terms. Then the weights and the rests may have either sign.
enum class Sums { whole, split };

/// Terms that add up to the formula, in which x is the variable `first_axis`. Factors in space
/// alone go into the weights, and so does each way that the conditions in space alone can turn out.
std::vector<Separated> separate(const Expression& formula, std::size_t first_axis, Sums sums);

/// A formula that uses only x, y and z of its variables, as one in those three.
Expression in_space(const Expression& formula, std::size_t first_axis);

/// Whether it uses x, y or z.
bool depends_on_space(const Expression& formula, std::size_t first_axis);

/// The sum of some formulas in the same variables, each times a further variable.
Expression weighted_sum(const std::vector<Expression>& formulas);

}  // namespace ifrk
