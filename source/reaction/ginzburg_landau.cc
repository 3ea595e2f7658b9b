#include "ifrk/reaction/reaction.h"
#include "reaction/analysis/profile.h"
#include "reaction/term/batches.h"
#include "text/limits.h"

namespace ifrk {
namespace {

/// f = (1 - |u|^2) u. An Euler step keeps the direction of u and changes its length as the cubic
/// does, so a ball is kept whenever the cubic keeps its diameter.
class GinzburgLandau : public Reaction {
 public:
  explicit GinzburgLandau(Parameters& parameters)
      : components_(parameters.integer("Components", 2, {1, limits::components},
                                       "The length of the vector u.")) {}

  unsigned components() const override { return components_; }
  Interval bounds_for(Interval /*data*/) const override { return {-1, 1}; }
  Slopes slopes(Interval bounds) const override { return cubic_slopes(bounds); }

  void evaluate(const Patch& patch, ConstColumns u, Columns f) const override {
    in_batches(patch.size, [&](std::size_t first, std::size_t count) {
      const Batch factors = deficits(u, first, count);
      for (unsigned c = 0; c < components_; ++c) {
        const double* from = u[c] + first;
        double* to = f[c] + first;
        for (std::size_t i = 0; i < count; ++i) to[i] = factors[i] * from[i];
      }
    });
  }

  bool potential(std::size_t size, ConstColumns u, double* values) const override {
    in_batches(size, [&](std::size_t first, std::size_t count) {
      const Batch deficit = deficits(u, first, count);
      for (std::size_t i = 0; i < count; ++i) values[first + i] = deficit[i] * deficit[i] / 4;
    });
    return true;
  }

 private:
  /// 1 - |u|^2
  static Batch deficits(ConstColumns u, std::size_t first, std::size_t count) {
    Batch result;
    result.fill(1);
    for (const double* component : u) {
      const double* from = component + first;
      for (std::size_t i = 0; i < count; ++i) result[i] -= from[i] * from[i];
    }
    return result;
  }

  unsigned components_;
};

IFRK_REGISTER(GinzburgLandau, "ginzburg landau", "(1 - |u|^2) u for a vector u; keeps |u| <= 1");

}  // namespace
}  // namespace ifrk
