#include <algorithm>

#include "algebra/vector_operations.h"
#include "ifrk/reaction/reaction.h"
#include "reaction/analysis/bisection.h"
#include "reaction/analysis/profile.h"
#include "reaction/term/batches.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// The logarithmic free energy of a mixture. It has two phases below the critical temperature.
class FloryHuggins : public Reaction {
 public:
  explicit FloryHuggins(Parameters& parameters)
      : theta_(parameters.number("Theta", 0.8, {0, infinity}, "The temperature.")),
        critical_(parameters.number("Critical theta", 1.6, {0, infinity},
                                    "The temperature below which two phases form.")) {
    // The phases lie about 2 exp(-2 critical / theta) from the poles at -1 and 1.
    constexpr double deepest_quench = 18;
    if (theta_ == 0 || critical_ > deepest_quench * theta_) {
      parameters.fail("Theta",
                      concat("at ", theta_, " the phases lie within rounding of -1 and 1, ",
                             "where f is not finite."),
                      concat("Give a value above ", critical_ / deepest_quench, "."));
    }
  }

  Interval domain() const override { return {-1, 1}; }

  void evaluate(const Patch& patch, ConstColumns u, Columns f) const override {
    in_batches(patch.size, [&](std::size_t first, std::size_t count) {
      const double* from = u[0] + first;
      Batch logs;
      simd::cayley_transform(count, from, logs.data());
      simd::log(count, logs.data(), logs.data());
      simd::combine(count, std::array{theta_ / 2, critical_},
                    std::array<const double*, 2>{logs.data(), from}, f[0] + first);
    });
  }

  bool jacobian(const Patch& patch, ConstColumns u, Columns entries) const override {
    std::transform(u[0], u[0] + patch.size, entries[0],
                   [critical = critical_, theta = theta_](double v) {
                     return critical - theta / ((1 - v) * (1 + v));
                   });
    return true;
  }

  bool potential(std::size_t size, ConstColumns u, double* values) const override {
    in_batches(size, [&](std::size_t first, std::size_t count) {
      const double half_theta = theta_ / 2;
      const double half_critical = critical_ / 2;
      const double* from = u[0] + first;
      Batch plus{};
      Batch minus{};
      for (std::size_t i = 0; i < count; ++i) {
        plus[i] = 1 + from[i];
        minus[i] = 1 - from[i];
      }
      simd::log(count, plus.data(), plus.data());
      simd::log(count, minus.data(), minus.data());
      for (std::size_t i = 0; i < count; ++i) {
        const double entropy = (1 + from[i]) * plus[i] + (1 - from[i]) * minus[i];
        values[first + i] = half_theta * entropy - half_critical * from[i] * from[i];
      }
    });
    return true;
  }

  Interval bounds_for(Interval /*data*/) const override {
    if (theta_ >= critical_) return {0, 0};
    const auto is_kept = [&](double u) {
      return profile_at(*this, u) <= 0 && profile_at(*this, -u) >= 0;
    };
    const double root = bisect({1, 0}, is_kept).holds;
    return {-root, root};
  }

  Slopes slopes(Interval bounds) const override {
    return slopes_falling_outwards(
        bounds, [&](double u) { return critical_ - theta_ / ((1 - u) * (1 + u)); });
  }

 private:
  double theta_;
  double critical_;
};

IFRK_REGISTER(FloryHuggins, "flory huggins",
              "(theta/2) ln((1 - u)/(1 + u)) + critical theta u, of a logarithmic free energy");

}  // namespace
}  // namespace ifrk
