#include "mesh/construction/choose_mesh.h"

#include "algebra/ranks.h"
#include "mesh/construction/cutting.h"
#include "mesh/distribution/dealing.h"
#include "mesh/geometry/mesh_lengths.h"
#include "plugin/catalogue.h"

namespace ifrk {

MeshChoice::MeshChoice(const Parameters& root) : regions_(root) {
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

Mesh MeshChoice::build() const { return build(refinements_); }

Mesh MeshChoice::build(unsigned refinements) const {
  return refinements == 0 ? model_->build() : model_->build_refined(refinements, place_);
}

Mesh MeshChoice::build_piece(const Communicator& ranks,
                             const std::function<void(const Extent&)>& before_cut,
                             Pieces& pieces) const {
  if (!works_on_pieces(*model_)) throw NeedsWholeMesh();
  const bool may_wait = dynamic_cast<const IsRefinedInPieces*>(model_.get()) != nullptr;
  const unsigned later = may_wait && !keep_.value ? refinements_ : 0;
  std::optional<Mesh> whole;
  Extent extent;
  on_first_rank(ranks, [&] { extent = extent_of(whole.emplace(build(refinements_ - later))); });
  broadcast_bytes(ranks, &extent, sizeof extent);
  before_cut(extent);
  on_first_rank(ranks, [&] {
    whole = kept(whole.value());
    pieces = examine_pieces(*whole);
  });
  return regions_.added_to(deal_out(std::move(whole), later, ranks, place_));
}

Mesh MeshChoice::cut(const Mesh& mesh) const { return regions_.added_to(kept(mesh)); }

Mesh MeshChoice::kept(const Mesh& mesh) const {
  return keep_.value ? kept_where(mesh, *keep_.value, keep_.place) : mesh;
}

}  // namespace ifrk
