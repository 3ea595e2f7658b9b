#include "formula/operations.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "formula/elementary.h"

namespace ifrk {
namespace {

using Size = std::size_t;
using In = const double*;

// The formula is in terms of the arguments a, b and c.
#define IFRK_OPERATION(name, arity, formula)                       \
  Operation {                                                      \
    name, arity, [](Size size, In as, In bs, In cs, double* out) { \
      for (Size i = 0; i < size; ++i) {                            \
        const double a = as[i];                                    \
        [[maybe_unused]] const double b = (arity) > 1 ? bs[i] : 0; \
        [[maybe_unused]] const double c = (arity) > 2 ? cs[i] : 0; \
        out[i] = (formula);                                        \
      }                                                            \
    }                                                              \
  }

template <void (*function)(Size, In, double*)>
Operation vectorised(const char* name) {
  return {name, 1, [](Size size, In a, In, In, double* out) { function(size, a, out); }};
}

Operation folding(Operation binary) {
  binary.folds = true;
  return binary;
}

void whole_power(Size size, In base, In exponent, In, double* out) {
  const int n = static_cast<int>(exponent[0]);
  if (n == 2) {
    for (Size i = 0; i < size; ++i) out[i] = base[i] * base[i];
  } else if (n == 3) {
    for (Size i = 0; i < size; ++i) out[i] = base[i] * base[i] * base[i];
  } else {
    double factor[Expression::Program::batch];
    std::copy_n(base, size, factor);
    std::fill_n(out, size, 1.0);
    for (int k = 0; k < n; ++k) {
      for (Size i = 0; i < size; ++i) out[i] *= factor[i];
    }
  }
}

const std::vector<Operation>& operators() {
  static const std::vector<Operation> all{IFRK_OPERATION("+", 2, a + b),
                                          IFRK_OPERATION("-", 2, a - b),
                                          IFRK_OPERATION("*", 2, (a) * (b)),
                                          IFRK_OPERATION("/", 2, a / b),
                                          IFRK_OPERATION("^", 2, std::pow(a, b)),
                                          IFRK_OPERATION("<", 2, a < b),
                                          IFRK_OPERATION(">", 2, a > b),
                                          IFRK_OPERATION("<=", 2, a <= b),
                                          IFRK_OPERATION(">=", 2, a >= b),
                                          IFRK_OPERATION("==", 2, a == b),
                                          IFRK_OPERATION("!=", 2, a != b),
                                          IFRK_OPERATION("&&", 2, a != 0 && b != 0),
                                          IFRK_OPERATION("||", 2, a != 0 || b != 0),
                                          IFRK_OPERATION("negate", 1, -a),
                                          {"^n", 2, whole_power}};
  return all;
}

}  // namespace

const std::vector<Operation>& named_functions() {
  static const std::vector<Operation> all{
      vectorised<simd::sin>("sin"),
      vectorised<simd::cos>("cos"),
      vectorised<simd::tanh>("tanh"),
      vectorised<simd::exp>("exp"),
      vectorised<simd::log>("log"),
      vectorised<simd::log>("ln"),
      IFRK_OPERATION("tan", 1, std::tan(a)),
      IFRK_OPERATION("cot", 1, 1 / std::tan(a)),
      IFRK_OPERATION("sec", 1, 1 / std::cos(a)),
      IFRK_OPERATION("csc", 1, 1 / std::sin(a)),
      IFRK_OPERATION("asin", 1, std::asin(a)),
      IFRK_OPERATION("acos", 1, std::acos(a)),
      IFRK_OPERATION("atan", 1, std::atan(a)),
      IFRK_OPERATION("atan2", 2, std::atan2(a, b)),
      IFRK_OPERATION("sinh", 1, std::sinh(a)),
      IFRK_OPERATION("cosh", 1, std::cosh(a)),
      IFRK_OPERATION("sech", 1, 1 / std::cosh(a)),
      IFRK_OPERATION("asinh", 1, std::asinh(a)),
      IFRK_OPERATION("acosh", 1, std::acosh(a)),
      IFRK_OPERATION("atanh", 1, std::atanh(a)),
      IFRK_OPERATION("log2", 1, std::log2(a)),
      IFRK_OPERATION("log10", 1, std::log10(a)),
      IFRK_OPERATION("sqrt", 1, std::sqrt(a)),
      IFRK_OPERATION("pow", 2, std::pow(a, b)),
      IFRK_OPERATION("erf", 1, std::erf(a)),
      IFRK_OPERATION("erfc", 1, std::erfc(a)),
      IFRK_OPERATION("abs", 1, std::abs(a)),
      IFRK_OPERATION("sign", 1, a > 0 ? 1 : (a < 0 ? -1 : a)),
      IFRK_OPERATION("floor", 1, std::floor(a)),
      IFRK_OPERATION("ceil", 1, std::ceil(a)),
      IFRK_OPERATION("rint", 1, std::floor(a + 0.5)),
      IFRK_OPERATION("mod", 2, a - std::floor(a / b) * b),
      IFRK_OPERATION("if", 3, a != 0 ? b : c),
      folding(IFRK_OPERATION("min", 2, a < b || std::isnan(a) ? a : b)),
      folding(IFRK_OPERATION("max", 2, a > b || std::isnan(a) ? a : b))};
  return all;
}

const Operation& operation(const std::string& name) {
  for (const auto* list : {&operators(), &named_functions()}) {
    for (const Operation& candidate : *list) {
      if (name == candidate.name) return candidate;
    }
  }
  throw std::logic_error("no operation " + name);
}

}  // namespace ifrk
