#include <algorithm>

#include "ifrk/reaction/reaction.h"

namespace ifrk {
namespace {

/// Logistic growth. The state u = 1 invades the unstable state u = 0.
class FisherKpp : public ScalarReaction<FisherKpp> {
 public:
  static double value(double u) { return u * (1 - u); }
  Interval bounds() const override { return {0, 1}; }
  Slopes slopes(Interval bounds) const override {
    return {{1 - 2 * bounds.upper, 1 - 2 * bounds.lower}, false};
  }

  bool jacobian(const Patch& patch, ConstColumns u, Columns entries) const override {
    std::transform(u[0], u[0] + patch.size, entries[0], [](double v) { return 1 - 2 * v; });
    return true;
  }

  bool potential(std::size_t size, ConstColumns u, double* values) const override {
    const double* from = u[0];
    for (std::size_t i = 0; i < size; ++i)
      values[i] = from[i] * from[i] * (from[i] * (1.0 / 3) - 0.5);
    return true;
  }
};

IFRK_REGISTER(FisherKpp, "fisher kpp", "u (1 - u), logistic growth");

}  // namespace
}  // namespace ifrk
