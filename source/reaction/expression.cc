#include <algorithm>
#include <cmath>
#include <mutex>
#include <optional>

#include "plugin/settings.h"
#include "reaction/analysis/bisection.h"
#include "reaction/analysis/potential_table.h"
#include "reaction/analysis/profile.h"
#include "reaction/term/batches.h"
#include "reaction/term/typed_reaction.h"

namespace ifrk {
namespace {

/// Points from `start` in the direction `sign`, ever further apart. They include -1, 0 and 1,
/// where a root that f only touches is most likely to be.
std::vector<double> outward_points(double start, double sign, double scale) {
  std::vector<double> points{start};
  for (double distance = 1e-6 * scale;
       distance < 1e9 * std::max(scale, 1.0) && points.size() < 1 << 19;) {
    points.push_back(start + sign * distance);
    distance *= 1.002;
  }
  for (const double round : {-1.0, 0.0, 1.0}) {
    const auto nearer = [sign](double a, double b) { return sign * a < sign * b; };
    if (nearer(start, round)) {
      points.insert(std::lower_bound(points.begin(), points.end(), round, nearer), round);
    }
  }
  return points;
}

/// The nearest root of f from `start` on, in the direction `sign`; `start` itself if there is none.
double nearest_root(const Reaction& reaction, double start, double sign, double scale) {
  const std::vector<double> points = outward_points(start, sign, scale);
  const std::vector<double> f = profile(reaction, points);
  const bool at_root = std::abs(f[0]) <= 1e-8 * std::abs(f[1] - f[0]) && sign * f[0] <= 0;
  if (at_root) return start;
  const auto same_sign = [&](double value) { return f[0] > 0 ? value > 0 : value < 0; };
  const auto i =
      static_cast<std::size_t>(std::find_if_not(f.begin(), f.end(), same_sign) - f.begin());
  if (i == 0 || i == f.size()) return start;
  // A value of zero is a root, unless f has only underflowed on its way out.
  if (f[i] == 0) return std::abs(f[i - 1]) > 1e-290 ? points[i] : start;
  const auto [before, after] = bisect({points[i - 1], points[i]},
                                      [&](double u) { return same_sign(profile_at(reaction, u)); });
  const double beyond = profile_at(reaction, after);
  // A pole, or the end of the domain of f, is no root.
  const bool small = std::abs(profile_at(reaction, before)) <= std::abs(f[i - 1]);
  if (!small || !std::isfinite(beyond)) return start;
  return sign * beyond <= 0 ? after : before;
}

std::vector<LabelledFormulas> read_formulas(const Parameters& parameters) {
  Settings& settings = Settings::of(parameters);
  std::vector<LabelledFormulas> entries = read_labelled_formulas(
      parameters, "Value", settings.species().empty() ? "u - u^3" : "0",
      "f, in u or the species, and in x, y, z and t. It may differ by region: `all: 0; wire: 1e6`.",
      settings.field_variables());
  if (entries.empty()) parameters.fail("Value", "a value is missing.", "Give one.");
  for (const LabelledFormulas& entry : entries) {
    if (entry.formulas.size() > 1)
      parameters.fail("Value", "there are several formulas for one species.",
                      "Name more under Species/Names, or label each with its region.");
  }
  return entries;
}

class ExpressionReaction : public TypedReaction {
 public:
  explicit ExpressionReaction(Parameters& parameters)
      : formulas_(read_formulas(parameters)),
        formula_(formulas_.front().formulas.front()),
        autonomous_(!(formula_.uses("x") || formula_.uses("y") || formula_.uses("z") ||
                      formula_.uses("t"))),
        uses_time_(formula_.uses("t")) {}

  const std::vector<LabelledFormulas>& formulas() const override { return formulas_; }
  bool autonomous() const override { return autonomous_; }

  void evaluate(const Patch& patch, ConstColumns u, Columns f) const override {
    Batch time;
    if (uses_time_) time.fill(patch.time);
    in_batches(patch.size, [&](std::size_t first, std::size_t count) {
      std::array<const double*, 5> variables{u[0] + first, nullptr, nullptr, nullptr, time.data()};
      for (unsigned axis = 0; axis < 3 && !autonomous_; ++axis) {
        variables[axis + 1] = patch.coordinates[axis] + first;
      }
      formula_.evaluate(count, variables, f[0] + first);
    });
  }

  bool potential(std::size_t size, ConstColumns u, double* values) const override {
    if (!autonomous_) return false;
    std::call_once(tabulated_, [this] { table_.emplace(*this); });
    table_->evaluate(size, u[0], values);
    return true;
  }

  Interval bounds_for(Interval data) const override {
    if (!autonomous_) return {};
    const double scale = magnitude(data) > 1e-100 ? magnitude(data) : 1;
    return {nearest_root(*this, data.lower, -1, scale), nearest_root(*this, data.upper, 1, scale)};
  }

 private:
  std::vector<LabelledFormulas> formulas_;
  /// The first. It serves as a Reaction only if it is alone, and the field has one column.
  Expression formula_;
  bool autonomous_;
  bool uses_time_;
  /// Made at the first call, since most commands never ask for the energy.
  mutable std::once_flag tabulated_;
  mutable std::optional<PotentialTable> table_;
};

IFRK_REGISTER(ExpressionReaction, "expression", "a formula in u, and perhaps x, y, z and t");

}  // namespace
}  // namespace ifrk
