// Row i of a tableau K is a convex combination of u_0 and Euler steps u_j + w+ f(u_j) and
// u_j - w- f(u_j) if there are p, q >= 0 with
//
//   K_i = sum_j (r+ p_j + r- q_j) K_j + p - q,     sum_j (r+ p_j + r- q_j) <= 1,
//
// where r+ = tau / w+ and r- = tau / w-. In this form either radius may be infinite.

#include <glpk.h>

#include <algorithm>
#include <cmath>
#include <memory>

#include "certificate/certify.h"
#include "reaction/analysis/bisection.h"
#include "text/limits.h"

namespace ifrk {
namespace {

/// r+ and r-. The second is infinite where no backward step is allowed.
struct Ratios {
  double forward;
  double backward;
};

/// The proof. Given overlaps min(p_j, q_j), the equations fix p and q from the last stage down, so
/// they hold to rounding whatever the overlaps are, and only the sum is left to check.
bool is_convex(const Tableau& tableau, std::size_t row, Ratios r,
               const std::vector<double>& overlaps) {
  constexpr double rounding = 4e-15;
  std::vector<double> weights(row + 1);
  double total = 0;
  for (std::size_t j = row + 1; j-- > 0;) {
    double rest = tableau[row][j];
    double size = std::abs(rest);
    for (std::size_t k = j + 1; k <= row; ++k) {
      rest -= weights[k] * tableau[k - 1][j];
      size += std::abs(weights[k] * tableau[k - 1][j]);
    }
    const double p = std::max(rest, 0.0) + overlaps[j];
    const double q = (rest < -rounding * size ? -rest : 0) + overlaps[j];
    weights[j] = r.forward * p + (q > 0 ? r.backward * q : 0);
    total += weights[j];
    if (!(total <= 1 + rounding)) return false;
  }
  return true;
}

/// The overlaps that make the sum least, by the simplex method. They are only a suggestion.
std::vector<double> best_overlaps(const Tableau& tableau, std::size_t row, Ratios r) {
  const int stages = static_cast<int>(row) + 1;
  const std::unique_ptr<glp_prob, void (*)(glp_prob*)> owner(glp_create_prob(), glp_delete_prob);
  glp_prob* programme = owner.get();
  glp_add_rows(programme, stages);
  glp_add_cols(programme, 2 * stages);
  // A large r- makes q tiny, so the unknown is then r- q. GLPK counts from one.
  const double q_unit = 1 / std::max(r.backward, 1.0);
  std::vector<int> places(stages + 1);
  std::vector<double> entries(stages + 1);
  for (int j = 0; j < stages; ++j) {
    glp_set_row_bnds(programme, j + 1, GLP_FX, tableau[row][j], tableau[row][j]);
    places[j + 1] = j + 1;
    for (const bool forward : {true, false}) {
      const int column = 2 * j + (forward ? 1 : 2);
      const double weight = forward ? r.forward : r.backward * q_unit;
      for (int k = 0; k < j; ++k) entries[k + 1] = weight * tableau[j - 1][k];
      entries[j + 1] = forward ? 1 : -q_unit;
      glp_set_mat_col(programme, column, j + 1, places.data(), entries.data());
      glp_set_col_bnds(programme, column, GLP_LO, 0, 0);
      glp_set_obj_coef(programme, column, weight);
    }
  }
  glp_smcp options;
  glp_init_smcp(&options);
  options.msg_lev = GLP_MSG_OFF;
  options.it_lim = 100 * stages;
  std::vector<double> overlaps(stages);
  if (glp_simplex(programme, &options) != 0) return overlaps;
  for (int j = 0; j < stages; ++j) {
    overlaps[j] = std::max(0.0, std::min(glp_get_col_prim(programme, 2 * j + 1),
                                         glp_get_col_prim(programme, 2 * j + 2) * q_unit));
  }
  return overlaps;
}

bool row_is_certified(const Tableau& tableau, std::size_t row, Ratios r) {
  if (is_convex(tableau, row, r, std::vector<double>(row + 1))) return true;
  // Without backward steps the form without overlaps is the best one (Kraaijevanger, 1991).
  return r.backward < infinity && is_convex(tableau, row, r, best_overlaps(tableau, row, r));
}

/// The largest tau / w+, given w+ / w-. A step that serves a row does so when shortened, too.
double largest_ratio(const Tableau& tableau, double asymmetry) {
  const double least = 1e-12 / (asymmetry < infinity ? std::max(asymmetry, 1.0) : 1);
  double ratio = 2 * limits::stages;
  for (std::size_t row = tableau.size(); row-- > 0;) {
    const auto certified = [&](double r) {
      return row_is_certified(tableau, row, {r, r * asymmetry});
    };
    if (certified(ratio)) continue;
    if (!certified(least)) return 0;
    ratio = bisect({least, ratio}, certified).holds;
  }
  // Dropping the last bits takes back what the allowance for rounding gave, and leaves 3/4 as it
  // is.
  int exponent = 0;
  const double mantissa = std::frexp(ratio, &exponent);
  return std::ldexp(std::floor(std::ldexp(mantissa, 44)), exponent - 44);
}

}  // namespace

double step_limit(const Method& method, double omega_plus, double omega_minus) {
  if (is_multistep(method.family)) return infinity;
  if (!(omega_plus > 0 && omega_minus >= 0)) return 0;
  if (method.family == Family::time_differencing) return infinity;
  if (!std::is_sorted(method.abscissas.begin(), method.abscissas.end())) return 0;
  if (omega_plus == infinity) {
    const auto forward_only = [](const std::vector<double>& row) {
      return *std::min_element(row.begin(), row.end()) >= 0;
    };
    if (omega_minus == infinity ||
        std::all_of(method.tableau.begin(), method.tableau.end(), forward_only)) {
      return infinity;
    }
    if (omega_minus == 0) return 0;
    omega_plus = 1e6 * omega_minus;
  }
  return omega_plus * largest_ratio(method.tableau, omega_plus / omega_minus);
}

}  // namespace ifrk
