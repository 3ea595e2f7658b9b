#include <deal.II/base/mpi_large_count.h>
#include <deal.II/base/utilities.h>

#include <boost/serialization/binary_object.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

#include "algebra/mpi.h"
#include "mesh/distribution/draft.h"

BOOST_IS_BITWISE_SERIALIZABLE(ifrk::Cell)
BOOST_IS_BITWISE_SERIALIZABLE(ifrk::Point)
BOOST_IS_BITWISE_SERIALIZABLE(decltype(ifrk::MeshData::periodic_pairs)::value_type)

namespace ifrk {
namespace {

namespace LargeCount = dealii::Utilities::MPI::LargeCount;
constexpr int tag = 7412;

/// Writes the parts or reads them, as the archive does.
template <class Archive, class... Parts>
void pass(Archive& archive, Parts&&... parts) {
  (archive & ... & parts);
}

template <class Plain>
boost::serialization::binary_object bytes_of(Plain& value) {
  static_assert(std::is_trivially_copyable_v<Plain>);
  return {&value, sizeof value};
}

}  // namespace

template <class Archive>
void serialize(Archive& archive, Group& group, unsigned /*version*/) {
  bool has_facets = group.facets.has_value();
  pass(archive, group.name, bytes_of(group.number), group.members, has_facets);
  if (has_facets) pass(archive, group.facets ? *group.facets : group.facets.emplace());
}

template <class Archive>
void serialize(Archive& archive, Draft& draft, unsigned /*version*/) {
  auto& [data, piece] = draft;
  pass(archive, data.vertices, data.cells, data.boundaries, data.regions, data.periodic_pairs,
       data.notes);
  pass(archive, bytes_of(piece.whole), piece.nodes, piece.vertices, piece.cells, piece.owners,
       piece.on_rim);
}

void send_draft(const Draft& draft, int receiver) {
  const std::vector<char> bytes = dealii::Utilities::pack(draft, /*allow_compression=*/false);
  LargeCount::Send_c(bytes.data(), static_cast<MPI_Count>(bytes.size()), MPI_BYTE, receiver, tag,
                     raw(draft.piece.ranks));
}

Draft receive_draft(const Communicator& ranks, int sender) {
  MPI_Status status;
  MPI_Count size = 0;
  MPI_Probe(sender, tag, raw(ranks), &status);
  MPI_Get_elements_x(&status, MPI_BYTE, &size);
  std::vector<char> bytes(size);
  LargeCount::Recv_c(bytes.data(), size, MPI_BYTE, sender, tag, raw(ranks), MPI_STATUS_IGNORE);
  auto draft = dealii::Utilities::unpack<Draft>(bytes, /*allow_compression=*/false);
  draft.piece.ranks = ranks;
  return draft;
}

}  // namespace ifrk
