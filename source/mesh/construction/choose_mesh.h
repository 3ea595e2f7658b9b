#pragma once

#include <memory>
#include <string>

#include "ifrk/mesh/mesh.h"
#include "text/placed.h"

namespace ifrk {

/// The section Mesh. Reading it is cheap; the work is in build().
class MeshChoice {
 public:
  explicit MeshChoice(const Parameters& root);
  Mesh build() const;
  /// What Mesh/Keep leaves of it.
  Mesh cut(const Mesh& mesh) const;

 private:
  std::shared_ptr<const MeshModel> model_;
  unsigned refinements_;
  std::string place_;
  Placed<std::optional<Expression>> keep_;
};

}  // namespace ifrk
