#include <algorithm>
#include <cmath>

#include "formula/elementary.h"
#include "formula/search.h"
#include "ifrk/reaction/reaction.h"
#include "reaction/analysis/bisection.h"
#include "reaction/analysis/profile.h"
#include "reaction/term/batches.h"
#include "text/text.h"

namespace ifrk {
namespace {

constexpr double gas_constant = 8.31446261815324;
constexpr double root_two = 1.4142135623730951;

/// Peng and Robinson's equation of state (1976), in the packing fraction x = b n.
struct Fluid {
  /// R T, the covolume b, and the attraction a / b.
  double thermal = 0;
  double covolume = 0;
  double attraction = 0;

  static double denominator(double x) { return 1 + x * (2 - x); }
  /// The arguments of the two logarithms in the free energy.
  double free_density(double x) const { return x / (covolume * (1 - x)); }
  static double cohesion(double x) { return (1 + (1 - root_two) * x) / (1 + (1 + root_two) * x); }

  /// The free energy of a mole, F / n, from those logarithms.
  double molar_energy(double log_density, double log_cohesion) const {
    return thermal * (log_density - 1) + attraction / (2 * root_two) * log_cohesion;
  }
  /// p / n. The chemical potential F' is this plus the molar energy.
  double molar_work(double x) const { return thermal / (1 - x) - attraction * x / denominator(x); }
  double chemical_potential(double x) const {
    return molar_energy(std::log(free_density(x)), std::log(cohesion(x))) + molar_work(x);
  }
  /// F''(n)
  double stiffness(double x) const {
    return covolume * (thermal / (x * (1 - x) * (1 - x)) -
                       2 * attraction * (1 + x) / (denominator(x) * denominator(x)));
  }

  Interval stiffness(Interval x) const {
    const Interval gap = intervals::power(point(1) - x, point(2)).range;
    const Interval crowding = intervals::power(point(2) - gap, point(2)).range;
    return point(covolume) *
           (intervals::quotient(point(thermal), x * gap).range -
            intervals::quotient(point(2 * attraction) * (point(1) + x), crowding).range);
  }
};

Fluid read_fluid(const Parameters& parameters) {
  constexpr Interval positive{1e-6, 1e12};
  const double temperature = parameters.number("Temperature", 330, positive, "In K.");
  const double critical = parameters.number("Critical temperature", 425.18, positive,
                                            "In K. The defaults describe n-butane.");
  const double pressure = parameters.number("Critical pressure", 3.797e6, positive, "In Pa.");
  const double acentric = parameters.number("Acentric factor", 0.199, {-0.5, 2}, "Pitzer's omega.");
  const double k = 0.37464 + 1.54226 * acentric - 0.26992 * acentric * acentric;
  const double alpha = std::pow(1 + k * (1 - std::sqrt(temperature / critical)), 2);
  return {gas_constant * temperature, 0.07780 * gas_constant * critical / pressure,
          0.45724 / 0.07780 * gas_constant * critical * alpha};
}

/// The packing fraction at the critical point, which is unstable whenever any is.
constexpr double critical_packing = 0.2530765865415995;

/// f = m - F'(n) for the molar density n, with m the chemical potential at coexistence.
class PengRobinson : public Reaction {
 public:
  explicit PengRobinson(Parameters& parameters) : fluid_(read_fluid(parameters)) {
    if (fluid_.stiffness(critical_packing) >= 0) {
      parameters.fail("Temperature", "the fluid has one phase only at this temperature.",
                      "Give one below the critical temperature, both in K.");
    }
    find_coexistence();
    if (phases_.lower < 1e-200) {
      parameters.fail("Temperature", "the gas is too thin to represent at this temperature.",
                      "Give a higher one, in K.");
    }
  }

  Interval domain() const override { return {0, 1 / fluid_.covolume}; }
  Interval bounds_for(Interval /*data*/) const override { return phases_; }

  void evaluate(const Patch& patch, ConstColumns u, Columns f) const override {
    from_molar_energy(patch.size, u[0], f[0], [this](double n, double energy) {
      return coexistence_ - energy - fluid_.molar_work(fluid_.covolume * n);
    });
  }

  bool jacobian(const Patch& patch, ConstColumns u, Columns entries) const override {
    std::transform(u[0], u[0] + patch.size, entries[0],
                   [this](double n) { return -fluid_.stiffness(fluid_.covolume * n); });
    return true;
  }

  /// F - m n, whose two wells are equally deep.
  bool potential(std::size_t size, ConstColumns u, double* values) const override {
    from_molar_energy(size, u[0], values,
                      [this](double n, double energy) { return n * (energy - coexistence_); });
    return true;
  }

  Slopes slopes(Interval bounds) const override {
    const auto side = [&](double sign) {
      const Quantity slope = [&](Span<const Interval> n, Span<const Interval> /*ranges*/) {
        return point(-sign) * fluid_.stiffness(point(fluid_.covolume) * n[0]);
      };
      NodeSets nodes;
      return maximise(slope, {bounds}, {0}, nodes, {{}, sign < 0 ? 1e-13 : 1e-6, 20000}).bound;
    };
    return {{-side(-1), side(1)}, false};
  }

 private:
  /// Maxwell's construction: the chemical potential at which gas and liquid have one pressure.
  void find_coexistence() {
    const auto stable = [&](double x) { return fluid_.stiffness(x) > 0; };
    const double densest_gas = bisect({0, critical_packing}, stable).holds;
    const double thinnest_liquid = bisect({1, critical_packing}, stable).holds;
    const auto packings = [&](double potential) {
      const auto below = [&](double x) { return fluid_.chemical_potential(x) < potential; };
      return Interval{bisect({0, densest_gas}, below).holds,
                      bisect({thinnest_liquid, 1}, below).fails};
    };
    const auto gas_prevails = [&](double potential) {
      const auto [gas, liquid] = packings(potential);
      return gas * fluid_.molar_work(gas) > liquid * fluid_.molar_work(liquid);
    };
    coexistence_ =
        bisect({fluid_.chemical_potential(thinnest_liquid), fluid_.chemical_potential(densest_gas)},
               gas_prevails)
            .holds;
    // From f itself, so that its rounding cannot point out of the bounds.
    const double packed = 1 / fluid_.covolume;
    phases_ = {
        bisect({0, densest_gas * packed}, [&](double n) { return profile_at(*this, n) >= 0; })
            .holds,
        bisect({packed, thinnest_liquid * packed}, [&](double n) {
          return profile_at(*this, n) <= 0;
        }).holds};
  }

  /// out = finish(n, F / n)
  template <class Finish>
  void from_molar_energy(std::size_t size, const double* n, double* out,
                         const Finish& finish) const {
    in_batches(size, [&](std::size_t first, std::size_t count) {
      Batch density{};
      Batch cohesion{};
      for (std::size_t i = 0; i < count; ++i) {
        density[i] = fluid_.free_density(fluid_.covolume * n[first + i]);
        cohesion[i] = Fluid::cohesion(fluid_.covolume * n[first + i]);
      }
      simd::log(count, density.data(), density.data());
      simd::log(count, cohesion.data(), cohesion.data());
      for (std::size_t i = 0; i < count; ++i) {
        out[first + i] = finish(n[first + i], fluid_.molar_energy(density[i], cohesion[i]));
      }
    });
  }

  Fluid fluid_;
  double coexistence_ = 0;
  Interval phases_;
};

IFRK_REGISTER(PengRobinson, "peng robinson",
              "the molar density of a Peng-Robinson fluid, between its gas and its liquid");

}  // namespace
}  // namespace ifrk
