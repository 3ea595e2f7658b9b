#pragma once

#include <string>
#include <vector>

#include "boundary/boundary_list.h"
#include "boundary/faces.h"
#include "ifrk/operator/operator.h"
#include "mesh/groups/local_formula.h"

namespace ifrk {

/// The key Boundary/Flux: q in D grad u . n = q. Where two entries share a face, the later wins.
class Flux {
 public:
  /// `variables` are the species, and then x, y, z and t.
  Flux(const Parameters& root, const std::vector<std::string>& variables,
       std::size_t components = 1);

  const BoundaryList& list() const { return list_; }
  bool empty() const { return list_.entries.empty(); }

  /// A term of u' for each entry: a node with the share s of its faces gains s q / (c m). Fixed
  /// nodes are among them. All ranks call it together.
  std::vector<LocalFormula> spread(const Domain& domain, const Operator& op,
                                   std::size_t component = 0) const;
  /// The part of those terms that enters through some faces.
  std::vector<LocalFormula> through(const std::vector<FaceVertices>& faces, const Domain& domain,
                                    const Operator& op, std::size_t component = 0) const;

 private:
  std::vector<LocalFormula> lump(const std::vector<FaceVertices>* only, const Domain& domain,
                                 const Operator& op, std::size_t component) const;

  BoundaryList list_;
};

}  // namespace ifrk
