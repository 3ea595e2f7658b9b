#pragma once

#include <optional>

#include "ifrk/plugin/registry.h"
#include "ifrk/plugin/types.h"

namespace ifrk {

/// A run of nodes at one time.
struct Patch {
  std::size_t size = 0;
  /// Arrays of x, y and z; null for an autonomous reaction.
  std::array<const double*, 3> coordinates{};
  double time = 0;
};

/// The least and the greatest f' over some bounds.
struct Slopes {
  Interval range;
  /// Whether they come from samples rather than from a formula. The certificate says so.
  bool sampled = false;
};

/// A box of all that a reaction may depend on.
struct ReactionBox {
  Span<const Interval> u;
  std::array<Interval, 3> position;
  Interval time;
};

/// Intervals that hold f_k, and its difference quotients in u_k, everywhere in a box. They may be
/// too wide, if they shrink with the box.
struct ReactionEnclosure {
  Interval value;
  Interval slope;
};

/// The plug-in kind behind Reaction/Model: the pointwise term f. All calls may come from several
/// threads at once. With several components the bound is a ball: intervals are then of `norm`.
class Reaction : public Plugin {
 public:
  static constexpr const char* kind = "reaction";
  static constexpr const char* section = "Reaction";

  virtual unsigned components() const { return 1; }
  /// Whether f depends on u alone. If not, only `enclosure` can certify it.
  virtual bool autonomous() const { return true; }
  /// The open interval where f is defined.
  virtual Interval domain() const { return {}; }

  virtual void evaluate(const Patch& patch, ConstColumns u, Columns f) const = 0;
  /// The potential F, with f = -F'. Returns false if there is none.
  virtual bool potential(std::size_t /*size*/, ConstColumns /*u*/, double* /*values*/) const {
    return false;
  }
  /// The pointwise norm of several components; Euclidean by default.
  virtual void norm(std::size_t size, ConstColumns u, double* norms) const;

  /// The interval that f keeps, for data in the given range. The certificate widens it to hold
  /// the data, and checks it.
  virtual Interval bounds_for(Interval data) const = 0;
  /// By default from samples of f.
  virtual Slopes slopes(Interval bounds) const;

  /// Optional, for a proof without samples. Nothing if f is not finite somewhere in the box.
  virtual std::optional<ReactionEnclosure> enclosure(unsigned /*component*/,
                                                     const ReactionBox& /*box*/) const {
    return std::nullopt;
  }
  /// Optional: df_k/du_l into column k * components() + l. Returns false if it is not offered;
  /// `adams` then takes differences.
  virtual bool jacobian(const Patch& /*patch*/, ConstColumns /*u*/, Columns /*entries*/) const {
    return false;
  }
};

/// The short way to a reaction of one component. `Derived` supplies `value(u)` and `bounds()`.
template <class Derived>
class ScalarReaction : public Reaction {
 public:
  /// The reaction's own interval, usually between two roots.
  virtual Interval bounds() const = 0;

  Interval bounds_for(Interval /*data*/) const override { return bounds(); }
  void evaluate(const Patch& patch, ConstColumns u, Columns f) const override {
    const auto& derived = static_cast<const Derived&>(*this);
    const double* from = u[0];
    double* to = f[0];
    for (std::size_t i = 0; i < patch.size; ++i) to[i] = derived.value(from[i]);
  }
};

}  // namespace ifrk
