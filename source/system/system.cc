#include "system/system.h"

#include <algorithm>

#include "algebra/sparse_kernel.h"

namespace ifrk {

Block System::make_block(std::size_t columns) const {
  std::size_t length = 0;
  for (std::size_t c = 0; c < width(); ++c)
    length = std::max(length, op(c).kernel().column_length());
  return {length, columns};
}

std::vector<OperatorGroup> System::operator_groups() const {
  std::vector<OperatorGroup> groups;
  for (std::size_t c = 0; c < width(); ++c) {
    auto group = std::find_if(groups.begin(), groups.end(),
                              [&](const OperatorGroup& known) { return known.op == &op(c); });
    if (group == groups.end()) group = groups.insert(group, {&op(c), {}});
    group->columns.push_back(c);
  }
  return groups;
}

}  // namespace ifrk
