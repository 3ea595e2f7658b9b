#include "mesh/formats/array_choice.h"

#include <algorithm>
#include <cmath>

#include "ifrk/plugin/error.h"
#include "text/text.h"

namespace ifrk {

bool ArrayChoice::offer(const std::string& name, Site site, std::size_t components) {
  if (wanted_.empty() && name.rfind("vtk", 0) == 0) return false;  // Its own bookkeeping.
  if (std::find(seen_.begin(), seen_.end(), name) == seen_.end()) seen_.push_back(name);
  if (!values_.empty() && name == chosen_) {
    if (site == site_ && components == values_.size()) return true;
    notes.insert(concat("of its arrays named \"", name, "\", the first is read, on the ",
                        site_ == Site::points ? "points." : "cells."));
    return false;
  }
  const bool is_near = wanted_.empty() || canonical(name) == canonical(wanted_);
  if (name != wanted_ && !(is_near && values_.empty())) return false;
  if (components < 1 || components > 3) {
    if (wanted_.empty()) return false;
    throw InputError(path_, concat("the array \"", name, "\" has ", components, " components."),
                     "Choose a scalar, or a vector of up to three.");
  }
  chosen_ = name;
  site_ = site;
  values_.assign(components, {});
  return true;
}

void ArrayChoice::put(std::size_t first, Span<const double> values) {
  const std::size_t count = values.size() / values_.size();
  for (std::size_t c = 0; c < values_.size(); ++c) {
    if (values_[c].size() < first + count) values_[c].resize(first + count, NAN);
    for (std::size_t i = 0; i < count; ++i) values_[c][first + i] = values[i * values_.size() + c];
  }
}

void ArrayChoice::drop(std::size_t first, std::size_t count) {
  for (std::vector<double>& values : values_) {
    for (std::size_t i = first; i < values.size() && i - first < count; ++i) values[i] = NAN;
  }
}

void ArrayChoice::keep(const std::vector<std::size_t>& items) {
  for (std::vector<double>& values : values_) {
    std::vector<double> kept(items.size());
    std::transform(items.begin(), items.end(), kept.begin(),
                   [&](std::size_t item) { return item < values.size() ? values[item] : NAN; });
    values = std::move(kept);
  }
}

Field ArrayChoice::take() && {
  if (!values_.empty() && (!wanted_.empty() || seen_.size() == 1)) return std::move(values_);
  if (seen_.empty())
    throw InputError(path_, "the file holds no array of numbers.",
                     "Save it with its point or cell data.");
  throw InputError(
      path_,
      wanted_.empty() ? "the file holds " + join(seen_, ", ") + "."
                      : "there is no array \"" + wanted_ + "\".",
      wanted_.empty() ? "Name a scalar or a vector under Array." : suggestion(wanted_, seen_));
}

void ArrayChoice::require_count(std::size_t items) const {
  if (values_.empty() || values_[0].size() == items) return;
  throw InputError(path_,
                   concat("the array \"", chosen_, "\" has ", values_[0].size(),
                          " entries, for a grid of ", items, "."),
                   "The file is damaged. Export it again.");
}

}  // namespace ifrk
