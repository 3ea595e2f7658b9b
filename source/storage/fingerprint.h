#pragma once

#include <string>

#include "ifrk/algebra/communicator.h"
#include "ifrk/mesh/mesh.h"
#include "plugin/settings.h"

namespace ifrk {

/// All that decides a run's field at a given time, as lines "key = value": the settings in use,
/// with a checksum of its bytes for each file, and a checksum of the mesh.
std::string fingerprint(const Settings& settings, const Mesh& mesh, const Communicator& ranks = {});

/// Throws an InputError that names the first setting in which `now` differs from `saved`, the
/// fingerprint in the file `checkpoint`.
void require_same_model(const std::string& saved, const std::string& now, const Parameters& root,
                        const std::string& checkpoint);

}  // namespace ifrk
