#include "storage/admission.h"

#include "text/text.h"

namespace ifrk {

void require_nothing_to_lose(const OutputFolder& folder, Start start, const Settings& settings) {
  if (start == Start::afresh && folder.holds_unfinished_run()) {
    throw InputError(folder.path(), "the folder holds an unfinished run.",
                     "Continue it with --resume, or replace it with --overwrite.");
  }
  for (const char* name :
       {file_names::parameters, file_names::statistics, file_names::summary, file_names::report}) {
    if (start != Start::overwrite && folder.is_foreign(name)) {
      throw InputError(
          folder.path(name), "this file is in the way, and ifrk did not write it.",
          "Move it, choose another folder with --output, or let --overwrite rename it.");
    }
  }
  for (const Declaration& declaration : settings.declarations()) {
    if (declaration.is_path && folder.owns(unquoted(declaration.value))) {
      throw InputError(declaration.key,
                       declaration.value + " belongs to the run that this one would replace.",
                       "Copy it elsewhere, or choose another folder with --output.");
    }
  }
}

}  // namespace ifrk
