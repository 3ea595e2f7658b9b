#pragma once

#include <boost/container/small_vector.hpp>
#include <functional>

#include "system/system.h"

namespace ifrk {

/// The maximum norms of some fields, column by column, as one pass over the nodes finds them.
class ColumnNorms {
 public:
  ColumnNorms(const System& system, std::size_t fields);
  /// Its values lie within it, so a move would be a copy too.
  ColumnNorms(const ColumnNorms&) = default;

  /// A patch of one column. A value that is not finite makes the norm infinite.
  void add(std::size_t task, std::size_t field, std::size_t column, std::size_t size,
           const double* values);
  /// Joins the tasks and the ranks, after the pass.
  void finish();

  double operator()(std::size_t field, std::size_t column) const {
    return values_[field * system_.width() + column];
  }
  /// The largest over the columns, each in its own unit.
  double relative(std::size_t field, Span<const double> units) const;

 private:
  const System& system_;
  std::size_t stride_;
  boost::container::small_vector<double, 256> values_;
};

/// Field 0 is a - b. weigh(column, first, size, values) may first change a patch of it.
using Weigh = std::function<void(std::size_t, std::size_t, std::size_t, double*)>;
ColumnNorms distances(const System& system, const Block& a, const Block& b,
                      const Weigh& weigh = {});

/// to = from, on the owned rows.
void copy_field(const System& system, ConstColumns from, Columns to);

}  // namespace ifrk
