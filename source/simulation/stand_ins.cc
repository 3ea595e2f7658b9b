// A stand-in for each function that libifrk_deal.so offers. The first call loads that library.
#include "ifrk/operator/trilinos.h"
#include "mesh/distribution/dealing.h"
#include "mesh/distribution/draft.h"
#include "mesh/generators/generate.h"
#include "operator/finite_element/assembly.h"
#include "plugin/deal_library.h"

namespace ifrk {
namespace {

template <class Function>
Function* real(Function* stand_in) {
  return reinterpret_cast<Function*>(counterpart(reinterpret_cast<void*>(stand_in)));
}

using Matrix = dealii::TrilinosWrappers::SparseMatrix;
using Vector = dealii::TrilinosWrappers::MPI::Vector;
template <class Weights>
using MakeOperator = std::shared_ptr<const LinearOperator>(const Matrix&, Weights,
                                                           const std::vector<Index>&);

}  // namespace

Mesh generate_mesh(const Placed<GeneratorCall>& call, const Placed<unsigned>& refinements) {
  return real(generate_mesh)(call, refinements);
}

std::vector<int> partition(const Mesh& mesh, int ranks) { return real(partition)(mesh, ranks); }

void send_draft(const Draft& draft, int receiver) { real(send_draft)(draft, receiver); }

Draft receive_draft(const Communicator& ranks, int sender) {
  return real(receive_draft)(ranks, sender);
}

Operator assemble_elements(const Domain& domain, const Medium& medium, std::vector<Index> nodes) {
  return real(assemble_elements)(domain, medium, std::move(nodes));
}

std::shared_ptr<const LinearOperator> make_operator(const Matrix& stiffness, const Vector& weights,
                                                    const std::vector<Index>& fixed) {
  return real<MakeOperator<const Vector&>>(make_operator)(stiffness, weights, fixed);
}

std::shared_ptr<const LinearOperator> make_operator(const Matrix& stiffness,
                                                    Span<const double> weights,
                                                    const std::vector<Index>& fixed) {
  return real<MakeOperator<Span<const double>>>(make_operator)(stiffness, weights, fixed);
}

}  // namespace ifrk
