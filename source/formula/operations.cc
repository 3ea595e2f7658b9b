#include "formula/operations.h"

#include <map>

#include "formula/dispatch.h"
#include "formula/elementary.h"
#include "formula/exprel.h"

namespace ifrk {

namespace {

using Size = std::size_t;
using In = Operation::In;
using Shape = Operation::Shape;
using Rules = std::vector<std::string>;

template <class Function>
IFRK_WIDE void each(Function function, Size size, In a, In b, In c, double* __restrict out) {
  for (Size i = 0; i < size; ++i) out[i] = function(a[i], b[i], c[i]);
}

// Both are in terms of the arguments a, b and c. Those beyond the arity repeat the first.
#define IFRK_LOOP(formula)                                              \
  [](Size size, In as, In bs, In cs, double* out) {                     \
    each([]([[maybe_unused]] double a, [[maybe_unused]] double b,       \
            [[maybe_unused]] double c) -> double { return (formula); }, \
         size, as, bs, cs, out);                                        \
  }
#define IFRK_RANGE(formula)                                                                   \
  []([[maybe_unused]] Interval a, [[maybe_unused]] Interval b, [[maybe_unused]] Interval c) { \
    return Enclosure{formula};                                                                \
  }

template <void (*function)(Size, In, double*)>
void vectorised(Size size, In a, In /*b*/, In /*c*/, double* out) {
  function(size, a, out);
}

Operation monotone(const char* name, double (*function)(double), const char* derivative,
                   Interval domain = {}, Interval image = {}, decltype(Operation::loop) loop = {}) {
  if (!loop)
    loop = [function](Size size, In a, In, In, double* out) {
      std::transform(a, a + size, out, function);
    };
  return {name,
          1,
          loop,
          [=](Interval a, Interval, Interval) {
            return intervals::monotone(function, a, domain, image);
          },
          {derivative}};
}

template <unsigned order>
Operation exprel(const char* name, const char* derivative) {
  return monotone(name, Exprel<order>::at, derivative, {}, {0, infinity},
                  vectorised<Exprel<order>::of_each>);
}

void whole_power(Size size, In base, In exponent, In /*c*/, double* out) {
  const int n = static_cast<int>(exponent[0]);
  if (n == 2)
    return each([](double a, double, double) { return a * a; }, size, base, base, base, out);
  if (n == 3)
    return each([](double a, double, double) { return a * a * a; }, size, base, base, base, out);
  std::fill_n(out, size, 1.0);
  for (int k = 0; k < n; ++k) {
    for (Size i = 0; i < size; ++i) out[i] *= base[i];
  }
}

Interval truth(bool always, bool sometimes) { return {always ? 1.0 : 0.0, sometimes ? 1.0 : 0.0}; }
Interval equal(Interval a, Interval b) {
  return truth(is_point(a) && a == b, a.lower <= b.upper && b.lower <= a.upper);
}
Interval least(Interval a, Interval b) {
  return {std::min(a.lower, b.lower), std::min(a.upper, b.upper)};
}
Interval chosen(Interval a, Interval b, Interval c) {
  return a.lower > 0 ? b : a.upper == 0 ? c : hull(b, c);
}
double sign(double a) { return a > 0 ? 1 : (a < 0 ? -1 : a); }
Interval ends(double (*rising)(double), Interval a) { return {rising(a.lower), rising(a.upper)}; }
Interval remainder(Interval a, Interval b) { return clipped(a, hull(b, point(0))); }

std::vector<Operation> all_operations() {
  namespace in = intervals;
  constexpr Interval positive{0, infinity};
  constexpr Interval unit{-1, 1};
  const Rules of_power{"b*a^(b - 1)", "a^b*log(a)"};
  const Rules of_equality{"sign(b - a)", "sign(a - b)"};
  return {
      {"+", 2, IFRK_LOOP(a + b), IFRK_RANGE(a + b), {"1", "1"}},
      {"-", 2, IFRK_LOOP(a - b), IFRK_RANGE(a - b), {"1", "-1"}},
      {"*", 2, IFRK_LOOP((a) * (b)), IFRK_RANGE((a) * (b)), {"b", "a"}},
      {"/", 2, IFRK_LOOP(a / b), IFRK_RANGE(in::quotient(a, b)), {"1/b", "-(a/b)/b"}},
      {"-x", 1, IFRK_LOOP(-a), IFRK_RANGE(-a), {"-1"}},
      {"^n", 2, whole_power, IFRK_RANGE(in::power(a, b)), of_power},
      {"pow", 2, IFRK_LOOP(std::pow(a, b)), IFRK_RANGE(in::power(a, b)), of_power},
      {"<",
       2,
       IFRK_LOOP(a < b),
       IFRK_RANGE(truth(a.upper < b.lower, a.lower < b.upper)),
       {"-1", "1"},
       Shape::steps},
      {"<=",
       2,
       IFRK_LOOP(a <= b),
       IFRK_RANGE(truth(a.upper <= b.lower, a.lower <= b.upper)),
       {"-1", "1"},
       Shape::steps},
      {"==", 2, IFRK_LOOP(a == b), IFRK_RANGE(equal(a, b)), of_equality, Shape::steps},
      {"sign", 1, IFRK_LOOP(sign(a)), IFRK_RANGE(ends(sign, a)), {"1"}, Shape::steps},
      {"floor", 1, IFRK_LOOP(std::floor(a)), IFRK_RANGE(ends(std::floor, a)), {"1"}, Shape::steps},
      {"ceil", 1, IFRK_LOOP(std::ceil(a)), IFRK_RANGE(ends(std::ceil, a)), {"1"}, Shape::steps},
      {"if", 3, IFRK_LOOP(a != 0 ? b : c), IFRK_RANGE(chosen(a, b, c)), {}, Shape::choice, "a"},
      {"min",
       2,
       IFRK_LOOP(a < b || std::isnan(a) ? a : b),
       IFRK_RANGE(least(a, b)),
       {},
       Shape::choice,
       "a < b"},
      {"max",
       2,
       IFRK_LOOP(a > b || std::isnan(a) ? a : b),
       IFRK_RANGE(-least(-a, -b)),
       {},
       Shape::choice,
       "a > b"},
      {"abs",
       1,
       IFRK_LOOP(std::abs(a)),
       IFRK_RANGE(in::abs(a)),
       {"sign(a)"},
       Shape::continuous,
       "a < 0"},
      // Its first argument, which is known to lie between 0 and its second.
      {"_remainder", 2, IFRK_LOOP(a), IFRK_RANGE(remainder(a, b)), {"1", "0"}},
      {"sqrt", 1, IFRK_LOOP(std::sqrt(a)), IFRK_RANGE(in::sqrt(a)), {"0.5/sqrt(a)"}},
      {"sin", 1, vectorised<simd::sin>, IFRK_RANGE(in::sin(a)), {"cos(a)"}},
      {"cos", 1, vectorised<simd::cos>, IFRK_RANGE(in::cos(a)), {"-sin(a)"}},
      {"tan", 1, IFRK_LOOP(std::tan(a)), IFRK_RANGE(in::tan(a)), {"1 + tan(a)^2"}},
      {"cosh",
       1,
       IFRK_LOOP(std::cosh(a)),
       IFRK_RANGE(in::monotone(std::cosh, in::abs(a))),
       {"sinh(a)"}},
      {"atan2",
       2,
       IFRK_LOOP(std::atan2(a, b)),
       IFRK_RANGE(in::atan2(a, b)),
       {"b/(a^2 + b^2)", "-a/(a^2 + b^2)"},
       Shape::torn,
       "sign(a)*(b <= 0) + (a == 0)*sign(b)"},
      monotone("exp", std::exp, "exp(a)", {}, positive, vectorised<simd::exp>),
      monotone("log", std::log, "1/a", positive, {}, vectorised<simd::log>),
      monotone("expm1", std::expm1, "exp(a)", {}, {-1, infinity}, vectorised<simd::expm1>),
      monotone("log1p", std::log1p, "1/(1 + a)", {-1, infinity}, {}, vectorised<simd::log1p>),
      exprel<0>("exprel", "_exprel1(a)"),
      exprel<1>("_exprel1", "_exprel2(a)"),
      exprel<2>("_exprel2", "(exp(a) - 3*_exprel2(a))/a"),
      monotone("tanh", std::tanh, "1 - tanh(a)^2", {}, unit, vectorised<simd::tanh>),
      monotone("log2", std::log2, "1/(a*log(2))", positive),
      monotone("log10", std::log10, "1/(a*log(10))", positive),
      monotone("asin", std::asin, "1/sqrt(1 - a^2)", unit),
      monotone("acos", std::acos, "-1/sqrt(1 - a^2)", unit),
      monotone("atan", std::atan, "1/(1 + a^2)"),
      monotone("sinh", std::sinh, "cosh(a)"),
      monotone("asinh", std::asinh, "1/sqrt(a^2 + 1)"),
      monotone("acosh", std::acosh, "1/sqrt(a^2 - 1)", {1, infinity}),
      monotone("atanh", std::atanh, "1/(1 - a^2)", unit),
      monotone("erf", std::erf, "2/sqrt(pi)*exp(-a^2)", {}, unit),
      monotone("erfc", std::erfc, "-2/sqrt(pi)*exp(-a^2)", {}, {0, 2})};
}

const std::map<std::string, Operation::Pointer>& operations() {
  static const auto by_name = [] {
    std::map<std::string, Operation::Pointer> all;
    for (const Operation& operation : all_operations())
      all[operation.name] = std::make_shared<Operation>(operation);
    return all;
  }();
  return by_name;
}

}  // namespace

Operation::Pointer find_operation(const std::string& name) {
  const auto found = operations().find(name);
  return found != operations().end() ? found->second : nullptr;
}

Span<const Shorthand> shorthands() {
  static const std::vector<Shorthand> all{{"ln", 1, "log(a)"},
                                          {"cot", 1, "1/tan(a)"},
                                          {"sec", 1, "1/cos(a)"},
                                          {"csc", 1, "1/sin(a)"},
                                          {"sech", 1, "1/cosh(a)"},
                                          {"rint", 1, "floor(a + 0.5)"},
                                          {"mod", 2, "_remainder(a - floor(a/b)*b, b)"},
                                          {"heaviside", 1, "(sign(a) + 1)/2"},
                                          {"heaviside", 2, "max(sign(a), 0) + (a == 0)*b"}};
  return all;
}

const std::vector<std::string>& function_names() {
  static const auto names = [] {
    std::vector<std::string> all;
    for (const auto& [name, operation] : operations()) {
      if (name[0] >= 'a' && name[0] <= 'z') all.push_back(name);
    }
    for (const Shorthand& shorthand : shorthands()) {
      if (all.back() != shorthand.name) all.emplace_back(shorthand.name);
    }
    // Of two that are as near to a slip of the fingers, the longer is the likelier.
    std::stable_sort(all.begin(), all.end(), [](const std::string& a, const std::string& b) {
      return a.size() > b.size();
    });
    return all;
  }();
  return names;
}

}  // namespace ifrk
