#include "simulation/preparation.h"

#include "text/text.h"

namespace ifrk {

std::unique_ptr<Evolution> certify_aloud(const Input& input, const Problem& problem,
                                         const RunSettings& settings, Console& console) {
  settings.exact_solution.require_components(problem.system.width());
  console.say("Mesh: " + describe(problem.mesh));
  for (const std::string& note : problem.notes) console.say("Note: " + note);

  auto evolution = std::make_unique<Evolution>(problem.system, problem.initial, problem.settings);
  const Certificate& certificate = evolution->certificate();
  console.say(std::string(trimmed(concat(certificate))));
  const bool overruled = !certificate.certified && evolution->may_run();
  if (evolution->may_run()) console.say("Exponential: " + evolution->exponential());
  console.warn(input.warnings());
  console.warn(settings.schedule.warnings());
  console.warn(evolution->warnings());
  if (overruled) {
    console.warn("not certified, but allowed by Certificate/Require = false.\n" +
                 join(certificate.reasons, "\n"));
  }
  return evolution;
}

}  // namespace ifrk
