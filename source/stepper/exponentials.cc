#include "stepper/exponentials.h"

#include <algorithm>

#include "algebra/patches.h"
#include "algebra/vector_operations.h"
#include "exponential/series/phi.h"
#include "text/text.h"

namespace ifrk {
namespace {

/// What an action by increments costs for each column beside its products: norms, and the sum.
constexpr double passes_of_increments = 1.5;

}  // namespace

Exponentials::Exponentials(const System& system,
                           const Placed<std::vector<NamedExponential>>& models,
                           const Action& typical, double tolerance, bool prefer_local)
    : width_(system.width()) {
  const bool is_named = models.value.size() == 1;
  const auto rank = [&](const Assessment& assessment) {
    return std::pair(prefer_local && !assessment.local, assessment.cost);
  };
  for (const OperatorGroup& group : system.operator_groups()) {
    std::optional<Choice> chosen;
    std::vector<std::string> obstacles;
    for (const NamedExponential& candidate : models.value) {
      const Assessment assessment = candidate.model->assess(*group.op, typical, tolerance);
      if (!assessment.obstacle.empty()) {
        if (is_named) {
          models.fail(concat(candidate.name, " does not apply: ", assessment.obstacle, "."),
                      "Use Model = auto.");
        }
        obstacles.push_back(candidate.name + ": " + assessment.obstacle);
      } else if ((is_named || assessment.cost < infinity) &&
                 (!chosen || rank(assessment) < rank(chosen->assessment))) {
        chosen = {group, candidate, assessment};
      }
    }
    if (!chosen) {
      models.fail("none applies (" + join(obstacles, "; ") + ").",
                  "Remove one of these obstacles.");
    }
    choices_.push_back(std::move(*chosen));
  }
  set_tolerance(tolerance);
}

std::string Exponentials::name() const {
  std::vector<std::string> names;
  for (const Choice& choice : choices_) {
    if (std::find(names.begin(), names.end(), choice.model.name) == names.end())
      names.push_back(choice.model.name);
  }
  return join(names, ", ");
}

double Exponentials::price(const System& system,
                           const Placed<std::vector<NamedExponential>>& models,
                           const Action& action, double tolerance) {
  double sum = 0;
  for (const OperatorGroup& group : system.operator_groups()) {
    double least = infinity;
    for (const NamedExponential& candidate : models.value) {
      const Assessment assessment = candidate.model->assess(*group.op, action, tolerance);
      if (assessment.obstacle.empty()) least = std::min(least, assessment.cost);
    }
    sum += least * static_cast<double>(group.columns.size());
  }
  return sum;
}

bool Exponentials::are_local() const {
  return std::all_of(choices_.begin(), choices_.end(),
                     [](const Choice& choice) { return choice.assessment.local; });
}

void Exponentials::set_tolerance(double tolerance) {
  if (tolerance == tolerance_) return;
  tolerance_ = tolerance;
  for (Choice& choice : choices_)
    choice.exponential = choice.model.model->build(*choice.group.op, tolerance);
}

void Exponentials::allow_increments(Span<const double> sizes, bool may_be_single) {
  sizes_ = sizes;
  may_be_single_ = may_be_single;
}

ActionReport Exponentials::apply_to_sources(const Action& action, Choice& choice) {
  if (!sizes_.empty() && choice.model.name == "chebyshev" && action.phi == 0 && action.shift == 0) {
    if (!choice.increments) choice.increments = std::make_unique<Increments>(*choice.group.op);
    if (choice.increments->serves(action.t, source_sizes_)) {
      return choice.increments->apply(action.t, sources_, targets_,
                                      {tolerance_, source_sizes_, may_be_single_});
    }
  }
  return choice.exponential->apply(action, sources_, targets_);
}

ActionReport Exponentials::apply(const Action& action, Columns in, Columns out,
                                 Span<const double> scales, Work& work) {
  ActionReport total;
  for (Choice& choice : choices_) {
    const LinearOperator& op = *choice.group.op;
    const double still = symbol(action, 0.0);
    sources_.clear();
    source_sizes_.clear();
    targets_.clear();
    for (std::size_t field = 0; field < in.size(); field += width_) {
      for (const std::size_t column : choice.group.columns) {
        sources_.push_back(in[field + column]);
        if (!sizes_.empty()) source_sizes_.push_back(scales[field / width_] * sizes_[column]);
        targets_.push_back(out[field + column]);
      }
    }
    if (op.facts().norm == 0) {  // Species that do not move.
      for_each_patch(op.size(), [&](std::size_t /*task*/, std::size_t first, std::size_t size) {
        for (std::size_t k = 0; k < sources_.size(); ++k) {
          if (still != 1 || sources_[k] != targets_[k])
            simd::combine(size, {&still, 1}, std::array{sources_[k] + first}, targets_[k] + first);
        }
      });
      continue;
    }
    const ActionReport report = apply_to_sources(action, choice);
    total = {std::max(total.error, report.error), total.matvecs + report.matvecs};
    const double passes = choice.increments && may_take_increments() ? passes_of_increments : 0;
    const double products =
        static_cast<double>(report.matvecs) + passes * static_cast<double>(sources_.size());
    const double modelled = choice.assessment.cost * static_cast<double>(sources_.size());
    work += {report.matvecs, 0, 0, choice.assessment.local ? products : modelled};
  }
  return total;
}

Exponential& Exponentials::of_column(std::size_t column) {
  return *std::find_if(choices_.begin(), choices_.end(), [&](const Choice& choice) {
            return std::binary_search(choice.group.columns.begin(), choice.group.columns.end(),
                                      column);
          })->exponential;
}

void multiply(const System& system, Exponentials* exponentials, Columns x, Columns y) {
  for (const auto& [op, columns] : system.operator_groups()) {
    std::vector<double*> from;
    std::vector<double*> to;
    for (const std::size_t c : columns) {
      from.push_back(x[c]);
      to.push_back(y[c]);
      if (op->power() &&
          (exponentials == nullptr || !exponentials->of_column(c).multiply_by_power(x[c], y[c])))
        throw RunError("This exponential cannot multiply by a fractional power.",
                       "Use Exponential/Model = lanczos.");
    }
    if (!op->power()) op->multiply(from, to);
  }
}

}  // namespace ifrk
