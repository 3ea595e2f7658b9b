#include "operator/rows/choose_operator.h"

#include "plugin/catalogue.h"

namespace ifrk {

std::unique_ptr<OperatorModel> choose_operator(const Parameters& root) {
  const std::string name =
      choose_plugin(OperatorModel::kind, root, "Operator/Model", "auto", "The linear operator L.");
  return create<OperatorModel>(name, root);
}

}  // namespace ifrk
