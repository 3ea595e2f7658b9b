#include "stepper/tableau/step_plan.h"

#include <algorithm>
#include <cmath>

namespace ifrk {
namespace {

using Value = StepPlan::Value;
using Sum = std::vector<StepPlan::Summand>;
using Kind = StepPlan::Operation::Kind;

class PlanWriter {
 public:
  explicit PlanWriter(bool needs_whole_state = false) : needs_whole_state_(needs_whole_state) {}

  Value sum(const Sum& summands) {
    const bool trivial = summands.size() == 1 && summands[0].factor == 1 && !summands[0].times_step;
    return trivial ? summands[0].value : add(Kind::sum, summands);
  }
  Value stage(const Sum& summands, double abscissa = 1) {
    return plan_.result = add(Kind::stage, summands, abscissa);
  }
  Value reaction(Value state, double abscissa) { return add(Kind::reaction, {{state}}, abscissa); }

  std::vector<Value> carry(const std::vector<Value>& from, double fraction, unsigned phi = 0,
                           double shift = 0) {
    std::vector<Value> to(from.size());
    for (Value& value : to) value = plan_.values++;
    plan_.phases.back().carries.push_back({fraction, phi, shift, from, to});
    return to;
  }

  StepPlan finish() { return std::move(plan_); }

 private:
  Value add(Kind kind, const Sum& summands, double abscissa = 0) {
    const bool waits =
        kind == Kind::reaction && needs_whole_state_ && !plan_.phases.back().operations.empty();
    if (waits || !plan_.phases.back().carries.empty()) plan_.phases.emplace_back();
    plan_.phases.back().operations.push_back({kind, plan_.values, summands, abscissa});
    return plan_.values++;
  }

  bool needs_whole_state_;
  StepPlan plan_{{{}}};
};

/// Takes the sums of the stages still to come across a gap between abscissas. It carries the
/// fields that they are made of or the sums themselves, whichever are fewer.
void cross_gap(PlanWriter& plan, Span<Sum> pending, double gap) {
  std::vector<Value> known;
  for (const Sum& sum : pending) {
    for (const StepPlan::Summand& summand : sum) known.push_back(summand.value);
  }
  std::sort(known.begin(), known.end());
  known.erase(std::unique(known.begin(), known.end()), known.end());
  if (pending.size() < known.size()) {
    known.clear();
    for (Sum& sum : pending) {
      const Value total = plan.sum(sum);
      sum = {{total}};
      if (std::find(known.begin(), known.end(), total) == known.end()) known.push_back(total);
    }
  }
  const std::vector<Value> carried = plan.carry(known, gap);
  for (Sum& sum : pending) {
    for (StepPlan::Summand& summand : sum) {
      summand.value = carried[std::find(known.begin(), known.end(), summand.value) - known.begin()];
    }
  }
}

/// u_i = E(c_i) u_0 + tau sum_j K_ij E(c_i - c_j) f(u_j), marching from abscissa to abscissa.
StepPlan plan_integrating_factor(const Method& method, PlanWriter plan) {
  const std::size_t stages = method.tableau.size();
  std::vector<Sum> sums(stages, Sum{{0}});
  Value state = 0;
  for (std::size_t j = 0; j < stages; ++j) {
    const Value f = plan.reaction(state, method.abscissas[j]);
    for (std::size_t i = j; i < stages; ++i) {
      if (method.tableau[i][j] != 0) sums[i].push_back({f, method.tableau[i][j], true});
    }
    const double gap = method.abscissas[j + 1] - method.abscissas[j];
    if (gap != 0) cross_gap(plan, {&sums[j], stages - j}, gap);
    state = plan.stage(sums[j], method.abscissas[j + 1]);
  }
  return plan.finish();
}

/// With A = L - k and N(u) = k u + f(u): v = exp(tau A) u + tau phi_1(tau A) N(u), and at second
/// order v + tau phi_2(tau A) (N(v) - N(u)).
StepPlan plan_time_differencing(unsigned order, double k, PlanWriter plan) {
  const Value first = plan.sum({{0, k}, {plan.reaction(0, 0)}});
  const Value decayed = plan.carry({0}, 1, 0, k)[0];
  const Value forced = plan.carry({first}, 1, 1, k)[0];
  const Value v = plan.stage({{decayed}, {forced, 1, true}});
  if (order > 1) {
    const Value change = plan.sum({{v, k}, {plan.reaction(v, 1)}, {first, -1}});
    const Value correction = plan.carry({change}, 1, 2, k)[0];
    plan.stage({{v}, {correction, 1, true}});
  }
  return plan.finish();
}

}  // namespace

double stabiliser_of(const Method& method, double omega_plus) {
  return method.family == Family::time_differencing && omega_plus > 0 ? 1 / omega_plus : 0;
}

double share_of_motion(unsigned order, double z) {
  const double phi = z > 0 ? -std::expm1(-z) / z : 1;
  return order > 1 ? phi * (2 - phi) : phi;
}

StepPlan plan_step(const Method& method, double stabiliser, bool needs_whole_state) {
  return method.family == Family::time_differencing
             ? plan_time_differencing(method.order, stabiliser, PlanWriter(needs_whole_state))
             : plan_integrating_factor(method, PlanWriter(needs_whole_state));
}

StepPlan plan_linear_step() {
  PlanWriter plan;
  plan.stage({{plan.carry({0}, 1)[0]}});
  return plan.finish();
}

// The terms of a polynomial action grow like the square root of its time.
double cost_of(const StepPlan& plan) {
  double cost = 0;
  for (const StepPlan::Phase& phase : plan.phases) {
    for (const StepPlan::Carry& carry : phase.carries)
      cost += carry.from.size() * std::sqrt(std::abs(carry.fraction));
  }
  return cost;
}

}  // namespace ifrk
