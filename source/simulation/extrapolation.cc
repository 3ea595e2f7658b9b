// Richardson's extrapolation. If a value is v + C h^p, and h is halved from mesh to mesh, the
// differences d between the meshes fall by 2^p, and all that are still to come add up to
// d / (2^p - 1). That sum leads to the limit. The bar is the same sum at a cautious order, times a
// factor of safety, as in Roache's grid convergence index. It is an estimate, and no proof.
#include "simulation/extrapolation.h"

#include <algorithm>

namespace ifrk {
namespace {

/// Noise of this share of the differences moves an order by up to 0.3, and usually by far less.
constexpr double tolerated_noise = 0.1;
/// Of the operators. Values that converge faster do so by a cancellation that need not last.
constexpr double formal_order = 2;
/// Below this, the sum depends too much on the order.
constexpr double least_order = 0.25;
/// Two successive orders agree if they are this close, as far as they lie below the formal one.
constexpr double tolerated_drift = 0.3;
constexpr double safety = 1.25;
/// Where no second order checks the first, or none shows at all.
constexpr double wide_safety = 3;

/// A single order may be chance. It counts only in this range.
constexpr double least_single_order = 0.5;
constexpr double greatest_single_order = 2.5;

/// A bar rests on the differences that lead to this mesh and to the later ones: up to three.
std::size_t first_judged(const std::vector<MeshValue>& values) {
  return values.size() > 3 ? values.size() - 3 : 1;
}

double remainder_at(double order, double difference) { return difference / (std::exp2(order) - 1); }

double observed_order(const MeshValue& a, const MeshValue& b, const MeshValue& c) {
  const double ratio = (b.value - a.value) / (c.value - b.value);
  return differ_clearly(a, b) && differ_clearly(b, c) && ratio > 0 ? std::log2(ratio)
                                                                   : std::nan("");
}

double relative_noise(const MeshValue& a, const MeshValue& b) {
  return (a.noise + b.noise) / std::abs(a.value - b.value);
}

/// The order that the bar assumes; NaN if the observed ones are erratic.
double cautious_order(const std::vector<MeshValue>& values, const std::vector<double>& orders) {
  const std::size_t n = values.size();
  const double last = std::min(orders[n - 1], formal_order);
  const double before = n == 3 ? last : std::min(orders[n - 2], formal_order);
  const double drift = std::abs(last - before);
  const double blur = std::log2((1 + relative_noise(values[n - 1], values[n - 2])) /
                                (1 - relative_noise(values[n - 2], values[n - 3])));
  const double order = std::min(last, before) - drift - blur;
  const bool is_regular = n == 3
                              ? last >= least_single_order && orders[n - 1] <= greatest_single_order
                              : drift <= tolerated_drift;
  return is_regular && order >= least_order ? order : std::nan("");
}

/// The last difference, or what the two before lead to at this order, if that is more. Stairs can
/// make one or two small by chance.
double cautious_difference(const std::vector<MeshValue>& values, double order) {
  double difference = 0;
  for (std::size_t k = first_judged(values); k < values.size(); ++k)
    difference =
        std::max(difference / std::exp2(order), std::abs(values[k].value - values[k - 1].value));
  return difference;
}

}  // namespace

bool differ_clearly(const MeshValue& a, const MeshValue& b) {
  return relative_noise(a, b) < tolerated_noise;
}

Extrapolation extrapolate(const std::vector<MeshValue>& values) {
  Extrapolation result;
  const std::size_t n = values.size();
  result.orders.assign(n, std::nan(""));
  for (std::size_t k = 2; k < n; ++k)
    result.orders[k] = observed_order(values[k - 2], values[k - 1], values[k]);
  const MeshValue& finest = values[n - 1];
  const MeshValue& before = values[n - 2];

  if (const double order = cautious_order(values, result.orders); !std::isnan(order)) {
    const double difference = finest.value - before.value;
    const double largest = cautious_difference(values, order) + finest.noise + before.noise;
    result.verdict = Extrapolation::Verdict::converges;
    result.limit = finest.value + remainder_at(result.orders.back(), difference);
    result.bar = (n == 3 ? wide_safety : safety) * remainder_at(order, largest) + finest.noise;
  } else if (!differ_clearly(before, finest) && !differ_clearly(values[n - 3], before)) {
    // Stairs can stand still for two refinements, so the bar takes in a fourth mesh.
    double bar = finest.noise;
    for (std::size_t k = first_judged(values); k < n; ++k)
      bar += std::abs(values[k].value - values[k - 1].value) + values[k - 1].noise;
    if (!std::isfinite(bar)) return result;
    result.verdict = Extrapolation::Verdict::settled;
    result.limit = finest.value;
    result.bar = wide_safety * bar;
  }
  return result;
}

}  // namespace ifrk
