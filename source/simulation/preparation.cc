#include "simulation/preparation.h"

#include "stepper/integrator_settings.h"
#include "text/text.h"

namespace ifrk {

Integrator certify_aloud(const Input& input, const Problem& problem, const RunSettings& settings,
                         Console& console) {
  settings.exact_solution.require_components(problem.reaction->components());
  console.say("Mesh: " + describe(problem.mesh));
  for (const std::string& note : problem.notes) console.say("Note: " + note);

  Integrator integrator = problem.integrator(input.root());
  const Certificate& certificate = integrator.certificate();
  console.say(std::string(trimmed(concat(certificate))));
  const bool overruled =
      !certificate.certified && !IntegratorSettings(input.root()).require_certificate;
  if (certificate.certified || overruled) console.say("Exponential: " + integrator.exponential());
  console.warn(input.warnings());
  console.warn(settings.schedule.warnings());
  console.warn(integrator.warnings());
  if (overruled) {
    console.warn("not certified, but allowed by Certificate/Require = false.\n" +
                 join(certificate.reasons, "\n"));
  }
  return integrator;
}

}  // namespace ifrk
