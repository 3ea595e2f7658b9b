#pragma once

#include <string>
#include <vector>

#include "ifrk/output/output.h"
#include "output/files/vtu_geometry.h"

namespace ifrk {

/// Values at the owned nodes, one array for each component.
struct NamedField {
  std::string name;
  Span<const std::vector<double>> components;
};

/// Writes fields on one domain for ParaView. All ranks make the same calls, each with a Folder of
/// its own.
class VtuWriter {
 public:
  explicit VtuWriter(const Domain& domain);
  VtuWriter(const VtuWriter&) = delete;
  VtuWriter& operator=(const VtuWriter&) = delete;

  /// Returns the file to open: STEM.vtu, or under MPI STEM.pvtu, which lists the ranks' pieces.
  std::string write(const std::vector<NamedField>& fields, const std::string& stem,
                    Folder& folder) const;

 private:
  void write_piece(const std::vector<NamedField>& fields,
                   const std::vector<std::vector<double>>& values, std::ostream& file) const;
  void write_list(const std::vector<NamedField>& fields, const std::string& stem,
                  std::ostream& file) const;

  Communicator ranks_;
  MeshShare share_;
  VtuGeometry geometry_;
  bool has_cells_;
  /// The ranks that have cells. Some readers fail on an empty piece.
  std::vector<int> writing_ranks_;
};

/// The same for one scalar field, once.
std::string write_vtu(const Domain& domain, const std::string& name,
                      const std::vector<double>& values, const std::string& stem, Folder& folder);

}  // namespace ifrk
