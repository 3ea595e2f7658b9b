#include "stepper/tableau/storage_plan.h"

namespace ifrk {
namespace {

using Kind = StoragePlan::Home::Kind;

struct Lifetimes {
  explicit Lifetimes(const StepPlan& plan) : uses(plan.values), last_pass(plan.values) {
    for (std::size_t p = 0; p < plan.phases.size(); ++p) {
      for (const StepPlan::Operation& operation : plan.phases[p].operations) {
        for (const StepPlan::Summand& summand : operation.summands) use(summand.value, p);
      }
      for (const StepPlan::Carry& carry : plan.phases[p].carries) {
        for (const StepPlan::Value value : carry.from) use(value, p + 1);
      }
    }
  }
  void use(StepPlan::Value value, std::size_t pass) { ++uses[value], last_pass[value] = pass; }

  std::vector<std::size_t> uses;
  std::vector<std::size_t> last_pass;
};

}  // namespace

StoragePlan::StoragePlan(const StepPlan& plan) : homes(plan.values) {
  Lifetimes lifetimes(plan);
  std::vector<std::size_t> free_fields, free_scratches;
  const auto take = [&](Kind kind) -> Home {
    std::vector<std::size_t>& free = kind == Kind::field ? free_fields : free_scratches;
    if (free.empty()) return {kind, kind == Kind::field ? fields++ : scratches++};
    const std::size_t index = free.back();
    free.pop_back();
    return {kind, index};
  };
  const auto release = [&](StepPlan::Value value) {
    if (--lifetimes.uses[value] > 0) return;
    if (homes[value].kind == Kind::field) free_fields.push_back(homes[value].index);
    if (homes[value].kind == Kind::scratch) free_scratches.push_back(homes[value].index);
  };

  for (std::size_t p = 0; p < plan.phases.size(); ++p) {
    for (const StepPlan::Operation& operation : plan.phases[p].operations) {
      // A sum may overwrite a summand, but a reaction plug-in is promised separate arrays.
      const bool in_place = operation.kind != StepPlan::Operation::Kind::reaction;
      if (in_place) {
        for (const StepPlan::Summand& summand : operation.summands) release(summand.value);
      }
      const bool outlives_pass = lifetimes.last_pass[operation.result] > p;
      homes[operation.result] = operation.result == plan.result
                                    ? Home{Kind::output}
                                    : take(outlives_pass ? Kind::field : Kind::scratch);
      if (!in_place) release(operation.summands[0].value);
    }
    for (const StepPlan::Carry& carry : plan.phases[p].carries) {
      // Each result takes the place of its own source, if that is free, and never another's.
      for (std::size_t i = 0; i < carry.from.size(); ++i) {
        release(carry.from[i]);
        homes[carry.to[i]] = take(Kind::field);
      }
    }
  }
}

}  // namespace ifrk
