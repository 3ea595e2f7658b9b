#include "reaction/term/choose_reaction.h"

#include <algorithm>

#include "algebra/vector_operations.h"
#include "formula/intervals.h"
#include "plugin/catalogue.h"
#include "reaction/term/no_reaction.h"

namespace ifrk {
namespace {

/// A reaction times a rate of either sign.
class ScaledReaction : public Reaction {
 public:
  ScaledReaction(std::unique_ptr<Reaction> unit, double rate)
      : unit_(std::move(unit)), rate_(rate) {}

  bool vanishes() const { return rate_ == 0 || ifrk::vanishes(*unit_); }

  unsigned components() const override { return unit_->components(); }
  bool autonomous() const override { return unit_->autonomous(); }
  Interval domain() const override { return unit_->domain(); }
  Interval bounds_for(Interval data) const override { return unit_->bounds_for(data); }
  void norm(std::size_t size, ConstColumns u, double* norms) const override {
    unit_->norm(size, u, norms);
  }

  void evaluate(const Patch& patch, ConstColumns u, Columns f) const override {
    unit_->evaluate(patch, u, f);
    for (double* component : f) scale(patch.size, component);
  }

  bool potential(std::size_t size, ConstColumns u, double* values) const override {
    if (!unit_->potential(size, u, values)) return false;
    scale(size, values);
    return true;
  }

  Slopes slopes(Interval bounds) const override {
    if (rate_ == 0) return {{0, 0}, false};
    Slopes scaled = unit_->slopes(bounds);
    scaled.range = {rate_ * scaled.range.lower, rate_ * scaled.range.upper};
    if (rate_ < 0) std::swap(scaled.range.lower, scaled.range.upper);
    return scaled;
  }

  std::optional<ReactionEnclosure> enclosure(unsigned component,
                                             const ReactionBox& box) const override {
    const std::optional<ReactionEnclosure> unit = unit_->enclosure(component, box);
    if (!unit) return std::nullopt;
    return ReactionEnclosure{point(rate_) * unit->value, point(rate_) * unit->slope};
  }

  bool jacobian(const Patch& patch, ConstColumns u, Columns entries) const override {
    if (!unit_->jacobian(patch, u, entries)) return false;
    for (double* entry : entries) scale(patch.size, entry);
    return true;
  }

 private:
  void scale(std::size_t size, double* values) const {
    simd::combine(size, {&rate_, 1}, {&values, 1}, values);
  }

  std::unique_ptr<Reaction> unit_;
  double rate_;
};

}  // namespace

ReactionChoice::ReactionChoice(const Parameters& root)
    : name(choose_plugin(Reaction::kind, root, "Reaction/Model", "cubic", "The pointwise term f.")),
      rate(root.number("Reaction/Rate", 1, {}, "Multiplies f.")) {
  std::unique_ptr<Reaction> unit = create<Reaction>(name, root);
  typed = dynamic_cast<const TypedReaction*>(unit.get());
  reaction = rate == 1 ? std::move(unit) : std::make_unique<ScaledReaction>(std::move(unit), rate);
}

bool vanishes(const Reaction& reaction) {
  const auto* scaled = dynamic_cast<const ScaledReaction*>(&reaction);
  return scaled != nullptr ? scaled->vanishes()
                           : dynamic_cast<const NoReaction*>(&reaction) != nullptr;
}

}  // namespace ifrk
