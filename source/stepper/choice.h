#pragma once

#include <memory>

#include "stepper/stepper.h"

namespace ifrk {

/// A scheme, and what to tell the user about it.
struct Decision {
  Method method;
  /// For the certificate: why `auto` took it.
  std::string note{};
  std::string warning{};
};

/// The one place that decides which scheme steps a system, and that knows the steppers by name.
class Choice {
 public:
  /// All outlive it. u is the state from which the run starts.
  Choice(const System& system, const PointwiseTerm& term, const IntegratorSettings& settings,
         const ProblemCheck& problem, Block& u);

  /// The scheme that Time/Scheme names. For `auto` it is the cheapest certified integrating factor,
  /// unless there is none or it loses order.
  Decision first() const;

  /// Is told of each step. Returns another scheme, if the run should go on with that.
  std::optional<Decision> after(const Attempt& attempt, const Statistics& last);

  /// When `auto` went over to adams; zero if it has not.
  double memory() const { return change_time_; }
  std::optional<Decision> restore(double memory);

  /// The stepper for a scheme, whose certificate is in the context.
  std::unique_ptr<Stepper> make_stepper(const Method& method, const StepperContext& context);

 private:
  bool may_take_adams() const;
  Decision adams_because(const std::string& reason) const;
  Decision change_to_adams(double time);

  const System& system_;
  const IntegratorSettings& settings_;
  const ProblemCheck& problem_;
  /// Why integrating factors lose order here; empty if they do not.
  std::string order_loss_;
  /// Of the scheme at work.
  Method method_;
  double longest_step_ = infinity;
  double change_time_ = 0;
};

}  // namespace ifrk
