#include "scheme/method/method.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "plugin/catalogue.h"
#include "scheme/method/etd.h"
#include "scheme/method/order.h"
#include "text/limits.h"
#include "text/text.h"

namespace ifrk {
namespace {

double sum(const std::vector<double>& row) { return std::accumulate(row.begin(), row.end(), 0.0); }

std::vector<double> abscissas_of(const Tableau& tableau) {
  constexpr double rounding = 1e-13;
  std::vector<double> abscissas{0};
  for (std::size_t i = 0; i + 1 < tableau.size(); ++i) {
    const double row_sum = sum(tableau[i]);
    const auto same = [&](double other) { return std::abs(row_sum - other) <= rounding; };
    const auto earlier = std::find_if(abscissas.begin(), abscissas.end(), same);
    const double abscissa = earlier != abscissas.end() ? *earlier : same(1) ? 1 : row_sum;
    abscissas.push_back(abscissa);
  }
  abscissas.push_back(1);
  return abscissas;
}

}  // namespace

void require_stage_count(std::size_t stages, const std::string& place) {
  if (stages >= 1 && stages <= limits::stages) return;
  throw InputError(place, concat("the tableau has ", stages, " stages."),
                   concat("Give from 1 to ", limits::stages, " rows, the last of them b."));
}

void require_consistent(const Tableau& tableau, const std::string& place) {
  constexpr double largest_entry = 1e6;
  require_stage_count(tableau.size(), place);
  for (std::size_t i = 0; i < tableau.size(); ++i) {
    if (tableau[i].size() != i + 1) {
      throw InputError(
          place, concat("row ", i + 1, " has ", tableau[i].size(), " entries, not ", i + 1, "."),
          "Give the rows below the diagonal and then b, as in 1; 0.5, 0.5, with "
          "decimal points and without the abscissas.");
    }
    for (const double entry : tableau[i]) {
      if (std::abs(entry) <= largest_entry) continue;
      throw InputError(place, concat("row ", i + 1, " has the entry ", entry, "."),
                       concat("Give entries of at most ", largest_entry, " in size."));
    }
  }
  if (std::abs(sum(tableau.back()) - 1) > order_tolerance) {
    throw InputError(place,
                     concat("the last row, b, sums to ", exact(sum(tableau.back())),
                            ", so the scheme does not converge."),
                     "Its sum must be 1. Write fractions such as 1/3, or at least ten digits.");
  }
}

Method make_method(const std::string& name, const Tableau& tableau, const std::string& place) {
  require_consistent(tableau, place);
  return {name, tableau, abscissas_of(tableau), order_of(tableau)};
}

Method make_method(const std::string& name, const Parameters& root) {
  const std::unique_ptr<Scheme> scheme = create<Scheme>(name, root);
  Method method = make_method(name, scheme->tableau(), root.place("Time/Scheme"));
  if (dynamic_cast<const EtdScheme*>(scheme.get()) != nullptr)
    method.family = Family::time_differencing;
  if (dynamic_cast<const AdamsScheme*>(scheme.get()) != nullptr) {
    method.family = Family::adams;
    method.order = AdamsScheme::highest_order;
  }
  if (dynamic_cast<const BdfScheme*>(scheme.get()) != nullptr) {
    method.family = Family::bdf;
    method.order = BdfScheme::highest_order;
  }
  return method;
}

}  // namespace ifrk
