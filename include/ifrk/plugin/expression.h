#pragma once

#include <initializer_list>
#include <memory>
#include <string>
#include <vector>

#include "ifrk/plugin/types.h"

namespace ifrk {

/// A compiled formula, from Parameters::expression. Cheap to copy; safe to share between threads.
class Expression {
 public:
  class Program;
  explicit Expression(std::shared_ptr<const Program> program);

  const std::string& text() const;
  bool uses(const std::string& variable) const;

  /// The value for one set of variables, given in the order of their declaration.
  double operator()(std::initializer_list<double> variables) const;

  /// Values for `size` sets of variables, one array each. An unused variable's may be null.
  void evaluate(std::size_t size, ConstColumns variables, double* values) const;

  /// Values at many points, for variables x, y, z and, if it was declared fourth, t.
  std::vector<double> at(Span<const Point> points, double time = 0) const;

 private:
  friend class Program;

  std::shared_ptr<const Program> program_;
};

}  // namespace ifrk
