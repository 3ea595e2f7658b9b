#include "operator/rows/row_inspection.h"

#include <algorithm>
#include <cmath>

#include "algebra/huge_pages.h"
#include "mesh/distribution/piece.h"
#include "text/text.h"

namespace ifrk {
namespace {

[[noreturn]] void reject(const Operator& op, const std::string& cause) {
  throw InputError("operator \"" + op.name + "\"", cause,
                   "Check its coefficients. If it is a plug-in of your own, correct it.");
}

/// A number in [1, 2) that looks random (the finaliser of Vigna's SplitMix64).
double scatter(std::uint64_t key) {
  key = (key ^ (key >> 30)) * 0xbf58476d1ce4e5b9;
  key = (key ^ (key >> 27)) * 0x94d049bb133111eb;
  return 1 + 0x1p-53 * static_cast<double>((key ^ (key >> 31)) >> 11);
}

/// Central differences of `scatter` at a node of the box, where a wall reflects.
double box_stencil(const Box& box, Index node) {
  double sum = 0;
  std::int64_t stride = 1;
  for (unsigned axis = 0; axis < box.dimension; stride *= box.nodes(axis++)) {
    const std::int64_t n = box.nodes(axis);
    const std::int64_t i = node / stride % n;
    for (const std::int64_t step : {-1, 1}) {
      std::int64_t j = i + step;
      if (j < 0 || j == n) j = box.periodic[axis] ? (j + n) % n : i - step;
      sum += (scatter(node + (j - i) * stride) - scatter(node)) /
             (box.spacing(axis) * box.spacing(axis));
    }
  }
  return sum;
}

/// On a mesh in pieces, many rows share each of so many sums in the test for symmetry.
constexpr std::size_t shared_sums = 65521;

class Inspector {
 public:
  Inspector(const Domain& domain, const Operator& op)
      : domain_(domain),
        op_(op),
        fixed_(domain.mesh.n_nodes()),
        skew_(huge_vector<double>(domain.mesh.piece() != nullptr ? shared_sums
                                                                 : domain.mesh.n_nodes())),
        scales_(huge_vector<double>(skew_.size())) {
    for (const Index node : domain.fixed) fixed_.at(node) = true;
    facts().log_norm = -infinity;
    facts().least_weight = infinity;
  }

  void inspect(std::size_t place, Span<const Index> columns, Span<const double> values) {
    const Index node = domain_.owned[place];
    const double weight = op_.weights[place];
    check_form(node, weight, columns, values);
    if (weight > 0) facts().least_weight = std::min(facts().least_weight, weight);
    measure_ += weight;
    result_.entries += columns.size();
    if (fixed_[node]) columns = {};
    double diagonal = 0, positive = 0, negative = 0;
    for (std::size_t k = 0; k < columns.size(); ++k) {
      const Index other = columns[k];
      (other == node ? diagonal : values[k] > 0 ? positive : negative) += values[k];
      if (other == node || fixed_[other]) continue;
      const auto [low, high] = std::pair<Index, Index>(std::minmax(whole(node), whole(other)));
      const double marked = weight * values[k] * scatter(std::uint64_t{high} << 32 | low);
      skew_[sum_of(node)] += marked;
      skew_[sum_of(other)] -= marked;
    }
    const double scale = std::abs(diagonal);
    const double growth = diagonal + positive - negative;
    facts().entries += columns.size();
    facts().log_norm = std::max(facts().log_norm, growth);
    facts().norm = std::max(facts().norm, scale + positive - negative);
    scales_[sum_of(node)] += weight * (scale + positive - negative);
    const bool expands = judge(facts().expanding, node, growth, scale);
    const bool wrong_sign = judge(facts().negative_off_diagonal, node, -negative, scale);
    judge(facts().nonzero_sum, node, std::abs(diagonal + positive + negative), scale);
    if (expands || wrong_sign) result_.offending_nodes.push_back(node);
  }

  RowInspection finish() && {
    const Communicator& ranks = domain_.communicator;
    OperatorFacts& all = facts();
    all.log_norm = ranks.max(all.log_norm);
    all.norm = ranks.max(all.norm);
    all.defect = ranks.max(all.defect);
    all.least_weight = ranks.min(all.least_weight);
    all.measure = ranks.sum(static_cast<double>(measure_));
    all.entries = static_cast<std::size_t>(ranks.sum(all.entries));
    all.nodes = whole_node_count(domain_.mesh);
    all.has_fixed_nodes = ranks.any(!domain_.fixed.empty());
    all.self_adjoint = is_self_adjoint();
    for (Violation* violation : {&all.expanding, &all.negative_off_diagonal, &all.nonzero_sum}) {
      find_worst(*violation);
    }
    return std::move(result_);
  }

 private:
  Index whole(Index node) const { return whole_node(domain_.mesh, node); }
  Index sum_of(Index node) const {
    return domain_.mesh.piece() != nullptr ? whole(node) % shared_sums : node;
  }
  OperatorFacts& facts() { return result_.facts; }

  void check_form(Index node, double weight, Span<const Index> columns,
                  Span<const double> values) const {
    const auto at_node = [&] {
      return concat(" at node ", node, ", ", describe(domain_.mesh.position(node)), ".");
    };
    const bool is_absent = weight == 0 && fixed_[node] && columns.empty();
    if (!(weight > 0 || is_absent) || !std::isfinite(weight))
      reject(op_, concat("the weight is ", weight, at_node()));
    double probe = 0, size = 0;
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (columns[k] >= fixed_.size())
        reject(op_, concat("there is no column ", columns[k], at_node()));
      size += std::abs(values[k]);
      if (op_.box_diffusivity) probe += values[k] * scatter(columns[k]);
    }
    if (!std::isfinite(size)) reject(op_, "an entry is not finite" + at_node());
    if (op_.box_diffusivity &&
        !(std::abs(probe - *op_.box_diffusivity * box_stencil(*domain_.mesh.box(), node)) <=
          1e-13 * size)) {
      reject(op_, "it claims to be central differences on the box, but is not" + at_node());
    }
  }

  bool judge(Violation& violation, Index node, double amount, double scale) {
    if (amount <= row_rounding * scale) {
      facts().defect = std::max(facts().defect, amount);
      return false;
    }
    if (violation.rows++ == 0 || amount / scale > violation.relative) {
      violation.node = node;
      violation.amount = amount;
      violation.relative = amount / scale;
    }
    return true;
  }

  void find_worst(Violation& violation) const {
    const Communicator& ranks = domain_.communicator;
    const double worst = ranks.max(violation.relative);
    const bool here = violation.rows > 0 && violation.relative == worst;
    const double node = ranks.min(here ? whole(violation.node) : infinity);
    const bool is_mine = here && whole(violation.node) == node;
    violation.amount = ranks.max(is_mine ? violation.amount : 0);
    violation.relative = worst;
    violation.rows = static_cast<std::size_t>(ranks.sum(violation.rows));
    if (violation.rows == 0) return;
    violation.position = is_mine ? domain_.mesh.position(violation.node) : Point{};
    ranks.sum_each(violation.position);
    violation.node = static_cast<Index>(node);
  }

  /// Row i of skew_ is sum_j (m_i L_ij - m_j L_ji) s_ij with scattered s_ij = s_ji, which finds an
  /// asymmetry in any row without forming the transpose.
  bool is_self_adjoint() {
    domain_.communicator.sum_each(skew_);
    if (domain_.mesh.piece() != nullptr) domain_.communicator.sum_each(scales_);
    const bool skewed = std::any_of(domain_.owned.begin(), domain_.owned.end(), [&](Index node) {
      return std::abs(skew_[sum_of(node)]) > row_rounding * scales_[sum_of(node)];
    });
    return !domain_.communicator.any(skewed);
  }

  const Domain& domain_;
  const Operator& op_;
  std::vector<bool> fixed_;
  std::vector<double> skew_;
  std::vector<double> scales_;
  long double measure_ = 0;
  RowInspection result_;
};

}  // namespace

SparseRows tidy_rows(const Operator& op, std::size_t begin, std::size_t end) {
  SparseRows given;
  op.rows(begin, end, given);
  if (given.size() != end - begin) {
    reject(op, concat("it gave ", given.size(), " rows where ", end - begin, " were asked for."));
  }
  SparseRows tidy;
  tidy.reserve(given.size(), given.entries());
  std::vector<std::pair<Index, double>> entries;
  for (std::size_t row = 0; row < given.size(); ++row) {
    entries.clear();
    for (std::size_t k = 0; k < given.columns(row).size(); ++k) {
      entries.emplace_back(given.columns(row)[k], given.values(row)[k]);
    }
    const auto by_column = [](const auto& a, const auto& b) { return a.first < b.first; };
    std::sort(entries.begin(), entries.end(), by_column);
    for (std::size_t k = 0; k < entries.size();) {
      const Index column = entries[k].first;
      double sum = 0;
      for (; k < entries.size() && entries[k].first == column; ++k) sum += entries[k].second;
      if (sum != 0) tidy.add(column, sum);
    }
    tidy.end_row();
  }
  return tidy;
}

RowInspection inspect_rows(const Domain& domain, const Operator& op) {
  const std::size_t size = domain.owned.size();
  if (!op.rows) reject(op, "it has no rows.");
  if (op.weights.size() != size)
    reject(op, concat("it has ", op.weights.size(), " weights for ", size, " nodes."));
  if (op.box_diffusivity && !domain.mesh.box())
    reject(op, "it has a box diffusivity, but the mesh is no box.");
  if (op.power && !(op.power->exponent > 0 && op.power->exponent <= 1 && op.power->scale >= 0)) {
    reject(op, "a power needs an exponent in (0, 1] and a scale that is not negative.");
  }
  Inspector inspector(domain, op);
  for_each_row(op, [&](std::size_t place, Span<const Index> columns, Span<const double> values) {
    inspector.inspect(place, columns, values);
  });
  return std::move(inspector).finish();
}

}  // namespace ifrk
