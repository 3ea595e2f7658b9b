#include "operator/diffusion/couplings.h"

#include <algorithm>
#include <memory>

#include "algebra/buckets.h"
#include "mesh/groups/regions.h"
#include "operator/diffusion/transport.h"

namespace ifrk {
namespace {

/// The terms of so many tasks are held at a time.
constexpr std::size_t tasks_per_round = 64;

}  // namespace

struct Couplings::Rows {
  void append(std::size_t row, SparseRows& rows) const {
    double sum = 0;
    const auto add = [&](Index node, double conductance, double outflow) {
      const double value = transported(conductance, outflow) / volumes[row];
      rows.add(node, value);
      sum += value;
    };
    for (const Link& link : upper[nodes[row]]) add(link.node, link.conductance, link.outflow);
    for (const Link& link : lower[row]) add(link.node, link.conductance, link.outflow);
    rows.add(nodes[row], diagonals[row] != 0 ? diagonals[row] / volumes[row] : -sum);
    rows.end_row();
  }

  std::vector<Index> nodes;
  std::vector<double> volumes;
  std::vector<double> diagonals;
  /// The links to higher nodes by node, and those to lower ones by row.
  std::vector<std::vector<Link>> upper;
  Buckets<Link> lower{};
};

Couplings::Couplings(const Domain& domain, const Medium& medium, std::vector<Index> nodes)
    : nodes_(std::move(nodes)),
      rows_(domain.mesh.n_nodes(), foreign),
      volumes_(nodes_.size()),
      diagonals_(nodes_.size()),
      links_(rows_.size()),
      control_volumes_{medium.coordinates, {}, {}} {
  for (Index row = 0; row < nodes_.size(); ++row) rows_[nodes_[row]] = row;
  while (rows_.size() >> bucket_shift_ >= std::tuple_size_v<decltype(Terms::buckets_)>) {
    ++bucket_shift_;
  }
  if (!medium.velocity.empty()) control_volumes_.velocity = medium.velocity;
  if (medium.capacity.is_taken_at_centres()) {
    control_volumes_.zones = zones_for(medium.capacity, domain.mesh);
    portions_.emplace(control_volumes_.zones, nodes_.size());
  } else if (medium.needs_portions(domain)) {
    portions_.emplace(zones_of(domain.mesh), nodes_.size());
  }
}

void Couplings::add(const Term& term) {
  if (term.lower == term.upper) {
    volumes_[rows_[term.lower]] += term.value;
    diagonals_[rows_[term.lower]] += term.second_value;
    return;
  }
  std::vector<Link>& links = links_[term.lower];
  for (Link& link : links) {
    if (link.node != term.upper) continue;
    link.conductance += term.value;
    link.outflow += term.second_value;
    return;
  }
  if (links.empty()) links.reserve(4);
  links.push_back({term.upper, term.value, term.second_value});
}

void Couplings::add(std::size_t count,
                    const std::function<void(std::size_t, std::size_t, Terms&)>& task) {
  constexpr std::size_t round = tasks_per_round * items_per_task;
  std::vector<Terms> found(tasks_per_round, Terms(*this));
  for (std::size_t first = 0; first < count; first += round) {
    parallel_ranges(std::min(round, count - first), items_per_task,
                    [&](std::size_t begin, std::size_t end) {
                      task(first + begin, first + end, found[begin / items_per_task]);
                    });
    parallel_tasks(found[0].buckets_.size(), [&](std::size_t bucket) {
      for (Terms& terms : found) {
        for (const Term& term : terms.buckets_[bucket]) add(term);
        terms.buckets_[bucket].clear();
      }
    });
    for (Terms& terms : found) {
      for (const auto& [row, cell, volume] : std::exchange(terms.portions_, {})) {
        if (portions_) portions_->add(row, cell, volume);
      }
      for (const Exposure& exposure : std::exchange(terms.exposures_, {})) {
        control_volumes_.exposures.push_back(exposure);
      }
    }
  }
}

Operator Couplings::to_operator(std::string name) && {
  const auto is_sound = [](const Link& link) {
    return link.conductance >= 0 && link.conductance < infinity;
  };
  control_volumes_.has_sound_links = std::all_of(
      links_.begin(), links_.end(),
      [&](const auto& links) { return std::all_of(links.begin(), links.end(), is_sound); });
  const auto rows = std::make_shared<Rows>(
      Rows{std::move(nodes_), volumes_, std::move(diagonals_), std::move(links_)});
  const std::size_t count = rows->upper.size();
  rows->lower = Buckets<Link>(
      volumes_.size(), count, [&](std::size_t begin, std::size_t end, const auto& put) {
        for (Index node = count - begin; node-- > count - end;) {
          for (const auto& [other, conductance, outflow] : rows->upper[node]) {
            if (concerns(other)) put(rows_[other], Link{node, conductance, -outflow});
          }
        }
      });
  for (std::size_t row = 0; control_volumes_.velocity && row < volumes_.size(); ++row) {
    double& intake = control_volumes_.intakes.emplace_back();
    for (const Link& link : rows->upper[rows->nodes[row]]) intake += link.outflow;
    for (const Link& link : rows->lower[row]) intake += link.outflow;
  }
  Operator result{std::move(name), std::move(volumes_),
                  [rows](std::size_t begin, std::size_t end, SparseRows& out) {
                    for (std::size_t row = begin; row < end; ++row) rows->append(row, out);
                  }};
  if (portions_) control_volumes_.portions = portions_->list();
  result.control_volumes = std::make_shared<const ControlVolumes>(std::move(control_volumes_));
  return result;
}

}  // namespace ifrk
