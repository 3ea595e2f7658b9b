#include <algorithm>

#include "ifrk/reaction/reaction.h"
#include "reaction/analysis/profile.h"

namespace ifrk {
namespace {

/// The Allen-Cahn term of the double well (u^2 - 1)^2 / 4.
class Cubic : public ScalarReaction<Cubic> {
 public:
  static double value(double u) { return u - u * u * u; }
  Interval bounds() const override { return {-1, 1}; }
  Slopes slopes(Interval bounds) const override { return cubic_slopes(bounds); }

  bool jacobian(const Patch& patch, ConstColumns u, Columns entries) const override {
    std::transform(u[0], u[0] + patch.size, entries[0], [](double v) { return 1 - 3 * v * v; });
    return true;
  }

  bool potential(std::size_t size, ConstColumns u, double* values) const override {
    const double* from = u[0];
    for (std::size_t i = 0; i < size; ++i) {
      const double excess = from[i] * from[i] - 1;
      values[i] = excess * excess / 4;
    }
    return true;
  }
};

IFRK_REGISTER(Cubic, "cubic", "u - u^3, of the Allen-Cahn equation");

}  // namespace
}  // namespace ifrk
