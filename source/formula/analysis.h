#pragma once

#include <memory>
#include <vector>

#include "ifrk/plugin/expression.h"

/// The readings of a formula beyond its values. Variables go by their places in its declaration.
namespace ifrk {

/// What a formula can be over a box, in exact arithmetic on its constants.
struct Enclosure {
  /// Holds its values wherever it is defined.
  Interval range;
  /// Whether it is proved to be a real number at every point of the box.
  bool defined = false;
};

/// Sides may be infinite. Exact operations stay exact, and 0 times an unbounded factor is 0.
Enclosure enclose(const Expression& formula, Span<const Interval> box);
/// Holds every difference quotient in one variable within the box. A jump makes the side of its
/// direction infinite.
Interval enclose_slope(const Expression& formula, std::size_t variable, Span<const Interval> box);

/// The partial derivative between jumps and corners, in the same variables.
Expression derivative(const Expression& formula, std::size_t variable);
/// Piecewise constant formulas, in the same variables, that depend on `variable`. The formula is
/// smooth in it wherever none of them changes. They are its conditions, floor(a), the sign under
/// abs, the winner of min and max, and the row of a table.
std::vector<Expression> switches(const Expression& formula, std::size_t variable);

/// Whether the value can depend on a variable, be it through a definition or through data.
bool depends_on(const Expression& formula, std::size_t variable);
/// Whether it is the constant zero.
bool is_zero(const Expression& formula);

/// A formula whose largest parts in some of its variables alone have become further variables.
struct Hoisted {
  /// In the old variables, and then one for each part. It depends on none of the chosen ones.
  Expression rest;
  /// In the old variables.
  std::vector<Expression> parts;
};
Hoisted hoist(const Expression& formula, const std::vector<std::size_t>& variables);

/// Formulas in the same variables, evaluated together so that they share their common parts.
class Bundle {
 public:
  explicit Bundle(const std::vector<Expression>& formulas);

  /// A variable that is `uniform` has one value for all, not an array.
  void evaluate(std::size_t size, ConstColumns variables, const std::vector<bool>& uniform,
                Columns values) const;

 private:
  struct Code;
  std::shared_ptr<const Code> code_;
};

}  // namespace ifrk
