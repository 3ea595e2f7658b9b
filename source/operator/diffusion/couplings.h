#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "operator/materials/control_volumes.h"
#include "operator/materials/medium.h"

namespace ifrk {

/// Sums up the volume m_i of each node, and the conductance c_ij and the flow of each pair. Without
/// flows, L_ij = c_ij / m_i. Only what the rows of some nodes need is kept.
class Couplings {
  /// A volume and a diagonal entry if the two nodes are one, else a conductance and a flow.
  struct Term {
    Index lower;
    Index upper;
    double value;
    double second_value;
  };

 public:
  /// Takes what one task finds.
  class Terms {
   public:
    explicit Terms(const Couplings& sums) : sums_(&sums) {}

    /// `diagonal` is for a method that has its own, in place of minus the sum of the conductances.
    void add_volume(Index node, Index cell, double volume, double diagonal = 0) {
      if (!sums_->concerns(node)) return;
      of(node).push_back({node, node, volume, diagonal});
      if (sums_->portions_) portions_.push_back({sums_->rows_[node], cell, volume});
    }
    /// The flow is from a to b.
    void connect(Index a, Index b, double conductance, double flow) {
      if (a == b || (conductance == 0 && flow == 0)) return;
      if (!sums_->concerns(a) && !sums_->concerns(b)) return;
      const Index lower = std::min(a, b);
      of(lower).push_back({lower, std::max(a, b), conductance, a < b ? flow : -flow});
    }
    void expose(Index node, const Cell& face, double area) {
      if (sums_->concerns(node)) exposures_.push_back({sums_->rows_[node], face, area});
    }

   private:
    friend Couplings;
    std::vector<Term>& of(Index node) { return buckets_[node >> sums_->bucket_shift_]; }

    const Couplings* sums_;
    std::array<std::vector<Term>, 32> buckets_;
    std::vector<Portion> portions_;
    std::vector<Exposure> exposures_;
  };

  /// For the rows of `nodes`, which are all or some of the owned ones.
  Couplings(const Domain& domain, const Medium& medium, std::vector<Index> nodes);

  bool concerns(Index node) const { return rows_[node] != foreign; }

  bool has_portions() const { return portions_.has_value(); }

  static constexpr std::size_t items_per_task = 512;
  /// Calls task(begin, end, terms) on pieces of `count` items, on all threads. The terms are summed
  /// in the order of the items, so the result does not depend on the number of threads.
  void add(std::size_t count, const std::function<void(std::size_t, std::size_t, Terms&)>& task);

  Operator to_operator(std::string name) &&;

 private:
  static constexpr Index foreign = std::numeric_limits<Index>::max();

  struct Link {
    Index node;
    double conductance;
    double outflow;
  };

  void add(const Term& term);
  void list_links(std::size_t row, Span<const Index> lower, std::vector<Link>& links) const;
  void append_row(std::size_t row, const std::vector<Link>& links, SparseRows& rows) const;
  /// Sets the intakes too.
  SparseRows make_rows();

  std::vector<Index> nodes_;
  std::vector<Index> rows_;
  /// Nodes whose numbers agree but for so many bits are summed by one task.
  unsigned bucket_shift_ = 0;
  std::vector<double> volumes_;
  std::vector<double> diagonals_;
  /// A pair is summed once, at its lower node, so that c_ij and c_ji are the same number.
  std::vector<std::vector<Link>> links_;
  std::optional<Portions> portions_;
  ControlVolumes control_volumes_;
};

}  // namespace ifrk
