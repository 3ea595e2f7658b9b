#include "mesh/construction/choose_mesh.h"

#include "plugin/catalogue.h"

namespace ifrk {

MeshChoice::MeshChoice(const Parameters& root) {
  const std::string name =
      choose_plugin(MeshModel::kind, root, "Mesh/Model", "box", "Where the mesh comes from.");
  refinements_ = root.integer("Mesh/Refinements", 0, {0, 30}, "How often every edge is halved.");
  place_ = root.place("Mesh/Refinements");
  model_ = create<MeshModel>(name, root);
}

Mesh MeshChoice::build() const {
  return refinements_ == 0 ? model_->build() : model_->build_refined(refinements_, place_);
}

}  // namespace ifrk
