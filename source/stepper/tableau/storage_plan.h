#pragma once

#include "stepper/tableau/step_plan.h"

namespace ifrk {

/// Where each field of a StepPlan lives. One that is used only in the pass that makes it never
/// leaves the cache; the others share as few whole fields as their lifetimes allow.
struct StoragePlan {
  explicit StoragePlan(const StepPlan& plan);

  struct Home {
    enum class Kind { input, output, field, scratch } kind = Kind::input;
    std::size_t index = 0;
  };

  std::vector<Home> homes;
  std::size_t fields = 0;
  std::size_t scratches = 0;
};

}  // namespace ifrk
