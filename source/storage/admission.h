#pragma once

#include "plugin/settings.h"
#include "storage/output_folder.h"

namespace ifrk {

/// What to do with an earlier run in the folder. A finished one is replaced unless it is resumed.
enum class Start { afresh, resume, overwrite };

/// Throws an InputError if a run in this folder would lose something: an unfinished run, a file of
/// the user's, or one of the files that `settings` name as its input.
void require_nothing_to_lose(const OutputFolder& folder, Start start, const Settings& settings);

}  // namespace ifrk
