#include "initial/choice/choose_initial_condition.h"

#include "plugin/catalogue.h"

namespace ifrk {

std::unique_ptr<InitialCondition> choose_initial_condition(const Parameters& root) {
  const std::string name = choose_plugin(InitialCondition::kind, root, "Initial condition/Model",
                                         "expression", "Where the field at t = 0 comes from.");
  return create<InitialCondition>(name, root);
}

}  // namespace ifrk
