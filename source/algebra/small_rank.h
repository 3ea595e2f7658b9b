#pragma once

#include <vector>

namespace ifrk {

/// Which rows of a small square matrix depend on others, whatever the units of its rows and
/// columns. The entries may come from differences, so nearly dependent rows count as dependent.
class SmallRank {
 public:
  using Rows = std::vector<std::vector<double>>;

  explicit SmallRank(Rows matrix);

  /// The rank of some of the rows.
  std::size_t of(const std::vector<std::size_t>& chosen) const;
  /// That of all.
  std::size_t of_all() const;

 private:
  Rows matrix_;
};

}  // namespace ifrk
