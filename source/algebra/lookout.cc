#include "algebra/lookout.h"

#include <utility>

namespace ifrk {
namespace {

thread_local Lookout* current = nullptr;

}  // namespace

Lookout::Lookout(const std::function<void()>& look)
    : look_(look), outer_(std::exchange(current, this)) {}

Lookout::~Lookout() { current = outer_; }

void Lookout::count(double entries) {
  if (current == nullptr || !current->look_) return;
  current->entries_ += entries;
  if (current->entries_ < interval) return;
  current->entries_ = 0;
  current->look_();
}

}  // namespace ifrk
