#include "ifrk/stepper/integrator.h"

#include <cmath>

#include "reaction/term/choose_reaction.h"
#include "stepper/choices.h"
#include "stepper/initial_data.h"
#include "stepper/observer.h"
#include "stepper/step_control.h"
#include "stepper/stepper.h"
#include "text/text.h"

namespace ifrk {
namespace {

using Failure = StepOutcome::Failure;

/// Times that differ by this share of a step, or by their own rounding, are the same.
double time_slack(double step, double time) {
  return 1e-12 * step + 8 * std::numeric_limits<double>::epsilon() * std::abs(time);
}

[[noreturn]] void report_failure(const StepOutcome& outcome, double time, bool certified) {
  const std::string where =
      concat(" at ", describe(outcome.position), " in the step from t = ", time);
  if (outcome.failure == Failure::bound_lost) {
    throw RunError(
        concat("The bound was lost by ", outcome.excess, where,
               "; the actions' errors explain at most ", outcome.allowance, "."),
        "If f' was sampled, f may change sharply between the samples: take a smaller step.");
  }
  throw RunError("The solution or f is not finite" + where + ".",
                 certified
                     ? "Check that f is defined everywhere within the bounds."
                     : "This run is not certified. `ifrk check` says why, and what to change.");
}

Statistics row_after(const Statistics& before, const StepOutcome& outcome, double size,
                     double time) {
  Statistics row = before;
  ++row.step;
  row.time = time;
  row.step_size = size;
  row.matvecs += outcome.matvecs;
  row.trimmed += outcome.trimmed;
  row.largest_trim = std::max(row.largest_trim, outcome.largest_trim);
  return row;
}

}  // namespace

class Evolution {
 public:
  Evolution(std::shared_ptr<const LinearOperator> linear, std::shared_ptr<const Reaction> f,
            const Field& initial, const Parameters& root)
      : op(std::move(linear)),
        reaction(std::move(f)),
        settings(root),
        u(checked_initial_data(*op, *reaction, initial, root)),
        observer_(*op, *reaction) {
    observer_.measure(u, nullptr, progress.last);
    const ProblemCheck problem =
        check_problem(op->name(), op->facts(), *reaction, {progress.last.min, progress.last.max},
                      settings.bounds, root);
    const double horizon = error_horizon(problem.certificate, settings);
    const bool off_root = has_fixed_value_off_root(*op, *reaction, u, horizon);
    const Method method = choose_method(settings, problem, off_root, root);
    certificate = certify(
        problem, method,
        settings.rule == StepRule::fixed ? std::optional(settings.step) : std::nullopt, root);
    if (off_root && !method.etd) {
      warnings.push_back(concat(root.place("Time/Scheme"),
                                ": f is not zero at a fixed value, where ", method.name,
                                " loses order and shifts steady states; etdrk2 does neither."));
    }
    exponential.name = settings.exponential;
    if (!may_run()) return;
    choose_steps(method, horizon, root);
    prepare_stepper(method, problem.unstable_bound, root);
  }

  bool may_run() const { return certificate.certified || !settings.require_certificate; }

  Span<const Statistics> step_towards(double time) {
    if (!(time > progress.last.time)) return {};
    return control_ ? controlled_steps(time) : fixed_step(time);
  }

  std::shared_ptr<const LinearOperator> op;
  std::shared_ptr<const Reaction> reaction;
  IntegratorSettings settings;
  Block u;
  Progress progress;
  Certificate certificate;
  ExponentialChoice exponential;
  std::vector<std::string> warnings;

 private:
  void choose_steps(const Method& method, double horizon, const Parameters& root) {
    const bool has_limit = certificate.step_limit > 0;
    if (settings.rule == StepRule::limit && !has_limit) {
      root.fail("Time/Step", method.name + " has no certified step here.",
                "Give auto or a number.");
    }
    step_ = settings.rule == StepRule::fixed ? settings.step
            : has_limit                      ? certificate.step_limit
                                             : infinity;
    if (settings.end / step_ > limits::steps) {
      root.fail(settings.rule == StepRule::fixed ? "Time/Step" : "Time/End",
                concat("the run needs ", settings.end / step_, " steps, and the limit is ",
                       limits::steps, "."),
                "Take a larger step, if need be with Scheme = etdrk2, or end sooner.");
    }
    if (vanishes(*reaction)) return;  // Every step is exact.
    if (settings.rule == StepRule::error_controlled) {
      control_.emplace(settings.tolerance, horizon, method.order, step_);
    } else if (step_ == infinity) {
      warnings.push_back(concat(root.place("Time/Step"), ": ", method.name,
                                " has no step limit, so each output interval is one step."));
    }
  }

  void prepare_stepper(const Method& method, bool unstable_bound, const Parameters& root) {
    const double stabiliser = certificate.omega_plus > 0 ? 1 / certificate.omega_plus : 0;
    StepPlan plan = vanishes(*reaction) ? plan_linear_step() : plan_step(method, stabiliser);
    const double step = control_ ? control_->first_step() : step_ < infinity ? step_ : settings.end;
    const StepPlan::Carry& carry = plan.phases.front().carries.back();
    exponential = choose_exponential(settings, *op, {carry.fraction * step, carry.phi, carry.shift},
                                     unstable_bound, root);
    if (unstable_bound && !exponential.local) {
      warnings.push_back(concat(
          root.place("Exponential/Model"), ": ", exponential.name,
          " puts rounding errors on every node, and they grow where u rests on an unstable root."));
    }
    stepper_.emplace(*op, *reaction, *exponential.exponential, std::move(plan));
    next_ = op->make_block(u.width());
    if (control_) middle_ = op->make_block(u.width()), coarse_ = op->make_block(u.width());
    if (op->power()) measure(u, progress.last);
  }

  void measure(Block& field, Statistics& row) {
    observer_.measure(field, exponential.exponential.get(), row);
  }

  StepOutcome take_step(double time, double size, Block& from, Block& to) {
    return stepper_->step(time, size, from, to, certificate.certified ? &certificate : nullptr);
  }

  Span<const Statistics> fixed_step(double target) {
    const Statistics& last = progress.last;
    const double next = progress.anchor_time + (last.step + 1 - progress.anchor_step) * step_;
    const double slack = step_ < infinity ? time_slack(step_, target) : 0;
    const bool shortened = next > target + slack;
    const double size = shortened ? target - last.time : step_;
    const StepOutcome outcome = take_step(last.time, size, u, next_);
    if (outcome.failure != Failure::none) report_failure(outcome, last.time, certificate.certified);
    rows_[0] = row_after(last, outcome, size, next < target - slack ? next : target);
    measure(next_, rows_[0]);
    std::swap(u, next_);
    progress.last = rows_[0];
    if (shortened) progress.anchor_time = target, progress.anchor_step = progress.last.step;
    return {rows_.data(), 1};
  }

  /// Two certified steps, checked against one of twice their size that is then thrown away.
  Span<const Statistics> controlled_steps(double target) {
    Statistics last = progress.last;
    double proposal = progress.proposed_step > 0 ? progress.proposed_step : control_->first_step();
    for (;;) {
      const bool lands = last.time + 2 * proposal >= target - time_slack(proposal, target);
      const double size = lands ? std::min(proposal, (target - last.time) / 2) : proposal;
      const Attempt attempt = try_pair(last, size, lands ? target : last.time + 2 * size);
      if (attempt.error_ratio <= 1) {
        // A step that was cut short to land says little about the one that was meant.
        progress.proposed_step =
            size < proposal ? proposal : control_->next_step(size, attempt.error_ratio);
        measure(middle_, rows_[0]);
        std::swap(u, next_);
        progress.last = rows_[1];
        return rows_;
      }
      last.matvecs += attempt.matvecs;
      proposal = control_->next_step(size, attempt.error_ratio);
      if (proposal <= std::max(time_slack(0, last.time), 1e-30 * target)) {
        if (attempt.outcome.failure != Failure::none)
          report_failure(attempt.outcome, last.time, certificate.certified);
        throw RunError(
            concat("The step has shrunk to nothing at t = ", last.time, "."),
            "The solution may blow up there. If not, raise Time/Tolerance or give a fixed step.");
      }
    }
  }

  struct Attempt {
    StepOutcome outcome;
    std::uint64_t matvecs = 0;
    double error_ratio = infinity;
  };

  /// Leaves the two steps in middle_ and next_, and their rows, the first unmeasured, in rows_.
  Attempt try_pair(const Statistics& last, double size, double end) {
    Attempt attempt;
    const auto fails = [&](const StepOutcome& outcome, bool certified) {
      attempt.outcome = outcome;
      attempt.matvecs += outcome.matvecs;
      if (certified && outcome.failure != Failure::none) report_failure(outcome, last.time, true);
      return outcome.failure != Failure::none;
    };
    if (fails(stepper_->step(last.time, 2 * size, u, coarse_, nullptr), false)) return attempt;
    if (fails(take_step(last.time, size, u, middle_), certificate.certified)) return attempt;
    rows_[0] = row_after(last, attempt.outcome, size, last.time + size);
    rows_[0].matvecs = last.matvecs + attempt.matvecs;
    if (fails(take_step(rows_[0].time, size, middle_, next_), certificate.certified))
      return attempt;
    rows_[1] = row_after(rows_[0], attempt.outcome, size, end);
    measure(next_, rows_[1]);

    const Interval range =
        certificate.certified ? certificate.bounds : Interval{rows_[1].min, rows_[1].max};
    const double scale = std::max(
        {std::abs(range.lower), std::abs(range.upper), std::abs(last.min), std::abs(last.max)});
    const double noise =
        scale * (settings.action_tolerance + 1e-15 * (1 + size * op->facts().norm));
    attempt.error_ratio =
        control_->error_ratio(size, observer_.distance(coarse_, next_), scale, noise);
    return attempt;
  }

  Observer observer_;
  /// The fixed step, or under error control the largest.
  double step_ = 0;
  std::optional<StepControl> control_;
  std::optional<Stepper> stepper_;
  Block next_;
  Block middle_;
  Block coarse_;
  std::array<Statistics, 2> rows_;
};

Integrator::Integrator(std::shared_ptr<const LinearOperator> op,
                       std::shared_ptr<const Reaction> reaction, const Field& initial,
                       const Parameters& parameters)
    : evolution_(
          std::make_unique<Evolution>(std::move(op), std::move(reaction), initial, parameters)) {}

Integrator::Integrator(Integrator&&) noexcept = default;
Integrator& Integrator::operator=(Integrator&&) noexcept = default;
Integrator::~Integrator() = default;

const Certificate& Integrator::certificate() const { return evolution_->certificate; }
const std::string& Integrator::exponential() const { return evolution_->exponential.name; }
const std::vector<std::string>& Integrator::warnings() const { return evolution_->warnings; }
const Progress& Integrator::progress() const { return evolution_->progress; }
Field Integrator::field() const { return evolution_->op->to_field(evolution_->u.columns()); }

void Integrator::require_certificate() const {
  if (!evolution_->may_run()) throw Refusal(join(certificate().reasons, "\n"));
}

Span<const Statistics> Integrator::step_towards(double time) {
  require_certificate();
  return evolution_->step_towards(time);
}

void Integrator::advance_to(double time) {
  while (progress().last.time < time) step_towards(time);
}

void Integrator::restore(const Progress& progress, const Field& field) {
  Evolution& run = *evolution_;
  run.u = checked_initial_data(*run.op, *run.reaction, field, {});
  run.progress = progress;
}

}  // namespace ifrk
