#include "simulation/preparation.h"

#include "output/measures/curves.h"
#include "text/text.h"

namespace ifrk {

void warn_of(const Evolution& evolution, Listener& listener) {
  listener.warn_of_each(evolution.warnings());
  if (!evolution.certificate().certified && evolution.may_run()) {
    listener.warn("not certified, but allowed by Certificate/Require = false.\n" +
                  join(evolution.certificate().reasons, "\n"));
  }
}

std::unique_ptr<Evolution> certify_aloud(const Input& input, const Problem& problem,
                                         const RunSettings& settings, Listener& listener) {
  settings.exact_solution.require_components(problem.system.width());
  listener.say("Mesh: " + describe(problem.mesh));
  for (const std::string& note : input.notes()) listener.say("Note: " + note);
  for (const std::string& note : problem.notes) listener.say("Note: " + note);

  auto evolution = std::make_unique<Evolution>(problem.system, problem.initial, problem.settings);
  // What is wrong with a measure shows now, and in `check` too.
  Measures measures(settings.measures, *problem.domain, evolution->system(), evolution->term(),
                    problem.flows, problem.volumes);
  const Curves curves(settings.measures, evolution->settings(), evolution->system(), measures);
  const Certificate& certificate = evolution->certificate();
  listener.say(std::string(trimmed(concat(certificate))));
  if (evolution->may_run()) listener.say("Exponential: " + evolution->exponential());
  listener.warn_of_each(input.warnings());
  listener.warn_of_each(problem.warnings);
  listener.warn_of_each(settings.schedule.warnings());
  warn_of(*evolution, listener);
  return evolution;
}

}  // namespace ifrk
