#include "ifrk/stepper/integrator.h"

#include "plugin/settings.h"
#include "stepper/evolution.h"
#include "system/kinetics.h"
#include "system/materials.h"
#include "text/text.h"

namespace ifrk {
namespace {

System system_of(const std::vector<std::shared_ptr<const LinearOperator>>& operators,
                 std::shared_ptr<const Reaction> reaction, const Field& initial,
                 const Parameters& parameters) {
  System system = Kinetics(parameters, std::move(reaction)).without_regions(operators);
  add_materials(system, parameters, initial);
  return system;
}

System system_of(const std::vector<Species>& species, std::shared_ptr<const Reaction> reaction,
                 const Field& initial, const Parameters& parameters) {
  if (species.empty()) throw InputError("", "There are no species.", "Give at least one.");
  std::vector<std::string> names;
  std::vector<std::shared_ptr<const LinearOperator>> operators;
  for (const Species& one : species) {
    names.push_back(one.name);
    operators.push_back(one.op);
    const LinearOperator& first = *species.front().op;
    if (first.communicator().any(one.op->nodes() != first.nodes())) {
      throw InputError("",
                       concat("The operator of ", one.name, " stores its nodes in another order."),
                       "Construct each LinearOperator after the first with the first as `like`.");
    }
  }
  const Parameters named(
      Settings::of(parameters).with({{"Species/Names", join(names, ", "), "", ""}}));
  if (Settings::of(named).species() != names)
    throw InputError("", "A species has no proper name.", "Use letters, digits and underscores.");
  return system_of(operators, std::move(reaction), initial, named);
}

}  // namespace

Integrator::Integrator(std::shared_ptr<const LinearOperator> op,
                       std::shared_ptr<const Reaction> reaction, const Field& initial,
                       const Parameters& parameters)
    : evolution_(std::make_unique<Evolution>(
          system_of(std::vector{std::move(op)}, std::move(reaction), initial, parameters), initial,
          IntegratorSettings(parameters))) {}

Integrator::Integrator(const std::vector<Species>& species,
                       std::shared_ptr<const Reaction> reaction, const Field& initial,
                       const Parameters& parameters)
    : evolution_(
          std::make_unique<Evolution>(system_of(species, std::move(reaction), initial, parameters),
                                      initial, IntegratorSettings(parameters))) {}

Integrator::Integrator(Integrator&&) noexcept = default;
Integrator& Integrator::operator=(Integrator&&) noexcept = default;
Integrator::~Integrator() = default;

const Certificate& Integrator::certificate() const { return evolution_->certificate(); }
void Integrator::require_certificate() const { evolution_->require_certificate(); }
const std::string& Integrator::exponential() const { return evolution_->exponential(); }
const std::vector<std::string>& Integrator::warnings() const { return evolution_->warnings(); }
const Progress& Integrator::progress() const { return evolution_->progress(); }
Field Integrator::field() const { return evolution_->field(); }
void Integrator::advance_to(double time) { evolution_->advance_to(time); }

Span<const Statistics> Integrator::step_towards(double time) {
  return evolution_->step_towards(time);
}

void Integrator::restore(const Progress& progress, const Field& field) {
  evolution_->restore(progress, field);
}

}  // namespace ifrk
