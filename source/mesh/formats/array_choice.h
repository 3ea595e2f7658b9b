#pragma once

#include <functional>
#include <string>
#include <vector>

#include "ifrk/algebra/block.h"

namespace ifrk {

/// Picks one of the arrays that a reader comes across, and follows it to the mesh's numbering.
class ArrayChoice {
 public:
  /// Without a name, the file must have only one.
  ArrayChoice(std::string name, std::string path)
      : wanted_(std::move(name)), path_(std::move(path)) {}

  /// Notes an array. If this returns true, its values are to be put.
  bool offer(const std::string& name, bool on_cells, std::size_t components);
  /// The components of the points or cells from `first` on, counted through the whole file.
  void put(std::size_t first, Span<const double> values);

  /// Keeps the values of these points or cells of the file, in this order.
  void keep(const std::vector<std::size_t>& items);

  /// For a mesh in the file's own numbering.
  void require_count(std::size_t items) const;

  bool is_on_cells() const { return on_cells_; }
  /// Throws an InputError unless exactly one array was chosen.
  Field take() &&;

 private:
  std::string wanted_;
  std::string path_;
  std::vector<std::string> seen_;
  std::string chosen_;
  bool on_cells_ = false;
  Field values_;
};

}  // namespace ifrk
