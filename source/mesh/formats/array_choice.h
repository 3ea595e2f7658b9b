#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "ifrk/algebra/block.h"

namespace ifrk {

/// Picks one of the arrays that a reader comes across, and follows it to the mesh's numbering.
class ArrayChoice {
 public:
  /// With `corners`, each cell has values of its own, in `most_corners` places.
  enum class Site { points, cells, corners };
  static constexpr std::size_t most_corners = 8;

  /// Without a name, the file must have only one.
  ArrayChoice(std::string name, std::string path)
      : wanted_(std::move(name)), path_(std::move(path)) {}

  /// Notes an array. If this returns true, its values are to be put.
  bool offer(const std::string& name, Site site, std::size_t components);
  /// The components of the points or cells from `first` on, counted through the whole file.
  void put(std::size_t first, Span<const double> values);

  /// Makes the values of these items missing.
  void drop(std::size_t first, std::size_t count);

  /// Keeps the values of these points or cells of the file, in this order.
  void keep(const std::vector<std::size_t>& items);

  /// For a mesh in the file's own numbering.
  void require_count(std::size_t items) const;

  Site site() const { return site_; }
  const std::string& name() const { return chosen_; }
  /// For the user.
  std::set<std::string> notes;

  /// Throws an InputError unless exactly one array was chosen.
  Field take() &&;

 private:
  std::string wanted_;
  std::string path_;
  std::vector<std::string> seen_;
  std::string chosen_;
  Site site_ = Site::points;
  Field values_;
};

}  // namespace ifrk
