#include "mesh/construction/choose_mesh.h"

#include "algebra/ranks.h"
#include "mesh/construction/reshaping.h"
#include "mesh/distribution/dealing.h"
#include "plugin/catalogue.h"

namespace ifrk {

MeshChoice::MeshChoice(const Parameters& root) {
  const std::string name =
      choose_plugin(MeshModel::kind, root, "Mesh/Model", "box", "Where the mesh comes from.");
  refinements_ = root.integer("Mesh/Refinements", 0, {0, 30}, "How often every edge is halved.");
  place_ = root.place("Mesh/Refinements");
  const std::string key = "Mesh/Keep";
  const std::string keep =
      root.text(key, "",
                "A formula in x, y and z. Only cells where it is not zero at the centre are kept, "
                "and the new faces are the boundary `cut`.");
  if (!keep.empty()) keep_ = {root.compile(key, keep, {"x", "y", "z"}), root.place(key)};
  model_ = create<MeshModel>(name, root);
}

Mesh MeshChoice::build() const {
  return refinements_ == 0 ? model_->build() : model_->build_refined(refinements_, place_);
}

Mesh MeshChoice::build_piece(const Communicator& ranks, Pieces& pieces) const {
  if (!works_on_pieces(*model_) || keep_.value) throw NeedsWholeMesh();
  std::optional<Mesh> whole;
  on_first_rank(ranks, [&] { pieces = examine_pieces(whole.emplace(model_->build())); });
  if (ranks.any(whole && !can_be_dealt_out(*whole, ranks.size()))) throw NeedsWholeMesh();
  return deal_out(std::move(whole), refinements_, ranks, place_);
}

Mesh MeshChoice::cut(const Mesh& mesh) const {
  return keep_.value ? kept_where(mesh, *keep_.value, keep_.place) : mesh;
}

}  // namespace ifrk
