#pragma once

#include <vector>

#include "scheme/method/method.h"

namespace ifrk {

/// One step as a program: passes over the nodes, with exponential actions between them. It names
/// its fields by number and sets each once. Field 0 is the state at the start of the step.
struct StepPlan {
  using Value = std::size_t;

  struct Summand {
    Value value;
    double factor = 1;
    bool times_step = false;
  };

  struct Operation {
    enum class Kind {
      sum,
      /// A sum that is a state, and so must keep the bounds and the fixed values.
      stage,
      /// f of the only summand.
      reaction
    };
    Kind kind;
    Value result;
    std::vector<Summand> summands;
    /// The time of a stage or a reaction.
    double abscissa = 0;
  };

  /// to = phi(fraction * step * (L - shift)) from
  struct Carry {
    double fraction;
    unsigned phi;
    double shift;
    std::vector<Value> from;
    std::vector<Value> to;
  };

  struct Phase {
    std::vector<Operation> operations;
    std::vector<Carry> carries;
  };

  std::vector<Phase> phases;
  std::size_t values = 1;
  Value result = 0;
};

/// The k of exponential time differencing; zero for any other scheme.
double stabiliser_of(const Method& method, double omega_plus);
/// The share of its motion that a slow mode does in a step of that kind, for z = k tau.
double share_of_motion(unsigned order, double z);

/// The plan of a method. `stabiliser` is the k of exponential time differencing. If f
/// `needs_whole_state`, each reaction starts a phase.
StepPlan plan_step(const Method& method, double stabiliser, bool needs_whole_state = false);
/// The exact step for f = 0.
StepPlan plan_linear_step();

/// The price of a step, where one vector carried across the whole step costs 1.
double cost_of(const StepPlan& plan);

}  // namespace ifrk
