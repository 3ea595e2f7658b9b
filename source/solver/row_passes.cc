#include "solver/row_passes.h"

#include "formula/dispatch.h"

namespace ifrk {

IFRK_WIDE void add_products(std::size_t count, double factor, const double* a, const double* x,
                            double* y) {
  for (std::size_t i = 0; i < count; ++i) y[i] += factor * a[i] * x[i];
}

IFRK_WIDE void set_products(std::size_t count, const double* a, const double* x, double* y) {
  for (std::size_t i = 0; i < count; ++i) y[i] = a[i] * x[i];
}

}  // namespace ifrk
