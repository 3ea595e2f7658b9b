#pragma once

#include <functional>
#include <iosfwd>
#include <string>
#include <vector>

#include "ifrk/algebra/block.h"
#include "ifrk/certificate/certificate.h"
#include "ifrk/operator/operator.h"
#include "ifrk/plugin/registry.h"

namespace ifrk {

/// Where outputs put their files.
class Folder {
 public:
  virtual ~Folder() = default;

  /// Writes a file whole or not at all, and records it as this run's. Throws a RunError.
  virtual void write(const std::string& name,
                     const std::function<void(std::ostream&)>& content) = 0;
  /// On rank 0: whether an earlier snapshot left this file.
  virtual bool holds(const std::string& name) const = 0;

  /// On rank 0, for an index that grows: puts `lines` before the `ending` of a file that an earlier
  /// snapshot left. If it returns false it has done nothing, and the file must be written whole.
  virtual bool extend(const std::string& /*name*/, const std::string& /*ending*/,
                      const std::string& /*lines*/) {
    return false;
  }
};

/// What is known before the first step. An output copies what it needs: the mesh is released.
struct OutputSetup {
  const Domain& domain;
  /// Of the owned nodes.
  const std::vector<double>& weights;
  unsigned components;
  /// The certificate's bounds; infinite where there are none.
  Interval bounds;
  /// One for each component if they are named species, which then have no common norm.
  std::vector<SpeciesBounds> species{};
  /// Empty, or one for each species: the weights of one that lives on a part of the mesh, which
  /// are 0 where its values are NaN, and nothing for the others.
  std::vector<std::optional<std::vector<double>>> own_weights{};
};

struct Snapshot {
  /// The times of all snapshots of the run so far, those before a restart included. The last is
  /// this one's, so its number is times.size() - 1.
  std::vector<double> times;
  Field field;
  /// With several components their pointwise norm; else empty.
  std::vector<double> norms;
  /// Whether it is the result of Time/End = steady, whose time means nothing.
  bool is_steady = false;
};

/// The plug-in kind behind Output/Formats. Under MPI all ranks call both functions together. On
/// one rank `write` runs on a thread of its own while stepping goes on.
class Output : public Plugin {
 public:
  static constexpr const char* kind = "output";
  static constexpr const char* section = "Output";

  virtual void prepare(const OutputSetup& setup) = 0;
  virtual void write(const Snapshot& snapshot, Folder& folder) = 0;
};

}  // namespace ifrk
